"""Which files are a batch's images, where each stands, and which labels belong to it."""

import os
import re
from collections.abc import Callable, Sequence
from itertools import takewhile
from pathlib import Path

from ellipsoid_gui.base.errors import InputError, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.batches.naming import stem
from ellipsoid_gui.batches.request import Request
from ellipsoid_gui.formats import files, folders, layout
from ellipsoid_gui.formats.folders import Filed
from ellipsoid_gui.formats.raw import opening
from ellipsoid_gui.formats.tables.sheets import label_of
from ellipsoid_gui.model.chromosomes import natural_order
from ellipsoid_gui.model.observed import Place

INDEX = "batch.json"  # which marks a folder of results
_OWN = re.compile(r"[^.]+\.(nuclei|paint-[^.]+)\.tif")
_OF_LABELS = re.compile(r"[ _.-]+(cp_masks|masks?|labels?|seg|(simple )?segmentation)$", re.I)
_OF_EITHER = re.compile(r"[ _.-]+(raw|image|img|nuclei)$", re.I)


def _is_result(path: Path) -> bool:
    return bool(_OWN.fullmatch(path.name)) and (path.parent / INDEX).is_file()


def _walk(folder: Path, others: list[Path]) -> list[Path]:
    """The images in a folder and below it. Its other files go into `others`."""

    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename}: cannot be read: {error.strerror}")

    found, seen = [], set[str]()
    for top, inner, names in os.walk(folder, onerror=refuse, followlinks=True):
        if (real := os.path.realpath(top)) in seen:  # a link that leads back
            inner.clear()
            continue
        seen.add(real)
        inner[:] = sorted((n for n in inner if not n.startswith((".", "__"))), key=natural_order)
        for name in sorted((n for n in names if not n.startswith((".", "~$"))), key=natural_order):
            if name.lower().endswith(opening.SUFFIXES):
                found.append(Path(top, name))
            elif INDEX not in names and "fields" not in Path(top).parts[-1:]:
                others.append(Path(top, name))
    return found


def images_of(request: Request, notes: list[Note]) -> list[Path]:
    """The raw files, each once: not a batch's own results, and not labels that lie among them."""
    found: dict[str, Path] = {}
    others: list[Path] = []
    labels = None if request.nuclei is None else Path(os.path.realpath(request.nuclei))
    for given in map(Path, request.images):
        inside = _walk(given, others) if given.is_dir() else [given]
        apart = labels is not None and not Path(os.path.realpath(given)).is_relative_to(labels)
        for path in inside:
            real = Path(os.path.realpath(path))
            is_among = path != given or len(request.images) > 1
            if is_among and (_is_result(path) or real == labels):
                continue
            if labels and apart and real.is_relative_to(labels):
                continue
            if is_among and _OF_LABELS.search(path.stem.removesuffix(".ome")):
                others += [path] * (labels is None)
            else:
                found.setdefault(str(real), path)
    if skipped := [path.name for path in others if path != Path(request.layout or "")]:
        text = f"These files are no raw images, and were not read: {some(skipped, 20)}."
        notes.append(Note("other-files", text))
    if not found:
        where = some(list(map(str, request.images)))
        raise InputError(f"{where}: holds no raw images; those are {opening.FORMATS}")
    return list(found.values())


def places_of(paths: Sequence[Path], request: Request, notes: list[Note]) -> list[Place]:
    """Each file's condition and replicate: as given, or by the layout, or else by its folders."""
    given = Place(request.condition or "", request.replicate or "")
    if request.layout is not None:
        found = layout.places(paths, request.layout, notes)
    else:
        found, ways = _by_folders(paths, request)
        open_keys = [key for key, label in given._asdict().items() if not label]
        notes += [ways[key] for key in open_keys if key in ways and not request.places]
    own = {Path(path).absolute(): place for path, place in request.places.items()}
    return [
        own.get(path.absolute(), given.over(place))
        for path, place in zip(paths, found, strict=True)
    ]


def _by_folders(paths: Sequence[Path], request: Request) -> tuple[list[Place], dict[str, Note]]:
    """Below what all that was given has in common, the first folder is the condition."""

    def parts(path: files.PathLike) -> tuple[str, ...]:
        return Path(os.path.normpath(Path(path).absolute())).parts

    tops = [parts(each if Path(each).is_dir() else Path(each).parent) for each in request.images]
    shared = len(list(takewhile(lambda level: len(set(level)) == 1, zip(*tops, strict=False))))
    first = (request.condition,) if request.condition else ()
    filed = [Filed(first + parts(path.parent)[shared:], stem(path)) for path in paths]
    # Fields of one coverslip are no replicates, however many nuclei each holds.
    found, ways = folders.places_of(dict.fromkeys(filed, 1))
    if "replicate" in ways and not any(place.replicate for place in found.values()):
        text = (
            "Images are no replicates, so each condition counts as one preparation. Arrange them "
            "as CONDITION/REPLICATE/images, or list them in a table."
        )
        ways["replicate"] = Note("no-replicates", text, layout="TABLE")
    return [Place(*map(label_of, found[each])) for each in filed], ways


def _key(path: Path) -> str:
    """What the names of an image and of its labels have in common."""
    name = _OF_LABELS.sub("", path.stem.removesuffix(".ome")).removesuffix(".ome")
    return _OF_EITHER.sub("", name).casefold()


def label_finder(nuclei: Path, images: Sequence[Path]) -> Callable[[Path, str], tuple[Path, bool]]:
    """A function from an image and a field's name to its labels, and whether they are its alone.

    Labels that are not the field's alone hold one field for each of the image's.
    """
    if not nuclei.is_dir():
        if len(images) > 1:
            raise InputError(
                f"{nuclei}: one image of labels cannot serve {len(images)} images; give a folder "
                "with one for each, named like it",
                nuclei="FOLDER",
            )
        return lambda *_: (nuclei, False)
    raw = set(map(os.path.realpath, images))
    by_key: dict[str, list[Path]] = {}
    for path in _walk(nuclei, []):
        if os.path.realpath(path) not in raw:
            by_key.setdefault(_key(path), []).append(path)

    def find(image: Path, field: str) -> tuple[Path, bool]:
        own = by_key.get(field.casefold(), [])
        found = own or by_key.get(_key(image)) or by_key.get(stem(image).casefold(), [])
        above = set(image.absolute().parent.parts)
        shared = [len(above & set(path.absolute().parent.parts)) for path in found]
        best = [path for path, count in zip(found, shared, strict=True) if count == max(shared)]
        if len(best) != 1:
            fault = f"several: {some(list(map(str, best)))}" if best else "none"
            raise InputError(
                f"needs one image of labels in {nuclei}, named like {field}_labels.tif, and there "
                f"{'are' if best else 'is'} {fault}"
            )
        return best[0], bool(own)

    return find
