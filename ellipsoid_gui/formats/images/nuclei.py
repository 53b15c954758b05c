"""The nuclei of a label image or a mask, and their obstacles."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from pathlib import Path

import numpy as np

from ellipsoid_gui.base import limits
from ellipsoid_gui.base.arrays import Mask
from ellipsoid_gui.base.checks import choice, whole
from ellipsoid_gui.base.errors import InputError, at, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.images import calibration, inspection, numbering, stacks
from ellipsoid_gui.formats.images.inspection import Flaw, Remark
from ellipsoid_gui.formats.images.labels import Labels, Region
from ellipsoid_gui.formats.images.numbering import FEWEST_VOXELS, SPECK
from ellipsoid_gui.formats.images.obstacles import Obstacles
from ellipsoid_gui.geometry.voxels import mask as masks
from ellipsoid_gui.geometry.voxels.mask import OBSTACLE, Kinds, Voxels
from ellipsoid_gui.model.problem import Container

_PLAIN = Flaw.CUT, Flaw.SPECK  # any field has these; the others point to a faulty segmentation


class Holes(StrEnum):
    FILL = "fill"
    NUCLEOLI = "nucleoli"


@dataclass(frozen=True, kw_only=True)
class Choices:
    """What the user says of an image. Channels and time points count from 1."""

    label: int | None = None
    voxel_size: Sequence[float] | float | None = None  # in µm; it overrules the file's
    obstacles: files.PathLike | None = None
    holes: Holes = Holes.FILL
    channel: int | None = None
    time_point: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "holes", choice(Holes, self.holes, "holes"))
        if self.label is not None:
            object.__setattr__(self, "label", whole(self.label, "the label", 1, 2**32))


@dataclass(frozen=True, eq=False)
class LabelImage:
    """A label image: one channel at one time, with a label for each separate object."""

    path: str
    labels: Labels
    description: calibration.Description
    notes: tuple[Note, ...] = ()
    origins: Mapping[int, int] = field(default_factory=dict)  # of labels split from another
    size: tuple[float, ...] | None = None  # of a voxel, as far as it is known

    @classmethod
    def of_nuclei(
        cls,
        path: files.PathLike,
        channel: int | None = None,
        time_point: int | None = None,
        progress: Progress = lambda _: None,
    ) -> "LabelImage":
        with stacks.opened(path) as stack:
            labels = Labels.of_planes(stack.planes(channel, time_point), stack.shape, progress)
            if not labels.regions:
                raise InputError("holds only 0, the background")
            notes, described = stack.notes, stack.description
            labels, origins = numbering.apart(numbering.without_background(labels, notes), notes)
            image = cls(str(path), labels, described, tuple(notes), origins, described.voxel_size)
            if inspection.is_plane_by_plane(labels, image.remarks):
                raise InputError(
                    "its labels are one plane thick, as when each plane is segmented by itself. "
                    + inspection.JOIN_THE_PLANES
                )
            return image

    def sized(self, given: Sequence[float] | float | None) -> "LabelImage":
        """The image with the user's voxel size, or else the file's.

        It helps to tell nuclei from debris.
        """
        size = self.description.settled(given)
        return self if size == self.size else replace(self, size=size)

    @cached_property
    def remarks(self) -> dict[int, Remark]:
        """The reason why a label is not whole, for each such label."""
        return inspection.remarks(self.labels, self.origins, self.size)

    @cached_property
    def whole(self) -> list[int]:
        """The labels that can each be one entire nucleus."""
        return [label for label in self.labels.regions if label not in self.remarks]

    def remark(self, region: Region) -> str:
        return self.remarks[region.label].text if region.label in self.remarks else ""

    def flawed(self, lead: str = "Not whole") -> Iterator[Note]:
        """A note for each kind of flaw, with the labels that have it."""
        for flaw in Flaw:
            if own := sorted((k, r.text) for k, r in self.remarks.items() if r.flaw is flaw):
                if flaw in _PLAIN and len({text for _, text in own}) == 1:
                    which = some([str(k) for k, _ in own], 20)
                    yield Note(_code(flaw), f"{lead} for being {own[0][1]}: label {which}.")
                else:
                    which = some([f"label {k} is {text}" for k, text in own], 6)
                    yield Note(_code(flaw), f"{lead}: {which}. {flaw.value}")

    def doubts(self) -> list[Note]:
        """The notes on flaws that a word beside the label does not explain."""
        return [note for note in self.flawed() if note.code not in map(_code, _PLAIN)]

    def nuclei(self, choices: Choices, notes: list[Note], every: bool = False) -> list[Container]:
        """The chosen nucleus, or the only one. With `every` and no label, all that are whole."""
        with at(self.path):
            image, own = self.sized(choices.voxel_size), self.description.voxel_size
            size = self.description.settled(choices.voxel_size)
            notes += self.notes
            if own is not None and own != size:
                text = f"Your voxel size was used, and not the file's {calibration.sides(own)}."
                notes.append(Note("voxel-size-overruled", text))
            labels = image._chosen(choices.label, every, size, notes)
        obstacles = None
        if choices.obstacles is not None:
            obstacles = Obstacles.read(
                choices.obstacles, self.labels.shape, size, own, choices.time_point, notes
            )
        with at(self.path):
            return [image._nucleus(k, size, choices.holes, obstacles, notes) for k in labels]

    def _chosen(
        self, label: int | None, every: bool, size: tuple[float, ...], notes: list[Note]
    ) -> list[int]:
        regions = self.labels.regions
        own = [k for k in regions if k not in self.origins]
        if label is None and self.whole and (every or len(self.whole) == 1):
            notes += self.flawed("Left out")
            return self.whole
        if label is None and len(regions) == 1 and self.remarks[own[0]].flaw in _PLAIN:
            return own
        if label in regions:
            return [label]
        if label == 1 and len(own) == 1:  # a mask of 255
            return own
        offered = some(
            [f"{k} ({regions[k].voxels * math.prod(size):.4g} µm³)" for k in self.whole or regions],
            12,
        )
        fault = f"holds {len(regions):,} labels" if label is None else f"has no label {label}"
        if self.whole:
            said = " ".join([f"{fault}.", *self.notes, f"The whole nuclei are {offered}."])
        else:
            fault = "no label is a whole nucleus" if label is None else fault
            said = " ".join([f"{fault}.", *self.notes, *self.flawed(), f"There are {offered}."])
        raise InputError(f"{said} Choose one", label="N")

    def _nucleus(
        self,
        label: int,
        size: tuple[float, ...],
        holes: Holes,
        obstacles: Obstacles | None,
        notes: list[Note],
    ) -> Container:
        name = f"Label {label}"
        with at(name.lower()):
            if remark := self.remarks.get(label):
                text = f"{name} is {remark.text}. {remark.flaw.value}"
                notes.append(Note(_code(remark.flaw), text))
            mask, corner = self._mask(label, notes)
            kinds = _filled(mask).astype(np.uint8)
            notes += inspection.doubts(name, kinds > 0, size, is_flawed=remark is not None)
            hollow = float(np.count_nonzero(kinds) - mask.sum()) * math.prod(size)
            held = f"{name} has holes of {hollow:.3g} µm³ in all, which"
            if hollow and holes is Holes.NUCLEOLI:
                kinds[(kinds > 0) & ~mask] = OBSTACLE
                notes.append(Note("holes-are-nucleoli", f"{held} were taken as nucleoli."))
            elif hollow:
                text = f"{held} were filled. They can be kept as nucleoli instead."
                notes.append(Note("holes-filled", text, holes="nucleoli"))
            elif holes is Holes.NUCLEOLI:
                notes.append(Note("no-holes", f"{name} has no enclosed holes to take as nucleoli."))
            if obstacles is not None:
                solid = (kinds > 0) & obstacles.within(corner, kinds.shape)
                kinds[solid] = OBSTACLE
                if not solid.any():
                    notes.append(Note("no-obstacles", f"{name} holds none of the obstacles."))
            source = Path(self.path).name[: limits.MAX_NAME_LENGTH]
            source = "".join(letter if letter.isprintable() else "?" for letter in source)
            return Container.of_image(
                Voxels(Kinds(kinds), size, corner, self.labels.shape, source, label)
            )

    def _mask(self, label: int, notes: list[Note]) -> tuple[Mask, tuple[int, ...]]:
        """A label without its stray voxels, and the corner of its box."""
        from scipy import ndimage

        region = self.labels.regions[label]
        masks.check_box(tuple(np.subtract(region.high, region.low).tolist()))
        pieces = ndimage.label(self.labels.box(region.low, region.high, label), np.ones((3,) * 3))[
            0
        ]
        counts = np.bincount(pieces.ravel())[1:]
        large = counts >= SPECK * counts.max()
        if not large.all():
            text = f"Label {label}: {counts[~large].sum():,} voxels lay apart, and were left out."
            notes.append(Note("stray-voxels", text))
        if large.sum() > 1:
            text = f"Label {label} is in {large.sum()} small pieces, which count as one nucleus."
            notes.append(Note("small-pieces", text))
        mask = np.append(False, large)[pieces]
        box = ndimage.find_objects(mask.view(np.uint8))[0]
        if min(mask[box].shape) < 2 or mask.sum() < FEWEST_VOXELS:
            raise InputError(
                f"spans only {' × '.join(map(str, mask[box].shape))} voxels. "
                + inspection.JOIN_THE_PLANES
            )
        return mask[box], tuple(low + part.start for low, part in zip(region.low, box, strict=True))


def _code(flaw: Flaw) -> str:
    return f"label-{flaw.name.lower()}"


def _filled(mask: Mask) -> Mask:
    """The mask, with all that cannot be reached from outside filled in."""
    from scipy import ndimage

    parts = ndimage.label(~np.pad(mask, 1))[0]
    return np.asarray(parts[1:-1, 1:-1, 1:-1] != parts[0, 0, 0])


def read(
    path: files.PathLike,
    choices: Choices,
    notes: list[Note],
    every: bool = False,
    progress: Progress = lambda _: None,
) -> list[Container]:
    """Read the chosen nucleus, or the only one. With `every` and no label, all that are whole."""
    image = LabelImage.of_nuclei(path, choices.channel, choices.time_point, progress)
    return image.nuclei(choices, notes, every)
