"""What dropped files turn out to be: raw images to segment, or something that is read as it is."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.batches import finding, naming, planning
from ellipsoid_gui.batches.request import Request
from ellipsoid_gui.formats.native import project_file
from ellipsoid_gui.formats.raw import opening
from ellipsoid_gui.formats.raw.headers import Header
from ellipsoid_gui.model.observed import Place

_PACKAGE = Path(__file__).parents[2]
EXAMPLE = _PACKAGE / "resources" / "made-up-images"
if not EXAMPLE.is_dir():  # a clone has it among the assets, from where a wheel takes it
    EXAMPLE = _PACKAGE.parent / "assets" / EXAMPLE.name
_TRIED = 12  # files, to tell raw images from labels


@dataclass(frozen=True, eq=False)
class RawImages:
    """Raw images, of which only the headers have been read.

    Attributes:
        given: The files and folders, as the user gave them.
        layout: A table that came with them.
        places: Each file's condition and replicate, by its folders or that table.
        headers: Those of each file's fields, where they can be read.
        failures: A note for each file or field that cannot.
    """

    given: tuple[Path, ...]
    layout: Path | None
    places: Mapping[Path, Place]
    headers: Mapping[Path, Sequence[Header]]
    failures: tuple[Note, ...]

    @property
    def every_header(self) -> list[Header]:
        return [header for own in self.headers.values() for header in own]


def _is_table(path: Path) -> bool:
    return path.suffix.lower() in (".csv", ".tsv", ".xlsx") and not path.is_dir()


def opens_as_raw(path: Path) -> bool:
    return not project_file.is_at(path) and opening.is_to_segment(path)


def holds_raw(paths: Sequence[Path]) -> bool:
    """Whether any of a few of the images in these files and folders is raw."""
    with suppress(InputError):
        found = finding.images_of(Request(paths), [])
        named = [p for p in found if p.name.lower().endswith(opening.SUFFIXES)] or found[:1]
        return any(map(opening.is_raw, named[:: max(len(named) // _TRIED, 1)]))
    return False


def raw_images(paths: Sequence[Path], progress: Progress) -> RawImages:
    """Read every header. Raises only if no field at all can be read."""
    layout = next(filter(_is_table, paths), None)
    request = Request([path for path in paths if path != layout], layout=layout)
    found = finding.images_of(request, [])
    places = dict(zip(found, finding.places_of(found, request, []), strict=True))
    headers, failures = {}, list[Note]()
    for k, path in enumerate(found):
        progress(k / len(found))
        try:
            own = opening.headers(path)
        except InputError as error:
            failures.append(error.note)
            continue
        failures += [
            Note("unusable-field", each.fault).at(planning.title_of(str(path), each))
            for each in own
            if each.fault
        ]
        if sound := [each for each in own if not each.fault]:
            headers[path] = sound
    if not headers:
        raise planning.all_failed(failures)
    return RawImages(tuple(map(Path, request.images)), layout, places, headers, tuple(failures))


def usual_folder(given: Sequence[Path]) -> Path:
    """Where results go: beside the images, and always the same, so that a run can go on."""
    first = min(path.absolute() for path in given)
    name = first.name if first.is_dir() else naming.stem(first)
    name += f"-and-{len(given) - 1}-more" * (len(given) > 1)
    beside = os.access(first.parent, os.W_OK) and not first.is_relative_to(EXAMPLE)
    return (first.parent if beside else Path.home()) / f"{name}-segmented"
