"""Which distribution cells are drawn from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

import numpy as np

from ellipsoid_gui.base import schema
from ellipsoid_gui.base.arrays import rounded
from ellipsoid_gui.base.checks import choice, number, whole
from ellipsoid_gui.base.errors import InputError, quoted, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.genome import traits
from ellipsoid_gui.model.problem import Problem
from ellipsoid_gui.model.settings import Start
from ellipsoid_gui.sampling.cell import REFERENCE_VOLUME, Cell
from ellipsoid_gui.sampling.contacts import SavedMap
from ellipsoid_gui.sampling.needs import Affinity, Found, Need, Sources, Table
from ellipsoid_gui.sampling.terms import STRENGTHS, TERMS


class Model(StrEnum):
    FULL = "full"
    CROWDING = "crowding"  # the null model


@dataclass(frozen=True, kw_only=True)
class Sampling:
    model: Model = Model.FULL
    strengths: Mapping[str, float] = field(default_factory=dict)  # filled in with the defaults
    affinity: Affinity | None = None  # in place of GC
    genome: str | None = None  # whose GC and organisers; by default the one that is recognised
    start: Start | None = None  # by default the chains take turns
    tables: Mapping[str, Table] = field(default_factory=dict)  # by the name of a term's need
    hic: SavedMap | None = None  # that the table of attractions is fitted to, or is yet to be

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
        schema.check(self, ["tables", "hic"])
        for name in self.tables.keys() - {need.name for need in _needs() if need.takes_table}:
            raise InputError(f"no term of the model takes a table of {quoted(name)}")
        object.__setattr__(self, "model", choice(Model, self.model, "the model"))
        if self.hic is not None and self.model is Model.CROWDING:
            raise InputError(
                "crowding alone is fitted to no map; take the full model", model="full"
            )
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
        idle = [term for term in TERMS if self.model not in term.MODELS]
        switches = [each.name for term in idle for each in term.STRENGTHS[:1]]
        strengths = {**self.strengths, **dict.fromkeys(switches, 0.0)}
        unused = {need.name for need in _needs(idle)}
        tables = {name: table for name, table in self.tables.items() if name not in unused}
        genome = traits.GENOMES.get(self.genome) if self.genome else traits.genome_of(problem)
        sources = Sources(problem, genome, self.affinity, tables, self.hic.name if self.hic else "")
        found = {need: need.find(sources) for need in _needs()}
        cell = Cell(_scaled(scenario, unit_of(problem)), strengths, found)
        extra_radii(cell)
        return cell

    def terms(self, scenario: Configuration) -> list[str]:
        """A clause for each term that acts on this scenario."""
        cell = self.cell(scenario)
        return [clause for term in TERMS if (clause := term.describe(cell))]

    def notes(self, scenario: Configuration) -> list[Note]:
        """Where the model is less than was asked for."""
        found = self.cell(scenario).found
        beyond_crowding = [term for term in TERMS if Model.CROWDING not in term.MODELS]
        if self.model is Model.CROWDING:
            idle = [each.name for term in beyond_crowding for each in term.STRENGTHS]
            unused = [name.replace("_", " ") for name in idle if name in self.changed]
            unused += ["the affinity"] if self.affinity else []
            unused += [need.name for need in _needs(beyond_crowding) if need.name in self.tables]
            text = f"Without effect on crowding alone: {some(unused)}."
            return [Note("without-effect", text)] if unused else []
        if all(_lacks_data(term, found) for term in beyond_crowding):
            needs = [need for need in _needs(beyond_crowding) if not need.takes_table]
            text = (
                f"Neither {' nor '.join(need.name for need in needs)} are known for this genome, "
                "so the model uses crowding alone."
            )
            remedies = (need.remedy for need in needs if need.remedy)
            return [Note("crowding-alone", " ".join([text, *remedies]))]
        return [note for each in found.values() for note in each.notes]

    @property
    def changed(self) -> dict[str, float]:
        return {key: x for key, x in self.strengths.items() if x != STRENGTHS[key].default}

    @property
    def title(self) -> str:
        parts = ["full model" if self.model is Model.FULL else "crowding alone"]
        parts += [f"{name.replace('_', ' ')} {value:g}" for name, value in self.changed.items()]
        parts += [f"affinity {self.affinity.title}"] if self.affinity else []
        return ", ".join(parts + ([f"fitted to {self.hic.name}"] if self.hic else []))


def _needs(terms: Sequence[Any] = TERMS) -> list[Need[Any]]:
    return list(dict.fromkeys(need for term in terms for need in getattr(term, "NEEDS", ())))


def _lacks_data(term: Any, found: Mapping[Need[Any], Found[Any]]) -> bool:
    needs = _needs([term])
    return bool(needs) and not any(found[need].known for need in needs)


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
