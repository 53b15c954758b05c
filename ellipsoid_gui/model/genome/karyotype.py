"""A cell as a list of chromosomes, each with a size, a shape and a number of copies."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any

from ellipsoid_gui.base import limits
from ellipsoid_gui.base.checks import choice, whole
from ellipsoid_gui.base.errors import InputError, at, quoted
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.geometry.placement import ellipsoid_volume, with_volume
from ellipsoid_gui.model.chromosomes import copy_names, name_key
from ellipsoid_gui.model.genome import human
from ellipsoid_gui.model.genome.iscn import complement
from ellipsoid_gui.model.problem import Body, Container, Problem, check_count

USUAL_FILL = 0.89  # of the paper's medium nucleus
_ROOM_TO_TURN = 1.15  # a nucleus of our choice is at least this much longer than needed
PHASED = re.compile(r"(.+?)(?:\s*\([pm]at\)|[_ .-](?:[pm]at(?:ernal)?|hap[12]))", re.I)


@dataclass(frozen=True)
class Chromosome:
    """One line of a karyotype: a chromosome with its shape and number of copies.

    Its copies are homologs of each other, and of every other chromosome in its `group`.
    """

    name: str
    semi_axes: tuple[float, ...]
    copies: int = 1
    group: str | None = None
    color: str | None = None
    traits: Mapping[str, Any] = field(default_factory=dict, hash=False)  # see `Body.traits`

    def __post_init__(self) -> None:
        object.__setattr__(self, "copies", whole(self.copies, "copies", 0, limits.MAX_BODIES))
        Body(self.name, self.semi_axes, self.group, color=self.color, **self.traits)

    @property
    def chromosome(self) -> str:
        """The name that it shares with its homologs."""
        return self.group or self.name

    @property
    def volume(self) -> float:
        return float(ellipsoid_volume(self.semi_axes))

    @property
    def bodies(self) -> list[Body]:
        group = self.group or (self.name if self.copies > 1 else None)
        names = copy_names(self.name, self.copies)
        return [
            Body(name, self.semi_axes, group, color=self.color, **self.traits) for name in names
        ]


Karyotype = Sequence[Chromosome]


def bodies_of(karyotype: Karyotype) -> tuple[Body, ...]:
    check_count(sum(each.copies for each in karyotype))
    return tuple(body for each in karyotype for body in each.bodies)


def karyotype_of(bodies: Sequence[Body]) -> list[Chromosome]:
    """The karyotype of these bodies, with their mean shapes.

    Homologs that differ in shape or naming keep a line each.
    """
    karyotype = []
    for (group, semi_axes, color, traits), members in groupby(
        bodies, lambda b: (b.group, b.mean_semi_axes or b.semi_axes, b.color, b.traits)
    ):
        names = [body.name for body in members]
        if group is not None and names == copy_names(group, len(names)):
            karyotype.append(Chromosome(group, semi_axes, len(names), group, color, traits))
        else:
            karyotype += [Chromosome(name, semi_axes, 1, group, color, traits) for name in names]
    return karyotype


def sex_chromosomes(karyotype: Karyotype) -> tuple[list[int], list[int]]:
    """The places of X or Z, and of Y or W. Without a Y, an X between IX and XI is the tenth."""
    keys = [name_key(each.name) for each in karyotype]

    def places(pattern: str) -> list[int]:
        return [k for k, key in enumerate(keys) if re.fullmatch(pattern, key)]

    if places(r"w\d?") and places(r"z\d?") and not places(r"y\d?"):
        return places(r"z\d?"), places(r"w\d?")
    numeral = {"ix", "xi"} <= set(keys)
    return places(r"z\d?" if numeral else r"[xz]\d?"), places(r"y\d?")


def with_sets(
    karyotype: Karyotype, ploidy: int | None = None, sex: human.Sex | None = None
) -> list[Chromosome]:
    """The karyotype at this ploidy, with half of the sex chromosomes Y in an XY cell.

    Without `ploidy` only the sex chromosomes change. Without `sex`, it stays as it is.
    """
    first, second = sex_chromosomes(karyotype)
    if sex is not None and not (first and (second or sex is human.Sex.XX)):
        missing = (
            "no Y or W; set the copies of X or Z instead" if first else "no X and Y, or Z and W"
        )
        raise InputError(f"the sex cannot be chosen: the cell has {missing}")
    copies = [each.copies for each in karyotype]
    if ploidy is None:
        others = (n for k, n in enumerate(copies) if n and k not in first + second)
        ploidy = max(Counter(others).items(), key=lambda item: item[1], default=(2, 0))[0]
    else:
        sets = whole(ploidy, "the ploidy", 1, 64)
        copies = [sets if n else 0 for n in copies]
    mixed = any(karyotype[k].copies for k in second) if sex is None else sex is human.Sex.XY
    y_copies = ploidy // 2 if mixed else 0
    for k in first:
        copies[k] = ploidy - y_copies
    for k in second:
        copies[k] = y_copies
    return [replace(each, copies=n) for each, n in zip(karyotype, copies, strict=True)]


@dataclass(frozen=True, kw_only=True)
class Changes:
    """What the user asks of a karyotype. What is not given stays as it is."""

    ploidy: int | None = None
    sex: human.Sex | None = None
    copies: Mapping[str, int] | None = None
    ratios: tuple[float, ...] | None = None  # a name in `human.TERRITORY_SHAPES` becomes its own
    scale: float | None = None  # of every volume
    iscn: str | None = None  # a human karyotype, in place of the chromosomes that there are

    def __post_init__(self) -> None:
        if self.ratios is not None:
            object.__setattr__(self, "ratios", human.axis_ratios(self.ratios))
        if self.iscn is not None:
            complement.read(self.iscn)
            if self.ploidy is not None or self.sex is not None or self.copies:
                raise InputError(
                    "a karyotype in ISCN states the sex, the ploidy and all copies itself, so they "
                    "cannot be set beside it"
                )

    @property
    def notes(self) -> tuple[Note, ...]:
        """What was assumed in reading the karyotype, and what in it disagrees."""
        return () if self.iscn is None else complement.read(self.iscn).notes

    def applied(self, karyotype: Karyotype) -> list[Chromosome]:
        if self.iscn is not None:
            one_each = bodies_of([replace(each, copies=1) for each in karyotype])
            karyotype = karyotype_of(human.rearranged(one_each, self.iscn))
        changed, groups = list(karyotype), Counter(each.group for each in karyotype if each.group)
        if (self.ploidy or self.sex) and any("parts" in each.traits for each in karyotype):
            raise InputError(
                "this cell has rearranged chromosomes; set its sex and ploidy in its karyotype",
                iscn="KARYOTYPE",
            )
        if (self.ploidy or self.sex or self.copies) and max(groups.values(), default=1) > 1:
            raise InputError("this cell lists homologs one by one, so their number cannot be set")
        if self.ploidy is not None or self.sex is not None:
            changed = with_sets(
                changed, self.ploidy, self.sex and choice(human.Sex, self.sex, "sex")
            )
        for name, copies in (self.copies or {}).items():
            places = [
                k for k, each in enumerate(changed) if name_key(each.name) == name_key(str(name))
            ]
            if not places:
                raise InputError(f"there is no chromosome {quoted(name)} to set the copies of")
            with at(f"chromosome {quoted(name)}"):
                changed[places[0]] = replace(changed[places[0]], copies=copies)
        if self.ratios is not None:
            ratios = self.ratios
            if any(len(each.semi_axes) != len(ratios) for each in changed):
                raise InputError(f"the axis ratios need {len(changed[0].semi_axes)} numbers")
            changed = [replace(c, semi_axes=with_volume(ratios, c.volume)) for c in changed]
        if self.scale is not None:
            changed = [
                replace(c, semi_axes=with_volume(c.semi_axes, self.scale * c.volume))
                for c in changed
            ]
        return changed


def with_karyotype(problem: Problem, karyotype: Karyotype, seed: int) -> Problem:
    """The problem with the bodies of another karyotype.

    Where the old bodies were drawn around their means, so are the new; the others stay.
    """
    changed = replace(problem, bodies=bodies_of(karyotype))
    if not any(body.mean_semi_axes for body in problem.bodies):
        return changed

    def key(body: Body) -> object:
        return body.name, body.group, body.mean_semi_axes, body.iscn

    old = {key(body): body.semi_axes for body in problem.bodies}
    bodies = (
        replace(body, semi_axes=old.get(key(body), body.semi_axes))
        for body in human.drawn(changed, seed).bodies
    )
    return replace(changed, bodies=tuple(bodies))


def fitting_nucleus(bodies: Sequence[Body]) -> Container:
    """A nucleus for these bodies, with a volume of two digits.

    It is flat, and as full as the paper's medium nucleus; larger if a body needs that.
    """
    ratios = human.NUCLEUS_RATIOS["flat"][: len(bodies[0].semi_axes)]
    shapes = [body.semi_axes for body in bodies]
    volume = float(f"{ellipsoid_volume(shapes).sum() / USUAL_FILL:.2g}")
    container = Container(ratios).resized(volume)
    growth = _ROOM_TO_TURN * max(map(container.nucleus.growth_to_hold, set(shapes)))
    if growth <= 1:
        return container
    volume *= growth ** len(ratios)
    step = 10.0 ** (math.floor(math.log10(volume)) - 1)
    return container.resized(step * math.ceil(volume / step))
