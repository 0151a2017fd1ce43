"""The fonts of a figure: its own, and installed ones for users' names in other scripts, such as Chinese."""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

_OWN = ("STIXGeneral", "DejaVu Serif", "DejaVu Sans")  # they come with matplotlib
_MOST_QUOTED = 12


class Fonts(NamedTuple):
    families: tuple[str, ...] = _OWN
    are_true_type: bool = True
    missing: str = ""  # the characters that none of them has

    @property
    def warnings(self) -> list[str]:
        text = (
            f"No installed font has the characters “{self.missing[:_MOST_QUOTED]}”, so figures show boxes; "
            "install one that has them, such as WenQuanYi Micro Hei (fonts-wqy-microhei) for Chinese, and "
            "draw them again, a study's with fas report."
        )
        return [text] if self.missing else []


def fonts_for(text: str) -> Fonts:
    own = [FT2Font(font_manager.findfont(family)) for family in _OWN]
    unknown = [
        each
        for each in dict.fromkeys(text)
        if each.isprintable() and not any(_has(font, each) for font in own)
    ]
    fonts = Fonts(missing="".join(unknown))
    for font in _installed_with(fonts.missing) if unknown else ():
        left = "".join(each for each in fonts.missing if not _has(font, each))
        if left != fonts.missing:
            font_manager.fontManager.addfont(str(font.fname))  # its own list misses any new font
            fonts = Fonts(
                (*fonts.families, font.family_name), fonts.are_true_type and _is_true_type(font), left
            )
    return fonts


def _installed_with(characters: str) -> list[FT2Font]:
    """Those with the most of them first. Of such, TrueType goes first, since it embeds as journals ask."""
    ranked = []
    for path in font_manager.findSystemFonts():
        with suppress(OSError, RuntimeError):  # a file that FreeType cannot read
            font = FT2Font(path)
            count = sum(_has(font, each) for each in characters)
            # Apple's LastResort has a box for every character.
            if count and font.scalable and "LastResort" not in font.postscript_name:
                ranked.append(((-count, not _is_true_type(font), font.style_name != "Regular", path), font))
    return [font for _, font in sorted(ranked, key=lambda each: each[0])]


def _has(font: FT2Font, character: str) -> bool:
    return font.get_char_index(ord(character)) > 0


def _is_true_type(font: FT2Font) -> bool:
    """Version 0.5 of this table is that of PostScript outlines."""
    return (font.get_sfnt_table("maxp") or {"version": (0, 0)})["version"][0] == 1
