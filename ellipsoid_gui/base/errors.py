"""The errors that are the user's to fix."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager


class InputError(ValueError):
    """Bad input. The message names the cause and the place, and is shown as it is."""


class GraphicsError(RuntimeError):
    """This machine cannot draw. The message names the cause and the remedy."""


@contextmanager
def at(place: object) -> Iterator[None]:
    """Prefix any InputError raised inside with the place that it concerns."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def quoted(value: object) -> str:
    """A user's value, short and printable enough for a message."""
    text = repr(value)
    return text if len(text) <= 40 else text[:39] + "…"


def some(names: Sequence[str], most: int = 8) -> str:
    """A list, short enough for a message."""
    first = ", ".join(names[:most])
    return f"{first} and {len(names) - most:,} more" if len(names) > most else first
