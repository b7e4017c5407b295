"""``robustca weber`` in several dimensions, or under another loss."""

import argparse

from .. import plot
from .._homogeneity.loss_path import loss_path
from .._homogeneity.losses import LOSSES, SCALED_LOSSES
from .._homogeneity.search import ALGORITHMS
from .._homogeneity.weber_ca import CONSTRAINTS, WeberCA
from ._arguments import given_options, running_options
from ._input import read_input
from ._maps import SEARCH_OPTIONS, add_search_arguments, show_map
from ._output import Output

_OPTIONS = ("constraint", "loss", "power", "scale", "algorithm", *SEARCH_OPTIONS)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("a map, in place of the split")
    add_search_arguments(group)
    group.add_argument(
        "--constraint", choices=CONSTRAINTS, help="repulsion keeps the map from collapsing"
    )
    group.add_argument("--loss", choices=LOSSES, help="default: absolute, or power with --power")
    group.add_argument("--power", type=float, metavar="BETA", help="from 1 to 2; default: 1.5")
    group.add_argument("--scale", type=float, metavar="S", help="where the loss bends")
    group.add_argument(
        "--algorithm", choices=ALGORITHMS, help="of the search; default: majorization"
    )
    group.add_argument("--path", action="store_true", help="sweep the power from 2 down to 1")


def is_wanted(arguments: argparse.Namespace) -> bool:
    given = given_options(arguments, _OPTIONS).keys()
    on_line = given == {"n_components"} and arguments.n_components == 1
    return arguments.path or bool(given and not on_line)


def run(arguments: argparse.Namespace, output: Output) -> None:
    options = given_options(arguments, (*_OPTIONS, "max_work"))
    running = {"random_state": arguments.seed, **running_options(arguments)}
    if arguments.path:
        if options.keys() - {"n_components", "max_iter"}:
            raise ValueError("of a map's options, --path takes only --dims and --max-iter")
        path = loss_path(read_input(arguments, output), **options, **running)
        output.add(path)
        output.draw("power_sweep", plot.power_sweep, path)
        return
    if "power" in options and options.setdefault("loss", "power") != "power":
        raise ValueError("--power needs --loss power")
    is_scaled = options.get("loss") in SCALED_LOSSES or options.get("constraint") == "repulsion"
    if "scale" in options and not is_scaled:
        raise ValueError(f"--scale needs one of the losses {', '.join(SCALED_LOSSES)}")
    table = read_input(arguments, output)
    show_map(table, WeberCA(**options, **running).fit(table), output)
