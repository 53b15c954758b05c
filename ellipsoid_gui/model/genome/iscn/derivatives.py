"""The chromosomes that one structural change makes, and the normal ones that they replace."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.model.chromosomes import MAX_PARTS, UNKNOWN
from ellipsoid_gui.model.genome.iscn import bands, strands
from ellipsoid_gui.model.genome.iscn.bands import Break
from ellipsoid_gui.model.genome.iscn.strands import Strand
from ellipsoid_gui.model.genome.iscn.syntax import Term

INSERT = 10_000_000  # bp of an insertion or an hsr of unknown size: about two bands
_SAME_AS = {
    "invdup": "dup", "dirdup": "dup", "invins": "ins", "dirins": "ins", "psudic": "dic",
    "psuidic": "idic", "dicr": "r",
}  # fmt: skip
_REPEATS = {"dup": 2, "trp": 3, "qdp": 4}
_WITHIN = ("del", "add", "inv", "hsr", *_REPEATS)  # change one chromosome, and keep its centromere
_SYMBOLS = ("t", "der", "ins", *_WITHIN, "i", "idic", "ider", "r", "dic", "rob", "rec")

# What is assumed, as the end of a sentence.
_VAGUE = "a break that is not given to a band lies in the middle of what is given"
_ONE_BAND = "a segment within one band is half of that band"
_REPLACES = "material of unknown origin is as long as the end that it replaces"
_INSERTED = f"inserted or amplified material of unknown length has {INSERT // 10**6} Mb"
OF_MARKER = f"a chromosome of unknown origin has {bands.MARKER // 10**6} Mb"


@dataclass(frozen=True)
class Outcome:
    made: list[tuple[str, Strand]]  # each with its short name
    replaced: list[str]


class Builder:
    """Builds the changes of one clone, of which a later may omit the breaks of an earlier.

    `assume` is told each assumption as it is made.
    """

    def __init__(self, terms: list[Term], assume: Callable[[str], object]) -> None:
        self._assume = assume
        self._given = {(t.symbol, t.chromosomes): t.bands for t in reversed(terms) if t.bands}

    def outcome(self, terms: tuple[Term, ...]) -> Outcome:
        head, *rest = map(self._plain, terms)
        symbol, names = head.symbol, list(head.chromosomes)
        if rest and symbol not in ("der", "ider", "rec"):
            raise InputError(
                "only der, ider and rec are made of other changes; is a comma missing?"
            )
        if symbol in (*_WITHIN, "i", "idic", "ider", "rec"):
            _need(head, 1)
        name = f"{symbol}({';'.join(names)})"
        if _is_long(head):
            made = [self._written_out(text, names[0]) for text in head.bands]
            if len(made) != (len(names) if symbol in ("t", "ins") else 1) or rest:
                raise InputError("the long form must spell out each chromosome that is made, once")
        elif symbol == "t" or (symbol == "ins" and len(names) > 1):
            made = self._exchanged(head)
        else:
            made = [self._single(head, rest)]
        if len(made) > 1:
            known = [(n, each) for n, each in zip(names, made, strict=True) if n != UNKNOWN]
            return Outcome([(f"der({n})", each) for n, each in known], [n for n, _ in known])
        return Outcome([(name, made[0])], [n for n in names if n != UNKNOWN])

    def _plain(self, term: Term) -> Term:
        """Complete a term: check its names, and fill in breaks given elsewhere or as in del(5q)."""
        symbol = _SAME_AS.get(term.symbol, term.symbol)
        if symbol not in _SYMBOLS:
            raise InputError(f"{quoted(symbol)} is not among the changes: {', '.join(_SYMBOLS)}")
        names, given = term.chromosomes, term.bands
        if not given and symbol not in ("der", "rec"):
            given = self._given.get((term.symbol, names), ())
        if not given and all(re.fullmatch(".+[pq]", name) for name in names):
            arms = symbol in ("i", "ider", "rob", "der")
            given = tuple(name[-1] + ("10" if arms else "") for name in names)
            names = tuple(name[:-1] for name in names)
        return Term(symbol, tuple(map(bands.checked, names)), given)

    def _breaks(self, term: Term, *allowed: tuple[int, ...]) -> list[list[Break]]:
        """The breaks of each chromosome, which must be as many as an `allowed` pattern says."""
        texts = term.bands or ("?",) * len(term.chromosomes)
        if len(texts) != len(term.chromosomes):
            raise InputError(
                f"{term.symbol} names {len(term.chromosomes)} chromosomes and has bands for "
                f"{len(texts)}; put semicolons between them, as in t(9;22)(q34;q11.2)"
            )
        found = [self._located(*each) for each in zip(term.chromosomes, texts, strict=True)]
        if tuple(map(len, found)) not in allowed:
            # One band, arm or question mark may stand for a segment that lies within it.
            wanted = zip(found, allowed[0], strict=True)
            found = [each * 2 if (len(each), n) == (1, 2) else each for each, n in wanted]
        if tuple(map(len, found)) not in allowed:
            counts = " or ".join(" and ".join(map(str, pattern)) for pattern in allowed)
            raise InputError(f"the number of breaks in this {term.symbol} must be {counts}")
        for each in found:
            if len(each) > 1 and each[-1].at == each[-2].at and not each[-1].vague:
                self._assume(_ONE_BAND)
        return found

    def _located(self, chromosome: str, text: str) -> list[Break]:
        if text.endswith("hsr"):
            self._assume("an amplified band counts once")
            text = text.removesuffix("hsr")
        words = bands.BREAK.findall(text)
        found = [
            bands.located(chromosome, w) for w in (words if "".join(words) == text else [text])
        ]
        if any(each.vague for each in found) and chromosome != UNKNOWN:
            self._assume(_VAGUE + (", here the long arm" if text == "?" else ""))
        return found

    def _whole(self, chromosome: str) -> Strand:
        if chromosome == UNKNOWN:
            self._assume(OF_MARKER)
        return strands.whole(chromosome)

    def _exchanged(self, term: Term) -> list[Strand]:
        """Both or all products of a balanced translocation or insertion."""
        names = term.chromosomes
        if term.symbol == "t" and (arms := self._whole_arms(term)):
            others = [replace(each, arm="p" if each.arm == "q" else "q") for each in arms]
            return [strands.joined(*arms), strands.joined(*others)]
        return [
            self._received(strands.whole(name), term, [name], k) if name != UNKNOWN else []
            for k, name in enumerate(names)
        ]

    def _whole_arms(self, term: Term) -> list[Break]:
        """The arms that a translocation joins, if both of its breaks are in centromeres."""
        found = [each for breaks in self._exchange_breaks(term) for each in breaks]
        return found if len(found) == 2 and all(each.is_centric for each in found) else []

    def _exchange_breaks(self, term: Term) -> list[list[Break]]:
        if term.symbol == "ins":
            return self._breaks(_need(term, 2), (1, 2))
        if (count := len(term.chromosomes)) < 2:
            raise InputError("t needs two chromosomes or more, as in t(9;22)")
        return self._breaks(term, (1,) * count, (2,) * count)

    def _received(self, strand: Strand, term: Term, anchors: list[str], k: int) -> Strand:
        """What an exchange makes of its chromosome number `k`, which gets from the one before."""
        breaks = self._exchange_breaks(term)
        own, given = breaks[k], breaks[k - 1]
        is_known = given[0].chromosome != UNKNOWN
        if term.symbol == "t" and len(own) == 1:
            if not is_known:
                self._assume(_REPLACES)
            end = strands.distal(given[0]) if is_known else None
            return strands.with_end(strand, own[0], end, anchors)
        piece: Strand = []
        if len(given) == 2:
            piece = strands.between(*given) if is_known else self._insert()
        before, *_, after = (
            strands.cut(strand, *own) if len(own) == 1 else strands.cut_twice(strand, *own)
        )
        return before + piece + after

    def _insert(self) -> Strand:
        self._assume(_INSERTED)
        return strands.unknown(INSERT)

    def _single(self, head: Term, rest: list[Term]) -> Strand:
        symbol, names = head.symbol, list(head.chromosomes)
        if symbol in (*_WITHIN, "ins", "r"):
            return self._changed(self._whole(names[0]), head, names)
        if symbol == "idic":
            ((where,),) = self._breaks(head, (1,))
            return strands.joined(where, where)
        if symbol == "rec":
            return self._recombinant(names[0], rest)
        if symbol in ("dic", "rob") or len(names) > 1:
            strand, rest = self._fused(head, rest)
        else:
            strand = self._whole(names[0])
            if symbol == "der" and head.bands:
                raise InputError(
                    "der of one chromosome has no bands of its own; a change follows it"
                )
            if symbol == "der" and not rest:
                return self._undescribed(names[0])
        for term in rest:
            strand = self._changed(strand, term, names)
            if len(strand) > MAX_PARTS // 2:
                raise InputError(f"a chromosome may have at most {MAX_PARTS} parts")
        return self._mirrored(strand, head) if symbol in ("i", "ider") else strand

    def _undescribed(self, name: str) -> Strand:
        """Build a bare der(22) from the one translocation of 22 in the list, if there is one."""
        known = [key for key in self._given if key[0] == "t" and name.lower() in key[1]]
        if len(known) == 1:
            self._assume(f"this is the der({name}) of t({';'.join(known[0][1]).upper()})")
            return self._changed(strands.whole(name), self._plain(Term(*known[0], ())), [name])
        if name != UNKNOWN:
            self._assume("a derivative that is not described has its chromosome's material")
        return strands.whole(name)

    def _fused(self, head: Term, rest: list[Term]) -> tuple[Strand, list[Term]]:
        """Two chromosomes that are joined with both centromeres, and the changes still to come."""
        names = _need(head, 2).chromosomes
        if not head.bands:
            for k, term in enumerate(rest):
                if term.symbol in ("t", "dic") and sorted(term.chromosomes) == sorted(names):
                    first, second = self._breaks(term, (1, 1))
                    return strands.joined(*first, *second), rest[:k] + rest[k + 1 :]
            if head.symbol == "rob" or (head.symbol == "der" and {*names} <= {*bands.ACROCENTRIC}):
                self._assume("the two long arms are joined")
                head = replace(head, bands=("q10", "q10"))
        if head.symbol == "rob" and not {*names} <= {*bands.ACROCENTRIC}:
            raise InputError(f"rob joins two of the chromosomes {', '.join(bands.ACROCENTRIC)}")
        first, second = self._breaks(head, (1, 1))
        if UNKNOWN in names:
            self._assume(f"{OF_MARKER}, and is broken in the middle of its long arm")
        return strands.joined(*first, *second), rest

    def _mirrored(self, strand: Strand, head: Term) -> Strand:
        ((where,),) = self._breaks(head, (1,))
        if not where.is_centric:
            self._assume(f"an isochromosome has the whole arm {where.arm} twice")
        short, long = strands.cut(strand, bands.located(where.chromosome, "cen"))
        return strands.turned(long) + long if where.arm == "q" else short + strands.turned(short)

    def _recombinant(self, name: str, rest: list[Term]) -> Strand:
        """The recombinant of a pericentric inversion: one end twice, and the other lost."""
        if [t.symbol for t in rest] == ["dup", "inv"] and rest[0].bands in (("p",), ("q",)):
            ends = {each.arm: each for each in self._breaks(_need(rest[1], 1), (2,))[0]}
            if len(ends) == 2 and rest[0].chromosomes == rest[1].chromosomes == (name,):
                twice = strands.distal(ends.pop(rest[0].bands[0]))
                (lost,) = ends.values()
                return strands.with_end(strands.whole(name), lost, twice, [name])
        raise InputError("rec is read only in a form like rec(6)dup(6p)inv(6)(p22.2q25.2)")

    def _changed(self, strand: Strand, term: Term, anchors: list[str]) -> Strand:
        """Apply one more change to a strand."""
        symbol, names = term.symbol, term.chromosomes
        if symbol == "r":
            rings = self._breaks(term, (2,) * len(names)) if term.bands else []
            if not rings:
                self._assume("a ring without breaks has lost nothing")
            return [each for ends in rings for each in strands.between(*ends)] or strand
        if symbol == "t" or (symbol == "ins" and len(names) > 1):
            is_whole = symbol == "t" and len(strand) == 1 and anchors[0] in names
            if is_whole and (arms := self._whole_arms(term)):
                return strands.joined(*arms)
            found = [each[0] for each in self._exchange_breaks(term)]
            held = [k for k, each in enumerate(found) if strands.holds(strand, each)]
            if not held:
                raise InputError(f"no break of {symbol}({';'.join(names)}) lies in this derivative")
            own = min(held, key=lambda k: symbol == "t" and names[k] not in anchors)
            return self._received(strand, term, anchors, own)
        if symbol not in (*_WITHIN, "ins"):
            raise InputError(f"{symbol} cannot be a part of a derivative")
        if symbol == "hsr":
            before, after = strands.cut(strand, self._breaks(_need(term, 1), (1,))[0][0])
            return before + self._insert() + after
        return self._within(strand, _need(term, 1), anchors)

    def _within(self, strand: Strand, term: Term, anchors: list[str]) -> Strand:
        symbol = term.symbol
        allowed = {"del": [(1,), (2,)], "add": [(1,)], "ins": [(3,)]}.get(symbol, [(2,)])
        (found,) = self._breaks(term, *allowed)
        if len(found) == 1:
            if symbol == "add":
                self._assume(_REPLACES)
            return strands.with_end(strand, found[0], None if symbol == "add" else [], anchors)
        before, inside, after = strands.cut_twice(strand, *found[-2:])
        if symbol == "ins":
            before, after = strands.cut(before + after, found[0])
        elif symbol == "inv":
            inside = strands.turned(inside)
        return before + inside * (0 if symbol == "del" else _REPEATS.get(symbol, 1)) + after

    def _written_out(self, text: str, chromosome: str) -> Strand:
        """Build one chromosome from the long form, such as 22pter→22q11.2::9q34→9qter."""
        strand: Strand = []
        for piece in text.replace("->", "→").strip(":").split("::"):
            if piece in (UNKNOWN, "hsr"):
                strand += self._insert()
                continue
            ends = [re.fullmatch(r"([0-9]{0,2}|[xy])([pqc?].*)", end) for end in piece.split("→")]
            found = [
                bands.located(bands.checked(end[1] or chromosome), end[2]) for end in ends if end
            ]
            if not 2 <= len(found) == len(ends) or len({each.chromosome for each in found}) > 1:
                raise InputError(f"{quoted(piece)} is no segment of a chromosome, like 9q34→9qter")
            if any(each.vague for each in found):
                self._assume(_VAGUE)
            strand += strands.between(found[0], found[-1])
        return strand


def _is_long(term: Term) -> bool:
    return any(re.search("→|->|:", text) for text in term.bands)


def _need(term: Term, count: int) -> Term:
    if len(term.chromosomes) != count:
        wanted = "one chromosome" if count == 1 else "two chromosomes"
        raise InputError(f"{term.symbol} needs {wanted} here, not {len(term.chromosomes)}")
    return term
