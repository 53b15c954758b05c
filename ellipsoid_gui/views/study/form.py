"""The controls that set up a study."""

from dataclasses import asdict
from pathlib import Path

from PyQt6.QtWidgets import QCheckBox, QHBoxLayout, QLineEdit, QToolButton, QWidget

from ellipsoid_gui.base.cores import core_count
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.limits import MAX_TRIALS
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.studies import sentences
from ellipsoid_gui.studies.plan import Parameter, Plan, Sweep, varies_by_default
from ellipsoid_gui.studies.runner import MAX_JOBS
from ellipsoid_gui.views.dialogs.choosers import ask_for_folder
from ellipsoid_gui.views.state import edits
from ellipsoid_gui.views.state.session import Session
from ellipsoid_gui.views.widgets.common import plain_label, tip
from ellipsoid_gui.views.widgets.fields import Choice, Number, add_row, new_form

_USUAL_VALUES = {
    None: "",
    Parameter.VOLUME: "500, 1000, 1600",
    Parameter.FLATNESS: "1, 2, 4",
    Parameter.LAMBDA: "0.75, 1, 1.25",
    Parameter.PENALTY: "1, 10, 100",
}


def unused_folder(parent: Path) -> Path:
    return next(path for k in range(1, 10**6) if not (path := parent / f"study-{k}").exists())


class StudyForm(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        form = new_form(self)
        self.scenario = plain_label()
        form.addRow(plain_label("The cell in the main window:"))
        add_row(form, "", self.scenario, "Change it in the main window.")
        self.spread = QCheckBox("Vary the territories")
        add_row(form, "", self.spread, "Draw each trial's volumes (2%) and axis ratios (10%) anew.")
        self.screening = QCheckBox("Drop poor trials, as the paper does")
        add_row(form, "", self.screening, "Leave out trials that end far above the best one.")
        self.trials = Number(1, MAX_TRIALS, 10, lambda _: None, whole=True)
        self.trials.display(30)
        add_row(
            form,
            "Trials",
            self.trials,
            "Packings, each from its own start; in a sweep, for each value.",
        )
        self.seed = Number(0, 1e15, 1, lambda _: None, whole=True)
        self.seed.display(session.settings.seed)
        add_row(form, "Seed", self.seed, "Studies with one seed draw the same territories.")
        self.parameter = Choice(
            {None: "Nothing"} | {each: each.label for each in Parameter}, self._choose
        )
        add_row(
            form, "Sweep", self.parameter, "Repeat the study for several values of one setting."
        )
        self.values = QLineEdit()
        add_row(form, "Values", self.values, "Numbers with decimal points, separated by commas.")
        self.jobs = Number(1, MAX_JOBS, 1, lambda _: None, whole=True)
        self.jobs.display(core_count())
        add_row(
            form,
            "Cores",
            self.jobs,
            "How many trials run at once. The results do not depend on it.",
        )
        self.scheduler = QLineEdit()
        self.scheduler.setPlaceholderText("None: this computer")
        add_row(
            form,
            "Cluster",
            self.scheduler,
            "The address of a dask scheduler, such as tcp://host:8786.",
        )

        self.folder, browse, row = (
            QLineEdit(str(unused_folder(Path.cwd()))),
            QToolButton(),
            QWidget(),
        )
        browse.setText("…")
        browse.setToolTip(tip("Choose a folder."))
        browse.clicked.connect(
            lambda: ask_for_folder(
                self, "Where to keep the study", lambda path: self.folder.setText(str(path))
            )
        )
        layout = QHBoxLayout(row)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.folder)
        layout.addWidget(browse)
        add_row(form, "Folder", row, "Each trial is saved here as soon as it has finished.")
        self._choose(None)
        session.replaced.connect(self._describe)
        self._describe()

    def plan(self) -> Plan:
        sweep = self.parameter.value and Sweep.parse(self.parameter.value, self.values.text())
        scenario = self._session.history.configuration.with_settings(seed=round(self.seed.value()))
        if (measured := self._measured()) is not None:
            scenario = measured.with_settings(**asdict(scenario.settings))
        trials, screen = round(self.trials.value()), self.screening.isChecked()
        return Plan(scenario, trials, self.spread.isChecked(), sweep, screen=screen)

    def _measured(self) -> Configuration | None:
        """The real cell, for as long as the main window holds its shapes in its nucleus."""
        measured = self._session.history.measured
        return measured if measured and measured.problem == self._session.problem else None

    def path(self) -> Path:
        if not self.folder.text().strip():
            raise InputError("Choose a folder for the study.")
        return Path(self.folder.text().strip()).expanduser()

    def workers(self) -> tuple[int, str]:
        return round(self.jobs.value()), self.scheduler.text().strip()

    def _choose(self, parameter: Parameter | None) -> None:
        self.parameter.display(parameter)
        self.values.setText(_USUAL_VALUES[parameter])
        self.values.setEnabled(parameter is not None)

    def _describe(self) -> None:
        session, recipe = self._session, edits.human_recipe(self._session)
        scenario = session.history.configuration
        self.spread.setChecked(
            recipe[1] if recipe else varies_by_default(self._measured() or scenario)
        )
        self.scenario.setText(sentences.scenario(scenario))
