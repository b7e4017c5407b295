"""``robustca demo``."""

import argparse
from typing import Any

import numpy as np

from .. import datasets, plot
from .._classical.ca import CA
from .._robust.ca import RobustCA
from .._splits.split import weber_split
from .._splits.tree import weber_tree
from .._stability.compare import compare
from .._tables.sparse import from_dense
from .._tables.table import Table, with_labels
from ..plot._outliers import side_by_side
from ._arguments import add_command, running_options
from ._output import Output
from ._weber import show_allocation

_WILD_ROW, _WILD_COLUMN = "ND", "LBWE"


def register(commands: Any) -> None:
    add_command(
        commands, "demo", "Outliers, robust maps and exact Weber analysis of the shipped data", _run
    )


def _spoiled(health: Table) -> Table:
    """With a digit typed twice, and a tiny neighbourhood that has a condition to itself."""
    counts = np.pad(health.toarray(), (0, 1))
    row, column = health.row_labels.index(_WILD_ROW), health.column_labels.index(_WILD_COLUMN)
    counts[row, column] = int(f"{counts[row, column]}{counts[row, column] % 10}")
    counts[-1, [0, -1]] = 2, 40
    rows, columns = [*health.row_labels, "Tiny area"], [*health.column_labels, "Rare condition"]
    return with_labels(from_dense(counts), rows, columns)


def _show_outliers(options: dict[str, Any], output: Output) -> None:
    health = datasets.load("boston_health")
    spoiled = _spoiled(health)
    robust = RobustCA(**options).fit(spoiled)
    maps = {
        "CA of the table": CA(**options).fit(health),
        "CA, with a typing error and a tiny extra row": CA(**options).fit(spoiled),
        "RobustCA, with the same outliers": robust,
    }
    output.show([f"With outliers added: {datasets.credit('boston_health')}"])
    output.draw("outliers", side_by_side, maps)
    output.prefix = "robust_"
    output.add(robust, "robust")
    output.prefix = ""


def _run(arguments: argparse.Namespace, output: Output) -> None:
    options, groups = running_options(arguments), datasets.load("guttman_bell")
    _show_outliers(options, output)
    output.has_read("Guttman-Bell", datasets.credit("guttman_bell"))
    maps, tree = compare(groups, **options), weber_tree(groups, **options)
    output.draw("comparison", plot.comparison, maps)
    output.draw("taxicab_map", plot.joint_map, maps.models["taxicab"])
    show_allocation(groups, output, **options)
    output.add(weber_split(groups, ties=True, **options))
    output.add(tree, "tree")
    output.draw("tree", plot.weber_tree, tree)
    output.add(maps, "comparison")

    survey = datasets.survey(32)
    output.show([f"A synthetic survey: 32 objects, {survey.shape[1]} categories."])
    output.prefix = "survey_"
    show_allocation(survey, output, "survey_allocation", **options)
    output.add(weber_split(survey, ties=True, **options), "survey_split")
