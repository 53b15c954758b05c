"""A preview of how a genome, a table or a measured cell was read, which the user can correct."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PyQt6.QtWidgets import (
    QCheckBox,
    QHBoxLayout,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.formats.opened import (
    Opened,
    OpenedCell,
    OpenedKaryotype,
    OpenedPopulation,
    OpenedValues,
)
from ellipsoid_gui.formats.opening import Source
from ellipsoid_gui.formats.readers import values
from ellipsoid_gui.formats.tables import columns, units
from ellipsoid_gui.formats.tables.reading import Kind, Log, Reading, Table
from ellipsoid_gui.formats.tables.roles import IGNORED
from ellipsoid_gui.measured.gathering import one_or_all
from ellipsoid_gui.model.genome import human
from ellipsoid_gui.model.genome.karyotype import sex_chromosomes
from ellipsoid_gui.report import wording
from ellipsoid_gui.views.dialogs.choosers import ask_for_file
from ellipsoid_gui.views.dialogs.previewing import Previewing
from ellipsoid_gui.views.widgets.common import tip
from ellipsoid_gui.views.widgets.fields import Choice, Number, add_row

_KINDS = {
    Kind.GENOME: "Genome: names and lengths",
    Kind.TERRITORIES: "Table of territories",
    Kind.POINTS: "Measured points",
    Kind.RADII: "Radial positions or erosion shells",
    Kind.VALUES: "Values to colour by",
}
_AS_FOUND: dict[Any, str] = {None: "As the file says"}
_ENCODINGS = {
    "cp1252": "Western",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "mac_roman": "Old Mac",
    "gbk": "Chinese",
    "shift_jis": "Japanese",
}
SEXES = {human.Sex.XY: "XY, or ZW", human.Sex.XX: "XX, or ZZ"}
_OPTIONS = (  # each has a control of its name
    "kind", "sheet", "cell", "chromosome", "unit", "voxel_size", "eigenvectors", "axes",
    "length_unit", "sex", "volume", "keep", "decimal", "encoding", "anyway", "nucleus",
)  # fmt: skip
_ROWS, _COLUMNS, _CELLS = 12, 60, 5000  # at most so many are shown


def _has_centers(log: Log) -> bool:
    return log.table is not None and "x" in log.table


class ImportDialog(Previewing):
    def __init__(self, parent: QWidget, source: Source, then: Callable[[Opened], object]) -> None:
        title = f"Open {Path(source.name).name}"
        super().__init__(parent, title, (980, 600), "&Open", "Use the file as it is read here.")
        self._source, self._then = source, then
        self.reading, self.log = Reading(), Log()
        self.opened: Opened | None = None  # unless the reading failed
        self.preview, holder = QTableWidget(), QHBoxLayout()
        self.preview.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.preview.setTabKeyNavigation(False)
        self.roles: list[Choice] = []
        self._add_fields()
        holder.addWidget(self.preview)
        self.lay_out("The first rows. Above each column, choose what it holds.", holder, 2)
        self._show_fields()
        self._read()

    def outcome(self) -> Callable[[], object]:
        assert self.opened is not None
        return partial(self._then, self.opened)

    def _add_fields(self) -> None:
        def setter(key: str) -> Callable[[Any], None]:
            return lambda value: self._correct(**{key: value or None})

        def changer(key: str) -> Callable[[Any], None]:
            return lambda value: self._correct(
                changes=replace(self.reading.changes, **{key: value})
            )

        self.kind, self.sheet, self.cell = (
            Choice({}, setter(key)) for key in ("kind", "sheet", "cell")
        )
        self.unit = Choice(_AS_FOUND | {u: u for u in units.IN_MICROMETRES}, setter("unit"))
        self.length_unit = Choice(
            _AS_FOUND | {u: u for u in units.IN_BASE_PAIRS}, setter("length_unit")
        )
        self.axes = Choice(
            _AS_FOUND | {"semi": "Semi-axes (radii)", "full": "Diameters"}, setter("axes")
        )
        self.decimal = Choice(
            _AS_FOUND | {"point": "Point: 1.5", "comma": "Comma: 1,5"}, setter("decimal")
        )
        self.encoding = Choice(_AS_FOUND | _ENCODINGS, setter("encoding"))
        self.density, self.volume = (
            Number(1e-9, 1e9, 0.01, setter("density")),
            Number(0, 1e30, 100, setter("volume")),
        )
        self.density.display(human.UM3_PER_MBP)
        self.density.setSuffix(" µm³ per Mbp")
        self.volume.setSpecialValueText("As measured")
        self.volume.setSuffix(" µm³")
        self.ploidy = Number(1, 64, 1, lambda n: changer("ploidy")(round(n)), whole=True)
        self.ploidy.display(2)
        self.sex = Choice(SEXES, changer("sex"))
        self.keep_all = QCheckBox("Keep all that was left out")
        self.keep = self.line("", self._keep)
        self.keep_all.clicked.connect(self._keep)
        self.voxel_size = self.line("x, y, z in µm", self._set_voxel_size)
        self.chromosome = self.line("Of all rows, such as 18", self._set_chromosome)
        self.nucleus = self.line("Semi-axes in µm: 8, 6 or 8, 6, 3", self._set_nucleus)
        self.condition, self.replicate = (
            self.line("Of all cells; optional", partial(self._set_label, key))
            for key in columns.GROUPING
        )
        self.eigenvectors = QPushButton("Choose the table…")
        self.eigenvectors.setAutoDefault(False)
        self.eigenvectors.clicked.connect(self._choose_eigenvectors)
        self.anyway = QCheckBox("Open it anyway")
        self.anyway.clicked.connect(lambda checked: self._correct(anyway=checked))
        for title, field, explanation in (
            ("Read as", self.kind, "What the file holds."),
            ("Sheet", self.sheet, "Which sheet of the workbook."),
            ("Cell", self.cell, "All as a population, or one alone. The richest come first."),
            ("Chromosome", self.chromosome, "For a file whose rows are all of one chromosome."),
            ("Condition", self.condition, "For a file whose cells are all of one condition."),
            ("Replicate", self.replicate, "For a file whose cells are all of one replicate."),
            ("Outline", self.nucleus, "For cells that lack their own nucleus; or sphere, or flat."),
            ("Unit", self.unit, "Of axes and coordinates, and cubed of volumes."),
            ("Voxel size", self.voxel_size, "For a table in voxels: 0.1, 0.1, 0.3, say."),
            ("Eigenvectors", self.eigenvectors, "MorphoLibJ's second table. Its angles mislead."),
            ("Axes", self.axes, "A semi-axis runs from the centre to the surface."),
            ("Lengths in", self.length_unit, "The unit of the sequence lengths."),
            ("Density", self.density, "A territory's volume is its length times this."),
            (
                "Ploidy",
                self.ploidy,
                "Copies of each chromosome. Edit ▸ Karyotype sets single ones.",
            ),
            ("Sex", self.sex, "One of each sex chromosome, or two of the first."),
            ("Nucleus", self.volume, "Scale the whole cell so that its nucleus has this volume."),
            ("Also keep", self.keep, "Names that were left out, separated by commas."),
            ("", self.keep_all, "Contigs, mitochondria, or traces of short regions."),
            ("Decimals", self.decimal, "Needed only where 1,234 could be either of two numbers."),
            ("Text", self.encoding, "Choose one if the letters of names come out wrong."),
            ("", self.anyway, "The result looks wrong, but you know that it is right."),
        ):
            add_row(self.form, title, field, explanation)
        self.controls = {option: getattr(self, option) for option in _OPTIONS}

    def pointer(self, option: str, example: str) -> str:
        if option == "column":
            return "the row “holds”"
        if option == "keep" and self.keep.isHidden():
            return f"“{self.keep_all.text()}”"
        return super().pointer(option, example)

    def _keep(self) -> None:
        names = ["all"] if self.keep_all.isChecked() else self.keep.text().split(",")
        self._correct(keep=tuple(filter(None, map(str.strip, names))))

    def _set_voxel_size(self) -> None:
        self._enter(lambda: self._correct(voxel_size=units.voxel_size(self.voxel_size.text())))

    def _set_chromosome(self) -> None:
        self._enter(lambda: self._correct(chromosome=self.chromosome.text().strip() or None))

    def _set_label(self, key: str) -> None:
        self._enter(lambda: self._correct(**{key: getattr(self, key).text().strip() or None}))

    def _set_nucleus(self) -> None:
        self._enter(lambda: self._correct(nucleus=units.outline(self.nucleus.text())))

    def _enter(self, correct: Callable[[], None]) -> None:
        try:
            correct()
        except InputError as error:
            self.cancel_reading()
            self._show(self.log, None, error.note)
        else:
            if not self.ok.isEnabled() and not self.busy:
                self._read()  # the fault on show may be that of the text just mended

    def _choose_eigenvectors(self) -> None:
        def chosen(path: Path) -> None:
            self.eigenvectors.setText(path.name.replace("&", "&&"))
            self._correct(eigenvectors=path)

        ask_for_file(self, "MorphoLibJ's table of eigenvectors", ["All files (*)"], chosen)

    def _choose_role(self, column: int, role: str) -> None:
        others = {k: each for k, each in self.reading.columns.items() if k != str(column + 1)}
        self._correct(columns=others | ({str(column + 1): role} if role else {}))

    def _correct(self, **changes: Any) -> None:
        if "sheet" in changes:
            changes |= {"columns": {}, "kind": None, "cell": None}
        if changes.keys() & {"sheet", "cell", "kind", "columns"}:
            changes |= {"anyway": False}  # it was said of another result
        if (reading := replace(self.reading, **changes)) != self.reading:
            self.reading = reading
            self._read()

    def _read(self) -> None:
        source, reading = self._source, self.reading

        def read(progress: Progress) -> tuple[Log, Opened | None, str]:
            log = Log()
            try:
                return log, one_or_all(source, reading, log, progress), ""
            except InputError as error:
                note = error.note
                return (
                    log,
                    None,
                    Note(note.code, note.removeprefix(f"{source.name}: "), **note.options),
                )

        self.start_reading(read, lambda result: self._show(*result), self._fail)

    def _fail(self, message: str) -> None:
        self._show(Log(), None, message)

    def _show(self, log: Log, opened: Opened | None, fault: str) -> None:
        self.log, self.opened, lines = log, opened, []
        if log.cells and log.chosen_cell is None and not _has_centers(log):
            self._correct(cell=max(log.cells, key=lambda cell: log.cells[cell]))
            return
        if isinstance(opened, OpenedCell):
            lines = [wording.cell(opened.cell.problem)]
        elif isinstance(opened, OpenedValues) and opened.values.columns:
            lines = [values.summary(opened.values)]
        self._show_fields()
        self._show_rows(log.table)
        self.end_reading(fault, [*lines, *log.notes])

    def _show_fields(self) -> None:
        log, table, kind = self.log, self.log.table, self.log.kind
        cells = sorted(log.cells, key=lambda cell: -log.cells[cell])[:_CELLS]
        nothing: dict[Any, str] = {None: ""}
        every: dict[Any, str] = {None: f"All {len(log.cells):,} cells"} if _has_centers(log) else {}
        for field, options, value in (
            (self.kind, _KINDS if kind else nothing, kind),
            (
                self.sheet,
                {name: name or "The first with a table" for name in (None, *log.sheets)},
                self.reading.sheet,
            ),
            (
                self.cell,
                every | {c: f"{c} ({log.cells[c]:,} rows)" for c in cells} or nothing,
                log.chosen_cell,
            ),
        ):
            field.offer(options)
            field.display(value)
        for key in ("unit", "length_unit", "axes", "decimal", "encoding"):
            getattr(self, key).display(getattr(self.reading, key))
        self.sex.display(self.reading.changes.sex or human.Sex.XY)
        sized, genome = kind in (Kind.GENOME, Kind.TERRITORIES), kind is Kind.GENOME
        self.anyway.setChecked(self.reading.anyway)
        listed = self.opened if isinstance(self.opened, OpenedKaryotype) else None
        is_phased = listed is not None and listed.sex_is_chosen
        has_sexes = is_phased or self.reading.changes.sex is not None
        has_sexes |= listed is not None and all(sex_chromosomes(listed.karyotype))
        lengths = genome or (sized and table is not None and "length" in table)
        placed = kind is Kind.POINTS or (
            sized and table is not None and "x" in table and "nucleus_semi_axis_1" not in table
        )
        has_nuclei = table is not None and any(r.startswith("nucleus_axis") for r in table.places)
        many = (
            isinstance(self.opened, OpenedPopulation)
            or kind is Kind.RADII
            or bool(every and cells[1:])
        )
        many &= self.reading.cell is None
        places = table.places if table else {}
        sizes = ("nucleus_axis", "nucleus_semi_axis", "nucleus_radius", "nucleus_area")
        outlined = any(role.startswith(sizes) for role in places)
        for row, visible in (
            (self.sheet, len(log.sheets) > 1), (self.cell, len(cells) > 1),
            (self.unit, kind in (Kind.TERRITORIES, Kind.POINTS) or outlined),
            (self.nucleus, (many and not outlined) or bool(self.nucleus.text())),
            (self.condition, (many and "condition" not in places) or bool(self.condition.text())),
            (self.replicate, (many and "replicate" not in places) or bool(self.replicate.text())),
            (self.axes, kind is Kind.TERRITORIES or has_nuclei), (self.keep, genome),
            (self.length_unit, lengths), (self.density, lengths),
            (self.ploidy, genome and not is_phased),
            (self.sex, genome and has_sexes), (self.volume, placed),
            (self.keep_all, genome or kind is Kind.POINTS), (self.voxel_size, placed or outlined),
            (self.eigenvectors, placed and table is not None and "phi" in table),
            (self.anyway, log.doubted), (self.chromosome, self._needs_chromosome()),
            (self.encoding, not log.sheets),
        ):  # fmt: skip
            self.form.setRowVisible(row, visible)

    def _needs_chromosome(self) -> bool:
        """Also once it is given, so that it can be taken back."""
        table = self.log.table
        if table is None or not table.has_positions or self.chromosome.text():
            return bool(self.chromosome.text())
        return "name" not in table.places or columns.role_of(table.title("name")) != "chromosome"

    def _show_rows(self, table: Table | None) -> None:
        rows = table.sheet.sample[:_ROWS] if table else []
        roles = table.roles[:_COLUMNS] if table else []
        self.preview.setRowCount(len(rows) + 1)
        self.preview.setColumnCount(len(roles))
        self.preview.setVerticalHeaderLabels(["holds", *(f"line {line}" for line, _ in rows)])
        del self.roles[len(roles) :]
        opened = self.opened
        spare = opened.values.columns if isinstance(opened, OpenedCell | OpenedValues) else {}
        for k, role in enumerate(roles):
            assert table is not None
            self.preview.setHorizontalHeaderItem(k, QTableWidgetItem(table.sheet.title(k)[:40]))
            if k == len(self.roles):
                self.roles.append(Choice({}, partial(self._choose_role, k)))
                self.roles[k].setToolTip(tip("What this column holds."))
                self.preview.setCellWidget(0, k, self.roles[k])
            own = (
                {role: role.replace("_", " ")}
                if role and role not in (*columns.ROLES, IGNORED)
                else {}
            )
            value: dict[Any, str] = {}
            if role is None and table.sheet.title(k) in spare:
                value = {None: "Value"}
            if k in self.log.questioned:
                value = {None: "Choose…"}
            self.roles[k].offer({IGNORED: "—"} | columns.ROLES | own | value)
            self.roles[k].display(None if value else role or IGNORED)
            for place, (_, cells) in enumerate(rows):
                self.preview.setItem(place + 1, k, QTableWidgetItem(cells[k][:40]))
            self.preview.resizeColumnToContents(k)
            needed = self.fontMetrics().horizontalAdvance(self.roles[k].currentText()) + 40
            self.preview.setColumnWidth(k, max(self.preview.columnWidth(k), needed))
