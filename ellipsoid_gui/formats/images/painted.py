"""Painted territories as measured cells: each is the ellipsoid with the moments of its voxels."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from string import ascii_lowercase

import numpy as np

from ellipsoid_gui.analysis import fits
from ellipsoid_gui.base.arrays import Ints, Mask
from ellipsoid_gui.base.checks import text
from ellipsoid_gui.base.errors import InputError, at, quoted, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.images import calibration, copies, nuclei, numbering, stacks
from ellipsoid_gui.formats.images.labels import Labels
from ellipsoid_gui.formats.images.nuclei import Choices
from ellipsoid_gui.formats.readers import homologs
from ellipsoid_gui.geometry.voxels.mask import OUTSIDE, Moments, Voxels, moments
from ellipsoid_gui.model.chromosomes import natural_order
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.measurements import Measurement
from ellipsoid_gui.model.problem import Body, Container, Problem, check_count

_MARGIN = 1.0  # µm around a nucleus, for paint that spills over its edge
_OF_VOLUME, _OF_ENVELOPE = 0.6, 0.75  # what covers so much of either is the nucleus itself
_UNNAMED = "paint "  # before its number, so that it is never taken for a chromosome's


def is_unnamed(name: str) -> bool:
    """Whether this is a paint's number, which says nothing of its chromosome."""
    return name.startswith(_UNNAMED) and name.removeprefix(_UNNAMED).isdecimal()


def names_from(typed: str) -> dict[int, str]:
    """Parse the names of paints as a user types them: 1=18, 2=19."""
    pairs = [item.partition("=") for item in typed.split(",") if item.strip()]
    if not all(label.strip().isdecimal() and name.strip() for label, _, name in pairs):
        raise InputError(f"the names must look like 1=18,2=19, not {quoted(typed)}")
    return {int(label): name.strip() for label, _, name in pairs}


def read_cells(
    path: files.PathLike,
    nucleus: files.PathLike,
    choices: Choices,
    notes: list[Note],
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
    notes: list[Note],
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
            said = (
                f"The nuclei's voxel size was used, and not the paint's {calibration.sides(own)}."
            )
            notes.append(Note("voxel-size-overruled", said))
        channels = _channels(stack, time_point, notes, progress)
        given = {**_own_names(stack.description, count), **(names or {})}
        given = {k: text(name, "a name") for k, name in given.items() if name}
        known = range(1, count + 1) if count > 1 else channels[0].regions
        if idle := [str(k) for k in names or () if k not in known]:
            kind = "channel" if count > 1 else "label"
            notes.append(Note("idle-names", f"You named {kind} {some(idle)}, which it lacks."))
        paints = _Paints(channels, given, are_territories=stack.description.is_export)
        cells, empty = [], []
        for container in containers:
            assert container.image is not None
            with at(f"in nucleus {container.image.label}"):
                cell = _cell(container, paints)
            if cell is None:
                empty.append(str(container.image.label))
            else:
                cells.append(cell)
        if not cells:
            fault = f"holds no painted territory within nucleus {some(empty)}"
            raise InputError(" ".join([f"{fault}.", *paints.notes()]).removesuffix("."))
    notes += paints.notes()
    if empty:
        notes.append(Note("no-paint", f"Left out for holding no paint: nucleus {some(empty, 20)}."))
    if not paints.are_territories:
        notes += copies.doubts(cells)
    groups = dict.fromkeys(b.chromosome for cell in cells for b in cell.problem.bodies)
    if unnamed := list(filter(is_unnamed, groups)):
        example = ",".join(f"{name.removeprefix(_UNNAMED)}=NAME" for name in unnamed[:3])
        said = (
            f"The image does not say which chromosome is {some(unnamed)}. To set a paint against "
            "a model, name its chromosome."
        )
        notes.append(Note("unnamed-paints", said, names=example))
    return cells


def _channels(
    stack: stacks.Stack, time_point: int | None, notes: list[Note], progress: Progress
) -> list[Labels]:
    channels, count = [], stack.count("C")
    notes += [note.at("The paint") for note in stack.notes]
    for k in range(1, count + 1):
        own: list[Note] = []
        with at(f"channel {k}") if count > 1 else nullcontext():
            planes = stack.planes(k, time_point if stack.count("T") > 1 else None)
            labels = Labels.of_planes(planes, stack.shape, lambda _: None)
            channels.append(numbering.without_background(labels, own))
        notes += [note.at(f"Channel {k}" if count > 1 else "The paint") for note in own]
        progress(k / count)
    return channels


def _own_names(description: calibration.Description, count: int) -> dict[int, str]:
    """The file's names of its labels or channels. Channels that are only counted have none."""
    if count == 1:
        return description.labels
    counted = ([str(k) for k in range(first, first + count)] for first in (0, 1))
    if description.channels in counted and not description.is_export:
        return {}
    return dict(enumerate(description.channels, 1))


def _cell(container: Container, paints: "_Paints") -> Configuration | None:
    voxels = container.image
    assert voxels is not None
    found = sorted(paints.territories(voxels), key=lambda t: natural_order(t[0]))
    if not found:
        return None
    check_count(len(found))
    counts, seen = Counter(name for name, _ in found), Counter[str]()
    groups, placement, bodies = (
        homologs.in_structure(counts),
        fits.fitted([m for _, m in found]),
        [],
    )
    for (name, _), semi_axes in zip(found, placement.semi_axes, strict=True):
        k = seen[name]
        seen[name] += 1
        mark = ascii_lowercase[k] if k < len(ascii_lowercase) else f".{k + 1}"
        own = name + mark if counts[name] > 1 else name
        bodies.append(Body(own, tuple(semi_axes), groups.get(name, name)))
    problem = Problem(container, tuple(bodies))
    return Configuration(problem, fits.SETTINGS, placement, measurement=Measurement(placement))


@dataclass
class _Paints:
    """The paints of a field, and what was left out of them in one nucleus after another."""

    channels: list[Labels]
    names: Mapping[int, str]
    are_territories: bool  # this program exported them, so that none holds two copies
    _nuclear: set[int] = field(default_factory=set)
    _outside: list[str] = field(default_factory=list)
    _specks: list[str] = field(default_factory=list)

    def territories(self, voxels: Voxels) -> Iterator[tuple[str, Moments]]:
        """Yield each territory's chromosome, and its moments about the nucleus's origin."""
        size, corner = np.array(voxels.voxel_size), np.array(voxels.corner)
        margin, end = (
            np.ceil(_MARGIN / size).astype(int).clip(None, 16),
            corner + voxels.kinds.shape,
        )
        low, high = (corner - margin).clip(0), np.minimum(end + margin, voxels.image_shape)
        inside = np.pad(voxels.kinds != OUTSIDE, np.column_stack([corner - low, high - end]))
        for number, box, paint in self._within(low, high, inside):
            name = self.names.get(number, f"{_UNNAMED}{number}")
            place, pieces = f"{name} in nucleus {voxels.label}", copies.pieces(paint, inside[box])
            if not pieces.any():
                self._outside.append(place)
                continue
            found = [pieces > 0] if self.are_territories else copies.among(pieces, size)
            if stray := np.count_nonzero(pieces) - sum(map(np.count_nonzero, found)):
                self._specks.append(f"{stray * size.prod():.2g} µm³ of {place}")
            first = (low + [part.start for part in box]) * size - voxels.origin
            for copy in found:
                mean, covariance = moments(copy, size)
                yield name, (first + mean, covariance)

    def _within(
        self, low: Ints, high: Ints, inside: Mask
    ) -> Iterator[tuple[int, tuple[slice, ...], Mask]]:
        """Each paint that reaches into a nucleus: its number, its box, and its voxels there."""
        from scipy import ndimage

        envelope, several = inside & ~ndimage.binary_erosion(inside), len(self.channels) > 1
        for channel, labels in enumerate(self.channels, 1):
            values = labels.box(low, high)
            present = np.unique(values[inside & (values > 0)])
            check_count(max(len(present), 1))
            nuclear = _covering(values[inside], _OF_VOLUME) | _covering(
                values[envelope], _OF_ENVELOPE
            )
            if nuclear and several:
                self._nuclear.add(channel)
                continue
            self._nuclear |= nuclear
            ranks = np.where(np.isin(values, present), np.searchsorted(present, values) + 1, 0)
            for value, box in zip(present.tolist(), ndimage.find_objects(ranks), strict=True):
                if value not in nuclear:
                    yield channel if several else value, box, values[box] == value

    def notes(self) -> Iterator[Note]:
        if self._nuclear:
            kind = "Channel" if len(self.channels) > 1 else "Label"
            which = some(list(map(str, sorted(self._nuclear))))
            said = f"{kind} {which} covers most of a nucleus, so it was not taken for a paint."
            yield Note("nucleus-is-no-paint", said)
        if self._outside:
            said = f"Left out for lying mostly outside the nucleus: {some(self._outside, 20)}."
            yield Note("paint-outside", said)
        if self._specks:
            said = f"Specks of paint far from any copy were left out: {some(self._specks)}."
            yield Note("paint-specks", said)


def _covering(values: Ints, share: float) -> set[int]:
    """The labels that hold more than this share of the values."""
    labels, counts = np.unique(values, return_counts=True)
    return set(labels[(labels > 0) & (counts > share * len(values))].tolist())
