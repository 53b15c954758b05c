"""Where on a human chromosome a band lies, and so a break."""

import re
from dataclasses import dataclass, replace
from functools import cache

from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.model.chromosomes import UNKNOWN, Part
from ellipsoid_gui.model.genome.iscn.hg38 import BANDS

NAMES = tuple(BANDS)
MARKER = 50_000_000  # bp of a chromosome of unknown origin: about as long as 22
ACROCENTRIC = ("13", "14", "15", "21", "22")
_STALK = "p12"  # of those, where the nucleolar organiser is
_NUMBER = r"[0-9?]{0,3}(?:\.[0-9?]{1,3})?\??"
# One break: a band, or a range of bands such as q21~24, p11/13 and q13orq14.
BREAK = re.compile(rf"[pq]ter|cen|\??[pq]{_NUMBER}(?:(?:[-~/]|or)[pq]?(?=[0-9]){_NUMBER})?|\?")


@dataclass(frozen=True)
class Break:
    """A breakpoint between `low` and `high`, in bp from pter, taken to be `at` one place."""

    chromosome: str
    arm: str
    low: int
    high: int
    at: int
    vague: bool = False  # whether less than a band was given

    @property
    def is_centric(self) -> bool:
        """Whether it is p10 or q10, which stand for a whole arm."""
        return self.low == self.high == centromere(self.chromosome)


@cache
def _bands(chromosome: str) -> dict[str, tuple[int, int]]:
    if chromosome == UNKNOWN:
        return {"p11": (0, MARKER // 5), "q11": (MARKER // 5, MARKER)}
    found, start = {}, 0
    for band in BANDS[chromosome].split():
        name, size = band.split(":")
        found[name] = start, (start := start + int(size) * 100_000)
    return found


def checked(name: str) -> str:
    """A chromosome's name as ISCN writes it, without a mark of doubt."""
    plain = name.strip("?").upper().lstrip("0")
    if name == UNKNOWN:
        return name
    if plain not in BANDS:
        raise InputError(f"there is no chromosome {quoted(name)}; there are 1 to 22, X and Y")
    return plain


def length(chromosome: str) -> int:
    return next(reversed(_bands(chromosome).values()))[1]


@cache
def centromere(chromosome: str) -> int:
    return max(end for name, (_, end) in _bands(chromosome).items() if name[0] == "p")


def has_organiser(part: Part) -> bool:
    if part.chromosome not in ACROCENTRIC:
        return False
    start, end = _bands(part.chromosome)[_STALK]
    return part.start < end and part.end > start


def located(chromosome: str, text: str) -> Break:
    """The break at the middle of a band. With no band, of the arm; with no arm, of q."""
    if not BREAK.fullmatch(text):
        raise InputError(f"{quoted(text)} is no band; a band looks like q34 or p11.2")
    if chromosome == UNKNOWN or text == "?":
        text = "q"
    if text in ("pter", "qter", "cen"):
        end = {"pter": 0, "qter": length(chromosome), "cen": centromere(chromosome)}[text]
        return Break(chromosome, "p" if text == "pter" else "q", end, end, end)
    first, *others = re.split("[-~/]|or", text.lstrip("?"))
    arm, names = first[0], [_known_digits(first)]
    names += [_known_digits(other if other[0] in "pq" else arm + other) for other in others]
    if names == [f"{arm}10"]:
        middle = centromere(chromosome)
        # One base into the arm, so that the rest of the chromosome keeps the centromere.
        return Break(chromosome, arm, middle, middle, middle + (1 if arm == "q" else -1))
    ends = [end for name in names for end in _span(chromosome, name)]
    low, high = min(ends), max(ends)
    at = (low + high) // 2
    if others:
        arm = "p" if at < centromere(chromosome) else "q"
    return Break(chromosome, arm, low, high, at, bool(others) or len(names[0]) < 3)


def _known_digits(band: str) -> str:
    """A band without its marks of doubt.

    A doubted digit is believed, and a missing one is left open: q2?3 is q23, and q2? is q2.
    """
    return band.replace("?", "").rstrip(".")


def _span(chromosome: str, band: str) -> list[int]:
    bands = _bands(chromosome)
    if band[1:] == "10":
        return [centromere(chromosome)]
    if ends := [end for name, span in bands.items() if name.startswith(band) for end in span]:
        return ends
    arm = sorted(name for name in bands if name[0] == band[0])
    whole = band.partition(".")[0]
    near = [name for name in arm if name.startswith(whole)] if "." in band else []
    there = f"there {'are' if len(near) > 1 else 'is'} {', '.join(near)}"
    hint = there if near else f"that arm runs from {arm[0]} to {arm[-1]}"
    raise InputError(f"chromosome {chromosome} has no band {band}; in hg38 {hint}")


def apart(first: Break, second: Break) -> tuple[Break, Break]:
    """The ends of a segment. Two breaks in one band enclose its middle half."""
    if first.at != second.at or first.chromosome != second.chromosome:
        return first, second
    quarter = (first.high - first.low) // 4
    return (
        replace(first, at=first.at - quarter, vague=True),
        replace(second, at=second.at + quarter, vague=True),
    )
