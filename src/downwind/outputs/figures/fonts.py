"""Find installed fonts for users' names in any script."""

import unicodedata
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from downwind.outputs import figures

MAIN_FAMILY = "DejaVu Sans"
"""Ships with matplotlib, and covers Latin, Greek, Cyrillic, Hebrew, Arabic and Persian."""
BOXES_FAMILY = "Last Resort High-Efficiency"
"""matplotlib's boxes for missing characters. Asked for by name, it draws them without a warning for each."""

_PREFERRED = ("Microsoft YaHei", "PingFang SC", "Noto Sans CJK SC", "Segoe UI", "Nirmala UI", "Noto Sans")
_EAST_ASIAN = {"CJK", "HIRAGANA", "KATAKANA", "HANGUL", "IDEOGRAPHIC", "FULLWIDTH"}


def fit_font(text: Text) -> Text:
    """Give a text the fonts that its characters need, and keep it from being read as a formula."""
    text.set_parse_math(False)
    text.set_fontfamily(families_for(text.get_text()))
    return text


def families_for(text: str) -> list[str]:
    """Return the main font, and any others that a text's characters need."""
    needed = {_family_with(character): None for character in text if not character.isascii()}
    boxes = [BOXES_FAMILY] if None in needed else []
    return list(dict.fromkeys([MAIN_FAMILY, *filter(None, needed), *boxes]))


def font_warnings(figure: Figure) -> list[str]:
    """Return a warning, naming a font to install, for each script in the figure that no font can draw."""
    examples: dict[str, str] = {}
    for text in figure.findobj(Text):
        for character in text.get_text():
            if not character.isascii() and _family_with(character) is None:
                examples.setdefault(_font_to_install(character), text.get_text())
    return [
        f"No installed font can draw all of {example!r}, so the figures show boxes there. "
        f"Install {font}, and draw them again with the downwind command."
        for font, example in examples.items()
    ]


def _font_to_install(character: str) -> str:
    script = unicodedata.name(character, "").partition(" ")[0]
    if script in _EAST_ASIAN:
        return "the font Noto Sans CJK or Microsoft YaHei"
    if unicodedata.category(character)[0] in "LM" and script:
        return f"the font Noto Sans {script.title()}"
    return f"a font that has U+{ord(character):04X}, such as Noto Sans Symbols 2 or Noto Emoji"


@cache
def _family_with(character: str) -> str | None:
    if unicodedata.category(character) in ("Cf", "Cc"):
        return MAIN_FAMILY
    main = font_manager.get_font(font_manager.findfont(font_manager.FontProperties(family=[MAIN_FAMILY])))
    if main.get_char_index(ord(character)):
        return MAIN_FAMILY
    return next((name for name, path in _installed().items() if ord(character) in _characters(path)), None)


@cache
def _installed() -> dict[str, str]:
    """Return the file of each upright family, the likeliest first."""
    manager = font_manager.fontManager
    # matplotlib lists the fonts once for good, and so misses one that was installed on our advice.
    if figures.may_register_fonts:
        for path in set(font_manager.findSystemFonts()).difference(font.fname for font in manager.ttflist):
            with suppress(OSError, RuntimeError, ValueError):
                manager.addfont(path)
    fonts = [
        font
        for font in manager.ttflist
        if font.style == "normal" and font.weight in (400, "normal") and "last" not in font.name.lower()
    ]
    rank = {name: index for index, name in enumerate(_PREFERRED)}
    fonts.sort(key=lambda font: (rank.get(font.name, len(rank)), "Sans" not in font.name, font.name))
    return {font.name: font.fname for font in fonts}


@cache
def _characters(path: str) -> frozenset[int]:
    try:
        return frozenset(FT2Font(path).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()
