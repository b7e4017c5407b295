"""``robustca demo``: three short stories. Its files and report have every result behind them."""

import argparse
import time
from typing import Any

import numpy as np

from .. import datasets, plot
from .._base.options import thread_count
from .._base.text import format_labels
from .._classical.ca import CA
from .._robust.ca import RobustCA
from .._show.blocks import Heading
from .._show.catalogue import blocks_of
from .._show.findings import axis_in_words, findings
from .._splits.allocation import allocation_table
from .._splits.split import weber_split
from .._splits.tree import weber_tree
from .._stability.compare import compare
from .._tables.sparse import from_dense
from .._tables.table import Table, with_labels
from ..plot._outliers import side_by_side
from ._arguments import add_command, running_options
from ._bench import show_timings
from ._kernel_timings import time_kernels
from ._output import Output

_WILD_ROW, _WILD_COLUMN = "ND", "LBWE"
_N_SURVEYED = 32
_TIMED = ("max_sign_norm", "allocation_table", "geometric_medians", "kruskal")


def register(commands: Any) -> None:
    add_command(
        commands, "demo", "Three short stories: an outlier, an exact enumeration, and speed", _run
    )


def _spoiled(health: Table) -> Table:
    """With a digit typed twice, and a tiny neighbourhood that has a condition to itself."""
    counts = np.pad(health.toarray(), (0, 1))
    row, column = health.row_labels.index(_WILD_ROW), health.column_labels.index(_WILD_COLUMN)
    counts[row, column] = int(f"{counts[row, column]}{counts[row, column] % 10}")
    counts[-1, [0, -1]] = 2, 40
    rows, columns = [*health.row_labels, "Tiny area"], [*health.column_labels, "Rare condition"]
    return with_labels(from_dense(counts), rows, columns)


def _run(arguments: argparse.Namespace, output: Output) -> None:
    options = running_options(arguments)
    stories = {
        "1. An outlier": _outlier,
        "2. An exact enumeration": _enumeration,
        "3. The kernels' speed": _speed,
    }
    for title, tell in stories.items():
        output.show([Heading(title)])
        tell(options, output)
        output.print_blocks()


def _keep(result: Any, key: str, output: Output, prefix: str = "") -> None:
    """A result that no story prints, unless --all is given."""
    output.prefix = prefix
    (output.show if output.arguments.all else output.keep)(blocks_of(result))
    output.prefix = ""
    output.fields[key] = result


def _outlier(options: dict[str, Any], output: Output) -> None:
    health = datasets.load("boston_health")
    spoiled = _spoiled(health)
    clean, misled = CA(**options).fit(health), CA(**options).fit(spoiled)
    robust = RobustCA(**options).fit(spoiled)
    verdict = findings(robust, axes=())[-1]
    lines = [
        f"{datasets.credit('boston_health')} We type one digit twice, and add a tiny area with a "
        "condition of its own.",
        f"- CA, before: {axis_in_words(clean, 0)}",
        f"- CA, after: {axis_in_words(misled, 0)}",
        f"- Robust CA, after: {axis_in_words(robust, 0)} {verdict}",
    ]
    output.show(["\n".join(lines)])
    output.headlines.append(f"Robust CA finds the errors added to a table of counts. {verdict}")
    maps = {
        "CA of the table": clean,
        "CA, with a typing error and a tiny extra row": misled,
        "RobustCA, with the same outliers": robust,
    }
    output.draw("outliers", side_by_side, maps)
    _keep(robust, "robust", output, "robust_")


def _enumeration(options: dict[str, Any], output: Output) -> None:
    groups, credit = datasets.load("guttman_bell"), datasets.credit("guttman_bell")
    output.source = f"Read Guttman-Bell: {credit}"
    allocation, split = (
        allocation_table(groups, **options),
        weber_split(groups, ties=True, **options),
    )
    output.show([f"{credit} The losses of all {allocation.n_splits} ways to split them in two:"])
    output.add(allocation)
    output.keep(blocks_of(split))
    output.results.append(split)
    maps, tree = compare(groups, **options), weber_tree(groups, **options)
    _keep(tree, "tree", output)
    _keep(maps, "comparison", output)
    output.draw("comparison", plot.comparison, maps)
    output.draw("taxicab_map", plot.joint_map, maps.models["taxicab"])
    output.draw("allocation", plot.allocation, allocation)
    output.draw("tree", plot.weber_tree, tree)

    survey, start = datasets.survey(_N_SURVEYED), time.perf_counter()
    large = allocation_table(survey, **options)
    seconds = time.perf_counter() - start
    sentences = [
        f"The best split of the {len(split.side)} social groups, with loss {split.loss:.4f}, sets "
        f"apart: {format_labels(split.members)}.",
        f"A synthetic survey of {_N_SURVEYED} objects has {large.n_splits:,} splits. "
        f"Visiting them all took {seconds:.2f} s.",
    ]
    output.show(["\n".join(sentences)])
    output.headlines += sentences
    _keep(large, "survey_allocation", output, "survey_")
    _keep(weber_split(survey, ties=True, **options), "survey_split", output, "survey_")
    output.draw("survey_allocation", plot.allocation, large)


def _speed(options: dict[str, Any], output: Output) -> None:
    threads = thread_count(options["n_threads"])
    timings = list(time_kernels(threads, only=_TIMED))
    show_timings(timings, threads, output)
    ratios = [timing.ratio for timing in timings]
    output.headlines.append(
        f"Here {len(ratios)} kernels ran {min(ratios):,.0f} to {max(ratios):,.0f} times as fast as "
        "their twins in plain NumPy."
    )
