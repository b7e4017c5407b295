"""One HTML page that needs no other file. Only an interactive one runs scripts."""

import base64
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from html import escape
from pathlib import Path
from typing import Any

from .._base.atomic_write import write_files
from .._base.build_info import __version__
from .._base.display import ShownMap, explore
from .._base.text import format_count
from .blocks import Block, Grid, title_of, without_extracts
from .explore import explorer_html, own_text
from .markup import block_html, text_html

_MAX_ROWS = 1000
_EXPLORED = ("Map", "Rows", "Categories", "Correlation circle")
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
# Plotly compiles its WebGL code, and saves a picture through a blob.
_SCRIPT_POLICY = (
    _POLICY.replace("data:", "data: blob:") + "; script-src 'unsafe-inline' 'unsafe-eval'"
)
# A picture of more points across than this would be unreadable at half the page's width.
_WIDEST_IN_A_PAIR = 500
_PIXELS_PER_POINT = 1.55


@dataclass(frozen=True)
class Picture:
    title: str
    guide: str  # How to read it.
    svg: bytes
    is_folded: bool

    @property
    def anchor(self) -> str:
        return "picture-" + re.sub(r"\W+", "-", self.title.lower())

    def figure(self, heading: str = "") -> str:
        source = f"data:image/svg+xml;base64,{base64.b64encode(self.svg).decode()}"
        found = re.search(rb'width="(\d+)', self.svg)
        width = int(found[1]) if found else _WIDEST_IN_A_PAIR
        kind = ' class="wide"' if width > _WIDEST_IN_A_PAIR else ""
        return (
            f'<figure id="{self.anchor}"{kind}><figcaption>{heading}'
            f'<p class="guide">{text_html(self.guide)}</p></figcaption>'
            f'<img alt="{text_html(self.title)}" width="{width * _PIXELS_PER_POINT:.0f}" '
            f'src="{source}"></figure>'
        )


@dataclass(frozen=True)
class Report:
    """The first picture is the main one. With an `explorer`, even an empty one, tables sort."""

    title: str
    source: str
    findings: Sequence[str]
    warnings: Sequence[str]
    pictures: Sequence[Picture]
    blocks: Sequence[Block]
    settings: Mapping[str, Any]
    explorer: str | None

    def html(self) -> str:
        others = list(self.pictures)
        if self.explorer:
            # The interactive map takes the place of the still ones.
            main = "Map", f'<p class="guide">{text_html(self._guide_to_map())}</p>{self.explorer}'
            others = [
                replace(picture, is_folded=True) if picture.title in _EXPLORED else picture
                for picture in others
            ]
        else:
            main = (others[0].title, others.pop(0).figure()) if others else ("", "")
        options = "".join(
            f"<tr><th>{text_html(name)}</th><td>{text_html(str(value))}</td></tr>"
            for name, value in self.settings.items()
        )
        sections = {
            "findings": (
                "Findings",
                _list("findings", self.findings) + _list("warnings", self.warnings),
            ),
            "main": main,
            "pictures": ("More pictures", _gallery(others)),
            "tables": ("Tables", "\n".join(map(_block, _without_repeats(self.blocks)))),
            "settings": (
                "Settings",
                _folded("Flags and parameters", f'<table class="settings">{options}</table>'),
            ),
        }
        links, body = [], []
        for anchor, (name, html) in sections.items():
            if html:
                body.append(f'<section id="{anchor}"><h2>{text_html(name)}</h2>\n{html}</section>')
                links.append((anchor, name))
            if html and anchor == "pictures":
                links[-1:] = [(one.anchor, one.title) for one in others if not one.is_folded]
        contents = "".join(f'<li><a href="#{to}">{text_html(name)}</a></li>' for to, name in links)
        parts = [
            f'<p class="source">{text_html(self.source)}</p>',
            f'<nav aria-label="Contents"><ul><li><b>Contents</b></li>{contents}</ul></nav>',
            *body,
        ]
        if self.explorer is not None:
            parts.append(f"<script>{own_text('sort.js')}</script>")
        return _page(self.title, "\n".join(parts), has_scripts=self.explorer is not None)

    def _guide_to_map(self) -> str:
        guides = [picture.guide for picture in self.pictures if picture.title in _EXPLORED]
        return " ".join([*guides, "Hover for a point's figures, and drag to zoom."])


def _list(kind: str, sentences: Sequence[str]) -> str:
    items = "".join(f"<li>{text_html(sentence)}</li>" for sentence in sentences)
    return items and f'<ul class="{kind}">{items}</ul>'


def _folded(summary: str, html: str) -> str:
    return f"<details><summary>{summary}</summary>{html}</details>"


def _gallery(pictures: Sequence[Picture]) -> str:
    shown = "\n".join(
        one.figure(f"<h3>{text_html(one.title)}</h3>") for one in pictures if not one.is_folded
    )
    folded = [_folded(text_html(one.title), one.figure()) for one in pictures if one.is_folded]
    return (shown and f'<div class="pictures">{shown}</div>') + "\n".join(folded)


def _without_repeats(blocks: Sequence[Block]) -> list[Block]:
    """The terminal's extracts of long tables go, since the page has those tables."""
    names = {block.name for block in blocks if isinstance(block, Grid)}
    repeats = {"axes"} if "eigenvalues" in names else set()
    return [x for x in without_extracts(blocks) if not (isinstance(x, Grid) and x.name in repeats)]


def _page(title: str, body: str, has_scripts: bool) -> str:
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_SCRIPT_POLICY if has_scripts else _POLICY}">
<title>{text_html(title)}</title>
<style>
{own_text("report.css")}</style>
</head>
<body>
<h1>{text_html(title)}</h1>
{body}
<footer>Made by robustca {__version__}.</footer>
</body>
</html>
"""


def _block(block: Block) -> str:
    html = block_html(block, _MAX_ROWS)
    if not isinstance(block, Grid):
        return html
    title = text_html(title_of(block.name))
    summary = f"{title} <small>({format_count(len(block), 'line')})</small>"
    return _folded(summary, f'<div class="scroll">{html}</div>')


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
            f'style="width: 100%; height: 52rem; border: 0" srcdoc="{escape(self.html)}"></iframe>'
        )

    def __repr__(self) -> str:
        return "Explorer(show it in a notebook, or call save)"


@explore.register
def _explorer(result: ShownMap, options: dict[str, Any]) -> Explorer:
    body = explorer_html(result, **options)
    return Explorer(_page(result._title(), body, has_scripts=True))
