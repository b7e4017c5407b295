"""The flags and output that the commands for maps share."""

import argparse
from typing import Any

from .. import plot
from .._describe.base import DescribedMap
from .._homogeneity.base import HomogeneityMap
from .._homogeneity.search import STARTS
from .._homogeneity.spanning_trees import TreeHomogeneity
from .._tables.mixed import Mixed
from .._tables.table import Table
from . import _pictures, _reading
from ._arguments import DIMS_HELP
from ._input import add_groups
from ._output import Output

SEARCH_OPTIONS = ("n_components", "init", "n_init", "max_iter")


def add_map_arguments(parser: argparse.ArgumentParser) -> None:
    add_groups(parser)
    _reading.add_arguments(parser)
    _pictures.add_arguments(parser)


def finish_map(model: DescribedMap, fitted: Table | Mixed, output: Output) -> bool:
    """Read the map and offer its pictures. False if it has no axes."""
    if not model.row_coordinates_.shape[1]:
        return False
    _reading.read_map(model, fitted, output)
    _pictures.offer(model, output, fitted)
    return True


def add_search_arguments(parser: Any) -> None:
    parser.add_argument("--dims", dest="n_components", type=int, metavar="P", help=DIMS_HELP)
    parser.add_argument("--init", choices=STARTS, help="where the search starts; default: auto")
    parser.add_argument(
        "--starts", dest="n_init", type=int, metavar="N", help="how many starts to try"
    )
    parser.add_argument("--max-iter", type=int, metavar="N", help="the most steps from each start")


def show_map(table: Table, model: HomogeneityMap, output: Output, **options: Any) -> None:
    output.add(model, **options)
    finish_map(model, table, output)
    if isinstance(model, TreeHomogeneity):
        output.draw("trees", plot.category_trees, model, **_pictures.options_for(model, output))
    else:
        output.draw("stars", plot.stars, model, table, **_pictures.options_for(model, output))
    output.draw("loss_history", plot.loss_history, model)
