"""Which pairs of a cell a Hi-C map can fit, and the attractions that sampled cells point to.

Under exp(θ · S), the mean shared volumes μ respond to the attractions as dμ/dθ = Cov(S). So to
first order log μ = b + G θ, with G = Cov(S) / μ, and every round of cells, under whichever θ,
measures the same b. Pooling all rounds is what beats the sampling noise.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints, Mask
from ellipsoid_gui.base.errors import InputError, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.model.chromosomes import name_key, place_of
from ellipsoid_gui.model.genome import traits
from ellipsoid_gui.model.problem import Problem
from ellipsoid_gui.populations import enrichment
from ellipsoid_gui.populations.hic import HiC
from ellipsoid_gui.populations.planning import is_sex_chromosome

MOST_CHROMOSOMES = 64  # the covariance of their pairs has four million numbers
_RIDGE = 0.1  # of a pair's own response: about this share of its misfit is left
_MISFIT = 0.1  # the usual one of log enrichment, against which a map's counting error is weighed
_LONGEST_STEP = 0.5  # of a pair's log volume; the response is linear only so far
_STRONGEST = 5.0  # a pair that cannot touch, as when both are pinned, would grow without end
_PRIOR_CELLS = 2  # a pair: with so many cells, half of a covariance is believed


@dataclass(frozen=True, eq=False)
class Target:
    """What a map asks of a cell. Pairs are in the order of `np.triu_indices(chromosomes, 1)`."""

    chromosomes: list[str]  # the cell's
    fitted: Mask  # the pairs that get an attraction
    logs: Floats  # of each pair's contacts
    variances: Floats  # of those, from counting
    notes: tuple[Note, ...]  # the map's too

    @classmethod
    def of(cls, hic: HiC, problem: Problem) -> "Target":
        """Make the target of a map, or raise an InputError if the map is not one of this cell."""
        names = problem.chromosomes.names
        places = _places(hic, problem)
        i, j = np.triu_indices(len(names), 1)
        contacts = np.pad(hic.contacts, (0, 1), constant_values=np.nan)[places[i], places[j]]
        notes = [*(note.at(hic.name) for note in hic.notes), *_unmatched(hic, problem, places)]
        joined = set[frozenset[str]]()
        for body in problem.bodies:
            parts = {name_key(part.chromosome) for part in body.parts}
            joined |= set(map(frozenset, combinations(parts, 2)))
        # X and Y have sequence in common, whose reads pass for contacts.
        joined.add(frozenset(name_key(name) for name in names if is_sex_chromosome(name)))
        pairs = list(combinations(names, 2))
        skipped = np.array([frozenset(map(name_key, pair)) in joined for pair in pairs])
        if named := [" with ".join(pairs[k]) for k in np.flatnonzero(skipped & (contacts >= 0))]:
            text = f"Not fitted, as their reads tell of joined or like sequence: {some(named)}."
            notes.append(Note("pairs-not-fitted", text))
        # Only a karyotype can tell a translocation from a strong attraction.
        doubted = [p for p in hic.translocations if frozenset(map(name_key, p)) not in joined]
        if named := [" with ".join(pair) for pair in doubted]:
            text = f"Taken as attraction, since the cell does not join them: {some(named)}."
            notes.append(Note("joined-as-attraction", text, iscn="KARYOTYPE"))
        if counted := bool((hic.contacts % 1 == 0).all()):
            contacts = contacts + 0.5  # so that none at all is few, with a wide error
        elif empty := int((contacts == 0).sum()):
            text = f"{empty:,} pairs have no contact in {hic.name}, and are not fitted."
            notes.append(Note("empty-pairs", text))
        fitted = (contacts > 0) & ~skipped
        contacts = np.where(fitted, contacts, 1.0)
        return cls(names, fitted, np.log(contacts), counted / contacts, tuple(notes))


def _places(hic: HiC, problem: Problem) -> Ints:
    """The map's row for each chromosome of the cell; −1 if it has none."""
    names = problem.chromosomes.names
    if len(names) > MOST_CHROMOSOMES:
        raise InputError(f"a fit takes {MOST_CHROMOSOMES} chromosomes at most, not {len(names):,}")
    hic.check_genome(traits.genome_of(problem))
    places = np.array([-1 if (k := place_of(hic.chromosomes, n)) is None else k for n in names])
    if (places >= 0).sum() < enrichment.FEWEST:
        raise InputError(
            f"{hic.name} and the cell have fewer than {enrichment.FEWEST} chromosomes in common: "
            f"one has {some(hic.chromosomes)}, the other {some(names)}. Is it of another genome?"
        )
    return places


def _unmatched(hic: HiC, problem: Problem, places: Ints) -> list[Note]:
    names, notes = problem.chromosomes.names, []
    lacking = [names[k] for k in np.flatnonzero(places < 0)]
    derived = {body.chromosome for body in problem.bodies if body.parts}
    if plain := [name for name in lacking if name not in derived]:
        text = f"With no attraction, as {hic.name} lacks them: {some(plain, 30)}."
        notes.append(Note("not-in-map", text))
    if rearranged := [name for name in lacking if name in derived]:
        text = (
            f"With no attraction: {some(rearranged, 30)}. A map counts a derivative's reads with "
            "the chromosomes that it is made of, whose normal copies are fitted to them all."
        )
        notes.append(Note("derivatives-not-fitted", text))
    if spare := [name for k, name in enumerate(hic.chromosomes) if k not in places]:
        text = (
            f"Not used, as the cell has no normal copy: {some(spare, 30)} of {hic.name}. "
            "Check that the map is of these cells."
        )
        notes.append(Note("not-in-cell", text))
    return notes


class Response:
    """Pools rounds of cells, and gives the `attractions` under which the next should be drawn."""

    def __init__(self, target: Target) -> None:
        self._target, count = target, int(target.fitted.sum())
        i, j = (each[target.fitted, None] for each in np.triu_indices(len(target.chromosomes), 1))
        each = np.arange(len(target.chromosomes))
        self._design = 1.0 * ((i == each) | (j == each))  # X: adds the log factors of a pair
        self._products, self._cells = np.zeros((count, count)), 0.0
        self._sums, self._applied = np.zeros((2, count))
        self.attractions = np.zeros(count)  # of the fitted pairs

    def add(self, shared: Floats) -> None:
        """Add successive cells of one chain, as (cells, all pairs) in units of energy."""
        rows = shared[:, self._target.fitted]
        changes = rows - rows.mean(axis=0)
        self._products += changes.T @ changes
        self._sums += rows.sum(axis=0)
        self._applied += len(rows) * self.attractions
        self._cells += len(rows)

    def fade(self, share: float) -> None:
        """Keep only a share of the cells so far, which were drawn far from the answer."""
        for each in (self._products, self._sums, self._applied):
            each *= share
        self._cells *= share

    def step(self) -> None:
        """Newton's step from the mean of all rounds, with a ridge R towards no attraction.

        It solves b + (G + R) θ = log contacts + X a, with a free factor a for each chromosome, as a
        map's totals tell of its reads and not of its cells. In their place Xᵀ μ θ = 0: a chromosome
        is drawn to some as much as it is kept from others, and so keeps about its usual place.
        """
        target, design, cells = self._target, self._design, self._cells
        seen = self._sums > 0
        means = np.where(seen, self._sums / cells, 1.0)
        response = self._products / cells / means[:, None]
        # With few cells, most of a covariance between two pairs is chance.
        own = np.maximum(np.diag(response), 1e-3 * np.diag(response).max() + 1e-12)
        response *= cells / (cells + _PRIOR_CELLS * len(means))
        np.fill_diagonal(response, own)
        ridge = own * (_RIDGE + target.variances[target.fitted] / _MISFIT**2)
        wanted = target.logs[target.fitted] - np.log(means) + response @ self._applied / cells
        design, wanted = design * seen[:, None], wanted * seen
        solved = np.linalg.solve(response + np.diag(ridge), np.column_stack([wanted, design]))
        totals = (design.T * means) @ solved
        factors = np.linalg.lstsq(totals[:, 1:], -totals[:, 0])[0]
        change = solved[:, 0] + solved[:, 1:] @ factors - self.attractions
        change = change.clip(-_LONGEST_STEP / own, _LONGEST_STEP / own)
        self.attractions = ((self.attractions + change) * seen).clip(-_STRONGEST, _STRONGEST)

    def table(self) -> dict[str, dict[str, float]]:
        """The attractions by the names of each pair, to four decimals."""
        pairs = list(combinations(self._target.chromosomes, 2))
        found: dict[str, dict[str, float]] = {}
        for k, value in zip(np.flatnonzero(self._target.fitted), self.attractions, strict=True):
            found.setdefault(pairs[k][0], {})[pairs[k][1]] = round(float(value), 4)
        return found
