"""One HTML page that needs no other file. Only an interactive one runs scripts."""

import base64
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any

from .._base.atomic_write import write_files
from .._base.build_info import __version__
from .._base.display import ShownMap, explore
from .blocks import Block, Grid
from .explore import explorer_html, own_text
from .markup import block_html, text_html

_MAX_ROWS = 1000
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
# Plotly compiles its WebGL code, and saves a picture through a blob.
_SCRIPT_POLICY = (
    _POLICY.replace("data:", "data: blob:") + "; script-src 'unsafe-inline' 'unsafe-eval'"
)
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff;
  margin: 1.5rem 2%; overflow-wrap: break-word }
h1 { font-size: 1.6rem; margin-bottom: 0 }
h2 { font-size: 1.2rem; border-bottom: 1px solid #ccc; margin-top: 2rem }
summary { cursor: pointer; font-weight: 600; margin: .8rem 0 .3rem }
figure { margin: 1rem 0; break-inside: avoid }
figcaption { font-weight: 600 }
.pictures { display: grid; gap: 0 2rem;
  grid-template-columns: repeat(auto-fit, minmax(min(100%, 34rem), 1fr)) }
img { width: 100%; max-height: 90vh; object-fit: contain }
th button { all: unset; cursor: pointer }
th button:focus-visible { outline: auto }
[aria-sort=ascending] button::after { content: " ▲" }
[aria-sort=descending] button::after { content: " ▼" }
pre, .scroll { max-height: 32rem; overflow: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .15rem .7rem; text-align: right; white-space: nowrap }
th:first-child, .settings td { text-align: left }
.settings td { white-space: normal; overflow-wrap: anywhere }
tbody th { font-weight: 400 }
thead th { position: sticky; top: 0; background: #e8eef3 }
tbody tr:nth-child(even) { background: #f5f5f5 }
.warnings { border-left: 4px solid #e69f00; background: #fdf6e6; padding: .5rem 1rem .5rem 2rem }
footer { color: #555; margin-top: 2rem }
@media print { pre, .scroll { max-height: none; overflow: visible } }
"""


def report_html(
    title: str,
    source: str,
    blocks: Sequence[Block],
    figures: Mapping[str, bytes],
    settings: Mapping[str, Any],
    warnings: Sequence[str],
    *,
    explorer: str | None = None,
) -> str:
    """`figures` are SVG files, by their names. With an `explorer`, even empty, tables sort."""
    pictures = "\n".join(_figure(name, svg) for name, svg in figures.items())
    notes = "".join(f"<li>{text_html(warning)}</li>" for warning in warnings)
    options = "".join(
        f"<tr><th>{text_html(name)}</th><td>{text_html(str(value))}</td></tr>"
        for name, value in settings.items()
    )
    sections = {
        "Warnings": notes and f'<ul class="warnings">{notes}</ul>',
        "Explore": explorer,
        "Pictures": pictures and f'<div class="pictures">{pictures}</div>',
        "Results": "\n".join(map(_block, blocks)),
        "Settings": f'<table class="settings"><tbody>{options}</tbody></table>',
    }
    body = "\n".join(f"<h2>{name}</h2>\n{html}" for name, html in sections.items() if html)
    if explorer is not None:
        body += f"\n<script>{own_text('sort.js')}</script>"
    return _page(title, f"<p>{text_html(source)}</p>\n{body}", has_scripts=explorer is not None)


def _page(title: str, body: str, has_scripts: bool) -> str:
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_SCRIPT_POLICY if has_scripts else _POLICY}">
<title>{text_html(title)}</title>
<style>{_STYLE}</style>
</head>
<body>
<h1>{text_html(title)}</h1>
{body}
<footer>Made by robustca {__version__}.</footer>
</body>
</html>
"""


def _title(name: str) -> str:
    words = name.replace("_", " ").replace("cos2", "cos²")
    return text_html("CA" + words[2:] if words.startswith("ca ") else words.capitalize())


def _figure(name: str, svg: bytes) -> str:
    source = f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
    caption = _title(name)
    return (
        f'<figure><figcaption>{caption}</figcaption><img alt="{caption}" src="{source}"></figure>'
    )


def _block(block: Block) -> str:
    html = block_html(block, _MAX_ROWS)
    if not isinstance(block, Grid):
        return html
    return (
        f"<details{'' if block.detail else ' open'}><summary>{_title(block.name)}</summary>"
        f'<div class="scroll">{html}</div></details>'
    )


@dataclass(frozen=True, repr=False)
class Explorer:
    """The interactive map that a map's ``explore`` returns. A notebook shows it.

    Attributes
    ----------
    html : str
        The whole page, which loads nothing.
    """

    html: str

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page to one HTML file, which works offline.

        Parameters
        ----------
        path : str or path
            The file to write. One that exists is replaced.
        """
        write_files({Path(path): self.html.encode()})

    def _repr_html_(self) -> str:
        # In a frame of its own, its scripts and styles cannot touch the notebook's.
        return (
            '<iframe sandbox="allow-scripts allow-downloads" title="Interactive map" '
            f'style="width: 100%; height: 46rem; border: 0" srcdoc="{escape(self.html)}"></iframe>'
        )

    def __repr__(self) -> str:
        return "Explorer(show it in a notebook, or call save)"


@explore.register
def _explorer(result: ShownMap, options: dict[str, Any]) -> Explorer:
    body = explorer_html(result, **options)
    return Explorer(_page(result._title(), body, has_scripts=True))
