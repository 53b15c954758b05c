"""What one study has found, or two side by side: plots, a summary, and the trials."""

from dataclasses import asdict
from html import escape
from pathlib import Path

from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
from PyQt6.QtCore import QModelIndex, pyqtSignal
from PyQt6.QtWidgets import (
    QCheckBox,
    QHBoxLayout,
    QPushButton,
    QTabWidget,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from ellipsoid_gui.formats.exporters.spreadsheets import NamedRow, write_csv
from ellipsoid_gui.rendering.figures import catalogue, style
from ellipsoid_gui.rendering.figures.subject import Subject, Swept
from ellipsoid_gui.studies import sentences, tables
from ellipsoid_gui.studies.agreement import Question
from ellipsoid_gui.studies.summary import Summary
from ellipsoid_gui.views.dialogs.choosers import ask_for_file
from ellipsoid_gui.views.state.display import Display
from ellipsoid_gui.views.study.thread import Findings
from ellipsoid_gui.views.widgets.common import plain_label, show_message, tip
from ellipsoid_gui.views.widgets.fields import Choice
from ellipsoid_gui.views.widgets.rows import RowsView

_PLOT_KINDS = ["SVG (*.svg)", "PDF (*.pdf)", "PNG (*.png)"]
_TABLES = {
    "trials": "Trials", "summary": "Summary", "chromosomes": "Radial positions",
    "contacts": "Contacts", "homologs": "Homolog distances",
    "agreement": "Against your values", "measured-cell": "The measured cell",
}  # fmt: skip
_COLUMNS = ("trial", "objective", "max_overlap", "slope", "start_slope", "kept", "status", "error")
_EXPLANATION = (
    "<p>The objective is the largest overlap, plus c times the most by which two homologs are too "
    "close. Overlap (trace) is the sum of the semi-axes of the largest ellipsoid inside two "
    "territories.</p><p>± is half of a 95% interval, taken over trials. Screening drops trials "
    "that ended much worse than the best. A positive slope means that larger territories lie "
    "further out; read it beside that of the starts, because the wall alone keeps large "
    "territories further in.</p>"
)


def _page(*parts: QWidget | list[QWidget]) -> QWidget:
    """A list is a row, whose first widget takes the spare room."""
    page = QWidget()
    layout = QVBoxLayout(page)
    for part in parts:
        if isinstance(part, list):
            row = QHBoxLayout()
            for index, widget in enumerate(part):
                row.addWidget(widget, index == 0)
            layout.addLayout(row)
        else:
            layout.addWidget(part, 1)
    return page


class Results(QTabWidget):
    trial_chosen = pyqtSignal(Path, object, arguments=["path", "measured"])

    def __init__(self, display: Display) -> None:
        super().__init__()
        self._display = display
        self.findings: list[Findings] = []
        self.plot = Choice({}, self._choose_plot)
        self.plot.setToolTip(tip("Which plot to show."))
        self.part = Choice({}, self._choose_part)
        self.part.setToolTip(tip("Which value of the sweep to show."))
        self.part.setMinimumContentsLength(12)
        self._plot_name, self._part_index = "", 0
        self.canvas = FigureCanvasQTAgg(style.new_figure())
        self.save_plot = QPushButton("Save plot…")
        self.save_plot.clicked.connect(self._save_plot)
        self.column = Choice({}, self._ask)
        self.column.setToolTip(
            tip("Which of your values to compare with. Analyse ▸ Load Measured Values reads more.")
        )
        self.projected = QCheckBox("As a microscope sees it")
        self.projected.setToolTip(
            tip("Radial positions in projection along the nucleus's shortest axis.")
        )
        self.projected.clicked.connect(lambda: self._ask(self.column.value))
        self.addTab(
            _page(
                [self.plot, self.part, self.save_plot], [self.column, self.projected], self.canvas
            ),
            "&Plots",
        )

        self.text = QTextBrowser()
        self.addTab(self.text, "S&ummary")

        self.trials = RowsView()
        self.model = self.trials.rows
        self.trials.clicked.connect(self._open_trial)
        self.trials.activated.connect(self._open_trial)
        self.table = Choice(_TABLES, lambda name: self.table.display(name))
        self.table.setToolTip(tip("Which table to save."))
        self.table.setMinimumContentsLength(16)
        self.save_table = QPushButton("Save as CSV…")
        self.save_table.clicked.connect(self._save_table)
        hint = plain_label("Click a trial to open it in the main window.")
        self.addTab(_page([hint, self.table, self.save_table], self.trials), "&Trials")
        self._values: object = None
        display.changed.connect(self._follow_values)
        self._follow_values()

    @property
    def question(self) -> Question | None:
        values = self._display.values
        return (
            Question(values, self.column.value, self.projected.isChecked())
            if values.columns
            else None
        )

    def _follow_values(self) -> None:
        if (values := self._display.values) is not self._values:
            self._values, names = values, list(values.columns) or [""]
            self.column.offer({name: f"Against {name}" for name in names})
            self._plot_name = ""
            self._ask(self._display.look.column if self._display.look.column in names else names[0])

    def _ask(self, column: str) -> None:
        self.column.display(column)
        self.display(self.findings)

    def display(self, findings: list[Findings]) -> None:
        self.findings = findings
        for control in (self.plot, self.save_plot, self.table, self.save_table):
            control.setEnabled(bool(findings))
        self._plots = catalogue.plots_for(self._subject()) or catalogue.PLOTS
        titles = {name: plot.title for name, plot in self._plots.items()}
        self.plot.offer(titles)
        longest = max((each.summaries for each in findings), key=len, default=[])
        self.part.offer({k: summary.name for k, summary in enumerate(longest)} or {0: ""})
        self._plot_name = self._plot_name if self._plot_name in titles else next(iter(titles))
        self._part_index = min(self._part_index, self.part.count() - 1)
        self._draw()
        self._write()
        self._list()

    def forget_choices(self) -> None:
        self._plot_name, self._part_index = "", 0

    def _choose_plot(self, name: str) -> None:
        self._plot_name = name
        self._draw()

    def _choose_part(self, index: int) -> None:
        self._part_index = index
        self._draw()

    def _draw(self) -> None:
        self.plot.display(self._plot_name)
        self.part.display(self._part_index)
        self.part.setVisible(self.part.count() > 1 and self._plot_name != catalogue.SWEEP)
        for control in (self.column, self.projected):
            control.setVisible(self._plot_name == catalogue.AGREEMENT)
        figure = self.canvas.figure
        figure.clear()
        if not self.findings:
            text = "Set up a study and press Start, or open an earlier one."
            figure.text(0.5, 0.5, text, ha="center")
        else:
            self._plots[self._plot_name].function(figure, self._subject())
        self.canvas.draw_idle()

    def _subject(self) -> Subject:
        sweeps = [
            Swept(f.study.name, f.study.plan.sweep, f.summaries)
            for f in self.findings
            if f.study.plan.sweep
        ]
        shown = [self._shown(each) for each in self.findings]
        return Subject.of(shown, question=self.question, sweeps=sweeps)

    def _shown(self, findings: Findings) -> Summary:
        return findings.summaries[min(self._part_index, len(findings.summaries) - 1)]

    def _write(self) -> None:
        blocks = []
        for k in range(self.part.count() if self.findings else 0):
            summaries = [each.summaries[k] for each in self.findings if k < len(each.summaries)]
            facts = [sentences.facts(summary, self.question) for summary in summaries]
            lines = [
                "<td></td>" + "".join(f"<th align=left>{escape(s.name)}</th>" for s in summaries)
            ]
            for title in dict.fromkeys(title for found in facts for title in found):
                cells = [title, *(found.get(title, "") for found in facts)]
                lines.append("".join(f"<td>{escape(cell)}</td>" for cell in cells))
            blocks.append(f"<table cellpadding=4><tr>{'</tr><tr>'.join(lines)}</tr></table>")
        scroll = self.text.verticalScrollBar()
        assert scroll is not None
        position = scroll.value()
        self.text.setHtml("<hr>".join([*blocks, _EXPLANATION]))
        scroll.setValue(position)

    def _list(self) -> None:
        rows: list[NamedRow] = []
        for each in self.findings:
            for leaf, summary in zip(each.study.leaves, each.summaries, strict=True):
                kept = {row.trial for row in summary.kept}
                name = leaf.name if leaf is each.study else f"{each.study.name}/{leaf.name}"
                rows += [
                    asdict(row)
                    | {
                        "study": name,
                        "kept": row.trial in kept,
                        "path": leaf.path / "trials" / f"{row.trial:06d}.json",
                    }
                    | {"measured": leaf.plan.measured}
                    for row in summary.rows
                ]
        self.model.display(rows, {key: key.replace("_", " ") for key in ("study", *_COLUMNS)})

    def _open_trial(self, index: QModelIndex) -> None:
        row = self.model.rows[index.row()]
        if row["objective"] is None:
            show_message(self, f"Trial {row['trial']} failed: {row['error']}")
        else:
            self.trial_chosen.emit(row["path"], row["measured"])

    def _save_plot(self) -> None:
        figure = self.canvas.figure
        ask_for_file(
            self,
            "Save the plot",
            _PLOT_KINDS,
            lambda path: catalogue.save(figure, path, self.findings[0].study.plan.scenario),
            self._plot_name,
        )

    def _save_table(self) -> None:
        name = self.table.value
        rows: list[NamedRow] = [
            {"study": each.study.name, **row}
            for each in self.findings
            for row in tables.all_tables(each.study, each.summaries, self.question)[name]
        ]
        if not rows:
            show_message(self, f"This study has nothing for the table “{_TABLES[name]}”.")
            return
        columns = dict.fromkeys(["study", *(key for row in rows for key in row)])
        ask_for_file(
            self,
            "Save the table",
            ["CSV table (*.csv)"],
            lambda path: write_csv(path, rows, columns),
            name,
        )
