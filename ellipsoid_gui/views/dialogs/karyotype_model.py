"""A karyotype as an editable table, with undo."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from PyQt6.QtCore import QAbstractTableModel, QModelIndex, QObject, Qt, pyqtSignal

from ellipsoid_gui.base import checks, limits
from ellipsoid_gui.base.errors import InputError, at
from ellipsoid_gui.formats.opened import OpenedKaryotype
from ellipsoid_gui.formats.opening import Source
from ellipsoid_gui.formats.tables.numerals import Numerals, is_number
from ellipsoid_gui.formats.tables.reading import Reading
from ellipsoid_gui.geometry.placement import with_volume
from ellipsoid_gui.model.genome import human, traits
from ellipsoid_gui.model.genome.karyotype import Chromosome
from ellipsoid_gui.model.problem import lengths
from ellipsoid_gui.report.wording import made_of

NAME, COPIES, VOLUME, LONG, MIDDLE, GROUP, ORGANISER, PARTS = range(8)
_TOP = QModelIndex()


def _ratios(chromosome: Chromosome) -> list[float]:
    """Over the shortest axis, which comes last. The others keep their order during edits."""
    axes = list(chromosome.semi_axes)
    axes = axes if axes[-1] == min(axes) else sorted(axes, reverse=True)
    return [axis / axes[-1] for axis in axes]


def edited(chromosome: Chromosome, column: int, text: str, numerals: Numerals) -> Chromosome:
    text = checks.text(text, "the text")
    if column == NAME:
        if not text:
            raise InputError("a chromosome needs a name")
        own_group = chromosome.group == chromosome.name
        return replace(chromosome, name=text, group=text if own_group else chromosome.group)
    if column == GROUP:
        return replace(chromosome, group=text or None)
    if column == COPIES:
        return replace(chromosome, copies=numerals(text))  # type: ignore[arg-type]  # it is checked
    (value,) = lengths([numerals(text)], "a volume or a ratio")
    if column == VOLUME:
        return replace(chromosome, semi_axes=with_volume(chromosome.semi_axes, value))
    ratios = _ratios(chromosome)
    ratios[column - LONG] = value
    return replace(chromosome, semi_axes=with_volume(ratios, chromosome.volume))


class KaryotypeModel(QAbstractTableModel):
    refused = pyqtSignal(str, arguments=["message"])
    altered = pyqtSignal(arguments=[])

    def __init__(
        self,
        parent: QObject,
        karyotype: list[Chromosome],
        volume_title: str,
        usual: Sequence[str] = (),
    ) -> None:
        """`usual` are the chromosomes that organise nucleoli unless they are marked otherwise."""
        super().__init__(parent)
        self.karyotype = karyotype
        self._usual = usual
        self.past: list[list[Chromosome]] = []
        self.future: list[list[Chromosome]] = []
        self._titles = (
            "Name",
            "Copies",
            volume_title,
            "Long axis ÷ short",
            "Middle axis ÷ short",
            "Homolog group",
            "Organises nucleoli",
            "Made of",
        )

    def put(self, karyotype: list[Chromosome]) -> None:
        if karyotype != self.karyotype:
            self.past.append(self.karyotype)
            self.future.clear()
            self._show(karyotype)

    def undo(self) -> None:
        self.future.append(self.karyotype)
        self._show(self.past.pop())

    def redo(self) -> None:
        self.past.append(self.karyotype)
        self._show(self.future.pop())

    def _show(self, karyotype: list[Chromosome]) -> None:
        if len(karyotype) == len(self.karyotype):  # the cursor stays where it is
            self.karyotype = karyotype
            self.dataChanged.emit(self.index(0, 0), self.index(len(karyotype) - 1, PARTS))
        else:
            self.beginResetModel()
            self.karyotype = karyotype
            self.endResetModel()
        self.altered.emit()

    def another(self, number: int) -> Chromosome:
        volumes = sorted(each.volume for each in self.karyotype) or [10.0]
        return Chromosome(
            f"new{number}", with_volume(human.AXIS_RATIOS, volumes[len(volumes) // 2])
        )

    def paste(self, text: str, row: int, column: int) -> None:
        """A table with its header replaces all rows. Bare cells go in from this place on."""
        block = [line.split("\t") for line in text.strip("\r\n").splitlines()]
        if not text.strip() or len(block) > limits.MAX_BODIES:
            raise InputError(f"the clipboard must hold 1 to {limits.MAX_BODIES:,} rows of a table")
        if len(block) > 1 and len(block[0]) > 1 and not any(map(is_number, block[0])):
            opened = Source(text.encode(errors="replace"), "the clipboard").read(Reading())
            if not isinstance(opened, OpenedKaryotype) or len(opened.karyotype[0].semi_axes) != 3:
                raise InputError(
                    "the clipboard's table has no column of lengths, volumes or semi-axes"
                )
            self.put(list(opened.karyotype))
            return
        karyotype, numerals = (
            list(self.karyotype),
            Numerals((c for cells in block for c in cells), "\t", None),
        )
        for k, cells in enumerate(block, row):
            if k == len(karyotype):
                karyotype.append(self.another(k + 1))
            for place, cell in zip(range(column, GROUP + 1), cells, strict=False):
                with at(f"row {k - row + 1} of the clipboard, {self._titles[place]}"):
                    if cell.strip():
                        karyotype[k] = edited(karyotype[k], place, cell, numerals)
        self.put(karyotype)

    def _usually_organises(self, chromosome: Chromosome) -> bool:
        parts = chromosome.traits.get("parts", ())
        return traits.usually_organises(chromosome.chromosome, parts, self._usual)

    def _mark(self, row: int, organises: bool) -> None:
        karyotype, each = list(self.karyotype), self.karyotype[row]
        own = {key: value for key, value in each.traits.items() if key != "organiser"}
        if organises != self._usually_organises(each):
            own["organiser"] = organises
        karyotype[row] = replace(each, traits=own)
        self.put(karyotype)

    def rowCount(self, parent: QModelIndex = _TOP) -> int:
        return 0 if parent.isValid() else len(self.karyotype)

    def columnCount(self, parent: QModelIndex = _TOP) -> int:
        return len(self._titles)

    def flags(self, index: QModelIndex) -> Qt.ItemFlag:
        if index.column() == ORGANISER:
            return super().flags(index) | Qt.ItemFlag.ItemIsUserCheckable
        if index.column() == PARTS:
            return super().flags(index)
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if role == Qt.ItemDataRole.DisplayRole and orientation is Qt.Orientation.Horizontal:
            return self._titles[section]
        return None

    def data(self, index: QModelIndex, role: int = 0) -> Any:
        if index.column() == ORGANISER:
            each = self.karyotype[index.row()]
            marked = each.traits.get("organiser", self._usually_organises(each))
            state = Qt.CheckState.Checked if marked else Qt.CheckState.Unchecked
            return state if role == Qt.ItemDataRole.CheckStateRole else None
        if index.column() == PARTS:
            shown = role in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole)
            return made_of(self.karyotype[index.row()].traits.get("parts", ())) if shown else None
        if role not in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.EditRole):
            return None
        each = self.karyotype[index.row()]
        numbers = [f"{value:.5g}" for value in (each.copies, each.volume, *_ratios(each)[:2])]
        return [each.name, *numbers, each.group or ""][index.column()]

    def setData(self, index: QModelIndex, value: Any, role: int = 0) -> bool:
        if index.column() == ORGANISER:
            self._mark(index.row(), Qt.CheckState(value) is Qt.CheckState.Checked)
            return True
        if index.column() == PARTS or value == self.data(
            index
        ):  # or looking at a number would round it
            return False
        karyotype, k = list(self.karyotype), index.row()
        try:
            karyotype[k] = edited(
                karyotype[k],
                index.column(),
                value,
                Numerals([], "\t", "," if "," in value else "."),
            )
        except InputError as error:
            self.refused.emit(
                f"{self._titles[index.column()]} of {karyotype[k].name}: {error.note}."
            )
            return False
        self.put(karyotype)
        return True
