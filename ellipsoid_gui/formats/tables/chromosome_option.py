"""The chromosome of a whole file: one name for all files, or red=18,green=19 by their names."""

import re
from pathlib import PurePath

from ellipsoid_gui.base import checks
from ellipsoid_gui.base.errors import InputError, quoted, some
from ellipsoid_gui.model.chromosomes import name_key


def parsed(option: str) -> dict[str, str]:
    """Parse the option into chromosomes, by the part of a file's name; "" stands for any file."""
    items = [item.rpartition("=") for item in option.split(",")]
    found = {part.strip(): checks.text(name.strip(), "the chromosome") for part, _, name in items}
    if not all(found.values()) or len(found) < len(items) or ("" in found and len(items) > 1):
        raise InputError(
            "the chromosome must be one name, such as 18, or one for each part of the files' "
            f"names, such as red=18,green=19; not {quoted(option)}"
        )
    return found


def _pattern(part: str) -> re.Pattern[str]:
    """Match a part of a name only as a whole: chr1 is not found in chr18, nor red in stirred."""
    before, after = (r"\d" if end.isdecimal() else "[a-z]" for end in (part[0], part[-1]))
    return re.compile(rf"(?<!{before}){re.escape(part)}(?!{after})", re.I)


def _check_against_name(chromosome: str, file: str) -> None:
    """Refuse a chromosome that the file's own name contradicts.

    One name for a whole folder would merge the files of several chromosomes.
    """
    own = re.findall(r"(?<![a-z])chr(?:om(?:osome)?)?[ _-]?(\d+|[XY](?![a-z]))", file, re.I)
    if own and not any(re.fullmatch(rf"{name_key(n)}\D*", name_key(chromosome)) for n in own):
        raise InputError(
            f"its name says chromosome {own[0]}, not {chromosome}; give each chromosome with a "
            "part of its files' names",
            chromosome="PART=NAME,…",
        )


def of_file(option: str, path: str) -> str:
    if "" in (names := parsed(option)):
        _check_against_name(names[""], PurePath(path).name)
        return names[""]
    fitting = [part for part in names if _pattern(part).search(PurePath(path).name)]
    if len(fitting) != 1:
        raise InputError(
            f"its name holds {'more than one' if fitting else 'none'} of {some(list(names))}, so "
            "its chromosome is not known; give a part of each file's name",
            chromosome="PART=NAME,…",
        )
    return names[fitting[0]]


def shared_name(option: str | None, name: str) -> str | None:
    """What a file's name has in common with those of the same cells' other chromosomes."""
    if option is None or "" in (names := parsed(option)):
        return None
    for part in names:
        name = _pattern(part).sub("", name)
    return name.strip("_-. ")
