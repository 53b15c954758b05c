"""Which names are copies of one chromosome: 1(pat) and 1(mat), chr1_A and chr1_B, 1a and 1b."""

import re
from collections.abc import Collection

from ellipsoid_gui.model.chromosomes import name_key
from ellipsoid_gui.model.genome import karyotype

_STEM = r"((?:chr)?(?:\d{1,3}|[XYZW]|[IVX]+))"
_MARKED = re.compile(rf"{_STEM}[_.(-](?:[ABpm]|h[12]|(?:copy|allele|hom(?:olog)?)_?\d)\)?", re.I)
_LETTERED = re.compile(r"(.+?)[ab]", re.I)
NUMBERED = re.compile(rf"{_STEM}[_.(-]\d\)?", re.I)


def _stems(names: Collection[str], pattern: re.Pattern[str]) -> dict[str, str]:
    """Each name's stem, if most names fit the pattern and two share a stem.

    Wheat's 1_A and 1_B have a 1_D beside them.
    """
    stems = {name: found[1] for name in names if (found := pattern.fullmatch(name))}
    third = {name[:-1] + letter for name in stems for letter in "cdCDq"} & set(names)
    if third or len(set(stems.values())) == len(stems):
        return {}
    return stems if 2 * len(stems) > len(names) else {}


def in_genome(lengths: dict[str, float]) -> dict[str, str]:
    """The chromosome of each name that is one copy. 1A and 1B are so only if equally long."""
    phased = {name: found[1] for name in lengths if (found := karyotype.PHASED.fullmatch(name))}
    longest = max(lengths.values())
    large = [name for name, length in lengths.items() if length > longest / 100]
    lettered = _stems(large, _LETTERED)
    if len({(stem, lengths[name]) for name, stem in lettered.items()}) > len({*lettered.values()}):
        lettered = {}
    return lettered | _stems(large, _MARKED) | phased


def in_structure(names: Collection[str], in_file: Collection[str] = ()) -> dict[str, str]:
    """The chromosome of each name that is one copy. `in_file` has the names of other cells."""
    if any(name_key(name) == "xi" for name in (*names, *in_file)):
        # Beside the inactive X, Xa is the active one, and no first copy.
        names = [name for name in names if name_key(name) not in ("xa", "xi")]
    phased = {name: found[1] for name in names if (found := karyotype.PHASED.fullmatch(name))}
    return _stems(names, _LETTERED) | _stems(names, NUMBERED) | _stems(names, _MARKED) | phased
