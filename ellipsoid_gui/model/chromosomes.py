"""A cell's chromosomes, each with its copies, and how their names are matched between files."""

import re
from collections.abc import Iterable, Sequence

_PREFIX = re.compile(r"^(chromosome|chrom|chr|super(?=_))[ _.-]?(?=.)", re.I)


def short_name(name: str) -> str:
    """7 for chr7."""
    return _PREFIX.sub("", name)


def name_key(name: str) -> str:
    """What two files have in common when they mean the same chromosome."""
    key = re.sub(r"^0+(?=\d)", "", short_name(name.strip()).casefold())
    return "mt" if key == "m" else key


def all_names(lists: Iterable[Sequence[str]]) -> list[str]:
    """Each chromosome once. The longest list sets the order, as two painted ones must not."""
    names: list[str] = []
    for each in sorted(lists, key=len, reverse=True):
        known = set(map(name_key, names))
        names += [name for name in each if name_key(name) not in known]
    return names


def natural_order(name: str) -> tuple[tuple[int, int, str], ...]:
    """Sorts 2 before 10, and numbers before X."""
    parts = re.findall(r"[0-9]{1,18}|[^0-9]+", name.casefold())
    return tuple((0, int(part), "") if "0" <= part[0] <= "9" else (1, 0, part) for part in parts)
