"""Plain-text layout for results."""

from collections.abc import Sequence
from typing import Any


def format_number(value: float) -> str:
    """Four decimals, as in the literature, unless that would hide the value."""
    return f"{value:.4f}" if value == 0 or 1e-2 <= abs(value) < 1e9 else f"{value:.4e}"


def format_label(label: Any) -> str:
    return "=".join(map(str, label)) if isinstance(label, tuple) else str(label)


def format_labels(labels: Sequence[Any], limit: int = 8) -> str:
    shown = ", ".join(map(format_label, labels[:limit]))
    return shown + (f" and {len(labels) - limit:,} more" if len(labels) > limit else "")


def format_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Align the first column left and the others right."""
    lines = [header, *rows]
    widths = [max(len(line[j]) for line in lines) for j in range(len(header))]
    return "\n".join(
        "  ".join([line[0].ljust(widths[0]), *map(str.rjust, line[1:], widths[1:])])
        for line in lines
    )
