"""Measured cells, each in the frame of its own nucleus, as one population."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ellipsoid_gui.analysis import fits
from ellipsoid_gui.base import checks, limits
from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.base.errors import InputError, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.tables import assemblies
from ellipsoid_gui.geometry.placement import Placement, ellipsoid_volume, with_volume
from ellipsoid_gui.model.chromosomes import name_key, natural_order
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.genome import genomes, human, karyotype
from ellipsoid_gui.model.observed import Copy, Detail, Observation, Pose
from ellipsoid_gui.model.population import Cells, Origin, Population, held
from ellipsoid_gui.model.problem import Body, Container

FEWEST_COPIES = 4  # to fit a nucleus to
_SHOWN_POINTS = 2000  # of each cell
Copies = tuple[tuple[str, str], ...]  # the chromosome and the name of each copy in a cell
Slots = dict[str, tuple[str, list[str]]]  # by key: a chromosome's name, and those of its copies


@dataclass(frozen=True, eq=False)
class Found:
    """One cell, with only the territories that it has."""

    names: list[str]
    chromosomes: list[str]
    cells: Cells
    observation: Observation = field(repr=False)

    @property
    def copies(self) -> Copies:
        return tuple(zip(self.chromosomes, self.names, strict=True))


def framed(
    name: str,
    detail: Detail,
    copies: Sequence[Copy],
    nucleus: Pose | None,
    loose: Mapping[str, Floats] | None = None,
    volume: float | None = None,
) -> Found:
    """Without a `nucleus`, one is fitted to the copies and the `loose` points. Raises the reason
    why the cell is of no use. With `volume`, it is scaled to a nucleus of that size."""
    if not copies:
        raise InputError("no chromosome copy")
    loose, counts = loose or {}, np.array([len(copy.points) for copy in copies])
    moments = [fits.moments(copy.points) for copy in copies]
    means, covariances = map(np.array, zip(*moments, strict=True))
    shaped, weights = np.array([fits.is_solid(copy.points) for copy in copies]), counts * 1.0
    if detail is Detail.SHAPES:
        stretches = np.array([copy.stretch for copy in copies])
        covariances, weights = stretches @ stretches.mT / 5, np.abs(np.linalg.det(stretches))
        shaped[:] = True
    rest = [(len(points), *fits.moments(points)) for points in loose.values()]
    total = weights.sum() + sum(len(points) for points in loose.values())
    pose = nucleus or _fitted([*zip(weights, means, covariances, strict=True), *rest], len(copies))
    container, factor = pose.container, 1.0
    if volume is not None:
        container = container.resized(volume)
        factor = container.semi_axes[0] / pose.container.semi_axes[0]

    into = factor * pose.frame
    means, covariances = (means - pose.center) @ into, into.T @ covariances @ into
    bodies = fits.fitted(list(zip(means, covariances, strict=True)))
    cells = Cells(container, means[None])
    if detail is not Detail.CENTERS:
        cells = replace(
            cells,
            rotations=np.where(shaped[:, None, None], bodies.rotations, np.nan)[None],
            semi_axes=np.where(shaped[:, None], bodies.semi_axes, np.nan)[None],
        )
    shown = slice(None if detail is Detail.POINTS else 0)
    every = -(-counts.sum() // _SHOWN_POINTS)
    points = np.concatenate([copy.points for copy in copies])[shown][::every]
    observation = Observation(
        name,
        detail,
        fitted=nucleus is None,
        counts=counts,
        loose={chromosome: len(points) for chromosome, points in loose.items()},
        scatter=weights @ np.diagonal(covariances, axis1=1, axis2=2) / total,
        points=(points - pose.center) @ into,
        owners=np.repeat(np.arange(len(copies)), counts)[shown][::every].copy(),
    )
    return Found([c.name for c in copies], [c.chromosome for c in copies], cells, observation)


def _fitted(parts: Sequence[tuple[float, Floats, Floats]], copies: int) -> Pose:
    """To parts that each have a weight, a mean and a covariance."""
    if copies < FEWEST_COPIES:
        raise InputError(f"fewer than {FEWEST_COPIES} copies, too few to fit a nucleus to")
    weights, means, covariances = map(np.array, zip(*parts, strict=True))
    weights = weights / weights.sum()
    offsets = means - weights @ means
    covariance = np.tensordot(weights, covariances, 1) + offsets.T * weights @ offsets
    nucleus = fits.fitted([(weights @ means, covariance)])
    axes = nucleus.semi_axes[0]
    if not axes[2] * limits.MAX_ASPECT > 10 * axes[0]:
        raise InputError("all points in one plane, so that no nucleus can be fitted")
    return Pose(Container(tuple(axes)), nucleus.centers[0], nucleus.rotations[0])


def of_shapes(name: str, cell: Configuration) -> Found:
    """A cell whose territories and nucleus were both measured whole."""
    placement: Placement = cell.placed()
    parts = zip(cell.problem.bodies, placement.centers, placement.stretches, strict=True)
    copies = [Copy(b.name, b.chromosome, center[None], shape) for b, center, shape in parts]
    return framed(name, Detail.SHAPES, copies, Pose(cell.problem.container, np.zeros(3), np.eye(3)))


def pooled(
    name: str, found: Sequence[Found], units: str, notes: Sequence[Note], assembly: str = ""
) -> Population:
    """Its scenario has the median nucleus, and territories as large as their genome says."""
    kinds = dict.fromkeys(each.copies for each in found)  # few, however many the cells are
    slots = _slots(kinds)
    names = [(chromosome, name) for chromosome, own in slots.values() for name in own]
    first = {key: names.index((c, own[0])) for key, (c, own) in slots.items()}
    places = {kind: _places(kind, slots, first) for kind in kinds}
    cells = [_padded(each, places[each.copies], len(names)) for each in found]

    genome = genomes.recognised([chromosome for chromosome, _ in slots.values()], assembly)
    sizes = {name_key(c.name): c.volume for c in genomes.chromosomes(genome)} if genome else {}
    volumes = [sizes.get(name_key(c), min(sizes.values(), default=1.0)) for c, _ in names]
    bodies = [
        Body(name, with_volume(human.AXIS_RATIOS, volume), chromosome)
        for (chromosome, name), volume in zip(names, volumes, strict=True)
    ]
    axes = np.median(np.sort([c.container.fitted().semi_axes for c in cells]), axis=0)[::-1]
    whole = 2 * sum(sizes.values()) or max(46.0, len(bodies))
    share = float(ellipsoid_volume([b.semi_axes for b in bodies]).sum()) / whole
    problem = genomes.filling(bodies, Container(tuple(axes)), karyotype.USUAL_FILL * min(share, 1))
    scenario = Configuration(replace(problem, units=units), fits.SETTINGS)
    return population_of(name, scenario, cells, notes, assembly)


def population_of(
    name: str, scenario: Configuration, cells: Sequence[Cells], notes: Sequence[Note], assembly: str
) -> Population:
    blocks = tuple(map(held, cells))
    return Population(name, Origin.MEASURED, scenario, blocks, "measured", tuple(notes), assembly)


def check_alike(seen: Iterable[Observation]) -> None:
    """Raise unless all these cells were measured in one way."""
    kinds = {(each.detail, each.fitted, each.projected, each.known_axes): each for each in seen}
    if len(kinds) > 1:
        mixed = " and ".join(f"{each.name} has {each.way}" for each in kinds.values())
        raise InputError(f"the cells were not measured alike: {mixed}; open them apart")


def check_placed(seen: Sequence[Observation]) -> None:
    """Raise if only some cells have a condition, or only some of one condition a replicate."""
    replicated = {each.condition for each in seen if each.replicate}
    conditioned = any(each.condition for each in seen)
    for what, blank in (
        ("condition", [each for each in seen if conditioned and not each.condition]),
        ("replicate", [s for s in seen if s.condition in replicated and not s.replicate]),
    ):
        if blank:
            sources = list(dict.fromkeys(each.source or each.name for each in blank))
            raise InputError(
                f"the cells of {some(sources)} have no {what}, though others have; give them one",
                layout="TABLE",
            )


def relabelled(
    population: Population, condition: str | None = None, replicate: str | None = None
) -> Population:
    """The same measured cells in another condition or replicate. None keeps each cell's own."""
    given = {"condition": condition, "replicate": replicate}
    labels: dict[str, Any] = {
        key: checks.text(label, f"the {key}") for key, label in given.items() if label is not None
    }
    cells = [replace(c, observation=replace(seen, **labels)) for c, seen in _measured(population)]
    return replace(population, blocks=tuple(map(held, cells)))


def joined(populations: Sequence[Population], name: str) -> Population:
    """One population of the measured cells of several, which must have been measured alike.

    Where cells of different populations share a name, each gets its population's before it.
    """
    if not populations:
        raise InputError("there are no cells to join")
    parts = [list(_unpadded(each)) for each in populations]
    names = Counter(each.observation.name for part in parts for each in part)
    if len(parts) > 1 and max(names.values(), default=0) > 1:
        titles = [each.name for each in populations]
        titles = [t if titles.count(t) == 1 else f"{t} ({k})" for k, t in enumerate(titles, 1)]
        parts = [[_within(t, each) for each in part] for t, part in zip(titles, parts, strict=True)]
    found = [each for part in parts for each in part]
    check_count(len(found))
    check_alike(each.observation for each in found)
    check_placed([each.observation for each in found])
    units = {each.scenario.problem.units: each.name for each in populations}
    if len(units) > 1:
        mixed = " and ".join(f"{own} is in {unit}" for unit, own in units.items())
        raise InputError(f"the cells were not measured alike: {mixed}; give each its unit")
    assembly = assemblies.agreed({each.name: each.assembly for each in populations})
    notes = [n.at(each.name) if parts[1:] else n for each in populations for n in each.notes]
    return pooled(name, found, next(iter(units)), list(dict.fromkeys(notes)), assembly)


def check_count(cells: int) -> None:
    if cells > limits.MAX_MEASURED_CELLS:
        raise InputError(f"there are more cells than the limit of {limits.MAX_MEASURED_CELLS:,}")


def _measured(population: Population) -> Iterable[tuple[Cells, Observation]]:
    if not population.observations:
        raise InputError(f"{population.name} holds no measured cells")
    return zip(population, population.observations, strict=True)


def _within(title: str, found: Found) -> Found:
    name = f"{title}/{found.observation.name}"[-limits.MAX_NAME_LENGTH :]
    return replace(found, observation=replace(found.observation, name=name))


def _unpadded(population: Population) -> Iterable[Found]:
    bodies = population.scenario.problem.bodies
    for cells, seen in _measured(population):
        own = np.flatnonzero(cells.present[0])
        shapes = [None if a is None else a[:, own] for a in (cells.rotations, cells.semi_axes)]
        yield Found(
            [bodies[k].name for k in own],
            [bodies[k].chromosome for k in own],
            Cells(cells.container, cells.centers[:, own], shapes[0], shapes[1]),
            replace(
                seen,
                counts=seen.counts[own],
                owners=np.searchsorted(own, seen.owners),
                shells=None if seen.shells is None else seen.shells[own],
            ),
        )


def _places(copies: Copies, slots: Slots, first: Mapping[str, int]) -> Ints:
    """Which of the population's territories each copy is."""
    keyed = [(name_key(chromosome), name) for chromosome, name in copies]
    strangers = {key for key, name in keyed if name not in slots[key][1]}
    places, taken = [], Counter[str]()
    for key, name in keyed:
        places.append(first[key] + (taken[key] if key in strangers else slots[key][1].index(name)))
        taken[key] += 1
    return np.array(places)


def _slots(kinds: Iterable[Copies]) -> Slots:
    """Each chromosome's name, and those of its copies: their own, if the cells agree on them."""
    spelled: dict[str, str] = {}
    names, most, repeated = defaultdict(set), Counter[str](), set()
    for copies in kinds:
        keyed = [(name_key(chromosome), name) for chromosome, name in copies]
        most |= Counter(key for key, _ in keyed)
        repeated |= {key for (key, _), count in Counter(keyed).items() if count > 1}
        for (key, name), (chromosome, _) in zip(keyed, copies, strict=True):
            spelled.setdefault(key, chromosome)
            names[key].add(name)
    return {
        key: (
            spelled[key],
            sorted(names[key], key=natural_order)
            if len(names[key]) == most[key] and key not in repeated
            else karyotype.copy_names(spelled[key], most[key]),
        )
        for key in sorted(spelled, key=natural_order)
    }


def _padded(found: Found, places: Ints, count: int) -> Cells:
    def spread(array: Floats | None) -> Floats | None:
        if array is None:
            return None
        padded = np.full((1, count, *array.shape[2:]), np.nan)
        padded[:, places] = array
        return padded

    cells, seen, counts = found.cells, found.observation, np.zeros(count, int)
    counts[places] = seen.counts
    centers = spread(cells.centers)
    assert centers is not None
    shells = None if seen.shells is None else spread(seen.shells[None])
    return Cells(
        cells.container,
        centers,
        spread(cells.rotations),
        spread(cells.semi_axes),
        observation=replace(
            seen,
            counts=counts,
            owners=places[seen.owners],
            shells=None if shells is None else shells[0],
        ),
    )
