"""The model that measured cells are tested against: its genome, and its cells in their nuclei."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ellipsoid_gui.base.arrays import Ints
from ellipsoid_gui.base.errors import InputError, quoted, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.measured.null.model_cells import ModelCells
from ellipsoid_gui.model.chromosomes import name_key
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.genome import genomes, human, karyotype, traits
from ellipsoid_gui.model.genome.karyotype import Changes, Chromosome
from ellipsoid_gui.model.genome.signals import signals
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.model.problem import Problem
from ellipsoid_gui.project.assumptions import Assumptions
from ellipsoid_gui.sampling.model import Model, Sampling

_USUAL = 0.25  # of the cells must show a further copy for the model to have it


@dataclass(frozen=True, kw_only=True)
class Hypothesis:
    """The model to test against. What is not given is found from the measured cells."""

    sampling: Sampling = field(default_factory=lambda: Sampling(model=Model.CROWDING))
    genome: str | None = None  # one of `genomes.NAMES`
    chromosomes: Sequence[Chromosome] | None = None  # of any other genome
    changes: Changes = field(default_factory=Changes)
    organisers: Sequence[str] | None = None
    assumptions: Assumptions = field(default_factory=Assumptions)
    seed: int = 1

    def __post_init__(self) -> None:
        if self.genome not in (None, *genomes.NAMES):
            raise InputError(
                f"the genome must be one of {', '.join(genomes.NAMES)}, not {quoted(self.genome)}"
            )

    def model_cells(
        self, measured: Population, notes: list[Note], jobs: int | None = None
    ) -> ModelCells:
        """The source of whole model cells, of which the measured chromosomes are part."""
        sampling, chromosomes, source = self.sampling, self.chromosomes, "as given"
        if chromosomes is None:
            genome = self.genome or ("human" if self.changes.iscn else _genome_of(measured))
            chromosomes, source = _as_seen(genomes.chromosomes(genome), measured), genome
            if self.genome is None and self.changes.iscn is None:
                source += f", going by {measured.assembly or 'the names of the chromosomes'}"
            if sampling.genome is None:
                sampling = replace(sampling, genome=genome if genome in traits.GENOMES else "none")
        chromosomes = replace(self.changes, ratios=self.assumptions.ratios).applied(chromosomes)
        if (stiffness := self.assumptions.stiffness) is not None:
            sampling = replace(sampling, strengths={**sampling.strengths, "stiffness": stiffness})
        bodies = karyotype.bodies_of(chromosomes)
        problem = Problem(karyotype.fitting_nucleus(bodies), bodies)
        if self.organisers is not None:
            problem = traits.with_organisers(problem, self.organisers)
        sexed = [
            chromosomes[k] for places in karyotype.sex_chromosomes(chromosomes) for k in places
        ]
        sex = "".join(each.name * each.copies for each in sexed)
        if written := human.iscn_of(bodies):
            sex = written.clone
            notes += written.notes
        text = f"All {len(bodies)} territories{f' ({sex})' if sex else ''} crowd the nucleus, "
        text += f"painted or not. The model's genome is {source}."
        notes.append(
            Note(
                "genome",
                text,
                **{} if self.genome or self.chromosomes or written else {"genome": ""},
            )
        )
        notes += sampling.notes(Configuration(problem))
        return ModelCells(problem.bodies, sampling, self.seed, jobs)


def _genome_of(measured: Population) -> str:
    names = measured.scenario.problem.chromosomes.names
    if genome := genomes.recognised(names, measured.assembly):
        return genome
    needs = "and the model needs all of its chromosomes, painted or not"
    text = f"no genome is known with the chromosomes {some(names)}, {needs}. Name them as 1, 2, X, "
    text += "or give their lengths"
    if measured.assembly:
        text = f"its genome is {quoted(measured.assembly)}, which is not built in, {needs}. "
        text += "Give their lengths"
    raise InputError(Note("no-genome", text, karyotype="FILE").at(measured.name))


def _copies_seen(measured: Population, model: Sequence[str]) -> dict[str, Ints]:
    """For each of the `model`'s chromosomes that was measured, how many copies each cell has."""
    present = np.vstack([cells.present for cells in measured])
    chromosomes, found = measured.scenario.problem.chromosomes, dict[str, Ints]()
    for name, key in genomes.counterparts(chromosomes.names, model).items():
        counts = present[:, chromosomes.copies(name)].sum(axis=1)
        before = found.get(key, 0)  # two arms are of the same copies
        found[key] = np.maximum(before, counts) if genomes.is_arm(name) else before + counts
    return found


def _as_seen(chromosomes: list[Chromosome], measured: Population) -> list[Chromosome]:
    """The chromosomes, with a second X or a third copy if many cells show one.

    Fewer copies may just have been missed.
    """
    usual = {
        key: int(np.quantile(counts[counts > 0], 1 - _USUAL, method="lower"))
        for key, counts in _copies_seen(measured, [each.name for each in chromosomes]).items()
        if counts.any()
    }
    inactive = "xi" in map(name_key, measured.scenario.problem.chromosomes.names)
    two_x = usual.get("x", 0) > 1 or inactive
    if two_x and "y" not in usual and karyotype.sex_chromosomes(chromosomes)[1]:
        chromosomes = karyotype.with_sets(chromosomes, sex=human.Sex.XX)
    return [replace(c, copies=max(c.copies, usual.get(name_key(c.name), 0))) for c in chromosomes]


def mismatches(measured: Population, model: Problem) -> list[Note]:
    """Notes on what the cells have and the model has not; an error if they share nothing."""
    names, own = measured.scenario.problem.chromosomes.names, model.chromosomes
    keys, seen = genomes.counterparts(names, own.names), _copies_seen(measured, own.names)
    lit = signals(measured.scenario.problem, model)
    notes = [each.note for each in lit.values() if each.note]
    known = [name for name in names if lit[name].bodies]
    unknown = [name for name in names if name not in known and not lit[name].note]
    if len(unknown) == len(names):
        raise InputError(
            f"the two have no chromosome in common: the cells have {some(names)}, the model "
            f"{some(own.names)}"
        )
    if not known:
        raise InputError(notes[0])
    if unknown:
        text = f"Not tested, since the model has no such chromosome: {some(unknown, 30)}."
        notes.append(Note("not-in-model", text))
    spelt = {name_key(body.chromosome): body.chromosome for body in model.bodies if body.parts}
    renamed = (name for name in known if keys[name] != name_key(name))
    if parts := [f"{n} as {spelt.get(keys[n], keys[n].upper())}" for n in renamed]:
        text = f"Each is tested as a whole chromosome of the model: {some(parts, 30)}."
        notes.append(Note("tested-as", text))
    extra = {n: (seen[keys[n]] > len(lit[n].bodies)).sum() for n in known}
    if over := [f"{name} in {count:,}" for name, count in extra.items() if count]:
        text = f"Some cells have more copies than the model, and are kept: {some(over, 30)}."
        notes.append(Note("extra-copies", text))
    return notes
