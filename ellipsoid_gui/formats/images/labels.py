"""A label image as runs of one value along its rows. A large field takes little memory so."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ellipsoid_gui.base import limits
from ellipsoid_gui.base.arrays import Ints
from ellipsoid_gui.base.errors import InputError

_RAW = (
    "looks like a raw image, not like labels. Segment it first, with Cellpose, StarDist or a "
    "threshold in Fiji, and save the labels or the mask as TIFF"
)
_ENOUGH_TO_JUDGE = 200  # runs
_FEW_VALUES = 8


class Region(NamedTuple):
    """All the voxels of one label, within the box from `low` up to but not including `high`."""

    label: int
    voxels: int
    low: tuple[int, ...]
    high: tuple[int, ...]
    is_cut: bool  # by the border of the image


@dataclass(frozen=True, eq=False)
class Labels:
    """Run k holds `values[k]` from x = `starts[k]` up to `ends[k]`, in row y + z · height."""

    shape: tuple[int, ...]  # x, y, z
    rows: Ints
    starts: Ints
    ends: Ints
    values: Ints

    @classmethod
    def of_planes(
        cls, planes: Iterable[np.ndarray], shape: tuple[int, ...], progress: Callable[[float], None]
    ) -> "Labels":
        parts, count = [], 0
        for z, plane in enumerate(planes):
            parts.append(_runs(plane, z))
            if (count := count + len(parts[-1][0])) > limits.MAX_RUNS:
                raise InputError(
                    f"its labels change more than {limits.MAX_RUNS:,} times along its rows. If it "
                    "is a raw image, segment it first; otherwise crop it"
                )
            progress((z + 1) / shape[2])
        return cls(shape, *map(np.concatenate, zip(*parts, strict=True)))

    @cached_property
    def regions(self) -> dict[int, Region]:
        labels, which = np.unique(self.values, return_inverse=True)
        if len(labels) > limits.MAX_LABELS:
            raise InputError(f"has more than the limit of {limits.MAX_LABELS:,} labels")
        z, y = np.divmod(self.rows, self.shape[1])
        low, high = (
            np.full((3, len(labels)), max(self.shape), y.dtype),
            np.zeros((3, len(labels)), y.dtype),
        )
        for k, (first, last) in enumerate(((self.starts, self.ends), (y, y + 1), (z, z + 1))):
            np.minimum.at(low[k], which, first)
            np.maximum.at(high[k], which, last)
        cut = (low.T == 0).any(axis=1) | np.equal(high.T, self.shape).any(axis=1)
        counts = np.bincount(which, self.ends - self.starts).astype(int)
        columns = (each.tolist() for each in (labels, counts, low.T, high.T, cut))
        return {
            label: Region(label, count, tuple(first), tuple(last), is_cut)
            for label, count, first, last, is_cut in zip(*columns, strict=True)
        }

    def in_pieces(self) -> "Labels":
        """Each piece that hangs together by faces as a label of its own, from 1 in file order."""
        from scipy import sparse

        width, height, count = self.shape[0] + 1, self.shape[1], len(self.rows)
        starts, ends = (self.rows.astype(np.int64) * width + x for x in (self.starts, self.ends))
        links = []
        for step in (1, height):  # the next row, and the next plane
            first = np.searchsorted(ends, starts + step * width, "right")
            met = np.searchsorted(starts, ends + step * width) - first
            if step == 1:
                met[self.rows % height == height - 1] = 0
            links.append([np.repeat(np.arange(count), met), _ranges(first, met)])
        i, j = np.concatenate(links, axis=1)
        graph = sparse.coo_array((np.ones(len(i), bool), (i, j)), shape=(count, count))
        return replace(self, values=sparse.csgraph.connected_components(graph, False)[1] + 1)

    def box(self, low: Iterable[int], high: Iterable[int], label: int | None = None) -> np.ndarray:
        """The labels in a box, indexed x, y, z; or where one `label` is."""
        (x0, y0, z0), (x1, y1, z1), height = low, high, self.shape[1]
        planes = slice(*np.searchsorted(self.rows, [z0 * height, z1 * height]))
        (z, y), values = np.divmod(self.rows[planes], height), self.values[planes]
        starts, ends = self.starts[planes].clip(x0), self.ends[planes].clip(None, x1)
        met = (y0 <= y) & (y < y1) & (starts < ends)
        if label is not None:
            values = values == label
            met &= values
        dense = np.zeros((z1 - z0, y1 - y0, x1 - x0), values.dtype)
        lengths = (ends - starts)[met]
        firsts = np.ravel_multi_index((z[met] - z0, y[met] - y0, starts[met] - x0), dense.shape)
        dense.ravel()[_ranges(firsts, lengths)] = np.repeat(values[met], lengths)
        return dense.T

    def from_above(self, step: int) -> Ints:
        """(y, x): a label in every `step`-th column along z, or 0."""
        y = self.rows % self.shape[1]
        met = y % step == 0
        starts, ends = (-(-x[met] // step) for x in (self.starts, self.ends))
        view = np.zeros((-(-self.shape[1] // step), -(-self.shape[0] // step)), np.int64)
        places = _ranges(y[met] // step * view.shape[1] + starts, ends - starts)
        view.ravel()[places] = np.repeat(self.values[met], ends - starts)
        return view


def _ranges(firsts: Ints, lengths: Ints) -> Ints:
    """first, first + 1, … for each, one after the other."""
    return np.repeat(firsts - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum())


def _runs(plane: np.ndarray, z: int) -> tuple[Ints, Ints, Ints, Ints]:
    height, width = plane.shape
    if plane.dtype.kind == "f" and np.isnan(plane).any():  # Fiji's background
        plane = np.where(np.isnan(plane), 0, plane)
    begins = np.ones(plane.shape, bool)
    np.not_equal(plane[:, 1:], plane[:, :-1], out=begins[:, 1:])
    firsts = np.flatnonzero(begins)
    values = plane.ravel()[firsts]
    held = values != 0
    lengths, firsts, values = np.diff(firsts, append=plane.size)[held], firsts[held], values[held]
    if values.dtype.kind == "f" and (values != np.floor(values)).any():
        raise InputError(f"holds fractions, so it {_RAW}")
    if len(values) and not 0 < float(values.min()) <= float(values.max()) < 2**32:
        raise InputError(f"holds numbers that are negative or above 2³², so it {_RAW}")
    y, x = np.divmod(firsts, width)
    if _is_raw(y, firsts, lengths, values.astype(np.int64)):
        raise InputError(_RAW)
    rows, starts, ends = (each.astype(np.int32) for each in (y + z * height, x, x + lengths))
    return rows, starts, ends, values.astype(np.uint32)


def _is_raw(rows: Ints, firsts: Ints, lengths: Ints, values: Ints) -> bool:
    """Noise changes at nearly every voxel. Smooth shades lie in rings, which a row meets twice."""
    if len(values) < _ENOUGH_TO_JUDGE or len(np.unique(values)) < _FEW_VALUES:
        return False
    if (
        np.mean(firsts[1:] == (firsts + lengths)[:-1]) < 0.75
    ):  # the share with no background between
        return False
    return bool(lengths.mean() < 2 or len(values) > 1.5 * len(np.unique(rows << 32 | values)))
