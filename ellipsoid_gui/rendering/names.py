"""Names made short enough for a picture, and still told apart."""

import unicodedata
from collections.abc import Iterable, Iterator
from functools import lru_cache


def shortened(names: Iterable[str], longest: int = 12) -> list[str]:
    """The names with about `longest` letters at most. Those that differed still differ.

    Give all the names of a picture at once. They get up to twice as long if nothing else helps.
    """
    names = list(names)
    if all(len(name) <= longest for name in names):
        return names
    short = _short_forms(tuple(dict.fromkeys(names)), longest)
    return [short[name] for name in names]


def columns(text: str) -> int:
    """The width of a text in Latin letters. A Chinese or Japanese character takes two."""
    return sum(1 + (unicodedata.east_asian_width(letter) in ("W", "F")) for letter in text)


@lru_cache(maxsize=16)
def _short_forms(names: tuple[str, ...], longest: int) -> dict[str, str]:
    for length in range(longest, 2 * longest + 1):
        for forms in _attempts(names, length):
            if len(set(forms)) == len(names):
                return dict(zip(names, forms, strict=True))
    return {
        name: name if len(name) <= longest else f"{_ends(name, longest)} ({k})"
        for k, name in enumerate(names, 1)
    }


def _attempts(names: tuple[str, ...], length: int) -> Iterator[list[str]]:
    """Both ends of each name; or else its start and the place where it parts from its like."""
    ends = [_ends(name, length) for name in names]
    yield ends
    alike: dict[str, list[str]] = {}
    for name, form in zip(names, ends, strict=True):
        alike.setdefault(form, []).append(name)
    shared = {form: _shared_start(group) for form, group in alike.items()}
    for tail in (0, 2):  # copies of one chromosome differ in their last letters
        yield [
            _around(name, shared[form], length, tail) if len(alike[form]) > 1 else form
            for name, form in zip(names, ends, strict=True)
        ]


def _shared_start(names: list[str]) -> int:
    letters = list(zip(*names, strict=False))
    return next((k for k, each in enumerate(letters) if len(set(each)) > 1), len(letters))


def _ends(name: str, length: int) -> str:
    if len(name) <= length:
        return name
    head = length // 2
    return f"{name[:head]}…{name[len(name) - (length - 1 - head) :]}"


def _around(name: str, place: int, length: int, tail: int) -> str:
    if len(name) <= length:
        return name
    head = length // 4
    start = place - head  # a little before the difference, so that it can be read
    text = name if start <= head else f"{name[:head]}…{name[start:]}"
    return (
        text if len(text) <= length else f"{text[: length - 1 - tail]}…{text[len(text) - tail :]}"
    )
