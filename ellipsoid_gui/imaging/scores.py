"""How well a segmentation agrees with a known truth."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ellipsoid_gui.base.arrays import Floats, Ints, Mask
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.imaging.phantoms import Phantom
from ellipsoid_gui.imaging.records import Field, Territory
from ellipsoid_gui.model.problem import Container

_APART = 0.5  # µm between surfaces: nearer homologs blur into each other


@dataclass(frozen=True)
class Match:
    """A true copy, and the territory that was found for it.

    Attributes:
        chromosome: The name of its paint.
        separate: Whether it keeps 0.5 µm from every homolog.
        radial: The true radial position of its centre.
        found: A territory whose centre lies in it and in no homolog, if there is just one.
    """

    chromosome: str
    separate: bool
    radial: float
    found: Territory | None


def f1(truth: Ints, found: Ints) -> float:
    """Return F1 at an intersection over union of 0.5, over the nuclei clear of the border.

    Each side loses its own nuclei at the border. One that only one side loses is an error.
    """
    truth, found = (
        np.unique(np.append(each, 0), return_inverse=True)[1][:-1].reshape(each.shape)
        for each in (truth, found)
    )
    width = int(found.max()) + 1
    shared = np.bincount((truth * width + found).ravel(), minlength=(truth.max() + 1) * width)
    shared = shared.reshape(-1, width)
    union = shared.sum(axis=1, keepdims=True) + shared.sum(axis=0) - shared
    matches = (2 * shared >= union)[np.ix_(_clear(truth), _clear(found))]
    hits = min(matches.any(axis=0).sum(), matches.any(axis=1).sum())
    return float(2 * hits / sum(matches.shape)) if sum(matches.shape) else 1.0


def matches(
    cells: Sequence[tuple[Placement, Container]],
    painted: Mapping[str, Sequence[int]],
    phantom: Phantom,
    field: Field,
) -> list[Match]:
    """Return each painted copy of the cells that a stack shows, with what was found for it."""
    result = []
    for (placement, container), origin in zip(cells, phantom.origins, strict=True):
        for name, bodies in painted.items():
            seen = [each for each in field.territories if each.chromosome == name]
            centers = np.reshape([each.shape.center for each in seen], (-1, 3)) - origin
            within = np.array([_norms(placement, body, centers) < 1 for body in bodies])
            for body, own in zip(bodies, within & (within.sum(axis=0) == 1), strict=True):
                gaps = [_gap(placement, body, other) for other in bodies if other != body]
                radial = float(container.nucleus.radial(placement.centers[body]))
                found = seen[int(own.argmax())] if own.sum() == 1 else None
                result.append(Match(name, min(gaps, default=_APART) >= _APART, radial, found))
    return result


def _clear(labels: Ints) -> Mask:
    clear = np.zeros(labels.max() + 1, bool)
    for label, box in enumerate(ndimage.find_objects(labels), 1):
        clear[label] = all(
            s.start > 0 and s.stop < n for s, n in zip(box, labels.shape, strict=True)
        )
    return clear


def _norms(placement: Placement, body: int, points: Floats) -> Floats:
    local = (points - placement.centers[body]) @ placement.rotations[body]
    return np.asarray(np.linalg.norm(local / placement.semi_axes[body], axis=1))


def _gap(placement: Placement, a: int, b: int) -> float:
    """The widest slab between two bodies: the most of u·(c − c′) − |Su| − |S′u| for |u| = 1."""
    directions = np.random.default_rng(0).standard_normal((4000, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    widths = np.linalg.norm(directions @ placement.stretches[[a, b]], axis=2).sum(axis=0)
    return float((directions @ (placement.centers[a] - placement.centers[b]) - widths).max())
