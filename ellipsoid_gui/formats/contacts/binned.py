"""Maps in bins: .cool and .mcool through cooler, .hic through hictkpy. Both are the extra `hic`.

Raw counts are summed, at the coarsest resolution and a piece at a time.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.errors import InputError, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.formats.contacts.maps import chromosomes_among

_PIXELS = 1_000_000  # that are in memory at once


def _reader(package: str, kind: str) -> Any:
    try:
        return import_module(package)
    except ImportError:
        text = (
            f'reading {kind} needs {package}: install the extra, pip install ".[hic]". '
            "A table with a row and a column for each chromosome opens without it"
        )
        raise InputError(Note("missing-extra", text)) from None


@contextmanager
def _damage(kind: str) -> Iterator[None]:
    """Turn the errors of many types, by which readers tell of a bad file, into an InputError."""
    try:
        yield
    except InputError:
        raise
    except (OSError, RuntimeError, LookupError, ValueError, TypeError, MemoryError) as error:
        reason = str(error).partition("\n")[0][:200]
        raise InputError(f"is damaged or cut short, or is no {kind} file ({reason})") from None


def of_cooler(path: Path, notes: list[Note], progress: Progress) -> tuple[list[str], Floats]:
    """Read a cooler's chromosomes, and each pair's contacts on either side of the diagonal."""
    cooler = _reader("cooler", ".cool and .mcool files")
    with _damage(".cool or .mcool"):
        # Old files do not declare their format, and so are not listed.
        groups = cooler.fileops.list_coolers(str(path)) or ["/"]
        if len(groups) > 1 and len({group.rpartition("/")[0] for group in groups}) > 1:
            raise InputError(f"holds several maps ({some(groups, 3)}); give a file with one")
        if any(group.startswith("/cells/") for group in groups):
            raise InputError("holds a map for each cell; merge them into one first")
        maps = (cooler.Cooler(f"{path}::{group}") for group in groups)
        coarsest = min(maps, key=lambda each: each.info["nbins"])
        lengths = {str(name): float(size) for name, size in coarsest.chromsizes.items()}
        names = chromosomes_among(lengths, notes)
        # Other sequences share one more row, which is dropped.
        side, places = len(names) + 1, {name: k for k, name in enumerate(names)}
        rows = np.array([places.get(name, len(names)) for name in lengths])
        with coarsest.open("r") as file:
            firsts, count = file["indexes/chrom_offset"][:], len(file["pixels/count"])
        sums = np.zeros(side**2)
    for start in range(0, count, _PIXELS):
        progress(start / count)
        with _damage(".cool or .mcool"):
            pixels = coarsest.pixels(as_dict=True)[start : min(start + _PIXELS, count)]
            i, j = (rows[firsts.searchsorted(pixels[f"bin{k}_id"], "right") - 1] for k in (1, 2))
            sums += np.bincount(i * side + j, np.nan_to_num(pixels["count"]), side**2)
    sums = sums.reshape(side, side)[:-1, :-1]
    return names, sums / 2 if coarsest.storage_mode == "square" else sums


def of_hic(path: Path, notes: list[Note], progress: Progress) -> tuple[list[str], Floats]:
    """Read a .hic file's chromosomes, and the contacts of each pair above the diagonal."""
    hictkpy = _reader("hictkpy", ".hic files")
    with _damage(".hic"):
        file = hictkpy.File(path, int(max(hictkpy.MultiResFile(path).resolutions())))
        names = chromosomes_among(file.chromosomes(), notes)
    sums, pairs = np.zeros((len(names),) * 2), list(combinations(range(len(names)), 2))
    for k, (i, j) in enumerate(pairs):
        progress(k / len(pairs))
        with _damage(".hic"):
            sums[i, j] = file.fetch(names[i], names[j], count_type="float").sum()
    return names, sums
