"""The font for each letter: DejaVu, and the system's for what it lacks, such as Chinese."""

import re
from collections.abc import Iterable
from functools import cache, lru_cache
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path

import numpy as np

from ellipsoid_gui.base.notes import Note

# DejaVu has all of these, so that the usual picture looks into no font.
_USUAL = re.compile(r"[\x00-\u024f\u0391-\u03a1\u03a3-\u03c9\u2010-\u2027\u2190-\u22ff]*")
# Plain faces first, by their files' names: those of Windows, of macOS and of Linux.
_PREFERRED = (
    "msyh.", "yugothr", "meiryo.", "msjh.", "malgun.", "msgothic", "simsun.", "nirmala.",
    "hiragino sans gb", "arial unicode", "stheiti", "applesdgothicneo",
    "wqy-microhei", "wqy-zenhei", "notosanscjk-regular", "sourcehansans-regular",
    "droidsansfallback", "ipagothic", "ipaexg",
)  # fmt: skip
_UNFIT = re.compile(r"last ?resort|emoji|blank", re.IGNORECASE)  # placeholders, and bitmaps


@cache
def own_font(bold: bool = False) -> Path:
    """Matplotlib's copy of DejaVu, which has Greek and Cyrillic."""
    package = find_spec("matplotlib")
    assert package is not None and package.origin is not None
    folder = Path(package.origin).parent / "mpl-data" / "fonts" / "ttf"
    return folder / ("DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf")


def runs(text: str, bold: bool = False) -> list[tuple[str, Path]]:
    """The text in pieces, each with the font that draws it."""
    own = own_font(bold)
    if _USUAL.fullmatch(text):
        return [(text, own)]
    pieces = groupby(text, lambda letter: _font_for(letter, own) or own)
    return [("".join(letters), font) for font, letters in pieces]


def fallbacks(texts: Iterable[str]) -> list[Path]:
    """The system's fonts that these texts need."""
    needed = (_font_for(letter, own_font()) for letter in _unusual(texts))
    return list(dict.fromkeys(font for font in needed if font and font != own_font()))


def missing_letters(texts: Iterable[str]) -> Note | None:
    """A note, if these texts have letters that no font on this computer can draw."""
    if all(_font_for(letter, own_font()) for letter in _unusual(texts)):
        return None
    return Note(
        "no-font",
        "Boxes stand for letters that no font on this computer has. "
        "Install one that has them, such as Noto Sans CJK.",
    )


def _unusual(texts: Iterable[str]) -> list[str]:
    letters = {letter for text in texts if not _USUAL.fullmatch(text) for letter in text}
    return sorted(letter for letter in letters if letter.isprintable() or letter == "\u3000")


@lru_cache(maxsize=8192)
def _font_for(letter: str, own: Path) -> Path | None:
    if _USUAL.fullmatch(letter) or _has(own, letter):
        return own
    return next((font for font in (own_font(), *_installed()) if _has(font, letter)), None)


def _has(font: Path, letter: str) -> bool:
    return ord(letter) in _letters_of(font)


@cache
def _installed() -> tuple[Path, ...]:
    """Looked for anew, since Matplotlib's own list does not notice a font installed later."""
    from matplotlib.font_manager import findSystemFonts

    def rank(path: Path) -> tuple[int, bool, str]:
        name = path.name.lower()
        place = next((k for k, each in enumerate(_PREFERRED) if each in name), len(_PREFERRED))
        return place, bool(re.search("bold|italic|oblique|serif", name)), name

    found = (path for path in map(Path, findSystemFonts()) if not _UNFIT.search(path.name))
    return tuple(sorted(found, key=rank))


@cache
def _letters_of(font: Path) -> np.ndarray:
    from matplotlib.ft2font import FT2Font

    try:
        face = FT2Font(str(font))
        return np.fromiter(face.get_charmap() if face.scalable else (), np.uint32)
    except (OSError, RuntimeError, ValueError):  # a font that FreeType cannot read
        return np.zeros(0, np.uint32)
