"""What can be said of each territory of one arrangement."""

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Mask
from ellipsoid_gui.geometry.neighbours import Overlaps
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.chromosomes import name_key, shares_of
from ellipsoid_gui.model.problem import Problem

DISTORTED = 0.10


def shape_changes(problem: Problem, placement: Placement) -> Floats:
    """Each body's change of shape, by the paper's measure.

    That is |actual − prescribed| / |prescribed|, over the sorted semi-axes.
    """
    prescribed = np.sort(problem.semi_axes)
    change = np.linalg.norm(np.sort(placement.semi_axes) - prescribed, axis=1)
    return np.asarray(change / np.linalg.norm(prescribed, axis=1))


def distorted(problem: Problem, placement: Placement) -> Mask:
    return shape_changes(problem, placement) > DISTORTED


def distances_from_center(placement: Placement) -> Floats:
    return np.asarray(np.linalg.norm(placement.centers, axis=1))


def largest_overlaps(overlaps: Overlaps, count: int) -> Floats:
    """Each body's largest overlap with any other."""
    largest = np.zeros(count)
    np.maximum.at(largest, overlaps.pairs, overlaps.values[:, None])
    return largest


def named(problem: Problem, name: str) -> list[int]:
    """A chromosome's copies; or, if no normal one is left, the derivatives with its material."""
    return _bodies_named(problem, name) or np.flatnonzero(shares(problem, name)).tolist()


def _bodies_named(problem: Problem, name: str) -> list[int]:
    """The bodies that have this name, or are copies of the chromosome that has it.

    Only failing that is chr1 the same as 1.
    """
    names = [(body.name, body.chromosome) for body in problem.bodies]
    return [i for i, both in enumerate(names) if name in both] or [
        i for i, both in enumerate(names) if name_key(name) in map(name_key, both)
    ]


def shares(problem: Problem, name: str) -> Floats:
    """How much of each territory a paint of this name lights: of a derivative, only its parts."""
    found, key = np.zeros(len(problem.bodies)), name_key(name).upper()
    for i, body in enumerate(problem.bodies):
        if body.parts:
            found[i] = shares_of(body.parts).get(key, 0.0)
    found[_bodies_named(problem, name)] = 1.0
    return found


def homologs_of(problem: Problem, body: int) -> list[int]:
    group = problem.bodies[body].group
    return [] if group is None else [other for other in problem.groups[group] if other != body]


def reached(distances: Floats, targets: Floats) -> Mask:
    """Which pairs of homologs are at their distance, to the solver's accuracy."""
    return distances >= targets * (1 - 1e-4)


def statistics(problem: Problem, placement: Placement) -> dict[str, float | None]:
    """What a study notes of every arrangement, beside its overlap."""
    homologs = placement.distances(problem.homolog_pairs)
    return {
        "slope": slope(problem.volumes, distances_from_center(placement)),
        "radial": float(problem.nucleus.radial(placement.centers).mean()),
        "homolog_distance": float(homologs.mean()) if len(homologs) else None,
    }


def slope(x: Floats, y: Floats) -> float | None:
    """The slope of the least-squares line; None if x does not vary."""
    if np.ptp(x) <= 1e-9 * np.abs(x).max():
        return None
    centred = x - x.mean()
    return float(centred @ y / (centred @ centred))
