"""The copies of a chromosome in its paint, and those that may be two which touch."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from statistics import median

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints, Mask
from ellipsoid_gui.base.errors import some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.model.chromosomes import name_key
from ellipsoid_gui.model.configuration import Configuration

_COPY, _FAR_COPY = 0.25, 0.1  # of the largest piece of one paint
_NEAR = 1.0  # µm
_DOUBLE = 1.5  # times the volume of a copy that lies alone
_MAY_BE_SINGLE = frozenset(map(name_key, "XYZW"))


def pieces(paint: Mask, inside: Mask) -> Ints:
    """The pieces of a paint, numbered; but 0 for those mostly outside, which are a neighbour's."""
    from scipy import ndimage

    numbers, count = ndimage.label(paint, np.ones((3, 3, 3)))
    ours = 2 * np.bincount(numbers[inside], minlength=count + 1) >= np.bincount(numbers.ravel())
    return np.where(ours[numbers], numbers, 0)


def among(numbers: Ints, size: Floats) -> list[Mask]:
    """Find the copies among a paint's pieces.

    Each large piece is a copy. A small one joins a copy that is near, and is else left out.
    """
    from scipy import ndimage

    counts = np.bincount(numbers.ravel())
    counts[0] = 0
    large = np.flatnonzero(counts >= _COPY * counts.max())
    if len(large) == np.count_nonzero(counts):
        return [numbers == k for k in large]
    distances, nearest = ndimage.distance_transform_edt(
        ~np.isin(numbers, large), size, return_indices=True
    )
    owners, reached = np.zeros(len(counts), int), numbers[tuple(nearest)]
    present = np.flatnonzero(counts)
    for k, place in zip(
        present, ndimage.minimum_position(distances, numbers, present), strict=True
    ):
        if distances[place] <= _NEAR:
            owners[k] = reached[place]
        elif counts[k] >= _FAR_COPY * counts.max():
            owners[k] = k
    owned = owners[numbers]
    return [owned == k for k in np.unique(owners[owners > 0])]


def doubts(cells: Sequence[Configuration]) -> Iterator[Note]:
    """Notes on the chromosomes that do not show two copies in a nucleus."""
    volumes: dict[str, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    for cell in cells:
        assert cell.problem.container.image is not None
        for body in cell.problem.bodies:
            own = volumes[body.chromosome][cell.problem.container.image.label]
            own.append(float(np.prod(body.semi_axes)))
    single, many = [], []
    for name, by_nucleus in volumes.items():
        counts = Counter(map(len, by_nucleus.values()))
        alone = [volume for own in by_nucleus.values() if len(own) > 1 for volume in own]
        for label, own in by_nucleus.items():
            if len(own) > 2:
                many.append(f"{len(own)} of {name} in nucleus {label}")
            elif len(own) == 1 and (counts[2] or name_key(name) not in _MAY_BE_SINGLE):
                times = own[0] / median(alone) if alone else 0
                size = f" ({times:.1f} times the usual volume)" if times >= _DOUBLE else ""
                single.append(f"{name} in nucleus {label}{size}")
    if single:
        yield Note(
            "copies-may-be-fused",
            f"Two copies may be fused where a paint is one piece: {some(single, 20)}. Each counts "
            "as one copy. The centre of two fused copies lies between them, falsely near the "
            "middle of the nucleus. Look at the image, and give copies that touch a label each, "
            "with the same name.",
        )
    if many:
        yield Note(
            "many-copies",
            f"There are more than two copies: {some(many, 20)}. If a territory has only broken "
            "into pieces, join them in the image.",
        )
