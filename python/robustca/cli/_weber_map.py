"""``robustca weber`` in several dimensions, or under another loss."""

import argparse
import textwrap

from .._homogeneity import ALGORITHMS, STARTS
from .._loss_path import loss_path
from .._losses import LOSSES, SCALED_LOSSES
from .._table import Table
from .._text import format_number
from .._weber_ca import WeberCA
from ._points import add_all_flag, print_points
from ._shared import running_options

_OPTIONS = ("n_components", "loss", "power", "scale", "algorithm", "init", "n_init", "max_iter")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("a map, in place of the split")
    group.add_argument("--dims", dest="n_components", type=int, metavar="P", help="default: 2")
    group.add_argument("--loss", choices=LOSSES, help="default: absolute, or power with --power")
    group.add_argument("--power", type=float, metavar="BETA", help="from 1 to 2; default: 1.5")
    group.add_argument("--scale", type=float, metavar="S", help="where the loss bends")
    group.add_argument("--algorithm", choices=ALGORITHMS, help="default: majorization")
    group.add_argument("--init", choices=STARTS, help="default: auto")
    group.add_argument("--starts", dest="n_init", type=int, metavar="N")
    group.add_argument("--max-iter", type=int, metavar="N")
    group.add_argument("--path", action="store_true", help="sweep the power from 2 down to 1")
    add_all_flag(group)


def is_wanted(arguments: argparse.Namespace) -> bool:
    given = {name for name in _OPTIONS if getattr(arguments, name) is not None}
    on_line = given == {"n_components"} and arguments.n_components == 1
    return arguments.path or bool(given and not on_line)


def run(table: Table, arguments: argparse.Namespace) -> None:
    options = {name: getattr(arguments, name) for name in (*_OPTIONS, "max_work")}
    options = {name: value for name, value in options.items() if value is not None}
    running = {"random_state": arguments.seed, **running_options(arguments)}
    if arguments.path:
        if options.keys() - {"n_components", "max_iter"}:
            raise ValueError("of a map's options, --path takes only --dims and --max-iter")
        print(f"\n{loss_path(table, **options, **running)}")
        return
    if "power" in options and options.setdefault("loss", "power") != "power":
        raise ValueError("--power needs --loss power")
    if "scale" in options and options.get("loss") not in SCALED_LOSSES:
        raise ValueError(f"--scale needs one of the losses {', '.join(SCALED_LOSSES)}")
    model = WeberCA(**options, **running).fit(table)

    name = f"power {model.power:g}" if model.loss == "power" else model.loss
    print(f"\nLoss ({name}): {format_number(model.loss_)}, {_standing(model)}")
    print(f"Distinct row points: {model.n_distinct_:,} of {table.shape[0]:,}")
    print_points("Row", table.row_labels, model.row_coordinates_, arguments)
    losses = ("Loss", [format_number(loss) for loss in model.column_losses_])
    print_points("Column", table.column_labels, model.column_coordinates_, arguments, losses)
    if model.notice_:
        print(f"\n{textwrap.fill(model.notice_.replace('loss_path', '--path'), 88)}")


def _standing(model: WeberCA) -> str:
    if model.exact_:
        return f"exact over all assignments to {model.n_components + 1} points"
    count = len(model.start_losses_)
    return f"{f'the best of {count} starts' if count > 1 else 'from one start'}, not proved optimal"
