"""Measured cells, each in the frame of its own nucleus, as one population."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ellipsoid_gui.analysis import fits
from ellipsoid_gui.base import limits
from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.geometry.placement import Placement, ellipsoid_volume, with_volume
from ellipsoid_gui.model.chromosomes import name_key, natural_order
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.genome import genomes, human, karyotype
from ellipsoid_gui.model.observed import Copy, Detail, Observation, Pose
from ellipsoid_gui.model.population import Block, Cells, Origin, Population
from ellipsoid_gui.model.problem import Body, Container

FEWEST_COPIES = 4  # to fit a nucleus to
_SHOWN_POINTS = 2000  # of each cell


@dataclass(frozen=True, eq=False)
class Found:
    """One cell, with only the territories that it has."""

    names: list[str]
    chromosomes: list[str]
    cells: Cells
    observation: Observation = field(repr=False)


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
    slots = _slots(found)
    names = [(chromosome, name) for chromosome, own in slots.values() for name in own]
    first = {key: names.index((c, own[0])) for key, (c, own) in slots.items()}
    cells = []
    for each in found:
        places, taken = [], Counter[str]()
        keys = list(map(name_key, each.chromosomes))
        strangers = {k for k, n in zip(keys, each.names, strict=True) if n not in slots[k][1]}
        for key, copy in zip(keys, each.names, strict=True):
            own = taken[key] if key in strangers else slots[key][1].index(copy)
            places.append(first[key] + own)
            taken[key] += 1
        cells.append(_padded(each, places, len(names)))

    genome = genomes.recognised([chromosome for chromosome, _ in slots.values()], assembly)
    sizes = {name_key(c.name): c.volume for c in genomes.chromosomes(genome)} if genome else {}
    volumes = [sizes.get(name_key(c), min(sizes.values(), default=1.0)) for c, _ in names]
    bodies = [
        Body(name, with_volume(human.AXIS_RATIOS, volume), chromosome)
        for (chromosome, name), volume in zip(names, volumes, strict=True)
    ]
    axes = np.median([np.sort(c.container.fitted().semi_axes)[::-1] for c in cells], axis=0)
    whole = 2 * sum(sizes.values()) or max(46.0, len(bodies))
    share = float(ellipsoid_volume([b.semi_axes for b in bodies]).sum()) / whole
    problem = genomes.filling(bodies, Container(tuple(axes)), karyotype.USUAL_FILL * min(share, 1))
    scenario = Configuration(replace(problem, units=units), fits.SETTINGS)
    return population_of(name, scenario, cells, notes, assembly)


def population_of(
    name: str, scenario: Configuration, cells: Sequence[Cells], notes: Sequence[Note], assembly: str
) -> Population:
    blocks = tuple(Block(1, partial(replace, each)) for each in cells)
    return Population(name, Origin.MEASURED, scenario, blocks, "measured", tuple(notes), assembly)


def _slots(found: Sequence[Found]) -> dict[str, tuple[str, list[str]]]:
    """Each chromosome's name, and those of its copies: their own, if the cells agree on them."""
    spelled: dict[str, str] = {}
    names, most, repeated = defaultdict(set), Counter[str](), set()
    for each in found:
        keys = list(map(name_key, each.chromosomes))
        most |= Counter(keys)
        pairs = Counter(zip(keys, each.names, strict=True))
        repeated |= {key for (key, _), count in pairs.items() if count > 1}
        for key, chromosome, name in zip(keys, each.chromosomes, each.names, strict=True):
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


def _padded(found: Found, places: list[int], count: int) -> Cells:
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
    return Cells(
        cells.container,
        centers,
        spread(cells.rotations),
        spread(cells.semi_axes),
        observation=replace(seen, counts=counts, owners=np.array(places)[seen.owners]),
    )
