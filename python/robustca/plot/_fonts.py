"""Finds installed fonts for the letters that Matplotlib's own lack."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from typing import Any, TypeVar, cast

import numpy as np

from .._base.options import warn
from ._canvas import matplotlib_module

_Plot = TypeVar("_Plot", bound=Callable[..., Any])


def in_any_script(plot: _Plot) -> _Plot:
    """Gives each text of a plot's figure the fonts that it needs, and changes no setting."""

    @wraps(plot)
    def wrapper(*arguments: Any, **options: Any) -> Any:
        axes = plot(*arguments, **options)
        lacking: set[str] = set()
        for text in np.ravel(axes)[0].figure.findobj(matplotlib_module("text").Text):
            if not text.get_text().isascii():
                lacking |= _cover(text)
        if lacking:
            warn(
                f"no installed font has {', '.join(sorted(lacking)[:5])}, so such letters are "
                "drawn as boxes; install one that does, such as a Noto font"
            )
        return axes

    return cast(_Plot, wrapper)


def _cover(text: Any) -> set[str]:
    """Returns the letters that no font has."""
    own = _letters_in(matplotlib_module("font_manager").findfont(text.get_fontproperties()))
    needed = sorted(
        letter for letter in set(text.get_text()) if ord(letter) not in own and letter.isprintable()
    )
    families = {letter: _family_with(letter) for letter in needed}
    extra = [family for family in families.values() if family]
    if extra:
        text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *extra])))
    return {letter for letter, family in families.items() if not family}


@cache
def _family_with(letter: str) -> str | None:
    return next((name for name, path in _families() if ord(letter) in _letters_in(path)), None)


@cache
def _families() -> list[tuple[str, str]]:
    """Each family's name and plain file, those without serifs first."""
    fonts = matplotlib_module("font_manager")
    # Matplotlib's list dates from its first use, and so lacks the fonts installed since.
    for path in set(fonts.findSystemFonts()) - {font.fname for font in fonts.fontManager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError):
            fonts.fontManager.addfont(path)
    plain = {
        font.name: font.fname
        for font in sorted(fonts.fontManager.ttflist, key=lambda font: font.fname)
        if font.style == "normal" and font.weight == 400 and "Last Resort" not in font.name
    }
    return sorted(
        plain.items(), key=lambda item: ("Sans" not in item[0], "Mono" in item[0], item[0])
    )


@cache
def _letters_in(path: str) -> frozenset[int]:
    try:
        return frozenset(matplotlib_module("ft2font").FT2Font(path).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()
