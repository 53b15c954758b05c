"""Names for the two kinds of array that the package passes around."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Mask: TypeAlias = NDArray[np.bool_]

BITS = 36  # that `rounded` keeps


def frozen(values: ArrayLike, dtype: type = float) -> NDArray[Any]:
    """A read-only copy, safe to hand to another thread."""
    array: NDArray[Any] = np.array(values, dtype=dtype, order="C")
    array.flags.writeable = False
    return array


def rounded(values: Floats) -> Floats:
    """Without the last digits, in which the same lengths in other units differ."""
    mantissa, exponent = np.frexp(values)
    return np.asarray(np.ldexp(np.round(np.ldexp(mantissa, BITS)), exponent - BITS))


def group_means(values: Floats, groups: Ints) -> Floats:
    """In each row, the mean over the columns of each group. NaN is passed over."""
    known = ~np.isnan(values)
    sums, counts = np.zeros((2, len(values), groups.max() + 1))
    np.add.at(sums.T, groups, np.where(known, values, 0.0).T)
    np.add.at(counts.T, groups, known.T)
    return np.divide(sums, counts, out=np.full(sums.shape, np.nan), where=counts > 0)
