"""Opens a Hi-C map of any kind, which its first bytes tell."""

from pathlib import Path

import numpy as np

from ellipsoid_gui.base.errors import InputError, at
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.contacts import binned, squares
from ellipsoid_gui.formats.contacts.maps import ContactMap

SUFFIXES = (".cool", ".mcool", ".hic")  # beside those of tables
IS_A_MAP = Note(
    "is-contact-map",
    "this is a Hi-C map, which holds contacts, not positions; give it beside a population to "
    "compare with, or beside a cell to fit a population to",
    hic="FILE",
)
_HDF5, _HIC = b"\x89HDF\r\n\x1a\n", b"HIC\0"


def is_binned(path: files.PathLike) -> bool:
    """Whether it is a .hic file, or a cooler. Other HDF5 files go by other endings."""
    start, named = files.first_bytes(path), Path(path).suffix.lower() in SUFFIXES
    return start.startswith(_HIC) or (start.startswith(_HDF5) and (named or b"Cooler" in start))


def is_table(path: files.PathLike) -> bool:
    """Whether it is a sound table of contacts."""
    size, _ = files.stamp(path) or (0, 0)
    small = Path(path).is_file() and size < squares.MOST_BYTES
    return small and squares.recognises(files.read_bytes(path))


def read(path: files.PathLike, progress: Progress = lambda _: None) -> ContactMap:
    """Read a .cool, .mcool or .hic file, or a square table, summed to whole chromosomes."""
    path, start, notes = Path(path), files.first_bytes(path), list[Note]()
    in_bins = start.startswith((_HDF5, _HIC))
    data = b"" if in_bins else files.read_bytes(path)
    with at(path):
        if in_bins:
            reader = binned.of_hic if start.startswith(_HIC) else binned.of_cooler
            names, half = reader(path, notes, progress)
        elif path.suffix.lower() in SUFFIXES:
            raise InputError(f"is no {path.suffix} file, despite its name; download it again")
        else:
            names, half = squares.of_table(data, notes)
        with np.errstate(over="ignore"):
            contacts = half + half.T
            np.fill_diagonal(contacts, 0.0)
            if not np.isfinite(contacts.sum()) or (contacts < 0).any():
                raise InputError("holds negative or endless numbers, which are no contacts")
        if not contacts.any():
            raise InputError("has no contacts between different chromosomes")
    return ContactMap(path.name, tuple(names), contacts, tuple(notes))
