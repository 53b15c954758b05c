"""All the chromosomes of a cell with a given karyotype, and what was assumed to get them."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from functools import lru_cache

from ellipsoid_gui.base.errors import InputError, quoted, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.model.chromosomes import MAX_PARTS, UNKNOWN, Part
from ellipsoid_gui.model.genome.iscn import bands, strands
from ellipsoid_gui.model.genome.iscn.derivatives import OF_MARKER, Builder, Outcome
from ellipsoid_gui.model.genome.iscn.hg38 import BANDS
from ellipsoid_gui.model.genome.iscn.syntax import EXAMPLE, Change, Clone, first_clone

MAX_CHROMOSOMES = 400
_SEX = ("X", "Y")
_VARIANT = re.compile(r"([0-9]{1,2}|[xy])(?:(?:[pq]h|cenh|pstk|[pq]ss?)[-+]*)+|(?:fra|upd)\(.*")
_LONGEST_NAME = 60


@dataclass(frozen=True)
class Kind:
    """The copies of one chromosome. A normal one has no `parts`."""

    name: str
    copies: int
    parts: tuple[Part, ...] = ()


@dataclass(frozen=True)
class Complement:
    text: str  # all that was typed, on one line
    clone: str  # the part of it that is modelled
    kinds: tuple[Kind, ...]  # each derivative follows the chromosome that it is named after
    notes: tuple[Note, ...]

    @property
    def count(self) -> int:
        return sum(each.copies for each in self.kinds)


def read(text: str) -> Complement:
    """Read the first clone of a karyotype, or raise an `IscnError` that points at the fault."""
    if not isinstance(text, str):
        raise InputError(f"a karyotype is text, such as {EXAMPLE}, not {quoted(text)}")
    return _read(text)


@lru_cache(maxsize=32)
def _read(text: str) -> Complement:
    clone = first_clone(text)
    tally = _Tally(clone)
    normal = tally.normal_copies()
    kinds = [Kind(name, normal[name]) for name in BANDS] + tally.derivatives()
    order = {name: k for k, name in enumerate(BANDS)}
    kinds.sort(key=lambda each: order.get([*named_after(each.name), each.name][0], len(order)))
    found = Complement(_one_line(text), _one_line(clone.place.text), tuple(kinds), ())
    if not 1 <= found.count <= MAX_CHROMOSOMES:
        raise clone.place.fault(f"it gives {found.count} chromosomes, not 1 to {MAX_CHROMOSOMES}")
    return replace(found, notes=(*clone.notes, *tally.notes(found.count)))


def _one_line(text: str) -> str:
    return " ".join("".join(c for c in text if c.isprintable() or c.isspace()).split())


def named_after(name: str) -> list[str]:
    """The chromosomes that a derivative stands in for: 13 and 14 for der(13;14)."""
    found = re.match(r"[a-z]+\(([^()]*)\)", name)
    return [each for each in found[1].upper().split(";") if each in BANDS] if found else []


class _Tally:
    """Counts what each item of a karyotype gains, loses and makes."""

    def __init__(self, clone: Clone) -> None:
        self._clone, self._remarks = clone, list[Note]()
        self._assumed: dict[str, list[str]] = defaultdict(list)  # the items that need each
        self._gained = Counter[str]()
        self._taken: list[tuple[str, Change]] = []  # normal copies that are lost or rearranged
        self._made: dict[tuple[str, tuple[Part, ...]], list[Change]] = defaultdict(list)
        terms = [term for change in clone.changes for term in change.terms]
        self._builder = Builder(terms, self._assume)
        for self._change in clone.changes:
            with self._change.place.blamed():
                self._add(self._change)

    def _assume(self, what: str) -> None:
        self._assumed[what].append(_one_line(self._change.place.text))

    def _add(self, change: Change) -> None:
        what, copies = change.what, (sum(change.copies) + 1) // 2
        if what in ("idem", "sl") or what.startswith("sdl"):
            raise InputError("this refers to an earlier clone; write the clone out in full")
        if what == "inc":
            return self._assume("the list is complete, though it is marked as incomplete")
        if what in ("dmin", "ace"):
            return self._assume("fragments without a centromere take no room, and are not counted")
        if variant := _VARIANT.fullmatch(what):
            bands.checked(variant[1] or change.terms[0].chromosomes[0])
            return self._assume("a variant, a fragile site or a parent of origin changes no size")
        if change.copies[0] != change.copies[1]:
            self._assume("a range of copies is its middle, rounded up")
        if "?" in change.place.text:
            self._assume("what is marked as doubtful is as written")
        if change.terms or re.fullmatch(r"(mar|r)[0-9]{0,2}", what):
            return self._add_structural(change, copies)
        if not change.sign or not re.fullmatch(r"[0-9]+\??|[xy]\??", what):
            raise InputError("this is no gain such as +21, loss such as -7, or other known change")
        if change.sign == "+":
            self._gained[bands.checked(what)] += copies
        else:
            self._taken += [(bands.checked(what), change)] * copies
        return None

    def _add_structural(self, change: Change, copies: int) -> None:
        if change.sign == "-":
            raise InputError("only a normal chromosome can be lost; leave this one out instead")
        if change.terms:
            outcome = self._builder.outcome(change.terms)
        else:
            self._assume(OF_MARKER)
            outcome = Outcome([(change.what, strands.whole(UNKNOWN))], [])
        if not outcome.made:
            raise InputError("at least one of its chromosomes must be known")
        for name, strand in outcome.made:
            if not 1 <= len(parts := strands.parts(strand)) <= MAX_PARTS:
                raise InputError(f"{name} would have {len(parts)} parts, not 1 to {MAX_PARTS}")
            if strands.size(strand) < 100_000:
                raise InputError(f"next to nothing is left of {name}")
            self._made[name, parts] += [change] * copies
        if not change.sign:
            self._taken += [(name, change) for name in outcome.replaced] * copies

    def derivatives(self) -> list[Kind]:
        """The derivative chromosomes, each kind under a name of its own.

        Unlike ones of the same short name go by their whole description, or else by numbers.
        """
        short = Counter(name for name, _ in self._made)
        names = [
            name if short[name] == 1 else _described(name, changes[0])
            for (name, _), changes in self._made.items()
        ]
        kinds = []
        for k, ((_, parts), changes) in enumerate(self._made.items()):
            number = f"#{names[: k + 1].count(names[k])}" if names.count(names[k]) > 1 else ""
            kinds.append(Kind(names[k] + number, len(changes), parts))
        return kinds

    def normal_copies(self) -> Counter[str]:
        """Count the normal copies of each chromosome.

        The ploidy is the one that is stated, or else the one that comes nearest to the count.
        """
        clone = self._clone
        ploidies = [clone.ploidy] if clone.ploidy else [2, 3, 4, 1, 5, 6, 7, 8]
        readings = [(ploidy, beside) for ploidy in ploidies for beside in (False, True)]
        ploidy, beside = min(readings, key=lambda each: self._miss(self._copies(*each)[0]))
        copies, short = self._copies(ploidy, beside)
        if short:
            name, change = short[0]
            raise change.place.fault(
                f"no normal chromosome {name} is left for this, in a cell of ploidy {ploidy}"
                + ("" if change.sign else "; an additional chromosome needs a + before it")
            )
        if ploidy != 2 and not clone.ploidy:
            text = f"The karyotype states no ploidy. By its count it is read as <{ploidy}n>."
            self._remarks.append(Note("ploidy-from-count", text))
        if set(clone.sex) - set(_SEX):
            self._remarks.append(Note("sex-assumed", "A sex chromosome that is not named is an X."))
        return copies

    def _copies(self, ploidy: int, beside: bool) -> tuple[Counter[str], list[tuple[str, Change]]]:
        """The normal copies, and the items that found none to take.

        ISCN lists only the sex chromosomes that are still normal, as in 45,X,-Y. Many writers list
        all, so what the ploidy leaves unexplained is taken from the list, unless it lies `beside`.
        """
        clone, short = self._clone, []
        sex = "X" * ploidy if clone.sex == "U" else re.sub("[U?]", "X", clone.sex)
        copies = Counter({name: ploidy for name in BANDS if name not in _SEX}) + Counter(sex)
        copies += self._gained
        unlisted = 0 if clone.inborn_sex else max(ploidy - len(sex), 0)
        # Those that the list cannot supply have the first claim on the unlisted ones.
        for name, change in sorted(self._taken, key=lambda each: each[0] in sex):
            if name in _SEX and unlisted:
                unlisted -= 1
            elif name not in _SEX or change.sign or (copies[name] and not beside):
                copies[name] -= 1
                short += [(name, change)] if copies[name] < 0 else []
        return copies, short

    def _miss(self, normal: Counter[str]) -> int:
        count = normal.total() + sum(map(len, self._made.values()))
        return max(self._clone.count[0] - count, count - self._clone.count[1], 0)

    def notes(self, count: int) -> list[Note]:
        low, high = self._clone.count
        notes = list(self._remarks)
        stated = f"{low}" if low == high else f"{low} to {high}"
        if not low <= count <= high:
            text = f"The karyotype states {stated} chromosomes, but its list gives {count}. "
            notes.append(Note("count-disagrees", text + "The list is modelled."))
        elif low != high:
            text = f"The karyotype states {stated} chromosomes. Every cell has the {count} listed."
            notes.append(Note("count-in-range", text))
        for what, items in self._assumed.items():
            text = f"Assumed for {some(list(dict.fromkeys(items)), 4)}: {what}."
            notes.append(Note("karyotype-assumption", text))
        return notes


def _described(name: str, change: Change) -> str:
    text = re.sub(r"(?<=[(;?])[xy](?=[);])", lambda found: found[0].upper(), change.what)
    text = text if text.startswith(name) else name + text
    return text if len(text) <= _LONGEST_NAME and text.isascii() else name
