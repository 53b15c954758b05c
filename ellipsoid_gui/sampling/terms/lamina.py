"""The pull of the lamina: −L aᵢ (Vᵢ / mean V) times the mean of exp(−depth / range) over a body."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ellipsoid_gui.base.arrays import Floats, rounded
from ellipsoid_gui.base.errors import InputError, quoted, some
from ellipsoid_gui.base.jit import lean
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.geometry.surfaces import ball_cubature
from ellipsoid_gui.model.measurements import Values
from ellipsoid_gui.model.problem import Container, Problem
from ellipsoid_gui.sampling.cell import Cell, Strength
from ellipsoid_gui.sampling.kernels.state import State, decay, single
from ellipsoid_gui.sampling.needs import Affinity, Found, Need, Sources

STRENGTHS = (
    Strength(
        "lamina", "Pull of the lamina", 12.0, 1000.0,
        "how strongly the envelope draws GC-poor chromosomes, or those of high affinity",
    ),
    Strength(
        "lamina_range", "Range of that pull", 1.0, 10.0,
        "the depth over which that pull fades, in µm in a nucleus of 1000 µm³", lowest=0.2,
    ),
)  # fmt: skip
MODELS = ("full",)

_SPACING, _NODES = 0.35, (12, 96)  # of the grid on which depth is interpolated
_DEEP = 10.0  # ranges
_SMALL = 2.0  # ranges: over shorter semi-axes, fewer points are as accurate
_GC_UNIT = 0.05
_AFFINITY_SD = 0.5  # a user's column is spread as widely as GC is over the human chromosomes


class Affinities(NamedTuple):
    values: Floats  # of each territory for the lamina; 0 on average over the material
    source: str


def _find_affinities(sources: Sources) -> Found[Affinities]:
    """From the user's column, or else from the genome's GC content."""
    problem, genome, own = sources.problem, sources.genome, sources.affinity
    table = Values({"": own.values if own else genome.gc if genome else {}})
    values = table.of_bodies("", problem)
    known = ~np.isnan(values)
    unit, source = -_GC_UNIT, f"low GC content ({genome.name})" if genome else ""
    if own is not None:
        unit = _unit(own, values[known], problem)
        source = f"{'low' if own.inwards else 'high'} {own.title}"
    mean = np.average(values[known], weights=problem.volumes[known]) if known.any() else 0.0
    affinities = rounded(np.where(known, (values - mean) / unit, 0.0) + 4) - 4
    notes = []
    if not known.any():
        text = "No GC content is known for this genome, so the lamina draws nothing."
        notes.append(Note("no-gc-content", text))
    elif lacking := [problem.bodies[i].name for i in np.flatnonzero(~known)]:
        text = f"With no affinity, the lamina neither draws nor repels {some(lacking)}."
        notes.append(Note("no-affinity", text))
    if own and (rows := table.unmatched(problem)):
        text = f"These rows of the affinity match no territory: {some(rows)}."
        notes.append(Note("unmatched-affinity", text))
    return Found(Affinities(affinities, source), bool(known.any()), tuple(notes))


def _unit(own: Affinity, known: Floats, problem: Problem) -> float:
    """How much of the user's number is an affinity of 1."""
    if not len(known):
        raise InputError(
            f"the affinity {quoted(own.title)} matches no chromosome: it names "
            f"{some(list(own.values))}, and the cell has "
            f"{some(list(dict.fromkeys(b.group or b.name for b in problem.bodies)))}"
        )
    if not np.ptp(known):
        raise InputError(f"the affinity {quoted(own.title)} is the same for every chromosome")
    unit = float(known.std()) / _AFFINITY_SD
    return -unit if own.inwards else unit


AFFINITIES = Need("GC content", _find_affinities, "A column of your own can be the affinity.")
NEEDS = (AFFINITIES,)


class Lamina(NamedTuple):
    pulls: Floats
    points: Floats  # rows of x, y, z and weight
    depths: Floats  # in ranges; flat
    shape: tuple[int, int, int]
    corner: tuple[float, float, float]
    density: tuple[float, float, float]  # nodes a unit of length


def describe(cell: Cell) -> str:
    pull, reach = cell.strengths["lamina"], cell.strengths["lamina_range"]
    affinities, source = cell[AFFINITIES]
    if not pull or not affinities.any():
        return ""
    return f"a pull to the lamina by {source} (strength {pull:g}, range {reach:g})"


def prepare(cell: Cell, semi_axes: Floats) -> Lamina:
    volumes, pulls = cell.problem.volumes, np.zeros(len(semi_axes))
    affinities = cell[AFFINITIES].values
    pulls[: len(volumes)] = cell.strengths["lamina"] * affinities * volumes / volumes.mean()
    axes = cell.problem.nucleus.axes
    shape = np.ceil(2 * axes / _SPACING).clip(*_NODES).astype(int)
    half_sides = axes * (shape - 1) / (shape - 4)  # a node and a half beyond the wall
    depths: Floats = np.zeros(1)
    if pulls.any():
        depths = _depths(cell.problem.container, tuple(half_sides), tuple(shape))
        depths = (depths / cell.strengths["lamina_range"]).clip(None, _DEEP)
    small = cell.problem.semi_axes.max() < _SMALL * cell.strengths["lamina_range"]
    points = np.column_stack(ball_cubature(5 if small else 7))
    if small:  # a whole number of vectors is quicker than a remainder
        points = np.pad(points, ((0, 3), (0, 0)))
    return Lamina(
        pulls,
        np.ascontiguousarray(points.T, single),
        depths.astype(single),
        tuple(shape.tolist()),
        tuple((-half_sides).tolist()),
        tuple(((shape - 1) / (2 * half_sides)).tolist()),
    )


@lru_cache(maxsize=16)
def _depths(container: Container, half_sides: tuple[float, ...], shape: tuple[int, ...]) -> Floats:
    lines = (np.linspace(-half, half, n) for half, n in zip(half_sides, shape, strict=True))
    return container.nucleus.depth(np.stack(np.meshgrid(*lines, indexing="ij"), -1).reshape(-1, 3))


@lean
def energy(data: Lamina, state: State, i: int, once: bool) -> float:
    if data.pulls[i] == 0.0:
        return 0.0
    points, depths, one = data.points, data.depths, np.uint64(1)
    along_x, along_y = np.uint64(data.shape[1] * data.shape[2]), np.uint64(data.shape[2])
    ny, nz = np.int32(data.shape[1]), np.int32(data.shape[2])
    p, q, r = _on_grid(data, state, i, 0), _on_grid(data, state, i, 1), _on_grid(data, state, i, 2)
    total, last = single(0.0), np.uint32(len(depths) - (data.shape[1] + 1) * data.shape[2] - 2)
    for j in range(points.shape[1]):
        u, v, w = points[0, j], points[1, j], points[2, j]
        x = p[0] * u + p[1] * v + p[2] * w + p[3]
        y = q[0] * u + q[1] * v + q[2] * w + q[3]
        z = r[0] * u + r[1] * v + r[2] * w + r[3]
        ix, iy, iz = np.int32(x), np.int32(y), np.int32(z)
        x, y, z = x - single(ix), y - single(iy), z - single(iz)
        # Trilinear. Whatever the pose, nothing beyond the grid is read.
        at = np.uint64(min(np.uint32((ix * ny + iy) * nz + iz), last))
        near = _between(
            _between(depths[at], depths[at + one], z),
            _between(depths[at + along_y], depths[at + along_y + one], z),
            y,
        )
        at += along_x
        far = _between(
            _between(depths[at], depths[at + one], z),
            _between(depths[at + along_y], depths[at + along_y + one], z),
            y,
        )
        total += points[3, j] * decay(_between(near, far, x))
    return -data.pulls[i] * total


@lean
def _on_grid(data: Lamina, state: State, i: int, k: int) -> tuple[single, single, single, single]:
    """Row k of the map from the unit ball to body i, in nodes of the grid."""
    density, frames, semi_axes = data.density[k], state.frames, state.semi_axes
    return (
        single(density * semi_axes[i, 0] * frames[i, 0, k]),
        single(density * semi_axes[i, 1] * frames[i, 1, k]),
        single(density * semi_axes[i, 2] * frames[i, 2, k]),
        single(density * (state.centers[i, k] - data.corner[k])),
    )


@lean
def _between(a: single, b: single, share: single) -> single:
    return a + share * (b - a)
