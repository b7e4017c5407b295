"""The flags that shape a map's pictures."""

import argparse
from typing import Any

from .. import plot
from .._classical.pca_base import Components
from .._classical.profile_base import ProfileMap
from .._describe.base import DescribedMap
from ..plot._joint import COLOURINGS, SIDES
from ..plot._maps import SCALINGS
from ._arguments import given_options
from ._output import Output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the picture")
    group.add_argument("--axes", type=_pair, metavar="I,J", help="counted from 1; default: 1,2")
    group.add_argument("--show", choices=SIDES, help="default: both")
    group.add_argument(
        "--top", type=int, metavar="N", help="label the N points that contribute most"
    )
    group.add_argument("--label-rows", action=argparse.BooleanOptionalAction)
    group.add_argument("--color", choices=COLOURINGS, help="default: variable")
    group.add_argument("--scaling", choices=SCALINGS, help="draw a biplot of this kind")


def _pair(text: str) -> tuple[int, int]:
    numbers = [int(word) - 1 for word in text.split(",") if word.strip().isdecimal()]
    if len(numbers) != 2 or min(numbers) < 0 or text.count(",") != 1:
        raise argparse.ArgumentTypeError(f"give two axes, as in 1,3, not {text!r}")
    return numbers[0], numbers[1]


def options_for(result: Any, output: Output, *names: str) -> dict[str, Any]:
    """Those of a plot's options that the command has been given."""
    arguments = output.arguments
    options = given_options(arguments, [name for name in names if name in arguments])
    axes = getattr(arguments, "axes", None)
    if axes is not None:
        count = result._points()[0].shape[1:] or (1,)
        if max(axes) >= count[0]:
            raise ValueError(
                f"--axes names axis {max(axes) + 1}, but the map has {count[0]}; raise --dims"
            )
        options["dims"] = axes
    return options


def offer_map(result: Any, output: Output) -> None:
    layers = {"groups": output.groups} | output.overlays
    options = options_for(result, output, "outline", "show", "top", "label_rows", "color")
    output.draw("map", plot.joint_map, result, **layers, **options)
    output.explored = result, layers


def offer(model: DescribedMap, output: Output) -> None:
    arguments = output.arguments
    offer_map(model, output)
    output.prefer("map")
    if arguments.scaling and not isinstance(model, ProfileMap):
        raise ValueError("--scaling goes with ca, mca, robust and taxicab")
    if arguments.scaling and (arguments.show or arguments.color):
        raise ValueError("--scaling draws a biplot, which takes neither --show nor --color")
    if isinstance(model, Components | ProfileMap):
        options = options_for(model, output, "outline", "top", "label_rows", "scaling")
        output.draw(
            "biplot", plot.biplot, model, **{"groups": output.groups} | output.overlays, **options
        )
        is_usual = isinstance(model, Components) and not (arguments.show or arguments.color)
        if arguments.scaling or is_usual:
            output.prefer("biplot")
    if model._axis_sizes() is None:
        return
    output.draw("scree", plot.scree, model)
    side = "rows" if arguments.show == "rows" else "columns"
    for axis in arguments.axes or range(min(model.row_coordinates_.shape[1], 2)):
        output.draw(
            f"contributions_{axis + 1}",
            plot.contributions,
            model,
            side,
            dims=axis,
            top=arguments.top or 20,
        )
