"""Which of a population's territories each copy of each of its cells is."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

import numpy as np

from ellipsoid_gui.base.arrays import Ints
from ellipsoid_gui.model.chromosomes import copy_names, name_key, natural_order

Copies = tuple[tuple[str, str], ...]  # the chromosome and the name of each copy in a cell
_Slots = dict[str, tuple[str, list[str]]]  # by key: a chromosome's name, and those of its copies


def assigned(cells: Iterable[Copies]) -> tuple[Copies, dict[Copies, Ints]]:
    """The territories that the cells need, and the places among them of each cell's copies."""
    kinds = dict.fromkeys(cells)  # few, however many the cells are
    slots = _slots(kinds)
    names = tuple((chromosome, name) for chromosome, own in slots.values() for name in own)
    first = {key: names.index((c, own[0])) for key, (c, own) in slots.items()}
    return names, {kind: _places(kind, slots, first) for kind in kinds}


def _places(copies: Copies, slots: _Slots, first: Mapping[str, int]) -> Ints:
    """Which of the population's territories each copy is."""
    keyed = [(name_key(chromosome), name) for chromosome, name in copies]
    strangers = {key for key, name in keyed if name not in slots[key][1]}
    places, taken = [], Counter[str]()
    for key, name in keyed:
        places.append(first[key] + (taken[key] if key in strangers else slots[key][1].index(name)))
        taken[key] += 1
    return np.array(places)


def _slots(kinds: Iterable[Copies]) -> _Slots:
    """Each chromosome's name, and those of its copies: their own, if the cells agree on them."""
    spelled: dict[str, str] = {}
    names, most, repeated = defaultdict(set), Counter[str](), set()
    for copies in kinds:
        keyed = [(name_key(chromosome), name) for chromosome, name in copies]
        most |= Counter(key for key, _ in keyed)
        repeated |= {key for (key, _), count in Counter(keyed).items() if count > 1}
        for (key, name), (chromosome, _) in zip(keyed, copies, strict=True):
            spelled.setdefault(key, chromosome)
            names[key].add(name)
    return {
        key: (
            spelled[key],
            sorted(names[key], key=natural_order)
            if len(names[key]) == most[key] and key not in repeated
            else copy_names(spelled[key], most[key]),
        )
        for key in sorted(spelled, key=natural_order)
    }
