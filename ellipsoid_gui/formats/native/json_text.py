"""JSON as people save it, and checked access to what it holds."""

import difflib
import json
import math
import re
from collections.abc import Collection, Iterator
from typing import Any

from ellipsoid_gui.base.errors import InputError, quoted, some
from ellipsoid_gui.formats.tables.encodings import decoded

_NUMBER_LIST = re.compile(r"\[\n[-+.,e\d\s]+\]")


def decode(data: bytes) -> Any:
    text = decoded(data)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(
            f"not valid JSON at line {error.lineno}, column {error.colno}: {_fault(error)}"
        ) from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply to be a configuration") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("the JSON holds a number with thousands of digits") from None


def _fault(error: json.JSONDecodeError) -> str:
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :].strip()
    if not rest:
        return "the file ends too early"
    if re.match(r",\s*[]}]", before[-1:] + rest) or re.match(r",\s*[]}]", rest):
        return "remove the comma before the closing bracket"
    if rest.startswith(("//", "/*", "#")):
        return "JSON allows no comments"
    return f"{error.msg.removesuffix(' at').lower()} at {quoted(rest[:60].splitlines()[0])}"


def encode(document: Any) -> bytes:
    """Indented, with each list of numbers on one line."""
    text = json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False)
    text = _NUMBER_LIST.sub(lambda found: f"[{' '.join(found[0][1:-1].split())}]", text)
    return text.encode() + b"\n"


class _Key(str):
    """In lower case, but a message names it as it was typed."""

    typed: str


def _without_repeats(items: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for typed, value in items:
        if (key := typed.strip().lower()) in members:
            raise InputError(f"the key {quoted(typed)} stands twice in one object")
        if key != typed:
            key = _Key(key)
            key.typed = typed
        members[key] = value
    return members


def not_kept(read: Any, written: Any, implied: Collection[str] = ()) -> list[str]:
    """A note on the keys, at any depth, that were `read` and would not be `written` again.

    The `implied` keys are left out of what is written only where nothing is lost by it.
    """

    def places(old: Any, new: Any, within: str) -> Iterator[str]:
        if isinstance(old, dict) and isinstance(new, dict):
            for key, value in old.items():
                if key in new:
                    yield from places(value, new[key], f" in {key}{within}")
                elif value is not None and key not in implied:
                    yield quoted(getattr(key, "typed", key)) + within
        elif isinstance(old, list) and isinstance(new, list) and old and isinstance(old[0], dict):
            for pair in zip(old, new, strict=False):
                yield from places(*pair, within)

    lost = list(dict.fromkeys(places(read, written, "")))
    return [f"These keys are not used, and are not saved again: {some(lost, 40)}."] if lost else []


def members(value: Any, known: Collection[str], required: Collection[str] = ()) -> dict[str, Any]:
    """The known keys that are not null. Another is refused only if it looks like a slip."""
    if not isinstance(value, dict):
        raise InputError(f"must be an object in braces, not {described(value)}")
    for key in value.keys() - known:
        absent = [each for each in known if each not in value]
        if meant := difflib.get_close_matches(key[:80], absent, n=1, cutoff=0.8):
            raise InputError(f'unknown key {quoted(key)}; did you mean "{meant[0]}"?')
    for key in required:
        if value.get(key) is None:
            raise InputError(f'"{key}" is missing')
    return {key: value[key] for key in known if value.get(key) is not None}


def described(value: Any) -> str:
    if isinstance(value, dict):
        return "an object"
    if value is None:
        return "null"
    return "a list" if isinstance(value, list) else quoted(value)


def numbers(value: Any, key: str, count: int | None = None) -> list[float]:
    if not isinstance(value, list):
        raise InputError(f"{key} must be a list of numbers, not {described(value)}")
    if count is not None and len(value) != count:
        raise InputError(f"{key} needs {count} numbers, not {len(value)}")
    for each in value:
        if type(each) not in (int, float):
            raise InputError(f"{key} must hold numbers only, not {described(each)}")
        if abs(each) > 1e300 or math.isnan(each):
            raise InputError(f"{key} must hold finite numbers, not {quoted(each)}")
    return [float(each) for each in value]


def text(value: Any, key: str) -> str:
    """A name on one line. A whole number counts as text: chromosomes are often called 1, 2, 3."""
    if type(value) not in (str, int):
        raise InputError(f"{key} must be text, not {described(value)}")
    line = " ".join(str(value).split())
    if any(character < " " or "\ud800" <= character <= "\udfff" for character in line):
        raise InputError(f"{key} {quoted(value)} holds a character that cannot be shown")
    return line
