"""Many measured cells as one population: from tables, structures or painted images."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np

from ellipsoid_gui.base import limits
from ellipsoid_gui.base.errors import InputError, at
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.formats import files, layout
from ellipsoid_gui.formats.folders import Filed, files_in, stem_of
from ellipsoid_gui.formats.images import fields, stacks
from ellipsoid_gui.formats.images.nuclei import Choices
from ellipsoid_gui.formats.opened import Opened, OpenedPopulation
from ellipsoid_gui.formats.opening import ONLY_AS_POPULATION, Source
from ellipsoid_gui.formats.readers import cells
from ellipsoid_gui.formats.readers.collection import Batch, Collection
from ellipsoid_gui.formats.readers.reduced import positions
from ellipsoid_gui.formats.tables.reading import Kind, Log, Reading
from ellipsoid_gui.measured import arranging, pooling, poses, remarks
from ellipsoid_gui.measured.arranging import Provenance
from ellipsoid_gui.measured.cell_checks import FEW_COPIES, check_population
from ellipsoid_gui.measured.pooling import Found
from ellipsoid_gui.model.observed import Detail, Place
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.model.problem import Container


class _Gathering:
    """Collects the cells of one file after another. `files` says where each of them lies."""

    def __init__(self, reading: Reading, log: Log, files: Mapping[Path, Filed]) -> None:
        self._reading, self._log, self._files = reading, log, files
        self._found: list[Found] = []
        self._provenance: list[tuple[Provenance, str]] = []  # of each of those, with its source
        self._left_out: dict[str, list[str]] = defaultdict(list)  # by reason
        self._units: dict[str, str] = {}  # a file that has each
        self._tables = Collection(log)
        self._waiting: list[Batch] = []  # centres, which may be too few to fit nuclei to
        self._outlined = 0  # the cells that took the given nucleus
        shape, self._outline = reading.nucleus, None
        if shape is not None and not isinstance(shape, Container):
            self._outline = poses.given(shape, reading.volume)
        log.anyway = reading.anyway

    def given(self, paths: Sequence[Path]) -> list[Place]:
        """The condition and replicate that the user has given to each file."""
        reading = self._reading
        own = Place(reading.condition or "", reading.replicate or "")
        if reading.layout is None:
            return [own] * len(paths)
        return list(map(own.over, layout.places(paths, reading.layout, self._log.notes)))

    def add(self, source: Source, prefix: str, given: Place, progress: Progress) -> None:
        log, reading = self._log, self._reading
        with at(source.name):
            if source.project is not None or source.is_image:
                raise InputError("is no table of measured cells")
            table = source.table(reading, log, progress)
            if log.kind is Kind.RADII:
                contents = positions.read(table, log)
            else:
                contents = cells.read(table, source.cloud, log)
            if isinstance(reading.nucleus, str) and contents.units != "µm":
                raise InputError(
                    f"a {reading.nucleus} nucleus is in µm, so the coordinates need a unit",
                    unit="nm|um|mm",
                    voxel_size="X,Y,Z",
                )
            path = Path(source.name)
            batch = Batch(prefix, contents, path.name, self._files[path], given)
            complete = self._tables.add(source.name, table, batch)
        self._units.setdefault(contents.units if reading.volume is None else "µm", source.name)
        log.notes += table.notes_on_the_rest()
        for each in complete:
            self._take(each)

    def _take(self, batch: Batch) -> None:
        contents = batch.contents
        has_nuclei = self._outline or any(cell.nucleus for cell in contents.cells.values())
        if has_nuclei or contents.projected or contents.detail is Detail.RADII:
            self._frame(batch, bool(has_nuclei), fit=False)
        elif contents.detail is Detail.CENTERS:
            self._waiting.append(batch)
        else:
            self._frame(batch, has_nuclei=False, fit=True)

    def _frame(self, batch: Batch, has_nuclei: bool, fit: bool) -> None:
        contents, volume = batch.contents, self._reading.volume
        projected = contents.projected
        if "" in contents.cells and len(contents.cells) > 1:
            text = f"Rows of {batch.file} that name no cell were taken as one more cell."
            self._log.notes.append(Note("unnamed-cell", text))
        for own, cell in contents.cells.items():
            name = "/".join(filter(None, (batch.prefix, own))) or "unnamed"
            name, nucleus = name[-limits.MAX_NAME_LENGTH :], cell.nucleus
            if nucleus is None and (nucleus := self._outline):
                nucleus = nucleus if cell.middle is None else nucleus._replace(center=cell.middle)
                self._outlined += 1
            if (
                volume is not None
                and not fit
                and (nucleus.known_axes < 3 if nucleus else not has_nuclei)
            ):
                raise InputError(
                    f"{batch.file}: without all three axes of their nuclei, cells cannot be scaled "
                    "to a volume; leave that out",
                    volume="",
                )
            try:
                if has_nuclei and nucleus is None:
                    raise InputError("no axes of the nucleus")
                flat = projected or (nucleus is not None and nucleus.known_axes == 2)
                parts = contents.detail, cell.copies, nucleus, cell.loose, volume
                self._found.append(pooling.framed(name, *parts, projected=flat, fit=fit))
            except InputError as reason:
                self._left_out[reason.note].append(name)
                continue
            place, field = contents.labels.get(own, (Place(), ""))
            source = f"{batch.file}: {field}" if field else batch.file
            self._provenance.append((Provenance(batch.given, place, batch.filed), source))
        pooling.check_count(len(self._found))

    def add_painted(
        self, pairs: Sequence[tuple[Path, Path]], choices: Choices | None, progress: Progress
    ) -> None:
        """Add the cells of painted images, each of which is paired with its image of nuclei."""
        reading, notes = self._reading, self._log.notes
        for k, given in enumerate(self.given([path for path, _ in pairs])):
            (path, beside), part = pairs[k], _part(progress, k, len(pairs))
            filed = self._files[path]
            for _, label, cell in fields.cells([path], [beside], reading, choices, notes, part):
                name = "/".join((*filed.folders, filed.name, str(label)))
                self._found.append(pooling.of_shapes(name[-limits.MAX_NAME_LENGTH :], cell))
                self._provenance.append((Provenance(given, Place(), filed), path.name))
                self._units.setdefault("µm", str(path))
                pooling.check_count(len(self._found))

    def population(self, name: str) -> Population:
        for each in self._tables.joined():
            self._take(each)
        counts = [len(c.copies) for each in self._waiting for c in each.contents.cells.values()]
        for each in self._waiting:
            self._frame(each, has_nuclei=False, fit=bool(np.median(counts) >= FEW_COPIES))
        found, log, reading = self._found, self._log, self._reading
        if not found:
            raise remarks.nothing_usable(self._left_out)
        if len(self._units) > 1:
            mixed = " and ".join(f"{file} is in {unit}" for unit, file in self._units.items())
            raise InputError(
                f"{mixed}; give the unit or one volume for all", unit="nm|um|mm", volume="V"
            )
        pooling.check_alike(each.observation for each in found)
        found, units = self._placed(), next(iter(self._units))
        check_population(found, units == "µm" and not reading.volume, log)
        notes = remarks.on(found, self._left_out)
        if self._outline:
            notes.append(remarks.on_outline(self._outline, self._outlined, units))
        log.notes[:] = dict.fromkeys([*notes, *log.notes])
        return pooling.pooled(name, found, units, log.notes, self._tables.assembly)

    def _placed(self) -> list[Found]:
        """The cells, each with its condition, replicate and source."""
        places = arranging.places([each for each, _ in self._provenance], self._log)
        seen = [
            replace(found.observation, condition=condition, replicate=replicate, source=source)
            for found, (condition, replicate), (_, source) in zip(
                self._found, places, self._provenance, strict=True
            )
        ]
        pooling.check_placed(seen)
        return [replace(f, observation=own) for f, own in zip(self._found, seen, strict=True)]


def of_source(
    source: Source, reading: Reading, log: Log, progress: Progress = lambda _: None
) -> Population:
    path = Path(source.name)
    gathering = _Gathering(reading, log, {path: Filed((), stem_of(path))})
    gathering.add(source, "", gathering.given([path])[0], progress)
    with at(source.name):
        return gathering.population(stem_of(path))


def one_or_all(
    source: Source, reading: Reading, log: Log, progress: Progress = lambda _: None
) -> Opened:
    """Read a source; of a table of measured cells in which none is chosen, read them all."""
    try:
        return source.read(reading, log, progress)
    except InputError as error:
        placed = log.table is not None and "x" in log.table
        many = error.note.code == ONLY_AS_POPULATION or (placed and len(log.cells) > 1)
        if not many or reading.cell is not None:
            raise
    log.notes.clear()
    population = of_source(source, reading, log, progress)
    return OpenedPopulation(population=population, notes=population.notes, table=log.table)


def read(
    paths: Sequence[files.PathLike],
    reading: Reading | None = None,
    progress: Progress = lambda _: None,
    nuclei: files.PathLike | None = None,
    choices: Choices | None = None,
) -> Population:
    """Read files and folders of measured cells as one population.

    Painted images have their `nuclei` in an image or a folder, or among them.

    All that its reader must know is in the population's notes.
    """
    log, reading, given = Log(), reading or Reading(), list(map(Path, paths))
    table = None if reading.layout is None else Path(reading.layout)

    def listed(root: Path) -> dict[Path, Filed]:
        if not root.is_dir():
            return {root: Filed((), stem_of(root))}
        inside = files_in(root, log.notes, nuclei is not None, table)
        return {p: Filed(p.relative_to(root).parts[:-1], stem_of(p)) for p in inside}

    each_listed = [item for root in given for item in listed(root).items()]
    found, filed = [path for path, _ in each_listed], dict(each_listed)
    gathering = _Gathering(reading, log, filed)
    if all(map(stacks.is_tiff, found)):
        if reading.nucleus is not None and not isinstance(reading.nucleus, Container):
            raise InputError("painted images take their nuclei from an image", nucleus="IMAGE")
        beside = {} if nuclei is None else listed(Path(nuclei))
        gathering.add_painted(_pairs(filed, beside, choices), choices, progress)
    elif nuclei is not None:
        raise InputError(
            "an image of nuclei goes only with images of painted territories; leave it out",
            nucleus="",
        )
    elif found == given[:1]:
        return of_source(Source.of_file(found[0]), reading, log, progress)
    else:
        stems = Counter(own for _, own in each_listed)
        for k, (path, place) in enumerate(zip(found, gathering.given(found), strict=True)):
            progress(k / len(found))
            own = filed[path]
            parts = (*own.folders, own.name) if stems[own] == 1 else (path.parent.name, path.name)
            part = _part(progress, k, len(found))
            gathering.add(Source.of_file(path), "/".join(parts), place, part)
    whole = given[0] if len(given) == 1 else given[0].parent
    with at(whole):
        return gathering.population(stem_of(whole.resolve()))


def _pairs(
    images: Mapping[Path, Filed], nuclei: Mapping[Path, Filed], choices: Choices | None
) -> list[tuple[Path, Path]]:
    """Pair each image of paints with its image of nuclei.

    This is done folder by folder, since each may have its own field1.
    """
    pairs = []
    for folders, paths in groupby(images, lambda path: images[path].folders):
        beside = [path for path, own in nuclei.items() if own.folders == folders] or list(nuclei)
        pairs += fields.paired(list(paths), beside, choices.channel if choices else None)
    return pairs


def _part(progress: Progress, done: int, count: int) -> Progress:
    return lambda share: progress((done + share) / count)
