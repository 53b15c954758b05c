"""The text of a karyotype, taken apart: its count, its sex chromosomes and its list of changes."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.base.notes import Note

EXAMPLE = "46,XX,t(9;22)(q34;q11.2)"
MAX_LENGTH = 4000
# As journals and word processors set them: minus and dashes, tildes, times, and a soft hyphen.
_TYPESET = dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-")
_TYPESET |= dict.fromkeys("\u223c\u02dc\uff5e", "~") | {"\u00d7": "x", "\u00ad": "", "\u200b": ""}
_RANGE = r"([0-9]{1,3})(?:[-~]([0-9]{1,3}))?"
_COUNT = re.compile(
    rf"(?:mos|chi)?(?P<modal>[0-9]{{1,3}}(?:[-~/][0-9]{{1,3}})?)(?:\({_RANGE}\))?"
    r"(?:<(?P<ploidy>[0-9]{1,2})n[-+±]?>,?|,)"
)
_SEX = re.compile(r"([xyu][xyu?]{0,15}?)(\??c)?")
_CHANGE = re.compile(
    rf"\??(?P<sign>[-+]?)\??(?:{_RANGE}(?=mar|dmin|r(?![a-z])|ace))?(?P<what>.+?)"
    r"(?P<origin>c|d?mat|d?pat|d?inh|dn)?"
    r"(?:(?<=[0-9a-z)])x([0-9]{1,2})(?:[-~]([0-9]{1,2}))?)?(?:c|d?mat|d?pat|d?inh|dn)?"
)
_TERM = re.compile(r"\??([a-z]+)\(([^()]*)\)(?:\(([^()]*)\))?")
_OTHER_METHOD = re.compile(r"\.(?:nucish|ish|arr|seq|ogm|rsa)")
_CELLS = re.compile(r"\[(?:cp)?[0-9]{1,5}%?\]$")


class IscnError(InputError):
    """A fault in a karyotype. `span` has its first and last places in the text, as for a slice."""

    span = (0, 0)


@dataclass(frozen=True)
class Place:
    text: str  # as it was typed
    start: int

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Make any InputError that is raised inside point at this place."""
        try:
            yield
        except InputError as error:
            raise self.fault(error.note) from None

    def fault(self, why: str) -> IscnError:
        what = f", in {quoted(self.text)}" if self.text else ""
        text = f"the karyotype, at character {self.start + 1}{what}: {why}"
        error = IscnError(Note("bad-karyotype", text))
        error.span = self.start, self.start + len(self.text)
        return error


@dataclass(frozen=True)
class Term:
    """One symbol with its brackets, such as t(9;22)(q34;q11.2). Both are split at semicolons."""

    symbol: str
    chromosomes: tuple[str, ...]
    bands: tuple[str, ...]


@dataclass(frozen=True)
class Change:
    """One item of the list. Without `terms`, it is a chromosome's name or a word such as mar."""

    place: Place
    sign: str
    what: str
    terms: tuple[Term, ...]
    copies: tuple[int, int]  # the fewest and the most


@dataclass(frozen=True)
class Clone:
    count: tuple[int, int]  # the lowest and the highest
    ploidy: int | None
    sex: str  # the normal sex chromosomes, in capitals
    inborn_sex: bool  # marked c, so that losses are still to be taken from them
    changes: tuple[Change, ...]
    place: Place
    notes: tuple[Note, ...]


class _Text:
    """A karyotype in lower case and without spaces, with the way back to what was typed."""

    def __init__(self, typed: str) -> None:
        plain = (_TYPESET.get(c, c.lower() if c.isascii() else c).strip() for c in typed)
        kept = [(k, c) for k, c in enumerate(plain) if c]
        self._typed, self._places = typed, [k for k, _ in kept] + [len(typed)]
        self.plain = "".join(c for _, c in kept)

    def place(self, start: int, end: int) -> Place:
        first = self._places[start]
        return Place(self._typed[first : self._places[end - 1] + 1] if end > start else "", first)

    def outside_brackets(self, start: int) -> Iterator[int]:
        """Each place from `start` on that no round bracket encloses."""
        opened: list[int] = []
        for k in range(start, len(self.plain)):
            if self.plain[k] == "(":
                opened.append(k)
            elif self.plain[k] == ")" and not opened:
                raise self.place(k, k + 1).fault("this bracket was never opened")
            elif self.plain[k] == ")":
                opened.pop()
            elif not opened:
                yield k
        if opened:
            raise self.place(opened[0], len(self.plain)).fault("this bracket is never closed")


def first_clone(typed: str) -> Clone:
    """Parse the first clone, or raise an `IscnError` at the first place that cannot be read."""
    if len(typed) > MAX_LENGTH:
        raise Place("", MAX_LENGTH).fault(f"it may have at most {MAX_LENGTH:,} characters")
    text = _Text(typed)
    plain = text.plain.rstrip(".;")
    if not (head := _COUNT.match(plain)):
        why = f"it must begin with the number of chromosomes and a comma, as in {EXAMPLE}"
        raise text.place(0, len(plain.partition(",")[0])).fault(why)
    numbers = [int(n) for n in (*re.split("[-~/]", head["modal"]), head[2], head[3]) if n]
    ploidy = int(head["ploidy"]) if head["ploidy"] else None
    if ploidy is not None and not 1 <= ploidy <= 8:
        raise text.place(0, head.end()).fault("the ploidy must be from <1n> to <8n>")
    spans, notes = _items(text, head.end(), len(plain))
    whole = text.place(0, spans[-1][1])
    if sex := _SEX.fullmatch(plain, *spans[0]):
        spans = spans[1:]
    changes = tuple(_change(text, *span, notes) for span in spans)
    named = (name.strip("?") for c in changes for term in c.terms for name in term.chromosomes)
    if not sex and not {"x", "y"} & set(named):
        raise changes[0].place.fault("the sex chromosomes must follow the count, as in 46,XX")
    letters, inborn = (sex[1].upper(), bool(sex[2])) if sex else ("", False)
    return Clone(
        (min(numbers), max(numbers)), ploidy, letters, inborn, changes, whole, tuple(notes)
    )


def _items(text: _Text, start: int, end: int) -> tuple[list[tuple[int, int]], list[Note]]:
    """Where each item of the first clone lies, and notes on what follows that clone."""
    plain, commas, notes = text.plain, [], []
    for k in text.outside_brackets(start):
        if plain[k] == ",":
            commas.append(k)
        elif plain[k] == "/":
            said = "The karyotype lists several clones. Only the first is modelled."
            notes, end = [Note("first-clone", said)], k
            break
        elif _OTHER_METHOD.match(plain, k):
            said = f"Only the banded karyotype is read, not {quoted(text.place(k, end).text)}."
            notes, end = [Note("banding-only", said)], k
            break
    if cells := _CELLS.search(plain, start, end):
        end = cells.start()
    commas = [k for k in commas if k < end]
    return list(zip([start, *(k + 1 for k in commas)], [*commas, end], strict=True)), notes


def _change(text: _Text, start: int, end: int, notes: list[Note]) -> Change:
    item, place = text.plain[start:end], text.place(start, end)
    if either := re.match(r"(.*?[0-9xy)])or(?=[-+?]|[a-z]+\()", item):
        item = either[1]
        notes.append(Note("first-reading", f"Of {place.text}, the first reading is taken."))
    if not (found := _CHANGE.fullmatch(item)):
        raise place.fault("something is missing here, or there is a comma too many")
    what, terms, done = found["what"], [], 0
    while "(" in what and done < len(what):
        if not (term := _TERM.match(what, done)):
            raise place.fault(
                f"{quoted(what[done:])} cannot be read as a change, such as del(5)(q13)"
            )
        bands = () if term[3] is None else tuple(term[3].split(";"))
        terms.append(Term(term[1], tuple(term[2].split(";")), bands))
        done = term.end()
    counts = [int(n) for n in found.group(2, 3, 6, 7) if n] or [1]
    if (found[2] and found[6]) or not max(counts):
        raise place.fault("the number of copies must be given once, and be at least 1")
    return Change(place, found["sign"], what, tuple(terms), (min(counts), max(counts)))
