"""Semi-axes and other lengths: checked against the limits, and listed for a message."""

import math
from collections.abc import Iterable

from ellipsoid_gui.base import limits
from ellipsoid_gui.base.errors import InputError


def lengths(values: Iterable[float], key: str = "semi_axes") -> tuple[float, ...]:
    result = tuple(map(float, values))
    if not 1 <= len(result) <= limits.MAX_DIMENSION:
        raise InputError(f"{key} needs 1 to {limits.MAX_DIMENSION} numbers, not {len(result)}")
    for value in result:
        if not value > 0 or math.isinf(value):
            raise InputError(f"{key} must be positive and finite, not {value:g}")
        if not limits.MIN_LENGTH <= value <= limits.MAX_LENGTH:
            raise InputError(
                f"{key} must lie between {limits.MIN_LENGTH:g} and {limits.MAX_LENGTH:g}, "
                f"not {value:g}; use other units"
            )
    return result


def listed(values: Iterable[float]) -> str:
    return ", ".join(f"{value:.4g}" for value in values)
