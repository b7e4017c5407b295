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


def print_points(
    title: str,
    labels: Sequence[Any],
    points: Floats,
    arguments: argparse.Namespace,
    extra: tuple[str, Sequence[str]] | None = None,
) -> None:
    """`extra` is one more column, as its heading and its cells."""
    count = len(labels) if arguments.all else min(len(labels), _MAX_PRINTED)
    header = [title, *(f"Dim {axis + 1}" for axis in range(points.shape[1]))]
    largest = np.abs(points).max()
    # Four decimals, unless they would hide the whole map.
    cell = format_number if 0 < largest < 1e-2 or largest >= 1e9 else _four_decimals
    rows = [[format_label(labels[i]), *map(cell, points[i])] for i in range(count)]
    if extra:
        header.append(extra[0])
        rows = [[*row, last] for row, last in zip(rows, extra[1], strict=False)]
    print(f"\n{format_table(header, rows)}")
    if count < len(labels):
        print(f"... and {len(labels) - count:,} more (--all prints them)")


def _four_decimals(value: float) -> str:
    return f"{round(value, 4) + 0:.4f}"
