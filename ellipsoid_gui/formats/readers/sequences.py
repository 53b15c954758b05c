"""Which of an assembly's sequences are chromosomes, told from their names and lengths."""

import re
from collections import defaultdict
from collections.abc import Mapping
from itertools import accumulate, takewhile
from statistics import median

from ellipsoid_gui.base.errors import some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.model.chromosomes import natural_order, short_name

Lengths = Mapping[str, float]

_ORGANELLE = re.compile(
    r"m|mt|mit|mtdna|pt|pltd|cp|ebv|2[-_ ]?(micron|um)"
    r"|.*(mito|chloro|plast|plasmid|organelle|maxicircle).*",
    re.I,
)
_FRAGMENT = re.compile(
    r"(u|un|unk|unkn|unknown|uextra|0+|sy)([_.-].*)?|.*(het|[_.-](alt|fix|decoy|hap\d*))"
    r"|.*(random|unloc|unplaced|unmapped|patch|decoy).*|(hla-|hschr).*|.*chr?0+",
    re.I,
)
_ROMAN = r"(?=[IVX])X{0,3}(?:IX|IV|V?I{0,3})"
_CHROMOSOME = re.compile(
    rf"(?:ch|lg|group|linkage[_ ]?group|super)?[_ .-]?(?:\d{{1,3}}[a-z]?|{_ROMAN}|[a-z]\d{{0,2}})",
    re.I,
)
_CONTIG = re.compile(r".*(scaf|contig|ctg|tig\d|node_).*|(.*[_|])?[a-z]{2,6}_?\d{5,}.*", re.I)
_COMPLETE = re.compile(r"(.*\|)?(NC_|CM)\d{6}")  # accessions of whole molecules
_PART = re.compile(r"(.+?)[_.-](?:part|split|segment)[_.-]?\d+", re.I)
# The frog's 1L and 1S are two chromosomes; wheat's 1AL and 1AS are arms.
_ARMS = re.compile(r"(.+?)[_.-]?([LRlrpqPQ])|(.*\d[A-Z])([SL])")
_ARM_PAIRS = ({"l", "r"}, {"p", "q"}, {"s", "l"})
_MOST_CHROMOSOMES = 1000


def is_organelle(name: str, lengths: Lengths) -> bool:
    short = short_name(name)
    return bool(_ORGANELLE.fullmatch(short)) or (short == "C" and lengths[name] < 3e5)  # plants'


def chromosomes(lengths: Lengths, notes: list[Note]) -> set[str]:
    """Pick the chromosomes: by name where the assembly names or numbers them, and else by size."""
    rest = {
        name: length
        for name, length in lengths.items()
        if not is_organelle(name, lengths) and not _FRAGMENT.fullmatch(short_name(name))
    }
    longest, half = max(rest.values(), default=0), sum(rest.values()) / 2
    named = {
        name: length
        for name, length in rest.items()
        if _CHROMOSOME.fullmatch(short_name(name)) and length > longest / 5000
    }
    if sum(named.values()) >= half and len(named) <= _MOST_CHROMOSOMES:
        return _with_similar_names(set(named), rest) if named else set()
    complete = {name: length for name, length in rest.items() if _COMPLETE.match(name)}
    if sum(complete.values()) > half:
        return _above_the_gap(complete)
    if sum((series := _largest_series(rest)).values()) > half:
        return _with_similar_names(_above_the_gap(series), rest)
    notes.append(
        Note(
            "chromosomes-by-size",
            "The names do not say which sequences are chromosomes, so the long ones were taken. "
            "In a draft assembly they may be only pieces.",
        )
    )
    return _above_the_gap(rest)


def _with_similar_names(found: set[str], lengths: Lengths) -> set[str]:
    """Add to the chromosomes that were found the sequences that are like them.

    Another name counts if it begins as these do and is half as long as the shortest, or
    else if it is half as long as their median. One that repeats a number of theirs is a piece or
    another version of that chromosome, as Pz_11_RH_fork is of Pz_11_v5."""
    sizes, shared = [lengths[name] for name in found], zip(*found, strict=False)
    prefix = "".join(same[0] for same in takewhile(lambda c: len(set(c)) == 1, shared)).rstrip("0")
    alike, other = min(sizes) / 2, median(sizes) / 2
    numbered = re.compile(rf"{re.escape(prefix.rstrip('0123456789'))}0*(\d+)(?=[_. -]|$)")
    taken = {number[1] for name in found if (number := numbered.match(name))}
    return found | {
        name
        for name, length in lengths.items()
        if length >= (alike if prefix and name.startswith(prefix) else other)
        and not _CONTIG.fullmatch(name)
        and not ((number := numbered.match(name)) and number[1] in taken)
    }


def _largest_series(lengths: Lengths) -> Lengths:
    """The largest series of names that differ only in numbers, as Pf3D7_01_v3 and Pf3D7_02_v3."""
    series: dict[str, dict[str, float]] = defaultdict(dict)
    for name, length in lengths.items():
        if not _CONTIG.fullmatch(name):
            series[re.sub(r"\d+", "#", name)][name] = length
    several = (each for each in series.values() if 1 < len(each) <= _MOST_CHROMOSOMES)
    return max(several, key=lambda each: sum(each.values()), default={})


def _above_the_gap(lengths: Lengths) -> set[str]:
    """Cut the sequences, longest first, where the length falls most steeply into a small tail.

    Where it never falls by a factor of 3, keep all that have a hundredth of the longest.
    """
    names = sorted(lengths, key=lambda name: -lengths[name])
    sizes = [lengths[name] for name in names]
    total = sum(sizes)
    gaps = [
        (above / below, k + 1)
        for k, (above, below, held) in enumerate(
            zip(sizes, sizes[1:], accumulate(sizes), strict=False)
        )
        if above >= 3 * below and held > total / 2 and below < sizes[0] / 30 < 33 * above
    ]
    return set(names[: max(gaps)[1]] if gaps else (n for n in names if lengths[n] > sizes[0] / 100))


def joined(lengths: Lengths, notes: list[Note]) -> dict[str, float]:
    """Join parts (1A_part1, cut for BAM indexes) and arms (2L and 2R, 1p and 1q) as molecules."""
    result = dict(lengths)
    for what, find in (("parts", _parts), ("arms", _arms)):
        wholes = {whole: names for whole, names in find(result).items() if whole not in result}
        for whole, names in wholes.items():
            result[whole] = sum(result.pop(name) for name in names)
        if wholes:
            sums = [f"{whole} = {' + '.join(sorted(wholes[whole]))}" for whole in sorted(wholes)]
            notes.append(Note("joined-sequences", f"These {what} were joined: {some(sums, 4)}."))
    return result


def _parts(lengths: Lengths) -> dict[str, list[str]]:
    parts = defaultdict(list)
    for name in lengths:
        if found := _PART.fullmatch(name):
            parts[found[1]].append(name)
    return parts


def _arms(lengths: Lengths) -> dict[str, list[str]]:
    arms: dict[str, dict[str, str]] = defaultdict(dict)
    for name in lengths:
        if found := _ARMS.fullmatch(name):
            arms[found[1] or found[3]][name[-1].lower()] = name
    return {whole: list(pair.values()) for whole, pair in arms.items() if set(pair) in _ARM_PAIRS}


def ordered(names: list[str]) -> list[str]:
    numerals = 2 * sum(bool(re.fullmatch(_ROMAN, name, re.I)) for name in names) > len(names)

    def as_digits(name: str) -> str:
        if not (numerals and re.fullmatch(_ROMAN, name, re.I)):
            return name
        strokes = name.upper().replace("IX", "VIIII").replace("IV", "IIII")
        return str(sum({"I": 1, "V": 5, "X": 10}[letter] for letter in strokes))

    return sorted(names, key=lambda name: (natural_order(as_digits(name)), name))
