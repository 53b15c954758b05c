"""The font for each letter: the chosen one or DejaVu, and the system's for what they lack."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from difflib import get_close_matches
from functools import cache, lru_cache
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path

import numpy as np
from PIL import ImageFont

from ellipsoid_gui.base.errors import InputError, quoted, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.project.publishing import Typeface

OWN = "DejaVu Sans"
_chosen: ContextVar[Typeface | None] = ContextVar("typeface", default=None)
# DejaVu has all of these, so that the usual picture looks into no font.
_USUAL = re.compile(r"[\x00-\u024f\u0391-\u03a1\u03a3-\u03c9\u2010-\u2027\u2190-\u22ff]*")
# Plain faces first, by their files' names: those of Windows, of macOS and of Linux.
_PREFERRED = (
    "msyh.", "yugothr", "meiryo.", "msjh.", "malgun.", "msgothic", "simsun.", "nirmala.",
    "hiragino sans gb", "arial unicode", "stheiti", "applesdgothicneo",
    "wqy-microhei", "wqy-zenhei", "notosanscjk-regular", "sourcehansans-regular",
    "droidsansfallback", "ipagothic", "ipaexg",
)  # fmt: skip
_PLAIN = "regular", "book", "roman", "normal", "medium"  # what fonts call their usual face
_UNFIT = re.compile(r"last ?resort|emoji|blank", re.IGNORECASE)  # placeholders, and bitmaps


@cache
def own_font(bold: bool = False) -> Path:
    """Matplotlib's copy of DejaVu, which has Greek and Cyrillic."""
    package = find_spec("matplotlib")
    assert package is not None and package.origin is not None
    folder = Path(package.origin).parent / "mpl-data" / "fonts" / "ttf"
    return folder / ("DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf")


def chosen() -> Typeface:
    """What this thread is drawing in."""
    return _chosen.get() or Typeface()


@contextmanager
def using(typeface: Typeface) -> Iterator[None]:
    """Draw scenes in this font; and if it has a size, all their text in one size."""
    token = _chosen.set(Typeface(family_named(typeface.font), typeface.points))
    try:
        yield
    finally:
        _chosen.reset(token)


def family_named(name: str) -> str:
    """A font's name in its own spelling; empty for DejaVu Sans. A missing font is refused."""
    if name.lower() in ("", OWN.lower()):
        return ""
    known = {family.lower(): family for family in families()}
    if name.lower() not in known:
        near = [known[each] for each in get_close_matches(name.lower(), known, 6, 0.6)]
        raise InputError(
            f"this computer has no TrueType font {quoted(name)}; install it, or choose another, "
            f"such as {some(near or list(known.values()))}"
        )
    return known[name.lower()]


@cache
def families() -> dict[str, tuple[Path, Path]]:
    """The fonts for Latin text that a PDF can hold as TrueType: the plain and the bold face."""
    from matplotlib.ft2font import FT2Font

    faces: dict[str, dict[str, Path]] = {}
    for path in _installed():
        if path.suffix.lower() in (".ttf", ".ttc"):
            with suppress(OSError, RuntimeError, ValueError):  # which FreeType cannot read
                face = FT2Font(str(path))
                if face.scalable and all(face.get_char_index(ord(c)) for c in "Aa1é"):
                    faces.setdefault(face.family_name, {}).setdefault(face.style_name.lower(), path)
    found = {OWN: (own_font(), own_font(bold=True))}
    for name, styles in sorted(faces.items()):
        plain = next((styles[each] for each in _PLAIN if each in styles), None)
        if plain and not name.startswith("."):  # macOS hides those
            found.setdefault(name, (plain, styles.get("bold", plain)))
    return found


def breadth(text: str) -> float:
    """A text's width over that in DejaVu Sans, for which plots make room; at least 1."""
    if not (family := chosen().font):
        return 1.0
    faces, line = (families()[family][0], own_font()), text.replace("\n", " ")
    there, usual = (_measuring(face).getlength(line) for face in faces)
    return max(there / usual, 1.0) if usual else 1.0


@cache
def _measuring(face: Path) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(face, 100, layout_engine=ImageFont.Layout.BASIC)


def is_usual(text: str) -> bool:
    """Whether it has only Latin and Greek letters and common signs."""
    return bool(_USUAL.fullmatch(text))


def runs(text: str, bold: bool = False, family: str = "") -> list[tuple[str, Path]]:
    """The text in pieces, each with the font that draws it."""
    own = own_font(bold)
    if not family and is_usual(text):
        return [(text, own)]
    first = families()[family][bold] if family else own
    pieces = groupby(text, lambda c: first if _has(first, c) else _font_for(c, own) or own)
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
    letters = {letter for text in texts if not is_usual(text) for letter in text}
    return sorted(letter for letter in letters if letter.isprintable() or letter == "\u3000")


@lru_cache(maxsize=8192)
def _font_for(letter: str, own: Path) -> Path | None:
    if is_usual(letter) or _has(own, letter):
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
