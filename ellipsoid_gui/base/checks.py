"""Checks of single values, whose messages name the value."""

import math
from enum import StrEnum
from numbers import Integral, Real
from typing import Any, TypeVar, cast

from ellipsoid_gui.base.errors import InputError, quoted

Choice = TypeVar("Choice", bound=StrEnum)


def choice(kind: type[Choice], value: object, key: str) -> Choice:
    try:
        return kind(str(value).strip().lower())
    except ValueError:
        raise InputError(f"{key} must be one of {', '.join(kind)}, not {quoted(value)}") from None


def number(value: Any, key: str, low: float, high: float) -> float:
    real = isinstance(value, Real) and not isinstance(value, bool)
    if not real or not low <= cast(float, value) <= high:
        raise InputError(f"{key} must be a number from {low:g} to {high:g}, not {quoted(value)}")
    return float(value)


def whole(value: object, key: str, low: int, high: int) -> int:
    if isinstance(value, float) and math.isfinite(value) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{key} must be a whole number from {low} to {high}, not {quoted(value)}")
    return int(value)


def flag(value: object, key: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{key} must be true or false, not {quoted(value)}")
    return value
