"""The names, colours and markers of groups, which still and interactive maps share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Ints
from .._base.text import format_label
from .._tables.indicator import code_groups

# The first six are Okabe and Ito's, which readers with any common colour blindness tell apart.
BLUE, RED, GREEN, BLACK, GREY = "#0072B2", "#D55E00", "#009E73", "#000000", "#808080"
_COLOURS = (BLUE, RED, GREEN, "#CC79A7", "#E69F00", "#56B4E9", "#6A3D9A", "#8C510A", "#999933")
# Matplotlib's letters. The upright triangle is kept for columns.
_MARKERS = "osDvP*X<>hp"
N_COLOURS = len(_COLOURS)
MAX_GROUPS = 200
_MAX_LUMINANCE = 0.45


@dataclass(frozen=True)
class Numbered:
    """A group for each row, and the word that a legend puts before a group's number."""

    noun: str
    groups: Any


def group_style(number: int) -> tuple[str, str]:
    """A colour and a marker. No two groups have both in common, and few have either."""
    colour, marker = _COLOURS[number % N_COLOURS], _MARKERS[number % len(_MARKERS)]
    n_rounds = number // (N_COLOURS * len(_MARKERS))
    return _darkened(colour, 0.6**n_rounds), marker


def category_style(number: int) -> tuple[str, str]:
    """As `group_style`, but never a dot, which is a row."""
    colour, marker = group_style(number)
    return colour, marker.replace("o", "^")


def readable(colour: str) -> str:
    """Dark enough for small letters on white."""
    red, green, blue = bytes.fromhex(colour[1:])
    luminance = (0.3 * red + 0.6 * green + 0.1 * blue) / 255
    return _darkened(colour, _MAX_LUMINANCE / max(luminance, _MAX_LUMINANCE))


def _darkened(colour: str, factor: float) -> str:
    return "#" + "".join(f"{round(part * factor):02X}" for part in bytes.fromhex(colour[1:]))


def grouped(groups: Any, rows: Sequence[Any]) -> list[tuple[str | None, Ints | slice]]:
    """Each group's name in a legend, and its rows. Without groups, all rows make a nameless one."""
    if groups is None:
        return [(None, slice(None))]
    if not isinstance(groups, Numbered):
        name = getattr(groups, "name", None)
        groups = Numbered(name if name and isinstance(name, str) else "Group", groups)
    codes, levels = code_groups(groups.groups, rows, "groups")
    if len(levels) > MAX_GROUPS:
        raise ValueError(f"there are {len(levels):,} groups, and at most {MAX_GROUPS} can be drawn")
    names = {
        code: level if isinstance(level, str) else f"{groups.noun} {format_label(level)}"
        for code, level in enumerate(levels)
    }
    if codes.min() < 0:
        names[-1] = "missing"
    return [(name, np.flatnonzero(codes == code)) for code, name in names.items()]
