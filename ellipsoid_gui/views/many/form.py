"""The sidebar's tab that says how the next population is made."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PyQt6.QtWidgets import QCheckBox, QHBoxLayout, QLineEdit, QSizePolicy, QToolButton, QWidget

from ellipsoid_gui.sampling.model import Model
from ellipsoid_gui.sampling.terms import STRENGTHS, TERMS
from ellipsoid_gui.sampling.terms.homologs import USUAL_PUSH
from ellipsoid_gui.studies import recipes
from ellipsoid_gui.studies.plan import Parameter, label_of
from ellipsoid_gui.studies.runner import MAX_JOBS
from ellipsoid_gui.views.many.state import Populations
from ellipsoid_gui.views.state.session import Session
from ellipsoid_gui.views.widgets.common import plain_label, tip
from ellipsoid_gui.views.widgets.fields import Advanced, Choice, Number, add_row, new_form

_PACKED, _PUSH = "packed", "homolog_push"
_KINDS = {
    Model.FULL: "Full model",
    Model.CROWDING: "Crowding alone (null model)",
    _PACKED: "Packed, as in the paper",
}
_USUAL_VALUES: dict[str, str] = {
    "": "",
    Parameter.VOLUME: "500, 1000, 1600",
    Parameter.FLATNESS: "1, 2, 4",
    Parameter.LAMBDA: "0.75, 1, 1.25",
    Parameter.PENALTY: "1, 10, 100",
}


class ModelForm(QWidget):
    """Always shows the project's recipe. Only what acts in the chosen model is there."""

    def __init__(self, session: Session, populations: Populations) -> None:
        super().__init__()
        self._session, self._populations = session, populations
        self._shown: object = None
        self._form = form = new_form(self)
        self.kind = Choice(_KINDS, self._choose_kind)
        self.kind.setAccessibleName("Model")
        add_row(
            form, "", self.kind,
            "The full model has crowding, the lamina and nucleoli. Crowding alone is what geometry "
            "gives. Packing minimises overlap from many starts, and its order depends on them.",
        )  # fmt: skip
        self._add_map()
        self.strengths: dict[str, Number] = {}
        for name, each in sorted(STRENGTHS.items(), key=lambda item: item[0] == _PUSH):
            if name == _PUSH:
                self._add_before_push()
            step = 1 if each.whole else (each.default or USUAL_PUSH) / 4
            entered = partial(self._set_strength, name)
            self.strengths[name] = Number(each.lowest, each.highest, step, entered, each.whole)
            explanation = f"{each.help[0].upper()}{each.help[1:]}. Usually {each.default:g}."
            add_row(form, each.title, self.strengths[name], explanation)
        self.spread = self._box(
            "Vary the territories", self._setter("spread"),
            "Draw each trial's volumes (2%) and axis ratios (10%) anew.",
        )  # fmt: skip
        self.screen_trials = self._box(
            "Drop poor trials, as the paper does", self._setter("screen"),
            "Leave out trials that end far above the best one.",
        )  # fmt: skip
        self._add_advanced()

    def _add_map(self) -> None:
        self.map_name, self.remove_map, row = plain_label(wrap=False), QToolButton(), QWidget()
        self.map_name.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.remove_map.setText("×")
        self.remove_map.setAccessibleName("Remove the Hi-C map")
        self.remove_map.setToolTip(tip("Remove the map. What was fitted to it stays."))
        self.remove_map.clicked.connect(lambda: self._populations.set_map(None))
        layout = QHBoxLayout(row)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.map_name, 1)
        layout.addWidget(self.remove_map)
        add_row(
            self._form, "Hi-C map", row,
            "Open or drop a .cool, .mcool or .hic file, or a table with a row and a column for "
            "each chromosome. It is shown beside the neighbours of each population.",
        )  # fmt: skip
        self.fit = self._box(
            "Fit to this map", self._setter("fit"),
            "Sample first fits attractions between chromosomes, so that their neighbours agree "
            "with the map. That agreement is then no prediction.",
        )  # fmt: skip

    def _add_before_push(self) -> None:
        self.affinity = Choice({"": ""}, self._setter("affinity"))
        add_row(
            self._form, "Drawn to lamina", self.affinity,
            "Which chromosomes the lamina draws. Open a table with a row for each chromosome, and "
            "its columns are offered here.",
        )  # fmt: skip
        self.inwards = self._box(
            "High values lie inside instead", self._setter("inwards"), "As with gene density."
        )
        self.homologs = self._box(
            "Keep homologs apart", lambda on: self._set_strength(_PUSH, USUAL_PUSH if on else 0),
            "The paper's rule: the copies of a chromosome keep a distance that grows with size.",
        )  # fmt: skip

    def _add_advanced(self) -> None:
        self.more = Advanced(self._form, "Sweeps, cores and a cluster.")
        form, populations = self.more.form, self._populations
        self.swept, self.values = Choice({"": ""}, self._choose_sweep), QLineEdit()
        self.values.textEdited.connect(self._setter("sweep_values"))
        self.jobs = Number(1, MAX_JOBS, 1, lambda n: setattr(populations, "jobs", round(n)), True)
        self.jobs.display(populations.jobs)
        self.scheduler = QLineEdit()
        self.scheduler.setPlaceholderText("None: this computer")
        self.scheduler.textEdited.connect(lambda s: setattr(populations, "scheduler", s.strip()))
        for title, field, explanation in (
            ("Sweep", self.swept, "Make a population for each of several values of one setting."),
            ("Values", self.values, "Numbers with decimal points, separated by commas."),
            ("Cores", self.jobs, "How many work at once. The cells do not depend on it."),
            ("Cluster", self.scheduler, "The address of a dask scheduler, as tcp://host:8786."),
        ):
            add_row(form, title, field, explanation)

    def _box(self, title: str, clicked: Callable[[bool], None], explanation: str) -> QCheckBox:
        box = QCheckBox(title)
        box.clicked.connect(clicked)
        add_row(self._form, "", box, explanation)
        return box

    def _setter(self, key: str) -> Callable[[Any], None]:
        return lambda value: self._populations.change_recipe(**{key: value})

    def _set_strength(self, name: str, value: float) -> None:
        old = self._populations.recipe.sampling
        self._setter("sampling")(replace(old, strengths={**old.strengths, name: value}))

    def _choose_kind(self, kind: Any) -> None:
        """A sweep of what no longer acts ends."""
        populations, sampling = self._populations, self._populations.recipe.sampling
        model = sampling.model if kind == _PACKED else kind
        populations.change_recipe(packed=kind == _PACKED, sampling=replace(sampling, model=model))
        if populations.recipe.swept not in self._sweeps():
            self._choose_sweep("")

    def _choose_sweep(self, name: str) -> None:
        values = _USUAL_VALUES.get(name)
        if values is None:
            each = STRENGTHS[name]
            usual = each.default or USUAL_PUSH
            factors = (1, 2, 3) if each.whole else (0.5, 1, 2)
            values = ", ".join(f"{factor * usual:g}" for factor in factors)
        self._populations.change_recipe(swept=str(name), sweep_values=values)

    def _acting(self) -> list[str]:
        recipe = self._populations.recipe
        terms = [t for t in TERMS if recipe.sampling.model in t.MODELS and not recipe.packed]
        return [each.name for term in terms for each in term.STRENGTHS]

    def _sweeps(self) -> dict[str, str]:
        packed = self._populations.recipe.packed
        return (
            {"": "Nothing"}
            | {str(p): p.label for p in Parameter if packed or p is not Parameter.PENALTY}
            | {name: label_of(name) for name in self._acting()}
        )

    def refresh(self) -> None:
        project, recipe = self._session.project, self._populations.recipe
        if (state := (recipe, project.values, project.history)) == self._shown:
            return
        self._shown, acting, strengths = state, self._acting(), recipe.sampling.strengths
        self.kind.display(_PACKED if recipe.packed else recipe.sampling.model)
        for name, field in self.strengths.items():
            field.display(strengths[name])
            self._form.setRowVisible(
                field, name in acting and bool(name != _PUSH or strengths[name])
            )
        columns = filter(None, [*project.values.columns, recipe.affinity])
        self.affinity.offer({"": "Low GC content"} | {name: name for name in columns})
        self.affinity.display(recipe.affinity)
        self._form.setRowVisible(self.affinity, "lamina" in acting)
        self.map_name.setText(recipe.hic.name if recipe.hic else "Open or drop one")
        self.map_name.setEnabled(recipe.hic is not None)
        self.remove_map.setVisible(recipe.hic is not None)
        full = recipe.sampling.model is Model.FULL and not recipe.packed
        for box, checked, visible in (
            (self.fit, recipe.fit, full and recipe.hic),
            (self.inwards, recipe.inwards, "lamina" in acting and recipe.affinity),
            (self.homologs, strengths[_PUSH] > 0, not recipe.packed),
            (self.spread, recipe.packed and recipes.spreads(project), recipe.packed),
            (self.screen_trials, recipe.screen, recipe.packed),
        ):
            box.setChecked(checked)
            self._form.setRowVisible(box, bool(visible))
        self.swept.offer({"": "", recipe.swept: recipe.swept} | self._sweeps())
        self.swept.display(recipe.swept)
        if self.values.text() != recipe.sweep_values:
            self.values.setText(recipe.sweep_values)
        self.values.setEnabled(bool(recipe.swept))
        if recipe.swept:  # or Sample would do what nothing shows
            self.more.setChecked(True)
