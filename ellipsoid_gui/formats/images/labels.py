"""A label image as runs of one value along its rows. A large field takes little memory so."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from ellipsoid_gui.base import limits
from ellipsoid_gui.base.arrays import Ints, Mask
from ellipsoid_gui.base.errors import InputError

_RAW = (
    "looks like a raw image, not like labels. Segment it first: `segment` finds its nuclei and "
    "territories. If it is a probability map, threshold it at half of its range"
)
_ENOUGH_TO_JUDGE = 200  # runs
_FEW_VALUES = 8
_BACKGROUND = 0.4  # of a plane. A value that covers so much may stand in for 0


class Region(NamedTuple):
    """All the voxels of one label, within the box from `low` up to but not including `high`."""

    label: int
    voxels: int
    low: tuple[int, ...]
    high: tuple[int, ...]
    is_cut: bool  # by the border of the image

    @property
    def is_thin(self) -> bool:
        return self.high[2] - self.low[2] == 1


@dataclass(frozen=True, eq=False)
class Labels:
    """A label image, stored as runs of voxels along x.

    Run k holds `values[k]` from x = `starts[k]` up to `ends[k]`, in row y + z · height.
    """

    shape: tuple[int, ...]  # x, y, z
    rows: Ints
    starts: Ints
    ends: Ints
    values: Ints

    @classmethod
    def of_planes(
        cls, planes: Iterable[np.ndarray], shape: tuple[int, ...], progress: Callable[[float], None]
    ) -> "Labels":
        parts, count, planes = [], 0, iter(planes)
        for z, plane in enumerate(planes):
            if plane.dtype.kind == "f":
                plane = np.where(np.isnan(plane), 0, plane)  # Fiji's background
                if (plane != np.floor(plane)).any():
                    raise _fractions(chain([plane], planes))
            parts.append(_runs(plane, z))
            if (count := count + len(parts[-1][0])) > limits.MAX_RUNS:
                raise InputError(
                    f"its labels change more than {limits.MAX_RUNS:,} times along its rows. If it "
                    "is a raw image, give it to `segment`; otherwise crop it"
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

    @cached_property
    def side_shares(self) -> dict[int, float]:
        """How much of the field's four sides each label covers. Top and bottom do not count."""
        width, height, depth = self.shape
        y = self.rows % height
        held = (self.ends - self.starts) * ((y == 0) | (y == height - 1))
        held += (self.starts == 0).astype(int) + (self.ends == width)
        sums = np.bincount(np.searchsorted(list(self.regions), self.values), held)
        shares = sums / (2 * depth * (width + height))
        return dict(zip(self.regions, shares.tolist(), strict=True))

    def _in_line(self) -> tuple[Ints, Ints]:
        """The runs' starts and ends, with all rows laid end to end, one voxel apart."""
        firsts = self.rows.astype(np.int64) * (self.shape[0] + 1)
        return firsts + self.starts, firsts + self.ends

    def meetings(self, axis: int, step: int = 1) -> tuple[Ints, Ints, Ints]:
        """Runs i, the runs j that lie `step` further along y (1) or z (2), and their overlap."""
        (starts, ends), height = self._in_line(), self.shape[1]
        shift = step * (self.shape[0] + 1) * (1 if axis == 1 else height)
        first = np.searchsorted(ends, starts + shift, "right")
        met = np.searchsorted(starts, ends + shift) - first
        if axis == 1:
            met[self.rows % height >= height - step] = 0
        i, j = np.repeat(np.arange(len(met)), met), _ranges(first, met)
        shared = np.minimum(self.ends[i], self.ends[j]) - np.maximum(self.starts[i], self.starts[j])
        return i, j, shared

    def in_pieces(self) -> "Labels":
        """Relabel each piece of one value that hangs together by faces, from 1 in file order."""
        from scipy import sparse

        i, j = np.concatenate([self.meetings(axis)[:2] for axis in (1, 2)], axis=1)
        same, count = self.values[i] == self.values[j], len(self.rows)
        graph = sparse.coo_array((same[same], (i[same], j[same])), shape=(count, count))
        return replace(self, values=sparse.csgraph.connected_components(graph, False)[1] + 1)

    def only(self, runs: Mask) -> "Labels":
        columns = self.rows, self.starts, self.ends, self.values
        return Labels(self.shape, *(column[runs] for column in columns))

    def inverted(self) -> "Labels":
        """The inverse image, with the label 1 wherever this has none."""
        (starts, ends), (width, height, depth) = self._in_line(), self.shape
        firsts = np.arange(height * depth, dtype=np.int64) * (width + 1)
        starts, ends = np.sort(np.append(firsts, ends)), np.sort(np.append(starts, firsts + width))
        rows, x = np.divmod(starts[starts < ends], width + 1)
        return Labels(self.shape, rows, x, x + (ends - starts)[starts < ends], np.ones_like(x))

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
        """The view from above, as (y, x): a label in every `step`-th column along z, or 0."""
        y = self.rows % self.shape[1]
        met = y % step == 0
        starts, ends = (-(-x[met] // step) for x in (self.starts, self.ends))
        view = np.zeros((-(-self.shape[1] // step), -(-self.shape[0] // step)), np.int64)
        places = _ranges(y[met] // step * view.shape[1] + starts, ends - starts)
        view.ravel()[places] = np.repeat(self.values[met], ends - starts)
        return view


def _ranges(firsts: Ints, lengths: Ints) -> Ints:
    """Concatenate the ranges first, first + 1, … of these lengths."""
    return np.repeat(firsts - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum())


def _fractions(planes: Iterator[np.ndarray]) -> InputError:
    if any((plane < 0).any() or (plane > 1).any() for plane in planes):
        return InputError(f"holds fractions, so it {_RAW}")
    return InputError(
        "holds fractions from 0 to 1, so it looks like a probability map, not like labels. "
        "Threshold it at 0.5 (in Fiji, Image ▸ Adjust ▸ Threshold), and save the mask as TIFF"
    )


def _runs(plane: np.ndarray, z: int) -> tuple[Ints, Ints, Ints, Ints]:
    height, width = plane.shape
    begins = np.ones(plane.shape, bool)
    np.not_equal(plane[:, 1:], plane[:, :-1], out=begins[:, 1:])
    firsts = np.flatnonzero(begins)
    values = plane.ravel()[firsts]
    held = values != 0
    lengths, firsts, values = np.diff(firsts, append=plane.size)[held], firsts[held], values[held]
    if len(values) and not 0 < float(values.min()) <= float(values.max()) < 2**32:
        raise InputError(
            "holds numbers that are negative or above 2³², and labels are neither. If it is a raw "
            "image, give it to `segment`; otherwise save it with 0 as the background and labels "
            "from 1"
        )
    y, x = np.divmod(firsts, width)
    kinds, which = np.unique(values, return_inverse=True)
    areas, judged = np.bincount(which, lengths), np.ones(len(values), bool)
    if len(kinds) and areas.max() > _BACKGROUND * plane.size:
        judged = which != areas.argmax()
    if _is_raw(y[judged], firsts[judged], lengths[judged], values[judged].astype(np.int64)):
        raise InputError(_RAW)
    rows, starts, ends = (each.astype(np.int32) for each in (y + z * height, x, x + lengths))
    return rows, starts, ends, values.astype(np.uint32)


def looks_raw(plane: np.ndarray) -> bool:
    """Whether a plane holds brightness, and not labels."""
    if plane.dtype.kind == "f":
        plane = np.nan_to_num(plane)
        if (plane != np.floor(plane)).any():
            return True
    try:
        _runs(plane, 0)
    except InputError:
        return True
    return False


def _is_raw(rows: Ints, firsts: Ints, lengths: Ints, values: Ints) -> bool:
    """Whether runs of voxels look like brightness, and not labels.

    Noise changes at nearly every voxel. Smooth shades lie in rings, which a row meets twice.
    """
    if len(values) < _ENOUGH_TO_JUDGE or len(np.unique(values)) < _FEW_VALUES:
        return False
    if (
        np.mean(firsts[1:] == (firsts + lengths)[:-1]) < 0.75
    ):  # the share with no background between
        return False
    return bool(lengths.mean() < 2 or len(values) > 1.5 * len(np.unique(rows << 32 | values)))
