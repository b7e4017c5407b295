"""Blocks as HTML. Every piece of text is escaped here."""

from collections.abc import Iterable
from html import escape

from .._base.display import Shown, as_html
from .._base.text import printable
from .blocks import MAX_PRINTED, Block, Drawing, Grid, Heading, is_detail
from .catalogue import blocks_of


def text_html(text: str) -> str:
    return "\n".join(escape(printable(line)) for line in text.split("\n"))


def block_html(block: Block, limit: int) -> str:
    if isinstance(block, Grid):
        return _table(block, limit)
    if isinstance(block, Heading):
        return f"<h3>{text_html(block)}</h3>"
    if isinstance(block, Drawing):
        return f"<pre>{text_html(block)}</pre>"
    return "<p>{}</p>".format(text_html(block).replace("\n", "<br>"))


def _row(cells: Iterable[str], tag: str) -> str:
    first, *others = map(text_html, cells)
    return f"<tr><th>{first}</th>{''.join(f'<{tag}>{cell}</{tag}>' for cell in others)}</tr>"


def _table(grid: Grid, limit: int) -> str:
    rows = [_row(cells, "td") for cells in grid.cells(limit)]
    head = _row((column.heading for column in grid.columns), "th")
    left = f"<p>… and {len(grid) - limit:,} more</p>" if len(grid) > limit else ""
    return f"<table><thead>{head}</thead><tbody>{''.join(rows)}</tbody></table>{left}"


@as_html.register
def _notebook_html(result: Shown) -> str | None:
    """None leaves an estimator that is not fitted to its repr."""
    if not getattr(result, "__sklearn_is_fitted__", lambda: True)():
        return None
    shown = [block for block in blocks_of(result) if not is_detail(block)]
    parts = "".join(block_html(block, MAX_PRINTED) for block in shown)
    # The classes keep MathJax from the dollar signs in labels.
    return (
        '<div class="tex2jax_ignore mathjax_ignore">'
        f"<p><b>{type(result).__name__}</b></p>{parts}</div>"
    )
