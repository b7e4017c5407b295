"""``--report``: which of a command's pictures go on the page, and what is said of each."""

from collections.abc import Callable
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from .._base.display import ShownMap
from .._classical.profile_base import ProfileMap
from .._describe.view import view_of
from .._show.blocks import Block, Drawing, Heading
from .._show.findings import findings
from .._show.report import Picture, Report

if TYPE_CHECKING:
    from ._output import Output

_NOT_SETTINGS = ("run", "kinds", "command")
_N_PARAGRAPHS = 3
# More rows would make their lines a blot, and more columns their panels too small.
_MAX_STARRED, _MAX_PAIRED = 100, 8
_MAX_LISTED = 40
# For the commands whose result is no single map.
_METHODS = {
    "cluster": "Clusters",
    "compare": "Comparison of maps",
    "graph": "Graph analysis",
    "influence": "Influential points",
    "regress": "Linear regression",
    "weber": "Weber analysis",
}
# By the name that --figure takes: a title, and how to read the picture.
_GUIDES = {
    "map": ("Map", "Points that lie close together are alike."),
    "rows": ("Rows", "Rows that lie close together are alike, and the centre is the average row."),
    "categories": ("Categories", "Each category lies at the mean of its rows."),
    "correlations": (
        "Correlation circle",
        "Long arrows that point the same way are correlated, and rows in that direction have high "
        "values. A short arrow says little on these axes.",
    ),
    "biplot": ("Biplot", "A row is high in the columns whose arrows point its way."),
    "triplot": ("Triplot", "Rows and columns in an arrow's direction go with that predictor."),
    "scree": ("Sizes of the axes", "Axes that stand above the slow decline are worth reading."),
    "contributions": ("What makes axis", "Bars that pass the dashed line count more than average."),
    "discrimination": ("Variables", "A variable far along an axis explains much of that axis."),
    "groups": ("Groups of variables", "Near 1, the axis is a main direction of that group too."),
    "partial_points": (
        "Where the groups disagree",
        "Each line ends where one group of variables alone would put the row.",
    ),
    "stars": ("Stars", "Lines join each column to its rows. Short lines are a good fit."),
    "trees": ("Spanning trees", "A tree joins the rows of each category. Short is a good fit."),
    "loss_history": ("Convergence", "The curve should end level."),
    "power_sweep": ("Powers of the loss", "Where the curve drops, the map loses its detail."),
    "dendrogram": ("Dendrogram", "A long branch sets a distinct cluster apart."),
    "silhouette": ("Silhouettes", "Near 1 an object fits its cluster; below 0, another is nearer."),
    "pairs": ("Pairs of columns", "Look for curves and outliers, which a map may hide."),
    "influence": ("Influence", "A point at the upper left is light, and yet moves the map."),
    "comparison": ("The maps compared", "A long bar means that the map rests on a single point."),
    "outliers": ("Outliers", "The robust map should look like that of the clean table."),
    "ellipses": ("Bootstrap ellipses", "A small ellipse is a point whose place is well known."),
    "null_distribution": ("Permutation test", "A line beyond the grey bars is more than chance."),
    "allocation": ("All splits", "A box has the losses of the splits of one size. Low is good."),
    "tree": ("Tree of splits", "Each fork is the best split of its rows, and shows its loss."),
    "sides": ("Sides of the cut", "The vertices are on the left or on the right."),
    "halves": ("Halves", "The vertices are on the left or on the right."),
    "coefficients": ("Coefficients", "An interval that misses 0 is more than chance."),
}
_OF_CATEGORIES = (
    "Categories in the same direction from the centre tend to occur together, and in the rows that "
    "lie that way."
)
_OF_COUNTS = (
    "Rows that lie close together are alike. A row has more than its share of the columns in its "
    "direction from the centre."
)
_MAPS_WITH_MORE = ("triplot", "ellipses")
_FOLDED = ("discrimination", "stars", "trees", "loss_history", "pairs")


def check_figure_name(name: str) -> None:
    """Refuses what no command draws. Which pictures a result has is known only after the work."""
    stem, _, ending = name.rpartition("_")
    if name not in _GUIDES and (stem if ending.isdecimal() else ending) not in _GUIDES:
        known = ", ".join(_GUIDES).replace("contributions", "contributions_1")
        raise ValueError(f"--figure {name!r} is no picture; the commands draw {known}")


def report_of(output: "Output", draw: Callable[[str], bytes]) -> Report:
    """`draw` makes the SVG file of a picture, from its name."""
    names = _worth_showing(output)
    pictures = []
    for name in names:
        is_repeat = name.endswith("_map") or (name == "map" and names[0] in _MAPS_WITH_MORE)
        is_long = name == "dendrogram" and len(output.fields.get("row_labels", ())) > _MAX_LISTED
        is_folded = name != names[0] and (is_repeat or is_long or name in _FOLDED)
        pictures.append(Picture(*_guide(name, output), draw(name), is_folded))
    sentences, blocks = _findings(output)
    return Report(
        title=_title(output),
        source=output.source,
        findings=sentences,
        warnings=output.warnings,
        pictures=pictures,
        blocks=blocks,
        settings=_settings(output),
        explorer=output.explorer() if output.arguments.interactive else None,
    )


def _results(output: "Output") -> list[Any]:
    """Those that the command has added, or else what its main picture shows."""
    main = next(iter(output.figures.values()), None)
    return output.results or ([] if main is None else list(main.args[:1]))


def _title(output: "Output") -> str:
    command = output.arguments.command
    if command == "demo":
        return "A tour of robustca"
    maps = [result for result in _results(output) if isinstance(result, ShownMap)]
    method = maps[0]._title() if maps else _METHODS.get(command, command)
    return f"{method}: {PurePath(output.file_name).name}"


def _findings(output: "Output") -> tuple[list[str], list[Block]]:
    """The sentences, and the blocks that are left for the section of tables.

    A result that has no sentences of its own gives the first that were printed.
    """
    axes, blocks = getattr(output.arguments, "axes", None) or (0, 1), output.blocks
    if output.headlines:
        return output.headlines, blocks
    sentences = [text for result in _results(output) for text in findings(result, axes)]
    if not (sentences or "silhouette" in output.fields):
        texts = [x for x in blocks if isinstance(x, str) and not isinstance(x, Drawing | Heading)]
        texts = [text for text in texts if not text.endswith(":")][:_N_PARAGRAPHS]
        sentences = [line for text in texts for line in text.split("\n")]
        blocks = [block for block in blocks if not any(block is text for text in texts)]
    for key in ("supplementary", "clusters", "silhouette"):
        sentences += findings(output.fields.get(key), axes)
    return sentences, blocks


def _worth_showing(output: "Output") -> list[str]:
    """--figure can still draw the others."""
    dropped = set(output.unreported)
    if len(output.fields.get("row_labels", ())) > _MAX_STARRED:
        dropped |= {"stars", "trees"}
    if len(output.fields.get("column_labels", ())) > _MAX_PAIRED:
        dropped.add("pairs")
    names = [name for name in output.figures if name not in dropped] or list(output.figures)
    # The two charts of contributions then stand side by side.
    return sorted(names, key=lambda name: name in ("scree", "dendrogram") and name != names[0])


def _guide(name: str, output: "Output") -> tuple[str, str]:
    """A name may be one of `_GUIDES` after a prefix, or with the number of an axis."""
    stem, _, ending = name.rpartition("_")
    if ending.isdecimal() and stem in _GUIDES:
        title, guide = _GUIDES[stem]
        return f"{title} {ending}", guide
    title, guide = _GUIDES.get(name) or _GUIDES.get(ending, (name.capitalize(), ""))
    drawn = next(iter(output.figures[name].args), None)
    if ending == "map" and isinstance(drawn, ShownMap):
        view = view_of(drawn)
        has_columns = len(view.columns) and getattr(output.arguments, "show", None) != "rows"
        if has_columns and isinstance(drawn, ProfileMap):
            guide = _OF_CATEGORIES if view.has_categories else _OF_COUNTS
        elif has_columns and drawn._axis_sizes() is None:
            guide = "Rows that lie close together are alike, and a column lies among its rows."
        if view.outliers is not None and any(marks.any() for marks in view.outliers):
            guide += " A ring marks an outlier."
    return (f"{title}: {stem}" if stem and name not in _GUIDES else title), guide


def _settings(output: "Output") -> dict[str, Any]:
    given = vars(output.arguments).items()
    settings = {
        name: value for name, value in given if name not in _NOT_SETTINGS and value is not None
    }
    for result in output.results:
        if hasattr(result, "get_params"):
            options = (f"{name}={value!r}" for name, value in result.get_params().items())
            settings["estimator"] = f"{type(result).__name__}({', '.join(options)})"
    return settings
