"""Fits a command's blocks on one screen, by cutting long tables and leaving out lesser ones."""

import numbers
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase

from .._base.text import format_count
from .blocks import Block, Grid, block_text, title_of

SCREEN_LINES, SCREEN_WIDTH = 50, 100
_FEWEST_ROWS, _FEWEST_IN_A_CROWD = 5, 3
# The tables that give way, in this order, if even the first rows of each are too much.
_LESSER = (
    *("rows", "rv", "discrimination", "influential_points", "group_variables", "group_numbers"),
    *("axis_*_variables", "supplementary_variables", "columns", "counts", "correlations"),
    *("categories", "loadings", "*group_means", "*group_categories"),
)
_FOOTER_LINES = 3
# These have a column for each variable or group, and so could be of any width.
_WIDE = ("clusters", "rv")
_MOST_COLUMNS, _FEWEST_COLUMNS = 12, 4


def one_screen(blocks: Sequence[Block], n_lines: int, n_axes: int) -> list[str]:
    """A text for each block that stays. Only `_LESSER` tables go, so the screen may overflow."""
    blocks = [part for block in blocks for part in _narrowed(block)]
    if _height(blocks, _lengths(blocks)) > n_lines:
        blocks = [_with_few_axes(block, n_axes) for block in blocks]
    sizes = _lengths(blocks)
    if _height(blocks, sizes) <= n_lines:
        return [block_text(block, None) for block in blocks]

    n_lines -= _FOOTER_LINES
    grids = {k: block for k, block in enumerate(blocks) if isinstance(block, Grid)}
    # The R² of a measurement is the square of its correlation.
    has_correlations = any(grid.name == "correlations" for grid in grids.values())
    flexible = []
    for k, grid in grids.items():
        if _lists_nameless_rows(grid) or (has_correlations and grid.name == "discrimination"):
            del sizes[k]
        elif not (grid.whole or grid.name in ("axes", "leading_axes")):
            sizes[k] = min(len(grid), _FEWEST_ROWS)
            flexible.append(k)

    for k in (k for name in _LESSER for k in flexible if fnmatchcase(grids[k].name, name)):
        if _height(blocks, sizes) > n_lines:
            del sizes[k]
    if _height(blocks, sizes) > n_lines:
        sizes |= {k: min(sizes[k], _FEWEST_IN_A_CROWD) for k in flexible if k in sizes}
    _share_spare_lines(blocks, sizes, {k: len(grids[k]) for k in flexible if k in sizes}, n_lines)

    texts = [
        grids[k].extract(sizes[k]) if k in grids else block_text(blocks[k], None)
        for k in _kept(blocks, sizes)
    ]
    left_out = [grid for k, grid in grids.items() if k not in sizes]
    if left_out or any(size < len(grids[k]) for k, size in sizes.items()):
        texts.append(_footer(left_out))
    return texts


def _narrowed(block: Block) -> Iterator[Block]:
    if isinstance(block, str) or block.name not in _WIDE:
        yield block
        return
    count = min(len(block.columns), _MOST_COLUMNS)
    while count > _FEWEST_COLUMNS and _width(block, count) > SCREEN_WIDTH:
        count -= 1
    yield replace(block, columns=block.columns[:count])
    if count < len(block.columns):
        hidden = format_count(len(block.columns) - count, "more column")
        yield f"--all prints {hidden} of this table."


def _width(grid: Grid, n_columns: int) -> int:
    lines = replace(grid, columns=grid.columns[:n_columns]).text(1).split("\n")
    return len(lines[0])


def _lengths(blocks: Sequence[Block]) -> dict[int, int]:
    return {k: len(block) for k, block in enumerate(blocks) if isinstance(block, Grid)}


def _with_few_axes(block: Block, n_axes: int) -> Block:
    if not (isinstance(block, Grid) and block.name == "leading_axes"):
        return block
    count = max(n_axes, _FEWEST_ROWS)
    return replace(block, columns=[replace(x, values=x.values[:count]) for x in block.columns])


def _lists_nameless_rows(grid: Grid) -> bool:
    first = grid.columns[0].head(1)
    return grid.name == "rows" and len(first) == 1 and isinstance(first[0], numbers.Integral)


def _kept(blocks: Sequence[Block], sizes: dict[int, int]) -> list[int]:
    """A sentence that only introduces tables goes if they all do."""
    kept, has_tables, has_shown_tables = [], False, False
    for k, block in reversed(list(enumerate(blocks))):
        if isinstance(block, Grid):
            has_tables, has_shown_tables = True, has_shown_tables or k in sizes
            is_kept = k in sizes
        else:
            is_introduction = has_tables and block.endswith(":") and ". " not in block
            is_kept = has_shown_tables or not is_introduction
            has_tables = has_shown_tables = False
        if is_kept:
            kept.append(k)
    return kept[::-1]


def _height(blocks: Sequence[Block], sizes: dict[int, int]) -> int:
    """A blank line comes before each block. A table has a heading, and a remark if it is cut."""
    height = 0
    for k in _kept(blocks, sizes):
        block = blocks[k]
        if isinstance(block, Grid):
            height += sizes[k] + (3 if sizes[k] < len(block) else 2)
        else:
            height += block_text(block, None).count("\n") + 2
    return height


def _share_spare_lines(
    blocks: Sequence[Block], sizes: dict[int, int], lengths: dict[int, int], n_lines: int
) -> None:
    """The tables take a row each in turn. A last row is free, since it replaces the remark."""
    spare = n_lines - _height(blocks, sizes)
    while True:
        sizes |= {k: length for k, length in lengths.items() if sizes[k] == length - 1}
        cut = [k for k, length in lengths.items() if sizes[k] < length]
        if spare <= 0 or not cut:
            return
        sizes[min(cut, key=sizes.__getitem__)] += 1
        spare -= 1


def _footer(left_out: Sequence[Grid]) -> str:
    advice = "--all prints every table in full, and --out DIR writes them."
    names = [title_of(grid.name.removeprefix("leading_")).lower() for grid in left_out]
    listed = ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")
    return f"Tables left out: {listed}.\n{advice}" if names else advice
