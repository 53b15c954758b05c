"""The karyotype editor."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PyQt6.QtWidgets import QCheckBox, QHBoxLayout, QHeaderView, QTableView, QVBoxLayout, QWidget

from ellipsoid_gui.base import limits
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.geometry.placement import with_volume
from ellipsoid_gui.model.genome import human, karyotype, traits
from ellipsoid_gui.model.genome.iscn.complement import Complement
from ellipsoid_gui.model.problem import Body
from ellipsoid_gui.model.units import titled, volume_units
from ellipsoid_gui.views.dialogs.base import Dialog
from ellipsoid_gui.views.dialogs.importing import SEXES
from ellipsoid_gui.views.dialogs.iscn_field import IscnField
from ellipsoid_gui.views.dialogs.karyotype_model import PARTS, KaryotypeModel
from ellipsoid_gui.views.sidebar.setup_form import SHAPES_TIP
from ellipsoid_gui.views.state import edits
from ellipsoid_gui.views.state.session import Session
from ellipsoid_gui.views.widgets.common import attempt, clipboard, plain_label, show_message, tip
from ellipsoid_gui.views.widgets.fields import Choice, Number, add_row, new_form

_SHAPES = {"paper": "Paper's", "measured": "Measured", "round": "Round"}
_PLOIDIES = {None: "Mixed", 1: "Haploid", 2: "Diploid", 3: "Triploid", 4: "Tetraploid"}


class KaryotypeDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Karyotype", 1240, 660)
        self._session, problem = session, session.problem
        title = titled("Volume", volume_units(problem))
        usual = genome.organisers if (genome := traits.genome_of(problem)) else ()
        self.model = model = KaryotypeModel(self, self._initial_karyotype(), title, usual)
        model.refused.connect(lambda message: show_message(self, message))
        model.altered.connect(self._display)
        self.table = QTableView()
        self.table.setModel(model)
        self.table.setTabKeyNavigation(False)
        self.table.setAccessibleName("Chromosomes")
        self.table.setToolTip(
            tip(
                "Type in a cell to change it. Every two copies in one homolog group are kept apart."
            )
        )
        header, numbers = self.table.horizontalHeader(), self.table.verticalHeader()
        assert header is not None and numbers is not None
        numbers.hide()
        numbers.setDefaultSectionSize(self.fontMetrics().height() + 8)
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setMinimumSectionSize(70)
        header.setStretchLastSection(True)
        self.total = plain_label()
        self.add_main_button("&Apply", self._apply, "Use these chromosomes. Edit ▸ Undo goes back.")
        row, layout = QHBoxLayout(), QVBoxLayout(self)
        row.addWidget(self.table, 1)
        row.addWidget(self._side())
        layout.addWidget(self._iscn_row())
        layout.addWidget(self.iscn.remarks)
        layout.addLayout(row, 1)
        layout.addWidget(self.total)
        layout.addWidget(self.buttons)
        self._display()

    def _initial_karyotype(self) -> list[karyotype.Chromosome]:
        """A human XX cell has a line for Y too, so that its sex can be changed."""
        bodies = self._session.problem.bodies
        if (recipe := edits.human_recipe(self._session)) is None or recipe.iscn:
            return karyotype.karyotype_of(bodies)
        both = karyotype.karyotype_of(human.territories(human.Sex.XY))
        return karyotype.Changes(sex=recipe.sex, ratios=recipe.ratios).applied(both)

    def _iscn_row(self) -> QWidget:
        row, line = QWidget(), QWidget()
        self.iscn = IscnField(self._take_iscn)
        self.commands["Read"] = self.button(
            "Read &karyotype", self.iscn.enter, "Fill the table from this karyotype. (Enter)"
        )
        self.iscn.setAccessibleName("Karyotype in ISCN")
        layout = QHBoxLayout(line)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.iscn, 1)
        layout.addWidget(self.commands["Read"])
        explanation = "Gains, losses, t, der, del, dup, inv, ins, i, r, dic, rob and mar."
        self.iscn.setToolTip(tip(explanation))
        add_row(new_form(row), "ISCN", line, explanation)
        return row

    def _take_iscn(self, text: str) -> None:
        changes = karyotype.Changes(iscn=text)
        self.model.put(changes.applied(self.model.karyotype or self._initial_karyotype()))
        self.iscn.display(self._written(), taken=True)

    def _written(self) -> Complement | None:
        """The karyotype in ISCN, for as long as the table has its chromosomes."""
        try:
            return human.iscn_of(karyotype.bodies_of(self.model.karyotype))
        except InputError:  # there are none, or too many
            return None

    def _side(self) -> QWidget:
        side, model = QWidget(), self.model
        side.setFixedWidth(36 * self.fontMetrics().averageCharWidth())
        form = new_form(side)
        self.commands = {}
        self._ratios_shown: tuple[float, ...] = human.AXIS_RATIOS
        for title, key, run, explanation in (
            ("A&dd", "Ins", self._add, "Add a chromosome at the end."),
            ("&Remove", "Del", self._remove, "Remove the selected rows."),
            ("&Paste", "Ctrl+V", self._paste, "Cells from a spreadsheet go in at the cursor. A "
             "table with a header, such as name, copies and volume, replaces all rows."),
            ("&Undo", "Ctrl+Z", model.undo, "Take back the last change."),
            ("R&edo", "Ctrl+Shift+Z", model.redo, "Make it again."),
        ):  # fmt: skip
            button = self.commands[title.replace("&", "")] = self.button(
                title, run, f"{explanation} ({key})"
            )
            action = self.table.addAction(title, key)
            assert action is not None
            action.triggered.connect(button.click)
            form.addRow(button)
        self.ploidy = Choice(_PLOIDIES, self._with_sets("ploidy"))
        add_row(form, "Ploidy", self.ploidy, "Set the copies of all chromosomes at once.")
        self.sex = Choice(SEXES, self._with_sets("sex"))
        add_row(form, "Sex", self.sex, "One of each sex chromosome, or two of the first.")
        self.shape = Choice(_SHAPES, self._choose_shape)
        add_row(form, "Shape", self.shape, SHAPES_TIP)
        self.ratios = [Number(1, limits.MAX_ASPECT, 0.1, lambda _: None) for _ in range(2)]
        for field, name, usual in zip(
            self.ratios, ("Long", "Middle"), human.AXIS_RATIOS, strict=False
        ):
            field.display(usual)
            add_row(form, f"{name} ÷ short", field, "The paper's territories have 4.4 and 2.9.")
        self.commands["Shape"] = self.button(
            "Give all this &shape", self._shape, "At the volumes that they have."
        )
        form.addRow(self.commands["Shape"])
        self.keep_fill = QCheckBox("Resize the &nucleus to match")
        self.keep_fill.clicked.connect(self._display)
        add_row(form, "", self.keep_fill, "So that it stays as full as it is now.")
        return side

    def _with_sets(self, key: str) -> Callable[[object], None]:
        def change(value: Any) -> None:
            attempt(
                self,
                lambda: self.model.put(
                    karyotype.Changes(**{key: value}).applied(self.model.karyotype)
                ),
            )
            self._display()

        return change

    def _add(self) -> None:
        count = len(self.model.karyotype)
        self.model.put([*self.model.karyotype, self.model.another(count + 1)])
        self.table.setCurrentIndex(self.model.index(count, 0))
        self.table.setFocus()

    def _remove(self) -> None:
        rows = {index.row() for index in self.table.selectedIndexes()}
        self.model.put([each for k, each in enumerate(self.model.karyotype) if k not in rows])

    def _paste(self) -> None:
        index = self.table.currentIndex()
        self.model.paste(clipboard().text(), max(index.row(), 0), max(index.column(), 0))

    def _choose_shape(self, name: str) -> None:
        for field, ratio in zip(self.ratios, human.TERRITORY_SHAPES[name], strict=False):
            field.display(ratio)
        self._shape()

    def _display_shape(self) -> None:
        bodies = [Body(each.name, each.semi_axes) for each in self.model.karyotype]
        ratios = human.common_ratios(bodies) if bodies else None
        name = human.shape_name(ratios or ())
        own: dict[Any, str] = {} if name else {None: "Own"}
        self.shape.offer(own | _SHAPES)
        self.shape.display(name)
        if ratios and ratios[-1] == 1 and ratios != self._ratios_shown:  # or typing would be lost
            self._ratios_shown = ratios
            for field, ratio in zip(self.ratios, ratios, strict=False):
                field.display(ratio)

    def _shape(self) -> None:
        ratios = (*(field.value() for field in self.ratios), 1.0)
        self.model.put(
            [replace(c, semi_axes=with_volume(ratios, c.volume)) for c in self.model.karyotype]
        )

    def _display(self) -> None:
        chromosomes, problem = self.model.karyotype, self._session.problem
        self.commands["Undo"].setEnabled(bool(self.model.past))
        self.commands["Redo"].setEnabled(bool(self.model.future))
        first, second = karyotype.sex_chromosomes(chromosomes)
        rearranged = any("parts" in each.traits for each in chromosomes)
        self.table.setColumnHidden(PARTS, not rearranged)
        self.iscn.display(self._written())
        self._display_shape()
        self.sex.setEnabled(bool(first and second) and not rearranged)
        self.ploidy.setEnabled(not rearranged)
        self.sex.display(
            human.Sex.XY if any(chromosomes[k].copies for k in second) else human.Sex.XX
        )
        counts = {
            c.copies for k, c in enumerate(chromosomes) if c.copies and k not in first + second
        }
        self.ploidy.display(
            counts.pop() if len(counts) == 1 and counts < _PLOIDIES.keys() else None
        )
        volume, room = (
            sum(each.copies * each.volume for each in chromosomes),
            problem.container.volume,
        )
        room = volume / problem.fill if self.keep_fill.isChecked() and volume else room
        self.total.setText(
            f"{sum(each.copies for each in chromosomes):,} territories "
            f"fill {volume / room:.0%} of a nucleus "
            f"of {room:.6g} {volume_units(problem)}".rstrip()
            + "."
        )

    def _apply(self) -> None:
        self.table.setFocus()  # which enters what is being typed
        if self.iscn.is_pending:
            self.iscn.enter()
            if self.iscn.remarks.toPlainText():  # a fault or an assumption is to be seen first
                return
        if self.model.past:
            edits.change_karyotype(self._session, self.model.karyotype, self.keep_fill.isChecked())
        self.accept()
