"""Dataclasses as their own schemas: a field's annotation says how it is checked, read and written.

A field may be a bool, int, float, str or StrEnum; a tuple or a `Mapping[str, …]` of such; another
dataclass; a `Textual`; a NumPy array (in projects); or any of these `| None`. `Annotated` gives it
a `Range`, or any other check `(value, key) -> value`.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import MISSING, dataclass, fields, is_dataclass
from enum import StrEnum
from functools import cache, partial
from types import NoneType, UnionType
from typing import (
    Annotated,
    Any,
    Protocol,
    Self,
    TypeVar,
    Union,
    get_args,
    get_origin,
    get_type_hints,
)  # fmt: skip

import numpy as np

from ellipsoid_gui.base import checks
from ellipsoid_gui.base.errors import InputError, at, quoted

Record = TypeVar("Record")
Reader = Callable[[Any, str], Any]  # of a value and its key; it also accepts what it returns


@dataclass(frozen=True)
class Range:
    low: float
    high: float


Name = Annotated[str, checks.text]
Count = Annotated[int, Range(0, 10**15)]
Amount = Annotated[float, Range(0, 1e300)]


class Textual(Protocol):
    """What goes into a file as text of its own making."""

    def to_text(self) -> str: ...

    @classmethod
    def from_text(cls, text: str) -> Self:
        """Raises an InputError if the text is bad."""


class _HashableDict(dict[str, Any]):
    """So that a frozen record with a mapping can still be a key."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


def names(kind: Any) -> list[str]:
    return list(_readers(kind))


def check(record: Any, keys: Iterable[str] | None = None) -> None:
    """For `__post_init__`: check the fields, or only these, and give each its declared type."""
    readers = _readers(record.__class__)
    for key in readers if keys is None else keys:
        object.__setattr__(record, key, readers[key](getattr(record, key), key))


def read(kind: Callable[..., Record], entry: Any) -> Record:
    """From a JSON object. A null is an absent key, and a key that looks like a slip is refused."""
    return build(kind, checks.members(entry, names(kind)))


def build(kind: Callable[..., Record], entry: Mapping[str, Any], /, **given: Any) -> Record:
    """With the fields that are not `given` from `entry`, which may hold other keys too."""
    checks.require(entry, (key for key in _required(kind) if key not in given))
    for key, reader in _readers(kind).items():
        if key not in given and entry.get(key) is not None:
            given[key] = reader(entry[key], key)
    return kind(**given)


def write(value: Any, without: Collection[str] = ()) -> Any:
    """As JSON holds it, `without` some of a record's fields. Arrays stay arrays."""
    if value is None or isinstance(value, str | int | float):
        return value
    if hasattr(value, "to_text"):
        return value.to_text()
    if is_dataclass(value):
        return {key: write(getattr(value, key)) for key in names(type(value)) if key not in without}
    if isinstance(value, Mapping):
        return {key: write(each) for key, each in value.items()}
    return list(map(write, value)) if isinstance(value, tuple | list) else value


@cache
def _readers(kind: Any) -> dict[str, Reader]:
    hints = get_type_hints(kind, include_extras=True)
    return {each.name: _reader(hints[each.name]) for each in fields(kind) if each.init}


@cache
def _required(kind: Any) -> list[str]:
    return [f.name for f in fields(kind) if f.init and f.default is f.default_factory is MISSING]


def _reader(kind: Any) -> Reader:
    origin, parts = get_origin(kind), get_args(kind)
    if origin is Annotated:
        base, rule = parts
        if not isinstance(rule, Range):
            return rule  # type: ignore[no-any-return]
        ranged: Any = checks.whole if base is int else checks.number
        return partial(ranged, low=rule.low, high=rule.high)
    if origin in (Union, UnionType):
        (present,) = (part for part in parts if part is not NoneType)
        return partial(_optional, _reader(present))
    if origin is tuple:
        count = None if parts[-1] is ... else len(parts)
        if set(parts) <= {float, ...}:
            return lambda value, key: tuple(checks.numbers(value, key, count))
        return partial(_tuple, [_reader(part) for part in parts if part is not ...], count)
    if origin in (Mapping, dict):
        return partial(_mapping, _reader(parts[1]))
    if kind in _PLAIN:
        return _reader(_PLAIN[kind])
    if isinstance(kind, type) and issubclass(kind, StrEnum):
        return partial(checks.choice, kind)
    # Newer NumPy has NDArray as an alias, whose __value__ is the type.
    return partial(_object, get_origin(getattr(kind, "__value__", kind)) or kind)


def _optional(reader: Reader, value: Any, key: str) -> Any:
    found = None if value is None else reader(value, key)
    return None if isinstance(found, str) and not found else found


def _tuple(readers: list[Reader], count: int | None, value: Any, key: str) -> tuple[Any, ...]:
    if isinstance(value, str | Mapping) or not isinstance(value, Iterable):
        raise InputError(f"{key} must be a list, not {checks.described(value)}")
    items = list(value)
    if count is None:
        return tuple(readers[0](item, key) for item in items)
    if len(items) != count:
        raise InputError(f"{key} needs {count} values, not {len(items)}")
    return tuple(reader(item, key) for reader, item in zip(readers, items, strict=True))


def _mapping(reader: Reader, value: Any, key: str) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{key} must be an object in braces, not {checks.described(value)}")
    with at(key):
        typed = [checks.text(getattr(name, "typed", name), "a name") for name in value]
        if len({name.lower() for name in typed}) < len(typed):  # a file could not tell them apart
            raise InputError("two names are the same but for letter case or spaces")
        pairs = zip(typed, value.values(), strict=True)
        return _HashableDict((name, reader(each, quoted(name))) for name, each in pairs)


def _object(kind: Any, value: Any, key: str) -> Any:
    if isinstance(value, kind):
        return value
    if hasattr(kind, "from_text"):
        text = _object(str, value, key)
        with at(key):
            return kind.from_text(text)
    if not is_dataclass(kind):
        wanted = {str: "text", np.ndarray: "an array"}.get(kind, kind.__name__)
        raise InputError(f"{key} must be {wanted}, not {checks.described(value)}")
    with at(key):
        return read(kind, value)  # type: ignore[arg-type]


_PLAIN: dict[Any, Any] = {
    bool: Annotated[bool, checks.flag],
    int: Annotated[int, Range(-(10**15), 10**15)],
    float: Annotated[float, Range(-1e300, 1e300)],
}
