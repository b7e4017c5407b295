"""``robustca compare``."""

import argparse
from typing import Any

from .. import plot
from .._base.options import check_choice
from .._sheets.request import TABLES
from .._show.explore import explorer_html
from .._stability.compare import METHODS, compare
from .._stability.refits import ALL_METHODS
from ._arguments import add_command, add_dims, add_seed, running_options, split_names
from ._input import add_input, read_input
from ._output import Output


def register(commands: Any) -> None:
    summary = "Six maps side by side, and how far each moves without a rare or influential point"
    parser = add_command(commands, "compare", summary, _run)
    add_input(parser, TABLES)
    parser.add_argument(
        "--methods",
        metavar="A,B,...",
        help=f"default: {','.join(METHODS)}, less any that would take minutes; also repulsion",
    )
    parser.add_argument(
        "--power",
        type=float,
        default=1.5,
        metavar="BETA",
        help="of the method power, from 1 to 2; default: 1.5",
    )
    add_dims(parser)
    add_seed(parser)


def _run(arguments: argparse.Namespace, output: Output) -> None:
    methods = METHODS if arguments.methods is None else split_names(arguments.methods) or ()
    for method in methods:
        check_choice("--methods", method, ALL_METHODS)
    found = compare(
        read_input(arguments, output),
        methods=methods,
        n_components=arguments.dims,
        power=arguments.power,
        random_state=arguments.seed,
        **running_options(arguments),
    )
    output.add(found)
    output.fields |= {"row_labels": found._row_labels, "column_labels": found._columns}
    output.fields.pop("row_weights", None)
    output.explorer = lambda: explorer_html(next(iter(found.models.values())), dims=(0, 1))
    output.draw("comparison", plot.comparison, found)
    output.draw("ca_influence", plot.influence, (found.influences or {})["ca"])
    for method, model in found.models.items():
        if model.row_coordinates_.size:
            output.draw(f"{method}_map", plot.joint_map, model)
