"""Measured cells, each in the frame of its own nucleus, as one population."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ellipsoid_gui.analysis import fits
from ellipsoid_gui.base import checks, limits
from ellipsoid_gui.base.arrays import Floats, Ints, frozen
from ellipsoid_gui.base.errors import InputError, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.tables import assemblies
from ellipsoid_gui.geometry.placement import Placement, ellipsoid_volume, with_volume
from ellipsoid_gui.measured import poses, slots
from ellipsoid_gui.model.chromosomes import name_key
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.genome import genomes, human, karyotype
from ellipsoid_gui.model.observed import Copy, Detail, Observation, Pose
from ellipsoid_gui.model.population import Cells, Origin, Population, held
from ellipsoid_gui.model.problem import Body, Container

_SHOWN_POINTS = 2000  # of each cell
_UNKNOWN = poses.stand_in(np.zeros(1))
_NO_POINTS, _NO_OWNERS, _NO_SCATTER = (
    frozen(np.empty((0, 3))),
    frozen([], np.int64),
    frozen([0] * 3),
)


@dataclass(frozen=True, eq=False)
class Found:
    """One measured cell, with only the territories that it has."""

    names: list[str]
    chromosomes: list[str]
    cells: Cells
    observation: Observation = field(repr=False)

    @property
    def copies(self) -> slots.Copies:
        return tuple(zip(self.chromosomes, self.names, strict=True))


def framed(
    name: str,
    detail: Detail,
    copies: Sequence[Copy],
    nucleus: Pose | None,
    loose: Mapping[str, Floats] | None = None,
    volume: float | None = None,
    *,
    projected: bool = False,
    fit: bool = True,
) -> Found:
    """Put a cell into the frame of its nucleus, or raise the reason why it is of no use.

    Without a `nucleus`, one is fitted to the copies and the `loose` points; or where that is not
    to be, or cannot, the cell gets a stand-in. With `volume`, it is scaled to a nucleus of that
    size. A `projected` cell is seen from above. A radial position r is the point (r, 0, 0).
    """
    if not copies:
        raise InputError("no chromosome copy")
    projected |= detail is Detail.SHELLS
    if detail is Detail.SHAPES and projected:
        detail = Detail.CENTERS
    is_located = detail not in (Detail.RADII, Detail.SHELLS)
    if nucleus is None and not is_located:
        nucleus = _UNKNOWN
    elif nucleus is None and (projected or not fit):
        nucleus = poses.stand_in(np.concatenate([copy.points for copy in copies]))
    elif nucleus is not None and projected:
        nucleus = poses.from_above(nucleus)
    bare = detail not in (Detail.POINTS, Detail.SHAPES)
    if nucleus and bare and not loose and all(len(copy.points) == 1 for copy in copies):
        cells, seen = _of_centers(name, detail, copies, nucleus, volume, projected)
    else:
        cells, seen = _of_moments(name, detail, copies, nucleus, loose or {}, volume, projected)
    return Found([c.name for c in copies], [c.chromosome for c in copies], cells, seen)


def _nucleus_frame(pose: Pose, volume: float | None, projected: bool) -> tuple[Container, Floats]:
    """The cell's container, and the matrix that takes a row of coordinates into its frame."""
    container, into = pose.container, pose.frame
    if volume is not None:
        container = container.resized(volume)
        into = container.semi_axes[0] / pose.container.semi_axes[0] * into
    return container, into * (1, 1, 0) if projected else into


def _of_centers(
    name: str,
    detail: Detail,
    copies: Sequence[Copy],
    pose: Pose,
    volume: float | None,
    projected: bool,
) -> tuple[Cells, Observation]:
    """Build a cell from one point a copy, which needs none of the work of `_of_moments`."""
    container, into = _nucleus_frame(pose, volume, projected)
    points = np.concatenate([copy.points for copy in copies])
    is_located = detail is Detail.CENTERS
    centers = (points - pose.center) @ into if is_located else points * container.semi_axes[0]
    shells = np.array([copy.shells for copy in copies]) if detail is Detail.SHELLS else None
    return Cells(container, centers[None]), Observation(
        name, detail, False, np.ones(len(copies), int), {}, _NO_SCATTER, _NO_POINTS, _NO_OWNERS,
        projected, pose.known_axes, shells,
    )  # fmt: skip


def _of_moments(
    name: str,
    detail: Detail,
    copies: Sequence[Copy],
    nucleus: Pose | None,
    loose: Mapping[str, Floats],
    volume: float | None,
    projected: bool,
) -> tuple[Cells, Observation]:
    counts = np.array([len(copy.points) for copy in copies])
    moments = [fits.moments(copy.points) for copy in copies]
    means, covariances = map(np.array, zip(*moments, strict=True))
    shaped, weights = np.array([fits.is_solid(copy.points) for copy in copies]), counts * 1.0
    if detail is Detail.SHAPES:
        stretches = np.array([copy.stretch for copy in copies])
        covariances, weights = stretches @ stretches.mT / 5, np.abs(np.linalg.det(stretches))
        shaped[:] = True
    rest = [(len(points), *fits.moments(points)) for points in loose.values()]
    total = weights.sum() + sum(len(points) for points in loose.values())
    parts = [*zip(weights, means, covariances, strict=True), *rest]
    pose = nucleus or poses.fitted(parts, len(copies))
    container, into = _nucleus_frame(pose, volume, projected)
    means, covariances = (means - pose.center) @ into, into.T @ covariances @ into
    bodies = fits.fitted(list(zip(means, covariances, strict=True)))
    cells = Cells(container, means[None])
    if detail is not Detail.CENTERS and not projected:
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
        projected=projected,
        known_axes=pose.known_axes,
    )
    return cells, observation


def of_shapes(name: str, cell: Configuration) -> Found:
    """A cell whose territories and nucleus were both measured whole."""
    placement: Placement = cell.placed()
    parts = zip(cell.problem.bodies, placement.centers, placement.stretches, strict=True)
    copies = [Copy(b.name, b.chromosome, center[None], shape) for b, center, shape in parts]
    return framed(name, Detail.SHAPES, copies, Pose(cell.problem.container, np.zeros(3), np.eye(3)))


def pooled(
    name: str, found: Sequence[Found], units: str, notes: Sequence[Note], assembly: str = ""
) -> Population:
    """Pool measured cells into a population.

    Its scenario has the median nucleus, and territories as large as their genome says.
    """
    names, places = slots.assigned(each.copies for each in found)
    cells = [_padded(each, places[each.copies], len(names)) for each in found]

    genome = genomes.recognised(list(dict(names)), assembly)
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


def joined(populations: Sequence[Population], name: str = "experiment") -> Population:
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
