"""The design of the test: control, pairing and genome, and what the user knows of the geometry."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QCheckBox, QFormLayout, QWidget

from ellipsoid_gui.base.checks import whole
from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.measured.null import geometries
from ellipsoid_gui.model.genome import genomes, human
from ellipsoid_gui.model.genome.karyotype import Changes
from ellipsoid_gui.model.settings import MAX_SEED
from ellipsoid_gui.project import arranging
from ellipsoid_gui.project.assumptions import Assume
from ellipsoid_gui.project.experiment import OWN_GENOME
from ellipsoid_gui.report.experiments.geometry_text import shape
from ellipsoid_gui.sampling.model import Model
from ellipsoid_gui.views.experiment.state import ExperimentState
from ellipsoid_gui.views.state.advice import OF_A_TEST
from ellipsoid_gui.views.widgets.common import button_for
from ellipsoid_gui.views.widgets.fields import Advanced, Choice, Text, add_row, new_form

_MODELS: dict[Any, str] = {Model.CROWDING: "Crowding alone", Model.FULL: "The full model"}
_GENOMES: dict[Any, str] = {None: "As the files show"}
_GENOMES |= {name: name.capitalize() for name in genomes.NAMES}
_GENOMES |= {OWN_GENOME: "That of One cell"}
_SHAPES: dict[Any, str] = {None: "Not known"}
_SHAPES |= {r: f"{name.capitalize()}, {shape(r)}" for name, r in human.TERRITORY_SHAPES.items()}
_ASSUMED = {Assume.RANGE: "Every plausible one", Assume.PAPER: "The paper's alone"}
_MERGED = {None: "May be seen as one", False: "Were told apart"}
# The numbers of `Assumptions`: what the user's are multiplied by, the whole range, and its meaning.
_NUMBERS: dict[str, tuple[float, Sequence[float], str]] = {
    "fill": (0.01, geometries.FILLS, "How much of the nucleus the territories take together. "
             "One number, or the lowest and the highest."),
    "stiffness": (1, geometries.STIFFNESSES, "How strongly territories resist overlap."),
    "thickness": (0.01, geometries.THICKNESSES, "Of nuclei that were seen from above, in percent "
                  "of their width. One number, or the lowest and the highest."),
    "z_error": (1, (0, geometries.Z_ERROR), "The most by which a depth may be off."),
    "outline_error": (1, (0, geometries.OUTLINE_ERROR), "The most by which a nucleus may be "
                      "outlined too wide or too narrow."),
}  # fmt: skip
_SPANS = "fill", "thickness"


class DesignForm(QWidget):
    """`controls` has each field under the name of the option that it sets."""

    def __init__(self, state: ExperimentState, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._state, self._form = state, new_form(self)
        self.controls: dict[str, Any] = {}
        paired, self.karyotype = QCheckBox(), button_for(actions["karyotype"])
        paired.setText("Replicates, by their names")
        paired.clicked.connect(self._setter(arranging.designed, "paired"))
        add = partial(self._add, self._form)
        add("control", Choice({}, self._setter(arranging.designed, "control")),
            "The condition that each of the others is compared with.")  # fmt: skip
        add("paired", paired, "Replicates of one name belong together, as those of one day do.")
        add("genome", Choice(_GENOMES, self._setter(arranging.designed, "genome")),
            "The chromosomes that were not painted crowd the nucleus too. For any other genome, "
            "open it as One cell, or edit its karyotype.")  # fmt: skip
        self._form.addRow("", self.karyotype)
        add("iscn", Text(self._set_iscn, "normal, or in ISCN"),
            "Of a human cell line or patient, such as 46,XX,t(9;22)(q34;q11.2).")  # fmt: skip
        add("nucleus", Text(self._set_outline, "length × width"),
            "For tables that give no nucleus: the usual length and width, and for 3D the height. "
            "Without them conditions are compared, but no model is run.")  # fmt: skip
        self.known = Advanced(self._form, "Whatever you leave open is tried over its whole range.")
        self.known.setText("What you know of the geometry")
        self._add_assumptions(partial(self._add, self.known.form))

    def _add_assumptions(self, add: Callable[[str, QWidget, str], None]) -> None:
        assumed = partial(self._setter, arranging.assuming)
        add("model", Choice({}, self._set_model), "What the cells are tested against: a model in "
            "each cell's own nucleus, or a settled population of Many cells.")  # fmt: skip
        add("assume", Choice(_ASSUMED, assumed("assume")), "A difference from one geometry alone "
            "may be no more than another geometry.")  # fmt: skip
        add("ratios", Choice(_SHAPES, assumed("ratios")), "The proportions of a territory's axes: "
            "the paper's, those measured in whole chromosomes, or a ball's.")  # fmt: skip
        for key, (*_, explanation) in _NUMBERS.items():
            add(key, Text(partial(self._set_number, key)), explanation)
        add("merged", Choice(_MERGED, assumed("merged")), "Two copies that touch often look like "
            "one signal.")  # fmt: skip
        add("seed", Text(self._set_seed), "Another number draws other cells of the model.")

    def _add(self, form: QFormLayout, option: str, field: QWidget, explanation: str) -> None:
        self.controls[option] = field
        add_row(form, OF_A_TEST[option], field, explanation)

    def reveal(self, option: str) -> QWidget:
        """Unfold and focus the field that sets an option."""
        field: QWidget = self.controls[option]
        if self.known.form.indexOf(field) >= 0:
            self.known.setChecked(True)
        field.setFocus()
        return field

    # What the user does

    def _setter(self, edit: Callable[..., Any], key: str) -> Callable[[Any], None]:
        return lambda value: self._state.edit(edit, **{key: value})

    def _set_model(self, chosen: str) -> None:
        model = chosen if isinstance(chosen, Model) else Model.CROWDING
        population = "" if isinstance(chosen, Model) else chosen
        self._state.edit(arranging.designed, model=model, population=population)

    def _set_iscn(self, text: str) -> None:
        Changes(iscn=text.strip() or None)  # which points at a fault
        self._state.edit(arranging.designed, iscn=text.strip())

    def _set_outline(self, text: str) -> None:
        sides = self._numbers(text)
        if len(sides) not in (0, 2, 3):
            raise InputError(
                "Give the length and the width, such as 20 × 12; for 3D, the height too."
            )
        self._state.edit(arranging.designed, outline=tuple(side / 2 for side in sides))

    def _set_number(self, key: str, text: str) -> None:
        values = tuple(round(_NUMBERS[key][0] * each, 9) for each in self._numbers(text))
        if key not in _SPANS and len(values) > 1:
            raise InputError(f"{OF_A_TEST[key]} takes one number.")
        value = values if key in _SPANS else next(iter(values), None)
        self._state.edit(arranging.assuming, **{key: value})

    def _set_seed(self, text: str) -> None:
        seed = whole(next(iter(self._numbers(text)), 1), "the seed", 0, MAX_SEED)
        self._state.edit(arranging.designed, seed=seed)

    def _numbers(self, text: str) -> list[float]:
        """A comma parts two numbers, unless it is the decimal mark here."""
        plain = text.replace(", ", " ").replace(self.locale().decimalPoint(), ".")
        parts = re.split(r"(?:[\s,;×x%–]|to|[µu]m|(?<=\d)-)+", plain)
        try:
            return [float(part) for part in parts if part]
        except ValueError:
            raise InputError(f"{quoted(text)} is not a number, or a few of them.") from None

    def _written(self, values: Sequence[float], between: str) -> str:
        return between.join(f"{x:g}" for x in values).replace(".", self.locale().decimalPoint())

    # What shows

    def refresh(self) -> None:
        experiment, design, controls = self._state.experiment, self._state.design, self.controls
        assumed, several = design.assumptions, len(experiment.conditions) > 1
        conditions = {None: "None: compare all pairs"} | {n: n for n in experiment.conditions}
        models = _MODELS | {mark: row.name for mark, row in self._state.models().items()}
        chosen: tuple[tuple[str, Mapping[Any, str], Any], ...] = (
            ("control", conditions, design.control),
            ("genome", _GENOMES, design.genome),
            ("model", models, design.population or design.model),
            ("assume", _ASSUMED, assumed.assume),
            ("ratios", _SHAPES, assumed.ratios),
            ("merged", _MERGED, False if assumed.merged is False else None),
        )
        for key, options, value in chosen:
            other = shape(assumed.ratios) if key == "ratios" else "(not there)"
            controls[key].show_choice({**options, value: options.get(value, other)}, value)
        controls["paired"].setChecked(design.paired)
        controls["nucleus"].display(self._written([2 * x for x in design.outline], " × "))
        controls["iscn"].display(design.iscn)
        controls["seed"].display(str(design.seed))
        for key, (factor, span, _) in _NUMBERS.items():
            whole_range = self._written([each / factor for each in span], " to ")
            ranged = assumed.assume is Assume.RANGE
            controls[key].setPlaceholderText(whole_range if ranged else "as usual")
            value = getattr(assumed, key)
            values = value if key in _SPANS else () if value is None else (value,)
            controls[key].display(self._written([x / factor for x in values], " to "))
        for key in ("control", "paired"):
            controls[key].setEnabled(several)
        for key in ("genome", "iscn", "assume", "ratios", *_NUMBERS):
            controls[key].setEnabled(not design.population)
        for key in ("z_error", "outline_error", "merged"):  # one geometry has a flawless microscope
            controls[key].setEnabled(not design.population and assumed.assume is Assume.RANGE)
        self._show_what_applies()

    def _show_what_applies(self) -> None:
        experiment, design = self._state.experiment, self._state.design
        seen = [batch.cells.observations[0] for batch in experiment.in_use]
        bare = any(batch.lacks_nuclei for batch in experiment.in_use)
        flat = any(each.known_axes == 2 for each in seen) or (bare and len(design.outline) < 3)
        deep = not seen or not all(each.projected for each in seen)
        self._form.setRowVisible(self.controls["nucleus"], bare)
        self._form.setRowVisible(self.controls["iscn"], design.takes_iscn)
        self._form.setRowVisible(self.karyotype, design.genome == OWN_GENOME)
        self.known.form.setRowVisible(self.controls["thickness"], flat)
        self.known.form.setRowVisible(self.controls["z_error"], deep)
