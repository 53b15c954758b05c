"""Many measured cells as one population: from tables, structures or painted images."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ellipsoid_gui.base import limits
from ellipsoid_gui.base.errors import InputError, at, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.folders import files_in, stem_of
from ellipsoid_gui.formats.images import fields, stacks
from ellipsoid_gui.formats.images.nuclei import Choices
from ellipsoid_gui.formats.opening import Source
from ellipsoid_gui.formats.readers import cells
from ellipsoid_gui.formats.readers.collection import Collection
from ellipsoid_gui.formats.tables.reading import Kind, Opened, Reading
from ellipsoid_gui.measured import pooling
from ellipsoid_gui.measured.cell_checks import check_population
from ellipsoid_gui.measured.pooling import Found
from ellipsoid_gui.model.observed import Detail
from ellipsoid_gui.model.population import Population

_MOST_NAMED = 200  # of the cells that are left out


class _Gathering:
    """The cells of one file after another."""

    def __init__(self, reading: Reading, opened: Opened) -> None:
        self._reading, self._opened = reading, opened
        self._found: list[Found] = []
        self._left_out: dict[str, list[str]] = defaultdict(list)  # by reason
        self._units: dict[str, str] = {}  # a file that has each
        self._tables = Collection(opened)

    def add(self, source: Source, prefix: str, progress: Progress) -> None:
        opened, reading = self._opened, self._reading
        opened.anyway = reading.anyway
        with at(source.name):
            if source.project is not None or source.is_image:
                raise InputError("is no table of measured cells")
            table = source.table(reading, opened, progress)
            if opened.kind not in (Kind.POINTS, Kind.TERRITORIES):
                table.need("a table of measured cells", "x", "y", "z", "name")
            contents = cells.read(table, source.cloud, opened)
            complete = self._tables.add(source.name, prefix, table, contents)
        self._units.setdefault(contents.units if reading.volume is None else "µm", source.name)
        opened.notes += table.notes_on_the_rest()
        for each in complete:
            self._frame(*each)

    def _frame(self, prefix: str, contents: cells.Contents) -> None:
        reading = self._reading
        given = any(cell.nucleus for cell in contents.cells.values())
        for own, cell in contents.cells.items():
            name = "/".join(filter(None, (prefix, own))) or "unnamed"
            name = name[-limits.MAX_NAME_LENGTH :]
            try:
                if given and cell.nucleus is None:
                    raise InputError("no axes of the nucleus")
                parts = contents.detail, cell.copies, cell.nucleus, cell.loose, reading.volume
                self._found.append(pooling.framed(name, *parts))
            except InputError as reason:
                self._left_out[reason.note].append(name)
        self._check_count()

    def add_painted(
        self, images: list[Path], nuclei: list[Path], choices: Choices | None, progress: Progress
    ) -> None:
        notes = self._opened.notes
        for path, label, cell in fields.cells(
            images, nuclei, self._reading, choices, notes, progress
        ):
            name = f"{stem_of(path)}/{label}"[-limits.MAX_NAME_LENGTH :]
            self._found.append(pooling.of_shapes(name, cell))
            self._units.setdefault("µm", str(path))
            self._check_count()

    def _check_count(self) -> None:
        if len(self._found) > limits.MAX_MEASURED_CELLS:
            raise InputError(
                f"there are more cells than the limit of {limits.MAX_MEASURED_CELLS:,}"
            )

    def population(self, name: str) -> Population:
        for each in self._tables.joined():
            self._frame(*each)
        found, opened = self._found, self._opened
        reasons = [
            Note(
                "cells-left-out",
                f"Left out for having {why}: {_cells(len(own))} ({some(own, _MOST_NAMED)}).",
            )
            for why, own in self._left_out.items()
        ]
        if not found:
            brief = "; ".join(f"{_cells(len(n))} with {why}" for why, n in self._left_out.items())
            raise InputError(
                f"no cell can be used: {brief or 'there are no rows'}. To give each nucleus, add "
                "the columns nucleus_semi_axis_1, nucleus_semi_axis_2 and nucleus_semi_axis_3"
            )
        if len(self._units) > 1:
            mixed = " and ".join(f"{file} is in {unit}" for unit, file in self._units.items())
            raise InputError(
                f"{mixed}; give the unit or one volume for all", unit="nm|um|mm", volume="V"
            )
        ways = {(f.observation.detail, f.observation.fitted): f.observation.name for f in found}
        if len(ways) > 1:
            mixed = " and ".join(f"{cell} has {_way(*way)}" for way, cell in ways.items())
            raise InputError(f"the cells were not measured alike: {mixed}; open them apart")
        units = next(iter(self._units))
        check_population(found, units == "µm" and not self._reading.volume, opened)
        total = len(found) + sum(map(len, self._left_out.values()))
        notes = [_summary(found, total), *reasons, *_remarks(found), *dict.fromkeys(opened.notes)]
        opened.notes[:] = notes
        return pooling.pooled(name, found, units, notes, self._tables.assembly)


def _cells(count: int) -> str:
    return "1 cell" if count == 1 else f"{count:,} cells"


def _way(detail: Detail, fitted: bool) -> str:
    return f"{detail} in a {'fitted' if fitted else 'measured'} nucleus"


def _summary(found: Sequence[Found], total: int) -> Note:
    seen, counts = found[0].observation, np.concatenate([f.observation.counts for f in found])
    what = {
        Detail.POINTS: f"a median of {np.median(counts):,.0f} points each",
        Detail.CENTERS: "their centres",
        Detail.SHAPES: "their shapes",
    }[seen.detail]
    used = _cells(total) if total == len(found) else f"{len(found):,} of {_cells(total)}"
    nucleus = " Each nucleus is fitted to its cell's chromosomes." if seen.fitted else ""
    text = f"Measured: {used}, with {len(counts):,} chromosome copies and {what}.{nucleus}"
    return Note("population-summary", text)


def _remarks(found: Sequence[Found]) -> list[Note]:
    notes = []
    if bare := sum(int((~each.cells.shaped).sum()) for each in found):
        notes.append(
            Note(
                "no-shapes",
                f"{bare:,} copies have a centre but no shape, and are drawn as small balls.",
            )
        )
    if loose := sum(sum(each.observation.loose.values()) for each in found):
        use = "count for the nucleus only" if found[0].observation.fitted else "are not used"
        notes.append(Note("loose-points", f"{loose:,} points belong to no copy, and {use}."))
    most = max(max(Counter(each.chromosomes).values()) for each in found)
    if most == 1 and found[0].observation.detail is Detail.POINTS:
        notes.append(
            Note(
                "no-homologs",
                "No chromosome has a second copy. If the points of two homologs are mixed, their "
                "common centre says little: a column must tell them apart.",
                column="HEADER=homolog",
            )
        )
    return notes


def of_source(
    source: Source, reading: Reading, opened: Opened, progress: Progress = lambda _: None
) -> Population:
    gathering = _Gathering(reading, opened)
    gathering.add(source, "", progress)
    with at(source.name):
        return gathering.population(stem_of(Path(source.name)))


def one_or_all(
    source: Source, reading: Reading, opened: Opened, progress: Progress = lambda _: None
) -> Opened:
    """As `Source.read`; but of a table of measured cells, of which none is chosen, all of them."""
    try:
        return source.read(reading, opened, progress)
    except InputError:
        placed = opened.table is not None and "x" in opened.table
        if not (placed and len(opened.cells) > 1 and reading.cell is None):
            raise
    opened.notes.clear()
    opened.population = of_source(source, reading, opened, progress)
    return opened


def read(
    paths: Sequence[files.PathLike],
    reading: Reading | None = None,
    progress: Progress = lambda _: None,
    nuclei: files.PathLike | None = None,
    choices: Choices | None = None,
) -> Population:
    """Files and folders. Painted images have their `nuclei` in an image or a folder, or among them.

    All that its reader must know is in the population's notes.
    """
    opened, reading, given = Opened(), reading or Reading(), list(map(Path, paths))

    def listed(path: Path) -> list[Path]:
        return files_in(path, opened.notes, nuclei is not None) if path.is_dir() else [path]

    found, gathering = (
        [file for path in given for file in listed(path)],
        _Gathering(reading, opened),
    )
    if all(map(stacks.is_tiff, found)):
        beside = [] if nuclei is None else listed(Path(nuclei))
        gathering.add_painted(found, beside, choices, progress)
    elif nuclei is not None:
        raise InputError(
            "an image of nuclei goes only with images of painted territories; leave it out",
            nucleus="",
        )
    elif found == given[:1]:
        return of_source(Source.of_file(found[0]), reading, opened, progress)
    else:
        stems = Counter(map(stem_of, found))
        for k, path in enumerate(found):
            progress(k / len(found))
            name = stem_of(path) if stems[stem_of(path)] == 1 else f"{path.parent.name}/{path.name}"
            gathering.add(Source.of_file(path), name, _part(progress, k, len(found)))
    whole = given[0] if len(given) == 1 else given[0].parent
    with at(whole):
        return gathering.population(stem_of(whole.resolve()))


def _part(progress: Progress, done: int, count: int) -> Progress:
    return lambda share: progress((done + share) / count)
