"""Which files of a folder hold measured cells, and what their folders and names say of them."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

from ellipsoid_gui.base.errors import InputError, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.model.chromosomes import natural_order
from ellipsoid_gui.model.observed import Place

RECORD = ".ellipsoid-gui-results.json"  # in a folder of results: {purpose: {name: SHA-256}}
_STRUCTURES = (".3dg", ".n3d", ".nucle3d", ".cmm")
_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".ecsv")
_IMAGES = (".tif", ".tiff", ".btf")
_ABOUT_THE_CELLS = re.compile(r"read_?me|notes?|layout|licen[cs]e", re.I)
_DEEPEST = 4  # folders within folders; it also ends a circle of links
_REPLICATE = re.compile(
    r"(?<![a-z])(?:(?:bio)?rep(?:licate|eat)?|exp(?:eriment)?|day)[ _.-]?\d+(?!\d)", re.I
)
_HOW = (
    "To compare conditions, arrange the files as CONDITION/REPLICATE/files or CONDITION/file, or "
    "list them in a table with the columns file, condition and replicate"
)


def _inside(folder: Path) -> list[Path]:
    try:
        found = [p for p in folder.iterdir() if not p.name.startswith((".", "~$", "__MACOSX"))]
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from None
    return sorted(found, key=lambda path: natural_order(path.name))


def _below(folder: Path, depth: int, skipped: list[Path]) -> list[Path]:
    """The files in a folder's subfolders, and in theirs. Our own results go into `skipped`."""
    found = []
    for inner in filter(Path.is_dir, _inside(folder)):
        if not depth or (inner / RECORD).exists():
            skipped.append(inner)
        else:
            found += [*filter(Path.is_file, _inside(inner)), *_below(inner, depth - 1, skipped)]
    return found


def _of_cells(paths: list[Path], only_images: bool, layout: Path | None) -> list[Path]:
    paths = [p for p in paths if not _ABOUT_THE_CELLS.fullmatch(stem_of(p))]
    paths = [p for p in paths if not (layout and p.resolve() == layout.resolve())]
    for endings in [_IMAGES] if only_images else [_STRUCTURES, _TABLES, _IMAGES]:
        if chosen := [p for p in paths if set(endings) & {s.lower() for s in p.suffixes}]:
            return chosen
    return []


def files_in(
    folder: Path, notes: list[Note], only_images: bool, layout: Path | None = None
) -> list[Path]:
    """A folder's structures, or else its tables, or else its images.

    Its folders are searched if it has none of its own, or if a `layout` arranges the files.
    """
    inside = _inside(folder)
    own, skipped = list(filter(Path.is_file, inside)), list(filter(Path.is_dir, inside))
    if layout or not _of_cells(own, only_images, layout):
        own += _below(folder, _DEEPEST, skipped := [])
    if not (chosen := _of_cells(own, only_images, layout)):
        raise InputError(f"{folder}: holds no study, and no .3dg files, tables or images of cells")
    used = set(chosen)
    others = [p for p in own if p not in used and not (layout and p.name == layout.name)]
    for what, paths in (("Other files", others), ("Folders", skipped)):
        if names := [path.relative_to(folder).as_posix() for path in paths]:
            text = f"{what} in the folder were not read: {some(names, 20)}."
            notes.append(Note("other-files", text))
    return chosen


def stem_of(path: Path) -> str:
    """A file's name without endings such as .3dg.txt.gz."""
    while path.suffix.lower() in (*_STRUCTURES, *_TABLES, *_IMAGES, ".ome", ".gz"):
        path = path.with_suffix("")
    return path.name


class Filed(NamedTuple):
    """Where a file of cells lies."""

    folders: tuple[str, ...]  # from the experiment's own folder down
    name: str  # without its ending


def places_of(cells: Mapping[Filed, int]) -> tuple[dict[Filed, Place], dict[str, Note]]:
    """Each file's condition and replicate, from its folders, its name and its number of cells.

    The notes say how the conditions and the replicates were found, or why not, under those words.
    """
    conditions: dict[str, dict[Filed, tuple[str, ...]]] = defaultdict(dict)
    tops = {file.folders[0] for file in cells if file.folders}
    # Folders such as day0 and day7 may well be conditions, but not rep1 and rep2.
    swapped = all(_REPLICATE.fullmatch(top) and not top.lower().startswith("day") for top in tops)
    for file in cells:
        levels = (*file.folders, "", "")
        condition, replicate = levels[1::-1] if swapped else levels[:2]
        conditions[condition][file] = (replicate,) if replicate else ()
    are_many = median(cells.values()) > 1
    places: dict[Filed, Place] = {}
    ways = set()
    for condition, files in conditions.items():
        loose = [file for file, folder in files.items() if not folder]
        named = _named_replicates([file.name for file in loose])
        if not condition and len(set(named)) < 2:
            named = []
        if named:
            ways.add("the files' names")
        elif loose and condition and are_many:
            ways.add("the files, each of many cells")
        if len(loose) < len(files):
            ways.add("the folders")
        plain = [file.name if condition and are_many else "" for file in loose]
        own = dict(zip(loose, named or plain, strict=True))
        places |= {
            f: Place(condition, folder[0] if folder else own[f]) for f, folder in files.items()
        }
    return places, _notes(places, sorted(ways), are_many)


def _named_replicates(names: Sequence[str]) -> list[str]:
    """The replicate in each name, such as rep1; none unless all names have one.

    Other words that differ are kept.
    """
    marks = [found[-1] for name in names if (found := list(_REPLICATE.finditer(name)))]
    if len(marks) < len(names):
        return []
    rests = [f"{m.string[: m.start()]} {m.string[m.end() :]}" for m in marks]
    # Counts of fields and cells, and dates, do not tell replicates apart. But siRNA1 and 2 do.
    counted = re.compile(
        r"(?<![a-z\d])(?:cell|nuc\w*?|field|fov|im\w*?|pos\w*?|[fps])?_?\d+\b", re.I
    )
    words = [" ".join(counted.sub("", re.sub(r"[\W_]+", " ", rest)).split()) for rest in rests]
    short = [re.sub(r"[ _.-]", "", mark[0]).lower() for mark in marks]
    if len({word.lower() for word in words}) < 2:
        return short
    return [f"{word} {mark}".strip() for word, mark in zip(words, short, strict=True)]


def _notes(places: Mapping[Filed, Place], ways: list[str], are_many: bool) -> dict[str, Note]:
    notes = {}
    if any(place.condition for place in places.values()):
        notes["condition"] = Note(
            "conditions-from-folders", "Each folder was taken as a condition.", layout="TABLE"
        )
    elif any(" " in p.replicate and not f.folders for f, p in places.items()):
        text = f"The files' names differ in more than their replicate, but all are pooled. {_HOW}."
        notes["condition"] = Note("pooled-files", text, layout="TABLE")
    if ways:
        text = f"The replicates were taken from {' and '.join(ways)}."
        notes["replicate"] = Note("replicates-from-files", text, layout="TABLE")
    elif notes:
        text = (
            "A file of one cell is no replicate, so each condition counts as one preparation. Put "
            "the cells of each replicate into a folder of their own."
        )
        notes["replicate"] = Note("no-replicates", text, layout="TABLE")
    elif len(places) > 1:
        how = _HOW if are_many else _HOW.replace(" or CONDITION/file,", ",")
        text = f"The {len(places):,} files were pooled as one preparation. {how}."
        notes["replicate"] = Note("pooled-files", text, layout="TABLE")
    return notes
