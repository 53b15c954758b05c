"""JSON as people save it."""

import json
import re
from collections.abc import Collection, Iterator
from typing import Any

from ellipsoid_gui.base.checks import members, numbers
from ellipsoid_gui.base.errors import InputError, quoted, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.tables.encodings import decoded

__all__ = ["decode", "encode", "members", "not_kept", "numbers"]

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
    """Encode a document as indented JSON, with each list of numbers on one line."""
    text = json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False)
    text = _NUMBER_LIST.sub(lambda found: f"[{' '.join(found[0][1:-1].split())}]", text)
    return text.encode() + b"\n"


class _Key(str):
    """A key in lower case, which a message names as it was typed."""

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


def not_kept(read: Any, written: Any, implied: Collection[str] = ()) -> list[Note]:
    """A note on the keys, at any depth, that were `read` and would not be `written` again.

    The `implied` keys are left out of what is written only where nothing is lost by it.
    """

    def places(old: Any, new: Any, within: str) -> Iterator[str]:
        if isinstance(old, dict) and isinstance(new, dict):
            for key, value in old.items():
                typed = getattr(key, "typed", key)
                if key in new:
                    yield from places(value, new[key], f" in {key}{within}")
                elif value is not None and key not in implied and typed not in new:
                    yield quoted(typed) + within
        elif isinstance(old, list) and isinstance(new, list) and old and isinstance(old[0], dict):
            for pair in zip(old, new, strict=False):
                yield from places(*pair, within)

    lost = list(dict.fromkeys(places(read, written, "")))
    text = f"These keys are not used, and are not saved again: {some(lost, 40)}."
    return [Note("keys-not-kept", text)] if lost else []
