"""A chromosome as a row of segments, and the cuts and joins that rearrange it."""

from collections.abc import Collection
from typing import NamedTuple

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.model.chromosomes import UNKNOWN, Part
from ellipsoid_gui.model.genome.iscn.bands import Break, apart, centromere, length


class Segment(NamedTuple):
    """A stretch of a chromosome, in bp from pter. `first` is the greater if it is inverted."""

    chromosome: str
    first: int
    last: int

    def meets(self, chromosome: str, low: int, high: int) -> bool:
        start, end = sorted(self[1:])
        return chromosome == self.chromosome and start <= high and low <= end


Strand = list[Segment]


def whole(chromosome: str) -> Strand:
    return [Segment(chromosome, 0, length(chromosome))]


def unknown(size: int) -> Strand:
    return [Segment(UNKNOWN, 0, size)]


def between(first: Break, second: Break) -> Strand:
    first, second = apart(first, second)
    return [Segment(first.chromosome, first.at, second.at)]


def arm(chromosome: str, which: str) -> Strand:
    """A whole arm, from the centromere outwards."""
    return [Segment(chromosome, centromere(chromosome), length(chromosome) if which == "q" else 0)]


def distal(where: Break) -> Strand:
    """The stretch from a break to the end of its arm."""
    end = length(where.chromosome) if where.arm == "q" else 0
    return [Segment(where.chromosome, where.at, end)]


def centric(where: Break) -> Strand:
    """The stretch from a break through the centromere to the far end; for p10 or q10, that arm."""
    if where.is_centric:
        return arm(where.chromosome, where.arm)
    end = 0 if where.arm == "q" else length(where.chromosome)
    return [Segment(where.chromosome, where.at, end)]


def turned(strand: Strand) -> Strand:
    return [Segment(name, last, first) for name, first, last in reversed(strand)]


def joined(first: Break, second: Break) -> Strand:
    """Join two chromosomes, each up to its break and with its centromere."""
    return turned(centric(first)) + centric(second)


def size(strand: Strand) -> int:
    return sum(abs(last - first) for _, first, last in strand)


def holds(strand: Strand, where: Break) -> bool:
    return any(each.meets(where.chromosome, where.low, where.high) for each in strand)


def cut(strand: Strand, where: Break) -> tuple[Strand, Strand]:
    """What lies before a break, and after it. An earlier break may have left half of its band."""
    for low, high in ((where.at, where.at), (where.low, where.high)):
        for k, each in enumerate(strand):
            if each.meets(where.chromosome, low, high):
                at = sorted((each.first, where.at, each.last))[1]
                before, after = each._replace(last=at), each._replace(first=at)
                return [*strand[:k], before], [after, *strand[k + 1 :]]
    raise InputError(
        f"it has a break in {where.chromosome}{where.arm}, at a band that this chromosome lacks"
    )


def cut_twice(strand: Strand, first: Break, second: Break) -> tuple[Strand, Strand, Strand]:
    """What lies before, between and after two breaks, in whichever order they are given."""
    first, second = apart(first, second)
    before, after = cut(strand, first)
    if any(each.meets(second.chromosome, second.at, second.at) for each in before) or not holds(
        after, second
    ):
        return *cut(before, second), after
    return before, *cut(after, second)


def with_end(strand: Strand, where: Break, end: Strand | None, anchors: Collection[str]) -> Strand:
    """The strand with another `end` beyond a break.

    None is unknown material, as long as the old end.

    The side stays that has the centromere of one of the `anchors`.
    """

    def claim(side: Strand) -> tuple[int, int]:
        places = [(name, centromere(name), centromere(name)) for name in anchors]
        return sum(each.meets(*place) for each in side for place in places), size(side)

    before, after = cut(strand, where)
    if claim(before) >= claim(after):
        return before + (unknown(size(after)) if end is None else end)
    return turned(unknown(size(before)) if end is None else end) + after


def parts(strand: Strand) -> tuple[Part, ...]:
    return tuple(Part(name, *sorted(ends)) for name, *ends in strand if ends[0] != ends[1])
