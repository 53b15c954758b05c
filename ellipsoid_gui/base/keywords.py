"""For public functions that list their keywords, and pass on those that were given."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any


class _Unchanged:
    def __repr__(self) -> str:
        return "<unchanged>"


UNCHANGED: Any = _Unchanged()  # the default of a keyword for which None is a value


def given(arguments: Mapping[str, Any], *records: Any, unset: object = None) -> dict[str, Any]:
    """Of a function's `locals()`, those that were given and are fields of these dataclasses."""
    names = (each.name for record in records for each in fields(record))
    return {name: arguments[name] for name in names if arguments.get(name, unset) is not unset}
