"""The painted cells of many fields, each an image of paints beside one of nuclei."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from ellipsoid_gui.base.errors import InputError, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.formats.images import painted
from ellipsoid_gui.formats.images.nuclei import Choices
from ellipsoid_gui.formats.tables.reading import Reading
from ellipsoid_gui.model.configuration import Configuration

_OF_NUCLEI = re.compile(r"nuclei|nucleus|dapi|hoechst", re.I)
_ROUTINE = "territories-fitted", "pieces-are-copies"  # said of every painted cell


def cells(
    images: Sequence[Path],
    nuclei: Sequence[Path],
    reading: Reading,
    choices: Choices | None,
    notes: list[Note],
    progress: Progress,
) -> Iterator[tuple[Path, int, Configuration]]:
    """Each painted cell, with its image of paints and the label of its nucleus."""
    pairs = paired(images, nuclei)
    choices = choices or Choices(voxel_size=reading.voxel_size, time_point=reading.time_point)
    for k, (path, beside) in enumerate(pairs):
        own: list[Note] = []

        def part(share: float, done: int = k) -> None:
            progress((done + share) / len(pairs))

        for cell in painted.read_cells(path, beside, choices, own, reading.names, part):
            if reading.volume is not None:
                cell.problem.container.resized(reading.volume)  # which says why not
            assert cell.problem.container.image is not None
            yield path, cell.problem.container.image.label, cell
        notes.append(Note("paired", f"{path.name} is in the nuclei of {beside.name}."))
        own = [n if isinstance(n, Note) else Note("remark", n) for n in own]
        notes += [note.at(path.name) for note in own if note.code not in _ROUTINE]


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
