"""The tables of one population: of one genome, with no cell twice, and some a chromosome each."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.folders import Filed
from ellipsoid_gui.formats.readers import repeats
from ellipsoid_gui.formats.readers.cells import Cell, Contents
from ellipsoid_gui.formats.tables import assemblies, chromosome_option
from ellipsoid_gui.formats.tables.cell_names import Labels
from ellipsoid_gui.formats.tables.reading import Log, Table
from ellipsoid_gui.model.observed import Detail, Place


class Batch(NamedTuple):
    """The cells of one file, or of several that each hold one of their chromosomes."""

    prefix: str  # what the names of its cells begin with
    contents: Contents
    file: str
    filed: Filed
    given: Place  # by the user


class Collection:
    def __init__(self, log: Log) -> None:
        self._log, self._twins = log, repeats.Twins()
        self._assemblies: dict[str, str] = {}  # by file
        self._waiting: dict[str, list[Batch]] = {}  # files, by the name that they share

    @property
    def assembly(self) -> str:
        """The assembly that the files declare, if any. Raises if they are of different genomes."""
        return assemblies.agreed(self._assemblies)

    def add(self, file: str, table: Table, batch: Batch) -> list[Batch]:
        """Add a file's cells, and return those that are complete.

        Those that another file may add to wait for `joined`.
        """
        self._assemblies[file] = assemblies.declared(table)
        assemblies.agreed(self._assemblies)
        copies = {name: cell.copies for name, cell in batch.contents.cells.items()}
        is_reduced = batch.contents.detail in (Detail.RADII, Detail.SHELLS)
        (self._twins.check_whole if is_reduced else self._twins.check)(file, copies, self._log)
        option = table.reading.chromosome
        if (shared := chromosome_option.shared_name(option, batch.prefix)) is None:
            return [batch]
        if is_reduced and "cell" not in table:  # rows of two files are not known to be one cell's
            shared = batch.prefix
        name = chromosome_option.shared_name(option, batch.filed.name) or ""
        batch = batch._replace(filed=batch.filed._replace(name=name))
        self._waiting.setdefault(shared.rstrip("/"), []).append(batch)
        return []

    def joined(self) -> Iterator[Batch]:
        """Join the cells of files whose names differ only in their chromosome's part."""
        for shared, files in self._waiting.items():
            first, cells, labels = files[0].contents, dict[str, Cell](), dict[str, Labels]()
            names = " and ".join(batch.prefix for batch in files)
            if len({batch.given for batch in files}) > 1:
                raise InputError(f"{names} hold the same cells, but the layout sets them apart")
            for contents in (batch.contents for batch in files):
                if (contents.detail, contents.projected) != (first.detail, first.projected):
                    raise InputError(f"{names} were not measured alike; open them apart")
                labels |= contents.labels
                for name, cell in contents.cells.items():
                    if not cells.setdefault(name, Cell()).take(cell):
                        raise InputError(
                            f"{names} give the cell {name} different nuclei, so they are not of "
                            "the same cells; open them apart"
                        )
            if len(files) > 1:
                self._log.notes.append(Note("joined-files", f"{names} hold the same cells."))
            yield files[0]._replace(
                prefix=shared, contents=replace(first, cells=cells, labels=labels)
            )
