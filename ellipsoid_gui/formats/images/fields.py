"""Which image of nuclei belongs to which image of painted territories."""

import re
from collections.abc import Sequence
from pathlib import Path

from ellipsoid_gui.base.errors import InputError, some

_OF_NUCLEI = re.compile(r"nuclei|nucleus|dapi|hoechst", re.I)


def paired(images: Sequence[Path], nuclei: Sequence[Path] = ()) -> list[tuple[Path, Path]]:
    """Each painted image, with the one of nuclei that has its name, or else its numbers.

    Without `nuclei`, those are the images with a word for them in their names.
    """
    nuclei = nuclei or [path for path in images if _OF_NUCLEI.search(path.name)]
    paints = [path for path in images if path not in nuclei]
    if not nuclei or not paints:
        raise InputError(
            f"{images[0].parent}: painted images need those of their nuclei (--nucleus IMAGE or "
            "FOLDER). In one folder, name them like field1-nuclei.tif and field1-painted.tif"
        )
    if len(paints) == len(nuclei) == 1:
        return [(paints[0], nuclei[0])]
    pairs: list[tuple[Path, Path]] = []
    for paint in paints:
        numbered = [path for path in nuclei if _numbers(path) == _numbers(paint)]
        found = [path for path in nuclei if path.name == paint.name] or numbered
        if len(found) != 1 or any(found[0] == taken for _, taken in pairs):
            raise InputError(
                f"{paint}: needs an image of nuclei to itself, with the same name or the same "
                f"numbers in its name; there are {some([path.name for path in nuclei])}"
            )
        pairs.append((paint, found[0]))
    return pairs


def _numbers(path: Path) -> list[int]:
    return [int(digits) for digits in re.findall(r"[0-9]{1,18}", path.stem)]
