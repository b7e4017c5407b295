"""The flags and output that the commands for homogeneity maps share."""

from typing import Any

from .. import plot
from .._homogeneity.base import HomogeneityMap
from .._homogeneity.search import STARTS
from .._homogeneity.spanning_trees import TreeHomogeneity
from .._tables.table import Table
from ._output import Output

SEARCH_OPTIONS = ("n_components", "init", "n_init", "max_iter")


def add_search_arguments(parser: Any) -> None:
    parser.add_argument("--dims", dest="n_components", type=int, metavar="P", help="default: 2")
    parser.add_argument("--init", choices=STARTS, help="default: auto")
    parser.add_argument("--starts", dest="n_init", type=int, metavar="N")
    parser.add_argument("--max-iter", type=int, metavar="N")


def show_map(table: Table, model: HomogeneityMap, output: Output, **options: Any) -> None:
    output.add(model, **options)
    output.draw_map(model)
    if isinstance(model, TreeHomogeneity):
        output.draw("trees", plot.category_trees, model)
    else:
        output.draw("stars", plot.stars, model, table)
    output.draw("loss_history", plot.loss_history, model)
