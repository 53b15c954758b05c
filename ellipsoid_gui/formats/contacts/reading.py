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
_HDF5, _HIC = b"\x89HDF\r\n\x1a\n", b"HIC\0"


def read(path: files.PathLike, progress: Progress = lambda _: None) -> ContactMap:
    """A .cool, .mcool or .hic file, or a square table, summed to whole chromosomes."""
    path, start, notes = Path(path), files.first_bytes(path), list[Note]()
    is_binned = start.startswith((_HDF5, _HIC))
    data = b"" if is_binned else files.read_bytes(path)
    with at(path):
        if is_binned:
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
