"""The axes, colours and text that every plot shares."""

from typing import Any, TypeAlias

from .._extras import import_extra
from .._text import format_label, printable

Axes: TypeAlias = Any

# Okabe and Ito's colours, which readers with any common colour blindness tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#F0E442")
GREY = "#808080"
_MARKERS = "o^sDvP*X<>h"


def matplotlib_module(name: str) -> Any:
    import_extra("matplotlib", "plot", "A plot")
    return import_extra(f"matplotlib.{name}", "plot", "A plot")


def axes_for(ax: Axes | None, size: tuple[float, float] = (6.4, 4.4)) -> Axes:
    """The axes given, or those of a new figure of `size` inches."""
    if ax is None:
        ax = matplotlib_module("pyplot").subplots(figsize=size, layout="constrained")[1]
    elif not isinstance(ax, matplotlib_module("axes").Axes):
        raise TypeError(f"ax must be Matplotlib axes, not {type(ax).__name__}")
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def group_style(number: int) -> tuple[str, str]:
    """A colour and a marker, so that neither alone has to tell groups apart."""
    return COLOURS[number % len(COLOURS)], _MARKERS[number % len(_MARKERS)]


def plain(label: Any, limit: int = 32) -> str:
    """A user's label on one short line, which Matplotlib will not read as mathematics."""
    text = printable(format_label(label))
    if len(text) > limit:
        # Long labels often differ at their ends.
        text = f"{text[: limit // 2]}…{text[-(limit // 2 - 1) :]}"
    return text.replace("$", r"\$")
