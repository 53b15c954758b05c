"""Which distribution cells are drawn from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np

from ellipsoid_gui.base.arrays import Floats, rounded
from ellipsoid_gui.base.checks import choice, flag, number, whole
from ellipsoid_gui.base.errors import InputError, quoted, some
from ellipsoid_gui.model import traits
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.measurements import Values
from ellipsoid_gui.model.problem import Problem
from ellipsoid_gui.model.settings import Start
from ellipsoid_gui.sampling.cell import REFERENCE_VOLUME, Cell
from ellipsoid_gui.sampling.terms import STRENGTHS, TERMS

_GC_UNIT = 0.05
_AFFINITY_SD = 0.5  # a user's column is spread as widely as GC is over the human chromosomes


class Model(StrEnum):
    FULL = "full"
    CROWDING = "crowding"  # the null model


@dataclass(frozen=True)
class Affinity:
    """A number for each chromosome. High ones are drawn to the lamina, or with `inwards` low."""

    title: str
    values: Mapping[str, float]
    inwards: bool = False

    def __post_init__(self) -> None:
        flag(self.inwards, "inwards")
        if not isinstance(self.values, Mapping):
            raise InputError(f"an affinity maps names to numbers; it is not {quoted(self.values)}")
        values = {
            str(name): number(value, f"the affinity of {quoted(name)}", -1e150, 1e150)
            for name, value in self.values.items()
        }
        object.__setattr__(self, "values", values)


@dataclass(frozen=True, kw_only=True)
class Sampling:
    model: Model = Model.FULL
    strengths: Mapping[str, float] = field(default_factory=dict)  # filled in with the defaults
    affinity: Affinity | None = None  # in place of GC
    genome: str | None = None  # whose GC and organisers; by default the one that is recognised
    start: Start | None = None  # by default the chains take turns

    def __post_init__(self) -> None:
        for name in self.strengths.keys() - STRENGTHS.keys():
            raise InputError(f"there is no strength {quoted(name)}; there are {some([*STRENGTHS])}")
        strengths = {}
        for name, each in STRENGTHS.items():
            value, key = self.strengths.get(name, each.default), name.replace("_", " ")
            if each.whole:
                value = whole(value, key, int(each.lowest), int(each.highest))
            strengths[name] = number(value, key, each.lowest, each.highest)
        object.__setattr__(self, "strengths", strengths)
        object.__setattr__(self, "model", choice(Model, self.model, "the model"))
        if self.start is not None:
            object.__setattr__(self, "start", choice(Start, self.start, "start"))
        if self.start is Start.SAMPLED:
            raise InputError("a chain's start must be uniform or central")
        if self.genome not in (None, "none", *traits.GENOMES):
            raise InputError(f"the genome must be human, mouse or none, not {quoted(self.genome)}")

    def cell(self, scenario: Configuration) -> Cell:
        """Raises if the scenario cannot be sampled."""
        problem = scenario.problem
        if problem.dimension != 3:
            raise InputError(f"sampling needs 3 dimensions, not {problem.dimension}")
        problem.check_fit()
        strengths = dict(self.strengths)
        for term in TERMS:
            if self.model not in term.MODELS:
                strengths[term.STRENGTHS[0].name] = 0.0
        genome = self._genome(problem)
        values, unit, source = self._affinity(problem)
        known = ~np.isnan(values)
        mean = np.average(values[known], weights=problem.volumes[known]) if known.any() else 0.0
        affinities = rounded(np.where(known, (values - mean) / unit, 0.0) + 4) - 4
        scaled = _scaled(scenario, unit_of(problem))
        cell = Cell(scaled, strengths, affinities, source, traits.organisers(problem, genome))
        extra_radii(cell)
        return cell

    def terms(self, scenario: Configuration) -> list[str]:
        """A clause for each term that acts on this scenario."""
        cell = self.cell(scenario)
        return [clause for term in TERMS if (clause := term.describe(cell))]

    def notes(self, scenario: Configuration) -> list[str]:
        """Where the model is less than was asked for."""
        cell, notes = self.cell(scenario), []
        problem, changed = scenario.problem, self.changed
        if self.model is Model.CROWDING:
            idle = [s.name for t in TERMS if self.model not in t.MODELS for s in t.STRENGTHS]
            unused = [name.replace("_", " ") for name in idle if name in changed]
            unused += ["the affinity"] if self.affinity else []
            return [f"Without effect on crowding alone: {some(unused)}."] if unused else []
        values = self._affinity(problem)[0]
        if np.isnan(values).all() and not cell.organisers.any():
            return [
                "Neither GC content nor nucleolar organisers are known for this genome, so the "
                "model uses crowding alone. A column of your own can be the affinity."
            ]
        if np.isnan(values).all():
            notes.append("No GC content is known for this genome, so the lamina draws nothing.")
        elif lacking := [
            b.name for b, v in zip(problem.bodies, values, strict=True) if np.isnan(v)
        ]:
            notes.append(f"With no affinity, the lamina neither draws nor repels {some(lacking)}.")
        if self.affinity and (rows := Values({"": self.affinity.values}).unmatched(problem)):
            notes.append(f"These rows of the affinity match no territory: {some(rows)}.")
        if not cell.organisers.any():
            notes.append("No chromosome is marked as a nucleolar organiser: there is no nucleolus.")
        return notes

    @property
    def changed(self) -> dict[str, float]:
        return {key: x for key, x in self.strengths.items() if x != STRENGTHS[key].default}

    @property
    def title(self) -> str:
        parts = ["full model" if self.model is Model.FULL else "crowding alone"]
        parts += [f"{name.replace('_', ' ')} {value:g}" for name, value in self.changed.items()]
        return ", ".join(parts + ([f"affinity {self.affinity.title}"] if self.affinity else []))

    def _genome(self, problem: Problem) -> traits.Genome | None:
        return traits.GENOMES.get(self.genome) if self.genome else traits.genome_of(problem)

    def _affinity(self, problem: Problem) -> tuple[Floats, float, str]:
        """Each territory's number, or NaN; how much of it is an affinity of 1; and what it is."""
        if (own := self.affinity) is None:
            genome = self._genome(problem)
            values = Values({"": genome.gc if genome else {}}).of_bodies("", problem)
            return values, -_GC_UNIT, f"low GC content ({genome.name})" if genome else ""
        values = Values({"": own.values}).of_bodies("", problem)
        if not len(known := values[~np.isnan(values)]):
            raise InputError(
                f"the affinity {quoted(own.title)} matches no chromosome: it names "
                f"{some(list(own.values))}, and the cell has "
                f"{some(list(dict.fromkeys(b.group or b.name for b in problem.bodies)))}"
            )
        if not np.ptp(known):
            raise InputError(f"the affinity {quoted(own.title)} is the same for every chromosome")
        unit = float(known.std()) / _AFFINITY_SD
        return (
            values,
            -unit if own.inwards else unit,
            f"{'low' if own.inwards else 'high'} {own.title}",
        )


def unit_of(problem: Problem) -> float:
    """The length that the terms call 1 µm."""
    return float((problem.container.volume / REFERENCE_VOLUME) ** (1 / 3))


def extra_radii(cell: Cell) -> list[float]:
    return [radius for term in TERMS if hasattr(term, "bodies") for radius in term.bodies(cell)]


def _scaled(scenario: Configuration, unit: float) -> Configuration:
    problem, placement = scenario.problem, scenario.placement
    container = replace(
        problem.container, semi_axes=tuple(rounded(problem.nucleus.axes / unit).tolist())
    )
    rows = rounded(problem.semi_axes / unit).tolist()
    bodies = tuple(replace(b, semi_axes=r) for b, r in zip(problem.bodies, rows, strict=True))
    pins = None
    if placement is not None and problem.pinned.any():
        pins = replace(
            placement, centers=rounded(placement.centers / unit), semi_axes=np.array(rows)
        )
    return Configuration(Problem(container, bodies), scenario.settings, pins)
