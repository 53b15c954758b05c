"""A Hi-C map's enrichments, what is doubtful in them, and how well some cells agree with them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.errors import InputError, at, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.formats.contacts import reading
from ellipsoid_gui.formats.contacts.maps import ContactMap
from ellipsoid_gui.formats.files import PathLike
from ellipsoid_gui.model.chromosomes import name_key, place_of, short_name
from ellipsoid_gui.model.genome import traits
from ellipsoid_gui.populations import enrichment
from ellipsoid_gui.populations.neighbours import Neighbours
from ellipsoid_gui.populations.planning import is_sex_chromosome
from ellipsoid_gui.sampling.contacts import SavedMap

_ENOUGH = 1000  # contacts of the median pair, which chance then moves by 3%
_ABSENT = 0.02  # of the median chromosome's contacts: stray reads, as of Y in a female
# A likely translocation is so many times what the two sizes suggest, lies so many of the map's own
# standard deviations out, and so many of the counting error.
_FOLD, _OUTLYING, _CERTAIN = 1.5, 5.0, 5.0


@dataclass(frozen=True, eq=False)
class HiC:
    """A Hi-C map of whole chromosomes. Matrices are symmetric, with a row for each."""

    name: str
    chromosomes: list[str]
    contacts: Floats
    enrichment: Floats  # NaN on the diagonal
    translocations: list[tuple[str, str]]  # likely ones, the strongest first
    notes: tuple[Note, ...]

    @classmethod
    def read(cls, path: PathLike, progress: Progress = lambda _: None) -> "HiC":
        """Read a .cool, .mcool or .hic file, or a square table. All warnings are in its notes."""
        found = reading.read(path, progress)
        with at(path):
            return cls.of(found)

    @classmethod
    def of(cls, found: ContactMap) -> "HiC":
        notes, totals = list(found.notes), found.contacts.sum(axis=1)
        kept = totals > _ABSENT * np.median(totals)
        names = [short_name(name) for name in found.chromosomes]
        if absent := [name for name, own in zip(names, kept, strict=True) if not own]:
            text = f"Left out, with next to no contacts with others: {some(absent, 30)}."
            notes.append(Note("no-contacts", text))
        names, contacts = [n for n in names if n not in absent], found.contacts[np.ix_(kept, kept)]
        if len(names) < enrichment.FEWEST:
            raise InputError(
                f"enrichment needs contacts between {enrichment.FEWEST} or more chromosomes, and "
                f"it has them for {len(names)}"
            )
        expected = enrichment.expected(contacts)
        if not found.is_counted:
            text = "Its numbers are no raw counts, so it cannot be told whether they are enough."
            notes.append(Note("not-counted", text))
        elif (usual := float(np.nanmedian(expected))) < _ENOUGH:
            text = (
                f"It has too few contacts between chromosomes: {contacts.sum() / 2:,.0f}, so "
                f"chance alone moves the usual pair by {usual**-0.5:.0%}. "
                f"About {float(f'{contacts.sum() / 2 * _ENOUGH / usual:.1g}'):,.0f} would do."
            )
            notes.append(Note("few-contacts", text))
        ratios, joined = contacts / expected, _joined(contacts, expected, found.is_counted)
        # X and Y have sequence in common, whose reads pass for contacts.
        joined = [pair for pair in joined if not all(is_sex_chromosome(names[k]) for k in pair)]
        if joined:
            pairs = [f"{names[i]} with {names[j]} ({ratios[i, j]:.1f} times)" for i, j in joined]
            text = (
                f"So enriched that a translocation is likely: {some(pairs)}. Such a pair is "
                "joined, and not merely close; give the cell line's karyotype."
            )
            notes.append(Note("likely-translocation", text, iscn="KARYOTYPE"))
        named = [(names[i], names[j]) for i, j in joined]
        return cls(found.name, names, contacts, ratios, named, tuple(notes))

    @classmethod
    def of_saved(cls, saved: SavedMap) -> "HiC":
        """Restore a saved map, with its doubts found anew.

        The notes on its reading are not kept.
        """
        half = np.zeros((len(saved.chromosomes),) * 2)
        half[np.triu_indices(len(half), 1)] = saved.contacts
        with at(saved.name):
            return cls.of(ContactMap(saved.name, saved.chromosomes, half + half.T))

    def saved(self) -> SavedMap:
        pairs = self.contacts[np.triu_indices(len(self.contacts), 1)]
        return SavedMap(self.name, tuple(self.chromosomes), tuple(pairs.tolist()))

    def check_genome(self, own: traits.Genome | None) -> None:
        """Refuse a mouse's map for human cells, and the reverse: most of their names match."""

        def autosomes(names: Iterable[str]) -> set[str]:
            return {name_key(name) for name in names if not is_sex_chromosome(name)}

        for other in traits.GENOMES.values():
            if own and other is not own and autosomes(other.sizes) == autosomes(self.chromosomes):
                raise InputError(
                    f"{self.name} has the chromosomes of the {other.name} genome, and the cells "
                    f"have those of the {own.name} one; give a map of the same genome"
                )

    def for_chromosomes(self, names: Sequence[str]) -> Floats:
        """The enrichments with a row for each of these chromosomes; NaN for one that it lacks."""
        places = [-1 if (k := place_of(self.chromosomes, name)) is None else k for name in names]
        return np.pad(self.enrichment, (0, 1), constant_values=np.nan)[np.ix_(places, places)]


def _joined(contacts: Floats, expected: Floats, counted: bool) -> list[tuple[int, int]]:
    """The pairs that stand far out from the rest, once like sizes have had their due."""
    i, j = np.nonzero(np.triu(contacts > 0, 1))
    logs = np.log(contacts[i, j] / expected[i, j])
    sizes = enrichment.by_size(np.maximum(enrichment.factors(contacts), 1e-300))[i, j]
    design = np.column_stack([np.ones(len(i)), sizes])
    rest = logs - design @ np.linalg.lstsq(design, logs)[0]
    rest -= np.median(rest)
    spread = 1.4826 * np.median(np.abs(rest))  # a standard deviation that outliers do not move
    limit = np.full(len(i), max(np.log(_FOLD), _OUTLYING * spread))
    if counted:
        limit = np.maximum(limit, _CERTAIN / np.sqrt(contacts[i, j]))
    chosen = np.flatnonzero(np.minimum(rest, logs) > limit)
    return [(int(i[k]), int(j[k])) for k in chosen[np.argsort(-rest[chosen])]]


@dataclass(frozen=True, eq=False)
class Agreement:
    """Pearson's r of log enrichment with a Hi-C map, over the pairs of autosomes that both have."""

    cells: Neighbours
    hic: HiC
    measured: Floats  # the map's enrichments, in the rows of the cells' chromosomes
    pairs: int
    r: float | None  # of the cells. None if either side does not vary
    r_of_size: float | None  # of size alone, the baseline: see `enrichment.by_size`
    notes: tuple[Note, ...]  # the map's too

    @classmethod
    def of(cls, cells: Neighbours, hic: HiC) -> "Agreement":
        hic.check_genome(cells.genome)
        names, measured = cells.chromosomes, hic.for_chromosomes(cells.chromosomes)
        shared = ~np.isnan(measured).all(axis=1)
        if (
            autosomes := shared & ~np.array(list(map(is_sex_chromosome, names)))
        ).sum() < enrichment.FEWEST:
            raise InputError(
                f"{hic.name} and {cells.name} have fewer than {enrichment.FEWEST} autosomes in "
                f"common: one has {some(hic.chromosomes)}, the other {some(names)}"
            )
        own, theirs = (each[np.ix_(autosomes, autosomes)] for each in (cells.enrichment, measured))
        used = np.triu((own > 0) & (theirs > 0), 1)
        logs, sizes = np.log(theirs[used]), enrichment.by_size(cells.volumes[autosomes])
        notes, keys = [note.at(hic.name) for note in hic.notes], set(map(name_key, names))
        if alone := [names[k] for k in np.flatnonzero(~shared)]:
            notes.append(Note("one-sided", f"The map lacks {some(alone, 30)}."))
        if alone := [name for name in hic.chromosomes if name_key(name) not in keys]:
            notes.append(Note("one-sided", f"The cells lack the map's {some(alone, 30)}."))
        if empty := len(own) * (len(own) - 1) // 2 - int(used.sum()):
            text = f"{empty:,} pairs have no contact in the cells or in the map, and no part in r."
            notes.append(Note("empty-pairs", text))
        r, baseline = _pearson(np.log(own[used]), logs), _pearson(sizes[used], logs)
        return cls(cells, hic, measured, len(logs), r, baseline, tuple(notes))


def _pearson(x: Floats, y: Floats) -> float | None:
    if len(x) < 3 or min(x.std(), y.std()) < 1e-9:
        return None
    return float(np.corrcoef(x, y)[0, 1])
