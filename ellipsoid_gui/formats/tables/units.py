"""Units as people write them in headers."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from ellipsoid_gui.base.checks import numbers
from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.model.problem import lengths

IN_MICROMETRES = {"nm": 1e-3, "µm": 1.0, "mm": 1e3}
IN_BASE_PAIRS = {"bp": 1.0, "kb": 1e3, "Mb": 1e6, "Gb": 1e9}
NARROW = {0xFEE0 + code: code for code in range(33, 127)}  # East Asian full-width forms

_LENGTHS = {
    "nm": r"nm|nanomet(er|re)s?",
    "µm": r"um|microns?|micromet(er|re)s?",
    "mm": r"mm|millimet(er|re)s?",
}
_SEQUENCES = {
    "bp": r"bps?|nt|bases|base ?pairs?",
    "kb": r"kbp?|kilobases?",
    "Mb": r"mbp?|megabases?",
    "Gb": r"gbp?|gigabases?",
}


def folded(text: str) -> str:
    """A unit in lower case, with u for either µ, and 3 for ³."""
    return unicodedata.normalize("NFKC", text).casefold().replace("μ", "u").strip()


def _named(text: str, patterns: dict[str, str]) -> str | None:
    return next((unit for unit, words in patterns.items() if re.fullmatch(words, text)), None)


def length_unit(text: str) -> str | None:
    return _named(folded(text), _LENGTHS)


def volume_unit(text: str) -> str | None:
    """The unit of length whose cube this unit of volume is."""
    text = folded(text)
    if text == "fl":
        return "µm"
    cubed = re.fullmatch(r"cubic (.+)|(.+?) ?\^?3", text)
    return length_unit(cubed[1] or cubed[2]) if cubed else None


def is_voxel(text: str) -> bool:
    return bool(re.fullmatch(r"(px|pix|pixels?|vox|voxels?|slices?) ?\^?3?", folded(text)))


def voxel_size(text: str) -> tuple[float, ...] | None:
    """Parse a voxel size as typed: 0.1,0.1,0.3 or 100 x 100 x 300 nm.

    A unit holds for all before it.
    """
    sides: list[float] = []
    factor = 1.0
    try:
        for word in re.findall(r"[^\s,;x×]+", re.sub(r"(?<=\d)(?=[^\W\deE])", " ", text))[::-1]:
            if unit := length_unit(word):
                factor = IN_MICROMETRES[unit]
            else:
                sides.append(factor * float(word))
        return tuple(sides[::-1]) or None
    except ValueError:
        raise InputError(f"the voxel size must look like 0.1,0.1,0.3, not {quoted(text)}") from None


def outline(text: str) -> str | tuple[float, ...] | None:
    """A nucleus as a user types it: a word such as flat, or semi-axes such as 8, 6 µm."""
    if text.strip().isalpha():
        return text.strip().lower()
    try:
        return voxel_size(text)
    except InputError:
        raise InputError(f"the semi-axes must look like 8, 6, 3, not {quoted(text)}") from None


def three_sides(given: Sequence[float] | float) -> tuple[float, ...]:
    """The three sides of a voxel. One number serves for all."""
    listed = given if isinstance(given, Sequence | np.ndarray) else [given]
    sides = lengths(numbers(list(listed), "the voxel size"), "the voxel size")
    if len(sides) not in (1, 3):
        raise InputError("the voxel size needs one number, or three: x, y and z")
    return sides if len(sides) == 3 else sides * 3


def sequence_unit(text: str) -> str | None:
    return _named(folded(text), _SEQUENCES)


def in_ascii(units: str) -> str:
    return units.translate(str.maketrans("µ²³", "u23"))
