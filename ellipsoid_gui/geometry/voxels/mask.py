"""One nucleus of an image, voxel by voxel. Arrays are indexed x, y, z, and lengths are in µm."""

import base64
import hashlib
import math
import re
import zlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ellipsoid_gui.base import limits, schema
from ellipsoid_gui.base.arrays import Floats, Ints, Mask, frozen
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.geometry.placement import Placement, half_widths

OUTSIDE, ROOM, OBSTACLE = 0, 1, 2
Moments = tuple[Floats, Floats]  # mean and covariance


def check_voxel_size(sides: tuple[float, ...]) -> None:
    if len(sides) != 3:
        raise InputError(f"a voxel has three sides, x, y and z, not {len(sides)}")
    text = " × ".join(f"{side:g}" for side in sides)
    if not all(limits.MIN_VOXEL <= side <= limits.MAX_VOXEL for side in sides):
        raise InputError(
            f"voxels of {text} µm are not between {limits.MIN_VOXEL:g} and {limits.MAX_VOXEL:g} µm"
        )
    if max(sides) > limits.MAX_VOXEL_ASPECT * min(sides):
        raise InputError(
            f"the sides of a voxel, {text} µm, differ by more than {limits.MAX_VOXEL_ASPECT}:1; "
            "are all in the same unit?"
        )


def check_box(shape: tuple[int, ...]) -> None:
    if math.prod(shape) > limits.MAX_NUCLEUS_VOXELS:
        raise InputError(
            f"the nucleus spans {' × '.join(map(str, shape))} voxels, more than the limit of "
            f"{limits.MAX_NUCLEUS_VOXELS:,}; scale the image down, without interpolation"
        )


def moments(mask: Mask, voxel_size: Floats) -> Moments:
    """Of the voxels as solid boxes, from the centre of the array's first."""
    lines = [side * np.arange(count) for side, count in zip(voxel_size, mask.shape, strict=True)]
    mean, second = np.empty(3), np.empty((3, 3))
    for k, m in ((0, 1), (1, 2), (2, 0)):
        shares = mask.sum(axis=3 - k - m) / mask.sum()
        shares = shares if k < m else shares.T
        mean[k], second[k, k] = shares.sum(axis=1) @ lines[k], shares.sum(axis=1) @ lines[k] ** 2
        second[k, m] = second[m, k] = lines[k] @ shares @ lines[m]
    return mean, second - np.outer(mean, mean) + np.diag(voxel_size**2 / 12)


@dataclass(frozen=True, eq=False)
class Kinds:
    """OUTSIDE, ROOM or OBSTACLE for each voxel. As text: nx,ny,nz:base64 of zlib, x fastest."""

    array: NDArray[np.uint8]

    def __post_init__(self) -> None:
        object.__setattr__(self, "array", frozen(self.array, np.uint8))

    @cached_property
    def _text(self) -> str:
        packed = base64.b64encode(zlib.compress(self.array.tobytes("F"))).decode()
        return f"{','.join(map(str, self.array.shape))}:{packed}"

    def to_text(self) -> str:
        return self._text

    @classmethod
    def from_text(cls, text: str) -> "Kinds":
        if not (head := re.match(r"([0-9]{1,9}),([0-9]{1,9}),([0-9]{1,9}):", text)):
            raise InputError("must begin with its size, as in 40,30,20:")
        check_box(shape := tuple(map(int, head.groups())))
        try:
            stream = zlib.decompressobj()
            data = stream.decompress(base64.b64decode(text[head.end() :]), math.prod(shape) + 1)
            if not stream.eof:
                raise ValueError
            return cls(np.frombuffer(data, np.uint8).reshape(shape, order="F"))
        except (ValueError, zlib.error):
            raise InputError("is damaged; open the nucleus's image again") from None


@dataclass(frozen=True, eq=False)
class Voxels:
    """A box cut from an image. In the image's frame, its first voxel has its centre at 0."""

    mask: Kinds
    voxel_size: tuple[float, ...]
    corner: tuple[int, ...]  # the box's first voxel in the image
    image_shape: tuple[int, ...]
    source: schema.Name = ""  # the image's name
    label: int = 1

    def __post_init__(self) -> None:
        check_voxel_size(self.voxel_size)
        check_box(self.kinds.shape)
        if not (self.kinds.ndim == len(self.corner) == len(self.image_shape) == 3):
            raise InputError("a mask, its corner and its image must have three dimensions")
        ends = np.add(self.corner, self.kinds.shape)
        if min(self.corner) < 0 or (ends > self.image_shape).any():
            raise InputError("the mask does not lie within its image")
        if math.prod(self.image_shape) > limits.MAX_IMAGE_VOXELS:
            raise InputError(f"an image may have at most {limits.MAX_IMAGE_VOXELS:,} voxels")
        if self.kinds.max(initial=0) > OBSTACLE:
            raise InputError(f"a mask holds only {OUTSIDE}, {ROOM} and {OBSTACLE}")
        if not self.volume:
            raise InputError("the nucleus has no voxel that is free of obstacles")
        if self.fitted_semi_axes[0] > limits.MAX_NUCLEUS_ASPECT * self.fitted_semi_axes[-1]:
            raise InputError(
                f"the nucleus is over {limits.MAX_NUCLEUS_ASPECT} times as long as it is thick; "
                "is the voxel size right?"
            )

    @property
    def kinds(self) -> NDArray[np.uint8]:
        return self.mask.array

    @cached_property
    def _key(self) -> tuple[Any, ...]:
        content = hashlib.sha256(self.kinds.data).digest(), self.kinds.shape
        return *content, self.voxel_size, self.corner, self.image_shape

    def __eq__(self, other: object) -> bool:
        """The same shape in the same place, whatever the file was called."""
        return isinstance(other, Voxels) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __repr__(self) -> str:
        return f"Voxels({self.title})"

    @property
    def title(self) -> str:
        return f"label {self.label} of {self.source or 'an image'}"

    @cached_property
    def volume(self) -> float:
        """Without the obstacles."""
        return int(np.count_nonzero(self.kinds == ROOM)) * math.prod(self.voxel_size)

    @cached_property
    def obstacle_volume(self) -> float:
        return int(np.count_nonzero(self.kinds == OBSTACLE)) * math.prod(self.voxel_size)

    @cached_property
    def _moments(self) -> Moments:
        return moments(self.kinds != OUTSIDE, np.array(self.voxel_size))

    @cached_property
    def origin(self) -> Floats:
        """The centroid in the image's frame, rounded so that subtracting it loses no digit."""
        centroid = self._moments[0] + np.multiply(self.corner, self.voxel_size)
        return frozen(np.round(centroid * 2**20) / 2**20)

    @property
    def first(self) -> Floats:
        """The centre of the box's first voxel, from the origin."""
        return np.asarray(np.multiply(self.corner, self.voxel_size) - self.origin)

    @cached_property
    def half_sides(self) -> tuple[float, ...]:
        """Of a box about the origin that holds the nucleus, and its smooth wall."""
        low = self.first - self.voxel_size
        high = self.first + np.multiply(self.kinds.shape, self.voxel_size)
        return tuple(np.maximum(-low, high).tolist())

    @property
    def covariance(self) -> Floats:
        return self._moments[1]

    @cached_property
    def fitted_semi_axes(self) -> tuple[float, ...]:
        """Of the ellipsoid with the same second moments, the longest first."""
        return tuple(np.sqrt(5 * np.linalg.eigvalsh(self.covariance)[::-1]).tolist())

    def trespass(self, placement: Placement) -> Floats:
        """How many voxels each body reaches beyond the free ones, at most.

        For `verify`: it knows only the voxels, and nothing of the smooth wall.
        """
        from scipy import ndimage, spatial

        room = np.pad(self.kinds == ROOM, 1)
        rim = np.argwhere(room & ~ndimage.binary_erosion(room))
        tree, worst = spatial.KDTree(rim), np.zeros(len(placement.centers))
        for body in range(len(worst)):
            points = self._samples(placement, body) + 1
            nearest = np.rint(points).astype(int).clip(0, np.array(room.shape) - 1)
            if len(beyond := points[~room[tuple(nearest.T)]]):
                around = rim[tree.query(beyond, range(1, min(len(rim), 8) + 1))[1]]
                gaps = (np.abs(beyond[:, None] - around) - 0.5).clip(0)  # to a voxel as a box
                worst[body] = np.linalg.norm(gaps, axis=2).min(axis=1).max()
        return worst

    def _samples(self, placement: Placement, body: int) -> Floats:
        """As indices: the centres of the box's voxels that a body holds, and its surface."""
        size = np.array(self.voxel_size)
        center = (placement.centers[body] - self.first) / size
        stretch = placement.stretches[body] / size[:, None]
        reach = half_widths(placement.sigmas[body]) / size
        lines = (
            np.arange(max(math.ceil(low), 0), min(math.floor(high) + 1, count))
            for low, high, count in zip(
                center - reach, center + reach, self.kinds.shape, strict=True
            )
        )
        grid: Ints = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1).reshape(-1, 3)
        held = np.linalg.norm((grid - center) @ np.linalg.inv(stretch).T, axis=1) <= 1
        # A Fibonacci lattice, with points under half a voxel apart.
        count = int(np.clip(50 * np.linalg.norm(stretch, 2) ** 2, 2000, 500_000))
        height, angle = np.linspace(-1, 1, count), np.pi * (3 - 5**0.5) * np.arange(count)
        across = np.sqrt(1 - height**2)
        sphere = np.column_stack([across * np.cos(angle), across * np.sin(angle), height])
        return np.vstack([grid[held], center + sphere @ stretch.T])
