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


def cells(
    images: Sequence[Path],
    nuclei: Sequence[Path],
    reading: Reading,
    choices: Choices | None,
    notes: list[Note],
    progress: Progress,
) -> Iterator[tuple[Path, int, Configuration]]:
    """Each painted cell, with its image of paints and the label of its nucleus."""
    choices = choices or Choices(voxel_size=reading.voxel_size, time_point=reading.time_point)
    pairs = paired(images, nuclei, choices.channel)
    for k, (path, beside) in enumerate(pairs):
        own: list[Note] = []

        def part(share: float, done: int = k) -> None:
            progress((done + share) / len(pairs))

        for cell in painted.read_cells(path, beside, choices, own, reading.names, part):
            if reading.volume is not None:
                cell.problem.container.resized(reading.volume)  # which says why not
            assert cell.problem.container.image is not None
            yield path, cell.problem.container.image.label, cell
        if beside != path:
            notes.append(Note("paired", f"The nuclei of {path.name} were read from {beside.name}."))
        notes += [note.at(path.name) for note in own]


def paired(
    images: Sequence[Path], nuclei: Sequence[Path] = (), channel: int | None = None
) -> list[tuple[Path, Path]]:
    """Each painted image, with the one of nuclei that has its name, or else its numbers.

    Without `nuclei`, those are the images with a word for them in their names. Where that leaves
    no pairs, each image holds its own nuclei, in the `channel`.
    """
    nuclei = nuclei or [path for path in images if _OF_NUCLEI.search(path.name)]
    taken_as_nuclei = {path.resolve() for path in nuclei}
    paints = [path for path in images if path.resolve() not in taken_as_nuclei]
    if not nuclei or not paints:
        if channel is not None:
            return [(path, path) for path in images]
        raise InputError(
            f"{images[0] if len(images) == 1 else images[0].parent}: painted images need their "
            "nuclei. In one folder, name them like field1-nuclei.tif and field1-painted.tif. Or "
            "give the nuclei's image or folder, or the channel that holds them",
            nucleus="IMAGE",
            channel="N",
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
