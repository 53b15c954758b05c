"""The errors that are the user's to fix."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from ellipsoid_gui.base.notes import Note, advising, keyword


class InputError(ValueError):
    """Bad input. Its `note` names the cause and the place, and holds the options that answer it.

    As text it names those as Python's keywords; the window and the command line word the `note`.
    """

    def __init__(self, text: str = "", /, **options: str) -> None:
        self.note = text if isinstance(text, Note) else Note("bad-input", text, **options)
        super().__init__(self.note)

    def __str__(self) -> str:
        return advising(self.note, keyword)


class GraphicsError(RuntimeError):
    """This machine cannot draw. The message names the cause and the remedy."""


@contextmanager
def at(place: object) -> Iterator[None]:
    """Prefix any InputError raised inside with the place that it concerns."""
    try:
        yield
    except InputError as error:
        raise InputError(error.note.at(place)) from None


def quoted(value: object) -> str:
    """A user's value, short and printable enough for a message."""
    text = repr(value)
    return text if len(text) <= 40 else text[:39] + "…"


def some(names: Sequence[str], most: int = 8) -> str:
    """A list, short enough for a message."""
    first = ", ".join(names[:most])
    return f"{first} and {len(names) - most:,} more" if len(names) > most else first
