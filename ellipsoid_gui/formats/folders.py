"""Which files of a folder hold measured cells."""

from pathlib import Path

from ellipsoid_gui.base.errors import InputError, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.model.chromosomes import natural_order

_STRUCTURES = (".3dg", ".n3d", ".nucle3d", ".cmm")


_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".ecsv")


_IMAGES = (".tif", ".tiff", ".btf")


def files_in(folder: Path, notes: list[Note], only_images: bool) -> list[Path]:
    """A folder's structures, or else its tables, or else its images."""
    try:
        inside = [p for p in folder.iterdir() if p.is_file() and not p.name.startswith((".", "~$"))]
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from None
    inside.sort(key=lambda path: natural_order(path.name))
    for endings in [_IMAGES] if only_images else [_STRUCTURES, _TABLES, _IMAGES]:
        if chosen := [p for p in inside if set(endings) & {s.lower() for s in p.suffixes}]:
            if others := [path.name for path in inside if path not in chosen]:
                notes.append(
                    Note(
                        "other-files",
                        f"Other files in the folder were not read: {some(others, 20)}.",
                    )
                )
            return chosen
    raise InputError(f"{folder}: holds no study, and no .3dg files, tables or images of cells")


def stem_of(path: Path) -> str:
    """A file's name without endings such as .3dg.txt.gz."""
    while path.suffix.lower() in (*_STRUCTURES, *_TABLES, *_IMAGES, ".ome", ".gz"):
        path = path.with_suffix("")
    return path.name
