"""The tables of one population: of one genome, with no cell twice, and some a chromosome each."""

from collections.abc import Iterator
from dataclasses import replace

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.readers import repeats
from ellipsoid_gui.formats.readers.cells import Cell, Contents
from ellipsoid_gui.formats.tables import assemblies, chromosome_option
from ellipsoid_gui.formats.tables.reading import Opened, Table

Named = tuple[str, Contents]  # with what the names of its cells begin with


class Collection:
    def __init__(self, opened: Opened) -> None:
        self._opened, self._twins = opened, repeats.Twins()
        self._assemblies: dict[str, str] = {}  # by file
        self._waiting: dict[str, list[Named]] = {}  # files, by the name that they share

    @property
    def assembly(self) -> str:
        """What the files declare, if anything. Raises if they are of different genomes."""
        return assemblies.agreed(self._assemblies)

    def add(self, file: str, prefix: str, table: Table, contents: Contents) -> list[Named]:
        """The cells that are complete. Those that another file may add to wait for `joined`."""
        self._assemblies[file] = assemblies.declared(table)
        assemblies.agreed(self._assemblies)
        copies = {name: cell.copies for name, cell in contents.cells.items()}
        self._twins.check(file, copies, self._opened)
        shared = chromosome_option.shared_name(table.reading.chromosome, prefix)
        if shared is None:
            return [(prefix, contents)]
        self._waiting.setdefault(shared, []).append((prefix, contents))
        return []

    def joined(self) -> Iterator[Named]:
        """Files whose names differ only in their chromosome's part are of the same cells."""
        for shared, files in self._waiting.items():
            first, cells = files[0][1], dict[str, Cell]()
            names = " and ".join(name for name, _ in files)
            for _, contents in files:
                if contents.detail != first.detail:
                    raise InputError(f"{names} were not measured alike; open them apart")
                for name, cell in contents.cells.items():
                    if not cells.setdefault(name, Cell()).take(cell):
                        raise InputError(
                            f"{names} give the cell {name} different nuclei, so they are not of "
                            "the same cells; open them apart"
                        )
            if len(files) > 1:
                self._opened.notes.append(Note("joined-files", f"{names} hold the same cells."))
            yield shared, replace(first, cells=cells)
