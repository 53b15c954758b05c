"""Checks of what users give us, whose messages name the value."""

import difflib
import math
from collections.abc import Collection, Iterable, Mapping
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


def members(value: Any, known: Collection[str], required: Collection[str] = ()) -> dict[str, Any]:
    """The known keys that are not null. Another is refused only if it looks like a slip."""
    if not isinstance(value, dict):
        raise InputError(f"must be an object in braces, not {described(value)}")
    for key in value.keys() - known:
        absent = [each for each in known if each not in value]
        if meant := difflib.get_close_matches(str(key)[:80], absent, n=1, cutoff=0.8):
            raise InputError(f'unknown key {quoted(key)}; did you mean "{meant[0]}"?')
    require(value, required)
    return {key: value[key] for key in known if value.get(key) is not None}


def require(value: Mapping[str, Any], required: Iterable[str]) -> None:
    for key in required:
        if value.get(key) is None:
            raise InputError(f'"{key}" is missing')


def described(value: Any) -> str:
    if isinstance(value, dict):
        return "an object"
    if value is None:
        return "null"
    return "a list" if isinstance(value, list) else quoted(value)


def numbers(value: Any, key: str, count: int | None = None) -> list[float]:
    if not isinstance(value, list | tuple):
        raise InputError(f"{key} must be a list of numbers, not {described(value)}")
    if count is not None and len(value) != count:
        raise InputError(f"{key} needs {count} numbers, not {len(value)}")
    for each in value:
        if isinstance(each, bool) or not isinstance(each, int | float):
            raise InputError(f"{key} must hold numbers only, not {described(each)}")
        if abs(each) > 1e300 or math.isnan(each):
            raise InputError(f"{key} must hold finite numbers, not {quoted(each)}")
    return [float(each) for each in value]


def text(value: Any, key: str) -> str:
    """A name on one line. A whole number counts as text: chromosomes are often called 1, 2, 3."""
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise InputError(f"{key} must be text, not {described(value)}")
    line = " ".join(str(value).split())
    if any(character < " " or "\ud800" <= character <= "\udfff" for character in line):
        raise InputError(f"{key} {quoted(value)} holds a character that cannot be shown")
    return line
