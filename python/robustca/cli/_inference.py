"""The flags that ask how sure a map is."""

import argparse
from typing import Any

from .. import plot
from .._stability.inference import bootstrap, permutation_test
from .._tables.table import Table
from ._arguments import given_options, running_options
from ._output import Output


def add_arguments(parser: argparse.ArgumentParser, has_map: bool = True) -> None:
    group = parser.add_argument_group("resampling")
    group.add_argument(
        "--permutations", type=int, metavar="N", help="test the first axis against N random tables"
    )
    if has_map:
        group.add_argument(
            "--bootstrap", type=int, metavar="N", help="find 95%% ellipses from N resamples"
        )


def run(table: Table, method: str, arguments: argparse.Namespace, output: Output) -> None:
    options: dict[str, Any] = {"method": method, "random_state": arguments.seed}
    options |= running_options(arguments)
    if method in ("taxicab", "weber"):
        options |= given_options(arguments, ["max_work"])
    if method != "weber" and arguments.bootstrap is not None:
        samples = bootstrap(table, arguments.dims, n_resamples=arguments.bootstrap, **options)
        output.add(samples, "bootstrap")
        output.draw("ellipses", plot.confidence_ellipses, samples)
        output.prefer("ellipses")
    if arguments.permutations is not None:
        test = permutation_test(table, n_permutations=arguments.permutations, **options)
        output.add(test, "permutation_test")
        output.draw("null_distribution", plot.null_distribution, test)
