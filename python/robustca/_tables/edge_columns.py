"""Finds the ends and the weights among the columns of an edge list. Names outrank positions."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from .._base.options import warn
from .._base.text import format_labels
from . import vocabulary as words

_WEIGHTS = words.ANY_WEIGHT | words.COUNT | words.AMOUNT
_NO_WEIGHTS = words.IDENTIFIER | words.TIME | words.EDGE_ATTRIBUTE
_SAMPLE = 10_000


class EdgeColumns(NamedTuple):
    """`weights` are the columns that may hold them. If there are several, the user must choose."""

    ends: list[int]
    weights: list[int]


def named_ends(names: Sequence[Any]) -> list[int]:
    """The places of the two columns that are named as an edge's ends, or nothing."""
    sources, targets, vertices = (
        [j for j, name in enumerate(names) if name in known]
        for known in (words.SOURCE, words.TARGET, words.VERTEX)
    )
    if len(sources) == len(targets) == 1:
        return sources + targets
    # V1, V2, V3 and so on are also what a table without a header gets.
    return vertices if len(vertices) == 2 and len(names) <= 3 else []


def edge_columns(
    names: Sequence[Any], columns: Sequence[Sequence[Any]], numeric: Sequence[bool], source: str
) -> EdgeColumns:
    places = range(len(names))
    weighty = [j for j in places if names[j] in _WEIGHTS]
    weighty = [j for j in weighty if numeric[j]] or weighty
    ends = named_ends(names)
    if not ends:
        rest = [j for j in places if j not in weighty]
        unnamed = [j for j in rest if names[j] not in _NO_WEIGHTS]
        choices = next((found for found in (rest, unnamed) if len(found) == 2), list(places))
        ends = _ends_by_values(choices, names, columns, numeric, source)
    others = [j for j in places if j not in ends]
    possible = [j for j in others if names[j] not in _NO_WEIGHTS]
    possible = possible or [
        j for j in others if numeric[j] and _are_durations(names[j], columns[j])
    ]
    weights = [j for j in weighty if j not in ends] or [j for j in possible if numeric[j]]
    if not weights and len(names) == 3 and not named_ends(names):
        weights = possible
    unused = [names[j] for j in others if j not in weights]
    if unused:
        advice = "; name a column weight to use it" if any(numeric[j] for j in others) else ""
        warn(
            f"{source}: {format_labels(unused)} left out, being neither vertices nor weights"
            f"{'' if weights else advice}"
        )
    return EdgeColumns(ends, weights)


def _ends_by_values(
    choices: list[int],
    names: Sequence[Any],
    columns: Sequence[Sequence[Any]],
    numeric: Sequence[bool],
    source: str,
) -> list[int]:
    if len(choices) not in (2, 3):
        raise ValueError(
            f"{source} has {len(names)} columns; an edge list has two or three, unless "
            "two are named from and to"
        )
    if len(choices) == 2:
        return choices
    values = {j: set(columns[j][:_SAMPLE]) for j in choices}
    whole = [j for j in choices if not (numeric[j] and any(map(_is_fraction, values[j])))]
    for found in ([j for j in choices if not numeric[j]], whole):
        if len(found) == 2:
            return found

    def overlap(pair: list[int]) -> float:
        one, other = (values[j] for j in pair)
        return len(one & other) / max(len(one | other), 1)

    usual, likeliest = choices[:2], max([choices[1:], choices[::2]], key=overlap)
    is_named = all(isinstance(name, str) for name in names)
    if is_named and len(values[choices[-1]]) > 3 and overlap(likeliest) >= 0.6 > 3 * overlap(usual):
        read, other = ([names[j] for j in pair] for pair in (usual, likeliest))
        warn(
            f"{source}: {format_labels(read)} are read as the vertices, although "
            f"{format_labels(other)} look more alike; name the vertices' columns from and to"
        )
    return usual


def _are_durations(name: Any, cells: Sequence[Any]) -> bool:
    """A time may also be a moment, in seconds since 1970."""
    digits = [len(str(cell).replace(",", ".").partition(".")[0]) for cell in cells[:_SAMPLE]]
    return name in words.DURATION and min(digits, default=0) < 9


def _is_fraction(cell: Any) -> bool:
    try:
        return float(str(cell).replace(",", ".")) % 1 > 0
    except ValueError:
        return False
