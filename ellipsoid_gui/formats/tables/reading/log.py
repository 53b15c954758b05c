"""What the reading of a table has found so far: its notes, doubts and cells."""

from collections import Counter
from dataclasses import dataclass, field

from ellipsoid_gui.base.errors import InputError, quoted, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.tables import cell_names, units
from ellipsoid_gui.formats.tables.reading.choices import Kind
from ellipsoid_gui.formats.tables.reading.table import Table


def _bare(cell: str) -> list[str]:
    return [part.strip(". ") for part in units.folded(cell).split("/")]


@dataclass(eq=False)
class Log:
    """What a reading has found so far, which a preview can show even if the reading then fails."""

    kind: Kind | None = None
    table: Table | None = None
    notes: list[Note] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)
    cells: dict[str, int] = field(default_factory=dict)  # each with its number of rows
    chosen_cell: str | None = None
    anyway: bool = False  # as in the reading
    doubted: bool = False
    questioned: list[int] = field(default_factory=list)  # columns that may tell cells apart

    def doubt(self, reason: str, **options: str) -> None:
        """Stop at a result that is probably wrong, unless the user has asked for it anyway."""
        self.doubted = True
        if not self.anyway:
            raise InputError(
                f"{reason}. If it is right as it is, open it anyway", **options, anyway=""
            )
        self.notes.append(Note("opened-anyway", f"Opened anyway, though {reason}."))

    def choose_cell(self, cells: Counter[str], wanted: str | None, rows: str) -> str:
        """The cell that was asked for, or the only one. `rows` names what was counted in each."""
        self.cells = dict(cells)
        if wanted and wanted not in cells:
            wanted = cell_names.completed(wanted, cells)
        if len(cells) == 1 and (wanted is None or "" in cells):
            wanted = next(iter(cells))
        elif wanted is None or wanted not in cells:
            fault = (
                f"there is no cell {quoted(wanted)}"
                if wanted
                else f"the file holds {len(cells):,} cells"
            )
            richest = some([f"{name} ({count:,} {rows})" for name, count in cells.most_common()])
            raise InputError(f"{fault}; choose one of {richest}", cell="NAME")
        if alike := [c for c in cells if c != wanted and _bare(c) == _bare(wanted)]:
            self.notes.append(
                Note(
                    "similar-cell-names",
                    f"Taken as other cells, though named almost alike: {some(alike)}.",
                )
            )
        self.chosen_cell = wanted
        return wanted
