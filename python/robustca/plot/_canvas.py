"""The axes, colours and text that every plot shares."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.optional import import_extra
from .._base.text import format_label, printable
from .._describe.styles import BLACK, BLUE, GREEN, GREY, N_COLOURS, RED, group_style

# Plots take their colours from here.
__all__ = ["BLACK", "BLUE", "GREEN", "GREY", "N_COLOURS", "RED", "Axes", "group_style"]

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
else:
    Axes = type("Axes", (), {})  # Matplotlib is imported only by the first plot.

SMALL_FONT = 8
_DETACHED = ContextVar("detached", default=False)


def matplotlib_module(name: str) -> Any:
    import_extra("matplotlib", "plot", "A plot")
    return import_extra(f"matplotlib.{name}", "plot", "A plot")


@contextmanager
def without_pyplot() -> Iterator[None]:
    """New figures belong to no window, and need no closing."""
    token = _DETACHED.set(True)
    try:
        yield
    finally:
        _DETACHED.reset(token)


def axes_for(ax: Axes | None, size: tuple[float, float] = (6.4, 4.4)) -> Axes:
    """The axes given, or those of a new figure of `size` inches."""
    if ax is None:
        detached = _DETACHED.get()
        new = matplotlib_module("figure").Figure if detached else matplotlib_module("pyplot").figure
        ax = new(figsize=size, layout="constrained").add_subplot()
        # Equal scales can widen the ticks' labels after the layout is made.
        ax.figure.get_layout_engine().set(w_pad=0.14, h_pad=0.07)
    elif not isinstance(ax, matplotlib_module("axes").Axes):
        raise TypeError(f"ax must be Matplotlib axes, not {type(ax).__name__}")
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def panels_for(ax: Any, shape: tuple[int, int], size: tuple[float, float]) -> Any:
    """An array of axes: those given, or new ones in the place of one."""
    panels: Any
    if hasattr(ax, "__len__"):
        if np.size(ax) != math.prod(shape):
            raise ValueError(f"ax must be one axes, or {shape[0]} × {shape[1]} of them")
        panels = np.reshape(ax, shape)
    else:
        whole = axes_for(ax, size)
        panels = whole.get_subplotspec().subgridspec(*shape).subplots(squeeze=False)
        whole.remove()
    for panel in panels.flat:
        axes_for(panel)
    return panels


def list_size(count: float, width: float = 6.4) -> tuple[float, float]:
    """Of a figure with a line for each of `count` names."""
    return width, min(max(1.2 + 0.19 * count, 3), 14)


def name_lines(ax: Axes, names: Sequence[Any]) -> None:
    """Name the heights 0, 1, ... from the top; only some, if they would overlap."""
    points = ax.get_position().height * ax.figure.bbox.height / ax.figure.dpi * 72
    places = range(0, len(names), math.ceil(len(names) * 1.25 * SMALL_FONT / points))
    ax.set_yticks(places, [plain(names[i]) for i in places], fontsize=SMALL_FONT)
    ax.set_ylim(len(names) - 0.4, -0.6)


def add_lines(ax: Axes, segments: Any, **style: Any) -> None:
    """`segments` has the shape (lines, corners, 2). One path is far quicker than many."""
    gaps = np.full((len(segments), 1, 2), np.nan)
    path = np.concatenate([segments, gaps], axis=1).reshape(-1, 2)
    ax.plot(*path.T, **{"linewidth": 0.8, "zorder": 1.5, "rasterized": len(gaps) > 5000} | style)


def add_legend(ax: Axes, entries: Sequence[tuple[Any, dict[str, Any]]]) -> None:
    """Beside the axes, where it hides nothing. An entry is a name and a line's style."""
    line, most = matplotlib_module("lines").Line2D, 24
    # Matplotlib drops a name that starts with an underscore.
    names = [f" {plain(name)}" for name, _ in entries[:most]]
    handles = [line([], [], **style) for _, style in entries[:most]]
    title = f"{most} of {len(entries):,}" if len(entries) > most else None
    place = {"loc": "upper left", "bbox_to_anchor": (1, 1), "handletextpad": 0.2}
    ax.legend(handles, names, title=title, frameon=False, fontsize=SMALL_FONT + 1, **place)


def plain(label: Any, limit: int = 32) -> str:
    """A user's label on one short line, which Matplotlib will not read as mathematics."""
    text = printable(format_label(label))
    if len(text) > limit:
        # Long labels often differ at their ends.
        text = f"{text[: limit // 2]}…{text[-(limit // 2 - 1) :]}"
    return text.replace("$", r"\$")
