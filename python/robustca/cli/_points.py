"""Prints the points of a map."""

import argparse
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._arrays import Floats
from .._text import format_label, format_number, format_table

_MAX_PRINTED = 40


def add_all_flag(parser: Any) -> None:
    parser.add_argument(
        "--all", action="store_true", help=f"print every point, not the first {_MAX_PRINTED}"
    )


def print_axes(
    name: str, values: Floats, shares: Floats | None, *extras: tuple[str, list[str]]
) -> None:
    columns = [
        ("Axis", [str(axis + 1) for axis in range(len(values))]),
        (name, list(map(format_number, values))),
    ]
    if shares is not None:
        for heading, fractions in [("Share", shares), ("Cumulative", shares.cumsum())]:
            columns.append((heading, [f"{fraction:.2%}" for fraction in fractions]))
    header, cells = zip(*columns, *extras, strict=True)
    print(f"\n{format_table(header, list(zip(*cells, strict=True)))}")


def print_points(
    title: str,
    labels: Sequence[Any],
    points: Floats,
    arguments: argparse.Namespace,
    *extras: tuple[str, Any],
) -> None:
    """Each of `extras` is one more column, as its heading and its texts or shares."""
    count = len(labels) if arguments.all else min(len(labels), _MAX_PRINTED)
    header = [title, *(f"Dim {axis + 1}" for axis in range(points.shape[1]))]
    largest = np.abs(points).max(initial=0)
    # Four decimals, unless they would hide the whole map.
    cell = format_number if 0 < largest < 1e-2 or largest >= 1e9 else _four_decimals
    rows = [[format_label(labels[i]), *map(cell, points[i])] for i in range(count)]
    for heading, cells in extras:
        header.append(heading)
        rows = [
            [*row, last if isinstance(last, str) else _four_decimals(last)]
            for row, last in zip(rows, cells, strict=False)
        ]
    print(f"\n{format_table(header, rows)}")
    if count < len(labels):
        print(f"... and {len(labels) - count:,} more (--all prints them)")


def _four_decimals(value: float) -> str:
    return f"{round(value, 4) + 0:.4f}"
