"""The nuclei of a label image or a mask, and their obstacles."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from pathlib import Path

import numpy as np

from ellipsoid_gui.base import limits
from ellipsoid_gui.base.arrays import Mask
from ellipsoid_gui.base.checks import choice, whole
from ellipsoid_gui.base.errors import InputError, at, some
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.images import calibration, stacks
from ellipsoid_gui.formats.images.labels import Labels, Region
from ellipsoid_gui.formats.tables import units
from ellipsoid_gui.geometry.voxels import mask as masks
from ellipsoid_gui.geometry.voxels.mask import OBSTACLE, Kinds, Voxels
from ellipsoid_gui.model.problem import Container

_SPECK = 0.02  # of the largest: anything smaller is debris
_FEWEST_VOXELS = 27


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
    """One channel at one time, read whole."""

    path: str
    labels: Labels
    description: calibration.Description
    notes: tuple[str, ...] = ()

    @classmethod
    def read(
        cls,
        path: files.PathLike,
        channel: int | None = None,
        time_point: int | None = None,
        progress: Progress = lambda _: None,
    ) -> "LabelImage":
        with stacks.opened(path) as stack:
            labels = Labels.of_planes(stack.planes(channel, time_point), stack.shape, progress)
            return cls(str(path), labels, stack.description, tuple(stack.notes))

    @classmethod
    def of_nuclei(
        cls,
        path: files.PathLike,
        channel: int | None = None,
        time_point: int | None = None,
        progress: Progress = lambda _: None,
    ) -> "LabelImage":
        """Where it is a mask of one value, each piece of it is a nucleus."""
        image = cls.read(path, channel, time_point, progress)
        with at(path):
            if not image.labels.regions:
                raise InputError("holds only 0, the background")
            if len(image.labels.regions) > 1:
                return image
            pieces = image.labels.in_pieces()
            sizes = np.array([0, *(region.voxels for region in pieces.regions.values())])
        large = sizes >= _SPECK * sizes.max()
        if large.sum() == 1:
            return image
        numbers = np.empty(len(sizes), np.int64)  # the specks last
        numbers[np.argsort(~large, kind="stable")] = np.arange(1, len(sizes) + 1)
        numbers[~large] -= 1  # the background, which stands before them, takes no number
        note = f"It is a mask in {large.sum()} pieces, which were numbered from 1."
        return replace(
            image, labels=replace(pieces, values=numbers[pieces.values]), notes=(*image.notes, note)
        )

    @cached_property
    def _least(self) -> float:
        clear = (region for region in self.labels.regions.values() if not region.is_cut)
        return max([_FEWEST_VOXELS, *(_SPECK * region.voxels for region in clear)])

    @cached_property
    def whole(self) -> list[int]:
        """The labels that are clear of the border, and no specks."""
        return [label for label, region in self.labels.regions.items() if not self.remark(region)]

    def remark(self, region: Region) -> str:
        if region.is_cut:
            return "cut by the border"
        return "" if region.voxels >= self._least else "a speck"

    def voxel_size(self, given: Sequence[float] | float | None) -> tuple[float, ...]:
        return voxel_size(self.description, given)

    def nuclei(self, choices: Choices, notes: list[str], every: bool = False) -> list[Container]:
        """The chosen one, or the only one. With `every` and no label, all that are whole."""
        with at(self.path):
            size, own = self.voxel_size(choices.voxel_size), self.description.voxel_size
            notes += self.notes
            if own not in (None, size):
                notes.append(f"The file's voxel size, {sides(own)}, was overruled.")
            labels = self._chosen(choices.label, every, size, notes)
        obstacles = None
        if choices.obstacles is not None:
            obstacles = _Obstacles.beside(self, size, choices, notes)
        with at(self.path):
            return [self._nucleus(label, size, choices.holes, obstacles, notes) for label in labels]

    def _chosen(
        self, label: int | None, every: bool, size: tuple[float, ...], notes: list[str]
    ) -> list[int]:
        regions = self.labels.regions
        if label is None and len(regions) == 1:
            return list(regions)
        if label is None and self.whole and (every or len(self.whole) == 1):
            for reason in ("cut by the border", "a speck"):
                if left := [str(k) for k, each in regions.items() if self.remark(each) == reason]:
                    notes.append(f"Left out as {reason}: label {some(left, 20)}.")
            return self.whole
        if label in regions:
            return [label]
        if label == 1 and len(regions) == 1:  # a mask of 255
            return list(regions)
        offered = some(
            [f"{k} ({regions[k].voxels * math.prod(size):.4g} µm³)" for k in self.whole or regions],
            12,
        )
        fault = f"holds {len(regions):,} labels" if label is None else f"has no label {label}"
        state = "whole" if self.whole else "none is clear of the border"
        raise InputError(f"{fault}; choose one (--label). They are ({state}): {offered}")

    def _nucleus(
        self,
        label: int,
        size: tuple[float, ...],
        holes: Holes,
        obstacles: "_Obstacles | None",
        notes: list[str],
    ) -> Container:
        from scipy import ndimage

        region, name = self.labels.regions[label], f"Label {label}"
        with at(name.lower()):
            masks.check_box(tuple(np.subtract(region.high, region.low).tolist()))
            pieces = ndimage.label(
                self.labels.box(region.low, region.high, label), np.ones((3,) * 3)
            )[0]
            counts = np.bincount(pieces.ravel())[1:]
            large = counts >= _SPECK * counts.max()
            if not large.all():
                notes.append(f"{name}: {counts[~large].sum():,} stray voxels were left out.")
            if large.sum() > 1:
                notes.append(f"{name} is in {large.sum()} pieces, which count as one nucleus.")
            mask = np.append(False, large)[pieces]
            box = ndimage.find_objects(mask.view(np.uint8))[0]
            mask, corner = (
                mask[box],
                tuple(low + part.start for low, part in zip(region.low, box, strict=True)),
            )
            if min(mask.shape) < 2 or mask.sum() < _FEWEST_VOXELS:
                raise InputError(
                    f"spans only {' × '.join(map(str, mask.shape))} voxels. A nucleus must have "
                    "one label through all its planes: segment in 3D"
                )
            if region.is_cut:
                notes.append(f"{name} is cut by the image's border, which counts as its envelope.")
            kinds = _filled(mask).astype(np.uint8)
            if hollow := float(np.count_nonzero(kinds) - mask.sum()) * math.prod(size):
                done = "were filled (--holes nucleoli keeps them)"
                if holes is Holes.NUCLEOLI:
                    kinds[(kinds > 0) & ~mask], done = OBSTACLE, "were taken as nucleoli"
                notes.append(f"{name}: holes of {hollow:.3g} µm³ in all {done}.")
            elif holes is Holes.NUCLEOLI:
                notes.append(f"{name} has no enclosed holes to take as nucleoli.")
            if obstacles is not None:
                solid = (kinds > 0) & obstacles.within(corner, kinds.shape)
                kinds[solid] = OBSTACLE
                if not solid.any():
                    notes.append(f"{name} holds none of the obstacles.")
            source = Path(self.path).name[: limits.MAX_NAME_LENGTH]
            source = "".join(letter if letter.isprintable() else "?" for letter in source)
            return Container.of_image(
                Voxels(Kinds(kinds), size, corner, self.labels.shape, source, label)
            )


def _filled(mask: Mask) -> Mask:
    """With all that cannot be reached from outside."""
    from scipy import ndimage

    parts = ndimage.label(~np.pad(mask, 1))[0]
    return np.asarray(parts[1:-1, 1:-1, 1:-1] != parts[0, 0, 0])


@dataclass(frozen=True, eq=False)
class _Obstacles:
    labels: Labels
    ratios: Sequence[float]  # the nucleus's voxel over theirs

    @classmethod
    def beside(
        cls, image: LabelImage, size: tuple[float, ...], choices: Choices, notes: list[str]
    ) -> "_Obstacles":
        assert choices.obstacles is not None
        with stacks.opened(choices.obstacles) as stack:
            own, ratios = stack.description.voxel_size, np.ones(3)
            if own is not None and not any(
                np.allclose(own, other, rtol=1e-3)
                for other in (size, image.description.voxel_size or size)
            ):
                ratios = np.divide(size, own)
                notes.append(f"The obstacles have voxels of their own size, {sides(own)}.")
            if (np.abs(stack.shape - ratios * image.labels.shape) > ratios.clip(1) - 1e-3).any():
                raise InputError(
                    f"has {' × '.join(map(str, stack.shape))} voxels of {sides(own or size)}, but "
                    f"the nucleus's image has {' × '.join(map(str, image.labels.shape))} of "
                    f"{sides(size)}. Both must show the same field"
                )
            time_point = choices.time_point if stack.count("T") > 1 else None
            if stack.count("C") > 1:
                raise InputError("has several channels; save the obstacles alone")
            planes = stack.planes(None, time_point)
            return cls(Labels.of_planes(planes, stack.shape, lambda _: None), ratios.tolist())

    def within(self, corner: tuple[int, ...], shape: tuple[int, ...]) -> Mask:
        """At the centre of each of the nucleus's voxels."""
        lines = [
            np.rint(ratio * (first + np.arange(count))).astype(int).clip(0, most - 1)
            for ratio, first, count, most in zip(
                self.ratios, corner, shape, self.labels.shape, strict=True
            )
        ]
        low, high = [line[0] for line in lines], [line[-1] + 1 for line in lines]
        masks.check_box(tuple(np.subtract(high, low).tolist()))
        return np.asarray(self.labels.box(low, high)[np.ix_(*(x - x[0] for x in lines))] > 0)


def sides(size: Sequence[float]) -> str:
    return " × ".join(f"{side:g}" for side in size) + " µm"


def voxel_size(
    description: calibration.Description, given: Sequence[float] | float | None
) -> tuple[float, ...]:
    """The user's, or else the file's. None is ever assumed."""
    size = description.voxel_size if given is None else units.three_sides(given)
    if size is None:
        known = [
            f"{k} = {side:g}" for k, side in zip("xyz", description.sides, strict=True) if side
        ]
        fault = f"gives only {' and '.join(known)} µm of its" if known else "does not give its"
        raise InputError(f"{fault} voxel size; say it, in µm (--voxel-size X,Y,Z)")
    masks.check_voxel_size(size)
    return tuple(map(calibration.tidy, size))


def read(
    path: files.PathLike,
    choices: Choices,
    notes: list[str],
    every: bool = False,
    progress: Progress = lambda _: None,
) -> list[Container]:
    """The chosen nucleus, or the only one. With `every` and no label, all that are whole."""
    image = LabelImage.of_nuclei(path, choices.channel, choices.time_point, progress)
    return image.nuclei(choices, notes, every)
