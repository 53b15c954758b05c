"""What the user is told, as data: a code, a text, and the options that answer it."""

from collections.abc import Callable, Mapping
from typing import Self

Options = Mapping[str, str]  # by name, each with an example of its value or with ""


class Note(str):
    """A remark or a fault. It is its own text, so that scripts can print and search it.

    The text names no flag, keyword or control. Each front end adds its own: see `advising`.

        Note("no-voxel-size", "The file gives no voxel size; say it in µm.", voxel_size="X,Y,Z")
    """

    code: str
    options: Options

    def __new__(cls, code: str, text: str, /, **options: str) -> Self:
        note = super().__new__(cls, text)
        note.code, note.options = code, options
        return note

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        return self.code, str(self)

    def to_text(self) -> str:
        """A saved note keeps only its words, since nothing can be answered any more."""
        return str(self)

    @classmethod
    def from_text(cls, text: str) -> Self:
        return cls("saved", text)

    def within(self, before: str, after: str = "") -> "Note":
        """The same note, with more text around it."""
        return Note(self.code, f"{before}{self}{after}", **self.options)

    def at(self, place: object) -> "Note":
        """The same note, led by the file, line or population that it concerns."""
        return self.within(f"{place}: ")


def advising(text: str, name: Callable[[str, str], str]) -> str:
    """The text, and for a `Note` its options in brackets at the end.

    `name` words an option and its example, or gives "" where the option cannot be set.
    """
    options = text.options if isinstance(text, Note) else {}
    advice = ", ".join(filter(None, (name(*option) for option in options.items())))
    if not advice:
        return str(text)
    return f"{text[:-1]} ({advice})." if text.endswith(".") else f"{text} ({advice})"


# Options whose keyword has another name. "" is for those that no function of the API takes.
_KEYWORDS = {"column": "columns", "values": "", "nucleus_b": "", "population_b": ""}


def keyword(option: str, _example: str) -> str:
    """Word an option as the keyword that a function of the API takes; empty if none does."""
    name = _KEYWORDS.get(option, option)
    return name and f"{name}=…"
