"""The flags that shape a map's pictures."""

import argparse
from copy import copy
from typing import Any

import numpy as np

from .. import plot
from .._base.options import without_warnings
from .._classical.famd import MixedMap
from .._classical.pca_base import Components
from .._classical.profile_base import ProfileMap
from .._describe.base import DescribedMap
from .._describe.styles import Numbered
from .._describe.view import measurements_of, view_of
from .._show.explore import explorer_html
from .._tables.mixed import Mixed
from .._tables.table import Table
from ..plot._joint import COLOURINGS, SIDES
from ..plot._maps import SCALINGS
from ._arguments import given_options
from ._output import Output

_N_EXPLORED_AXES = 5
# More arrows than this would bury the rows of a biplot.
_MAX_ARROWS_OVER_ROWS = 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the picture")
    group.add_argument(
        "--axes", type=_pair, metavar="I,J", help="the two to draw and describe; default: 1,2"
    )
    group.add_argument("--show", choices=SIDES, help="which points to draw; default: both")
    group.add_argument(
        "--top", type=int, metavar="N", help="label the N points that contribute most"
    )
    group.add_argument(
        "--label-rows",
        action=argparse.BooleanOptionalAction,
        help="name the rows; default: if they are few",
    )
    group.add_argument(
        "--color", choices=COLOURINGS, help="what the colours show; default: variable"
    )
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
            raise ValueError(f"--axes names axis {max(axes) + 1}, but the map has only {count[0]}")
        options["dims"] = axes
    return options


def _layers(output: Output) -> dict[str, Any]:
    """The rows' groups, and any supplementary variables."""
    layers = {"groups": None} | output.overlays
    if output.groups is not None:
        layers["groups"] = Numbered(output.arguments.group, output.groups)
    elif layers["groups"] is not None:
        layers["groups"] = Numbered("Cluster", layers["groups"])
    return layers


def offer_map(result: Any, output: Output, fitted: Table | Mixed | None = None) -> None:
    """With the `fitted` data, the interactive map can have more axes than the result."""
    options = options_for(result, output, "outline", "show", "top", "label_rows", "color")
    output.draw("map", plot.joint_map, result, **_layers(output), **options)

    def explorer() -> str:
        wider, layers = _with_more_axes(result, fitted), _layers(output)
        if wider is not result and "supplementary" in layers:
            layers["supplementary"] = wider.supplementary(output.asides.supplementary)
        return explorer_html(wider, dims=options.get("dims", (0, 1)), **layers)

    output.explorer = explorer


def _with_more_axes(model: Any, fitted: Table | Mixed | None) -> Any:
    """Unless they would change the first axes, as they do in a rotated or a Weber map."""
    if fitted is None or not isinstance(model, ProfileMap | Components | MixedMap):
        return model
    points = np.asarray(model.row_coordinates_)
    if points.shape[1] >= _N_EXPLORED_AXES:
        return model
    try:
        with without_warnings():
            wider = copy(model).set_params(n_components=_N_EXPLORED_AXES).fit(fitted)
    except ValueError:  # Some options allow only so many axes.
        return model
    first = np.asarray(wider.row_coordinates_)[:, : points.shape[1]]
    tolerance = 1e-6 * np.abs(points).max()
    is_same = first.shape == points.shape and np.allclose(first, points, rtol=0, atol=tolerance)
    return wider if is_same else model


def _offer_apart(model: DescribedMap, output: Output) -> None:
    """The rows and the categories of a map of measurements, each in a picture of its own."""
    layers, view = _layers(output), view_of(model)
    has_categories = isinstance(model, MixedMap) and not view.is_arrow.all()
    options = options_for(model, output, "outline", "top", "label_rows", "color")
    of_rows = {"groups": layers["groups"]} if has_categories else layers
    output.draw("rows", plot.joint_map, model, show="rows", **of_rows, **options)
    if has_categories:
        options = options_for(model, output, "top") | {"supplementary": layers.get("supplementary")}
        output.draw("categories", plot.joint_map, model, show="columns", **options)


def offer(model: DescribedMap, output: Output, fitted: Table | Mixed | None = None) -> None:
    arguments, found = output.arguments, output.overlays.get("supplementary")
    earlier, output.figures = output.figures, {}
    offer_map(model, output, fitted)
    if isinstance(model, Components | ProfileMap):
        options = options_for(model, output, "outline", "top", "label_rows", "scaling")
        output.draw("biplot", plot.biplot, model, **_layers(output), **options)
        is_usual = isinstance(model, Components) and not (arguments.show or arguments.color)
        if arguments.scaling or is_usual:
            output.prefer("biplot")
        output.unreported.add("map" if arguments.scaling or is_usual else "biplot")
    n_arrows = sum(len(arrows.names) for arrows in measurements_of(model))
    is_crowded = isinstance(model, MixedMap) or n_arrows > _MAX_ARROWS_OVER_ROWS
    if is_crowded and not arguments.show:
        _offer_apart(model, output)
        output.unreported |= {"map", "biplot"}
    if n_arrows or (isinstance(model, MixedMap) and found is not None and measurements_of(found)):
        options = options_for(model, output, "top")
        output.draw("correlations", plot.correlation_circle, model, supplementary=found, **options)
    output.figures |= earlier
    if model._axis_sizes() is None:
        return
    output.draw("scree", plot.scree, model)
    if getattr(model, "all_eigenvalues_", None) is None and model.row_coordinates_.shape[1] <= 2:
        output.unreported.add("scree")  # The map's two axes say as much.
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
