"""Painted territories as measured cells: each is the ellipsoid with the moments of its voxels."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from string import ascii_lowercase

import numpy as np

from ellipsoid_gui.analysis import fits
from ellipsoid_gui.base.arrays import Mask
from ellipsoid_gui.base.checks import text
from ellipsoid_gui.base.errors import InputError, at, quoted, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.images import nuclei, stacks
from ellipsoid_gui.formats.images.labels import Labels
from ellipsoid_gui.formats.images.nuclei import Choices
from ellipsoid_gui.formats.readers import homologs
from ellipsoid_gui.geometry.placement import ellipsoid_volume
from ellipsoid_gui.geometry.voxels.mask import OUTSIDE, Moments, Voxels, moments
from ellipsoid_gui.model import karyotype
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.measurements import Measurement
from ellipsoid_gui.model.problem import Body, Container, Problem, check_count

_MARGIN = 1.0  # µm around a nucleus, for paint that spills over its edge
_COPY = 0.25  # of the largest piece of one paint: a smaller piece is no copy of its own
_LOOSE = 2.0  # one ellipsoid with this many times the volume of its pieces spans several copies
_WHOLE_NUCLEUS = 0.95


def names_from(typed: str) -> dict[int, str]:
    """As a user types them: 1=18, 2=19."""
    pairs = [item.partition("=") for item in typed.split(",") if item.strip()]
    if not all(label.strip().isdecimal() and name.strip() for label, _, name in pairs):
        raise InputError(f"the names must look like 1=18,2=19, not {quoted(typed)}")
    return {int(label): name.strip() for label, _, name in pairs}


def read_cells(
    path: files.PathLike,
    nucleus: files.PathLike,
    choices: Choices,
    notes: list[str],
    names: Mapping[int, str] | None = None,
    progress: Progress = lambda _: None,
) -> list[Configuration]:
    """A measured cell for every whole nucleus that holds any paint, or for `choices.label`.

    `names` gives the chromosome of each label, or of each channel where there are several.
    """
    found = nuclei.read(nucleus, choices, notes, every=True, progress=lambda s: progress(s / 2))
    return in_nuclei(path, found, notes, names, choices.time_point, lambda s: progress(0.5 + s / 2))


def in_nuclei(
    path: files.PathLike,
    containers: Sequence[Container],
    notes: list[str],
    names: Mapping[int, str] | None = None,
    time_point: int | None = None,
    progress: Progress = lambda _: None,
) -> list[Configuration]:
    first = containers[0].image
    assert first is not None
    with stacks.opened(path) as stack:
        if stack.shape != first.image_shape:
            raise InputError(
                f"has {' × '.join(map(str, stack.shape))} voxels, but the nucleus's image has "
                f"{' × '.join(map(str, first.image_shape))}. Both must show the same field"
            )
        own, count = stack.description.voxel_size, stack.count("C")
        if own is not None and not np.allclose(own, first.voxel_size, rtol=1e-3):
            notes.append(f"The paint's voxel size, {nuclei.sides(own)}, gave way to the nucleus's.")
        channels = []
        for k in range(count):
            planes = stack.planes(k + 1, time_point if stack.count("T") > 1 else None)
            channels.append(Labels.of_planes(planes, stack.shape, lambda _: None))
            progress((k + 1) / count)
        notes += stack.notes
        given = (
            dict(enumerate(stack.description.channels, 1))
            if count > 1
            else stack.description.labels
        )
        given = {k: text(name, "a name") for k, name in {**given, **(names or {})}.items() if name}
        known = range(1, count + 1) if count > 1 else channels[0].regions
        if idle := [str(k) for k in names or () if k not in known]:
            notes.append(f"Named, but not in the image: {some(idle)}.")
        cells, empty = [], []
        for container in containers:
            assert container.image is not None
            with at(f"in nucleus {container.image.label}"):
                cell = _cell(container, channels, given, notes)
            if cell is None:
                empty.append(str(container.image.label))
            else:
                cells.append(cell)
        if not cells:
            raise InputError(f"holds no painted territory within nucleus {some(empty)}")
    if empty:
        notes.append(f"Left out for holding no paint: nucleus {some(empty, 20)}.")
    if not given:
        notes.append("Territories are named by number. Give them names (--names 1=18,2=19).")
    return cells


def _cell(
    container: Container, channels: list[Labels], names: Mapping[int, str], notes: list[str]
) -> Configuration | None:
    voxels = container.image
    assert voxels is not None
    found = sorted(
        _territories(voxels, channels, names, notes), key=lambda t: karyotype.natural_order(t[0])
    )
    if not found:
        return None
    check_count(len(found))
    copies, seen = Counter(name for name, _ in found), Counter[str]()
    groups, placement, bodies = (
        homologs.in_structure(copies),
        fits.fitted([m for _, m in found]),
        [],
    )
    for (name, _), semi_axes in zip(found, placement.semi_axes, strict=True):
        k = seen[name]
        seen[name] += 1
        mark = ascii_lowercase[k] if k < len(ascii_lowercase) else f".{k + 1}"
        own = name + mark if copies[name] > 1 else name
        bodies.append(Body(own, tuple(semi_axes), groups.get(name, name)))
    fitted = f"Nucleus {voxels.label}: {len(bodies)} territories were fitted to their voxels."
    notes.append(Note("territories-fitted", fitted))
    problem = Problem(container, tuple(bodies))
    return Configuration(problem, fits.SETTINGS, placement, measurement=Measurement(placement))


def _territories(
    voxels: Voxels, channels: list[Labels], names: Mapping[int, str], notes: list[str]
) -> Iterator[tuple[str, Moments]]:
    """Each with its chromosome, and its moments about the nucleus's origin."""
    from scipy import ndimage

    size, corner, shape = np.array(voxels.voxel_size), np.array(voxels.corner), voxels.kinds.shape
    margin = np.ceil(_MARGIN / size).astype(int).clip(None, 16)
    low, high = (corner - margin).clip(0), np.minimum(corner + shape + margin, voxels.image_shape)
    inside = np.pad(voxels.kinds != OUTSIDE, np.column_stack([corner - low, high - corner - shape]))
    parted, left_out = [], []
    for channel, labels in enumerate(channels, 1):
        values = labels.box(low, high)
        present = np.unique(values[inside & (values > 0)])
        check_count(max(len(present), 1))
        ranks = np.where(np.isin(values, present), np.searchsorted(present, values) + 1, 0)
        for value, box in zip(present.tolist(), ndimage.find_objects(ranks), strict=True):
            number = channel if len(channels) > 1 else value
            name, paint = names.get(number, str(number)), values[box] == value
            held = np.count_nonzero(paint & inside[box])
            pieces = _pieces(paint, inside[box])
            if held > _WHOLE_NUCLEUS * inside.sum() or not pieces.any():
                left_out.append(name)
                continue
            copies = _copies(pieces, size)
            if len(copies) > 1:
                parted.append(name)
            first = (low + [part.start for part in box]) * size - voxels.origin
            for copy in copies:
                mean, covariance = moments(copy, size)
                yield name, (first + mean, covariance)
    place = f"Nucleus {voxels.label}"
    if parted:
        said = f"{place}: separate pieces of {some(parted)} were taken as its copies."
        notes.append(Note("pieces-are-copies", said))
    if left_out:
        notes.append(f"{place}: left out, as mostly outside it or all of it: {some(left_out)}.")


def _pieces(paint: Mask, inside: Mask) -> np.ndarray:
    """Numbered; but 0 for those that lie mostly outside, which are a neighbour's."""
    from scipy import ndimage

    pieces, count = ndimage.label(paint, np.ones((3, 3, 3)))
    ours = 2 * np.bincount(pieces[inside], minlength=count + 1) >= np.bincount(pieces.ravel())
    return np.where(ours[pieces], pieces, 0)


def _copies(pieces: np.ndarray, size: np.ndarray) -> list[Mask]:
    """One paint marks both homologs. A small piece belongs to the copy that is nearest."""
    from scipy import ndimage

    paint, counts = pieces > 0, np.bincount(pieces.ravel())[1:]
    large = np.flatnonzero(counts >= _COPY * counts.max()) + 1
    joint = ellipsoid_volume(fits.fitted([moments(paint, size)]).semi_axes[0])
    if len(large) == 1 or joint < _LOOSE * counts.sum() * math.prod(size):
        return [paint]
    nearest = ndimage.distance_transform_edt(
        ~np.isin(pieces, large), size, return_distances=False, return_indices=True
    )
    return [paint & (pieces[tuple(nearest)] == k) for k in large]
