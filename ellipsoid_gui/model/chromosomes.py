"""A cell's chromosomes, each with its copies, and how their names are matched between files."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from string import ascii_lowercase
from typing import Annotated

import numpy as np

from ellipsoid_gui.base import schema
from ellipsoid_gui.base.arrays import Floats, group_means
from ellipsoid_gui.base.errors import InputError, quoted, some
from ellipsoid_gui.base.schema import Name, Range

_PREFIX = re.compile(r"^(chromosome|chrom|chr|super(?=_))[ _.-]?(?=.)", re.I)
UNKNOWN = "?"  # in place of a chromosome, for material of unknown origin
MAX_PARTS = 200


@dataclass(frozen=True)
class Part:
    """A stretch of a normal chromosome within a derivative one, in bp of hg38."""

    chromosome: Name
    start: Annotated[int, Range(0, 10**10)]
    end: Annotated[int, Range(0, 10**10)]

    def __post_init__(self) -> None:
        schema.check(self)
        if self.end <= self.start:
            raise InputError(f"a part must end after its start, {self.start}, not at {self.end}")

    @property
    def length(self) -> int:
        return self.end - self.start


def shares_of(parts: Sequence[Part]) -> dict[str, float]:
    """The share of a derivative's length that comes from each chromosome."""
    total, shares = sum(part.length for part in parts), dict[str, float]()
    for part in parts:
        shares[part.chromosome] = shares.get(part.chromosome, 0.0) + part.length / total
    return shares


def copy_names(name: str, copies: int) -> list[str]:
    if copies == 1:
        return [name]
    if copies <= len(ascii_lowercase):
        return [name + letter for letter in ascii_lowercase[:copies]]
    return [f"{name}-{k + 1}" for k in range(copies)]


def short_name(name: str) -> str:
    """A chromosome's name without its prefix: 7 for chr7."""
    return _PREFIX.sub("", name)


@lru_cache(maxsize=4096)
def name_key(name: str) -> str:
    """The key that two files' names share when they mean the same chromosome."""
    key = re.sub(r"^0+(?=\d)", "", short_name(name.strip()).casefold())
    return "mt" if key == "m" else key


def all_names(lists: Iterable[Sequence[str]]) -> list[str]:
    """Merge lists of names, with each chromosome once.

    The longest list sets the order, as two painted ones must not.
    """
    names: list[str] = []
    for each in sorted(lists, key=len, reverse=True):
        known = set(map(name_key, names))
        names += [name for name in each if name_key(name) not in known]
    return names


def natural_order(name: str) -> tuple[tuple[int, int, str], ...]:
    """A sort key that puts 2 before 10, and numbers before X."""
    parts = re.findall(r"[0-9]{1,18}|[^0-9]+", name.casefold())
    return tuple((0, int(part), "") if "0" <= part[0] <= "9" else (1, 0, part) for part in parts)


def place_of(names: Sequence[str], name: str) -> int | None:
    """The place of a name among others. Only if it is not there as spelt is chr1 the same as 1."""
    if name in names:
        return names.index(name)
    keys = list(map(name_key, names))
    return keys.index(name_key(name)) if name_key(name) in keys else None


def index_of(names: Sequence[str], name: str) -> int:
    """The place of a chromosome that the user has named; an error if there is none."""
    if (place := place_of(names, name)) is None:
        raise InputError(f"there is no chromosome {quoted(name)}; there are {some(names, 30)}")
    return place


class Chromosomes:
    """The chromosomes of a cell, and which territories are the copies of each.

    `names` has each chromosome once, and `of_body` the place in it of each territory's.
    """

    def __init__(self, bodies: Sequence[tuple[str, str | None]]) -> None:
        """Group territories by their name and group. One without a group is a chromosome alone."""
        keys = [k if group is None else group for k, (_, group) in enumerate(bodies)]
        places = {key: place for place, key in enumerate(dict.fromkeys(keys))}
        self.names = [bodies[key][0] if isinstance(key, int) else key for key in places]
        self.of_body = np.array([places[key] for key in keys])

    @cached_property
    def copies_by_key(self) -> dict[str, list[int]]:
        """The territories of each chromosome, under its `name_key`."""
        found: dict[str, list[int]] = {}
        for body, place in enumerate(self.of_body):
            found.setdefault(name_key(self.names[place]), []).append(body)
        return found

    def copies(self, *names: str) -> list[int]:
        """The territories of these chromosomes, in their order. An unknown one has none."""
        return [body for name in names for body in self.copies_by_key.get(name_key(name), ())]

    def having(self, bodies: Iterable[int]) -> list[str]:
        """The names of the chromosomes that these territories are copies of, each once."""
        return list(dict.fromkeys(self.names[self.of_body[body]] for body in bodies))

    def means(self, values: Floats) -> Floats:
        """Average (cells, territories) to (cells, chromosomes): a nucleus's copies count as one."""
        return group_means(values, self.of_body)
