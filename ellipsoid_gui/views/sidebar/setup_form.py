"""The controls that say what to pack, and how."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QCheckBox, QHBoxLayout, QWidget

from ellipsoid_gui.base import limits
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.model import presets, settings
from ellipsoid_gui.model.genome import human, karyotype_titles
from ellipsoid_gui.model.history import History
from ellipsoid_gui.model.problem import Container, Measure
from ellipsoid_gui.model.settings import Engine, Norm, Start
from ellipsoid_gui.model.units import titled, volume_units
from ellipsoid_gui.views.state import edits
from ellipsoid_gui.views.state.advice import with_controls
from ellipsoid_gui.views.state.session import Session
from ellipsoid_gui.views.widgets.common import box_for, button_for, plain_label, show_message, tip
from ellipsoid_gui.views.widgets.fields import Advanced, Choice, Number, add_row, new_form

_CELLS: dict[Any, str] = {human.Sex.XY: "Human, 46,XY", human.Sex.XX: "Human, 46,XX"}
_CELLS |= {name: preset.title for name, preset in presets.CELLS.items()}
SHAPES: dict[Any, str] = {
    name: f"{title} ({':'.join(f'{ratio:g}' for ratio in human.TERRITORY_SHAPES[name])})"
    for name, title in (("paper", "Paper's"), ("measured", "Measured"), ("round", "Round"))
}
SHAPES_TIP = (
    "The proportions of every territory, at the volume that it has. The paper's are thinner than "
    "those measured for whole chromosomes (Tan et al. 2018). Positions depend on the choice."
)
_NUCLEI = {"sphere": "Round", "flat": "Flat (4:2:1)"}
_NORMS = {
    Norm.MAX: "Largest depth",
    Norm.L1: "Sum of depths (l1)",
    Norm.L2: "Root sum of squares (l2)",
}
_STARTS = {
    Start.UNIFORM: "Uniform (anywhere)",
    Start.CENTRAL: "Central (middle)",
    Start.SAMPLED: "Sampled (full model)",
}
_ENGINES = {Engine.FAST: "Fast", Engine.REFERENCE: "Reference (slow)"}


def _title(history: History) -> str:
    """Its file or example; or its karyotype, once that has been edited."""
    source, start = history.source, history.configuration
    if source in presets.SCENARIOS or source in presets.CELLS or not source:
        usual = source and presets.preset(source, start.settings.seed).problem.bodies
        now = [(body.name, body.parts) for body in start.problem.bodies]
        if not usual or [(body.name, body.parts) for body in usual] != now:
            title = karyotype_titles.title(start.problem.bodies)
            return f"{title}, edited" if title in _CELLS.values() else title
    path = Path(source)
    if path.parent.name == "trials" and path.stem.isdecimal():
        return f"{path.parent.parent.name}, trial {int(path.stem)}"
    return presets.PRESETS[source].title if source in presets.PRESETS else path.name


class SetupForm(QWidget):
    """Always shows the session's problem: an edit that is refused snaps back, with the reason."""

    def __init__(
        self, session: Session, actions: Mapping[str, QAction], open_cell: Callable[[History], None]
    ) -> None:
        super().__init__()
        self._session, self._open_cell = session, open_cell
        self._form, self._packing = new_form(self), True
        self._from_image = actions["image"]
        self._add_cell(actions["karyotype"])
        self._add_nucleus()
        self._add_model(actions["paper"])
        self._add_advanced()
        session.replaced.connect(self.display)
        self.display()

    def offer_packing(self, on: bool) -> None:
        """Off where cells are sampled, on which its settings have no effect."""
        if on != self._packing:
            self._packing = on
            self.display()

    def _edit(self, edit: Callable[..., None], *arguments: Any, **changes: Any) -> None:
        try:
            edit(self._session, *arguments, **changes)
        except InputError as error:
            self.display()
            show_message(self, f"This was left as it is, because {with_controls(error.note)}.")

    def _setting(self, key: str) -> Callable[[Any], None]:
        return lambda value: self._edit(edits.change_settings, **{key: value})

    def _limit(self, key: str) -> Callable[[Any], None]:
        return lambda value: self._setting(key)(value or None)

    def _add_cell(self, karyotype: QAction) -> None:
        self.cell = Choice(_CELLS, self._choose_cell)
        add_row(
            self._form,
            "Cell",
            self.cell,
            "Which chromosomes are packed. File ▸ Open reads your own.",
        )
        self.spread = QCheckBox("Vary sizes")
        self.spread.clicked.connect(lambda on: self._edit(edits.choose_human, spread=on))
        self.spread.setToolTip(
            tip(
                "Draw each territory from the seed, with the paper's spread: 2% in volume and 10% "
                "in its axis ratios. Off: every territory has its mean size and shape."
            )
        )
        row = QHBoxLayout()
        row.addWidget(self.spread)
        row.addStretch()
        row.addWidget(button_for(karyotype))
        self._form.addRow(row)
        self.shape = Choice(SHAPES, lambda name: self._edit(edits.choose_shape, name))
        add_row(self._form, "Territories", self.shape, SHAPES_TIP)

    def _choose_cell(self, cell: human.Sex | str) -> None:
        if not isinstance(cell, human.Sex):
            self._open_cell(History(presets.preset(cell).with_settings(shapes="exact"), cell))
        elif edits.human_recipe(self._session):
            self._edit(edits.choose_human, sex=cell, spread=True, iscn=None)
        else:
            self._open_cell(History(presets.human_cell(sex=cell, shapes="exact")))
        self.display()  # the old cell, for as long as a question about it is open

    def _add_nucleus(self) -> None:
        self.nucleus = Choice(_NUCLEI, self._choose_nucleus)
        add_row(
            self._form,
            "Nucleus",
            self.nucleus,
            "Its shape, at the same volume; or your own, from a label image.",
        )
        self.volume = Number(0, 1e40, 100, self._resize)
        add_row(
            self._form, "Volume", self.volume,
            "Human nuclei hold 500 to 1600 µm³. A packing goes on from where it is.",
        )  # fmt: skip
        self.flatness = Number(1, limits.MAX_ASPECT, 0.5, self._flatten)
        add_row(
            self._form, "Flatness", self.flatness,
            "The nucleus's longest axis over its shortest, at the same volume: 1 is round, and 4 "
            "the paper's flat nucleus.",
        )  # fmt: skip
        self.fill = plain_label()
        add_row(
            self._form, "Fill", self.fill,
            "The territories' prescribed volume as a share of the nucleus; what two share counts "
            "twice. Well below 100% they already overlap, because ellipsoids leave gaps.",
        )  # fmt: skip

    def _add_model(self, paper: QAction) -> None:
        self.homologs = QCheckBox("Keep homologs apart")
        self.homologs.clicked.connect(self._setting("homologs"))
        add_row(
            self._form, "", self.homologs,
            "Push the copies of each chromosome to a least distance, which grows with their size.",
        )  # fmt: skip
        self.paper = box_for(paper)
        self._form.addRow(self.paper)
        self.norm = Choice(_NORMS, self._setting("norm"))
        add_row(
            self._form, "Minimise", self.norm, "How the depths of all overlaps make one number."
        )
        self.seed = Number(
            0, 1e15, 1, lambda seed: self._edit(edits.restart, seed=seed), whole=True
        )
        add_row(
            self._form, "Seed", self.seed,
            "Decides all that is random. The same seed and settings give the same result.",
        )  # fmt: skip

    def _add_advanced(self) -> None:
        self.more = Advanced(
            self._form, "Semi-axes, the homolog distance, restarts, limits and the engine."
        )
        form = self.more.form
        self.axes = [Number(0, limits.MAX_LENGTH, 0.5, lambda _: self._stretch()) for _ in range(3)]
        row = QHBoxLayout()
        for name, field in zip("xyz", self.axes, strict=True):
            field.setButtonSymbols(Number.ButtonSymbols.NoButtons)
            field.setToolTip(tip(f"Half the nucleus's width along {name}."))
            field.setAccessibleName(f"Semi-axis along {name}")
            row.addWidget(field)
        self.axes_title = plain_label()
        form.addRow(self.axes_title)
        form.addRow(row)

        self.factor = Number(0, settings.MAX_LAMBDA, 0.05, self._setting("homolog_lambda"))
        self.penalty = Number(0, settings.MAX_PENALTY, 10, self._setting("homolog_penalty"))
        self.start = Choice(_STARTS, lambda start: self._edit(edits.restart, start=start))
        self.restarts = Number(0, 1e9, 1, self._setting("restarts"), whole=True)
        self.time_limit = Number(0, 1e9, 10, self._limit("time_limit"))
        self.time_limit.setSuffix(" s")
        self.time_limit.setSpecialValueText("None")
        self.iterations = Number(0, 1e9, 10, self._limit("max_iterations"), whole=True)
        self.iterations.setSpecialValueText("Automatic")
        self.engine = Choice(_ENGINES, self._setting("engine"))
        for title, control, explanation in (
            ("Distance λ", self.factor, "Homologs are kept λ times the sum of their longest "
             "semi-axes apart, centre to centre. The paper uses 1.25."),
            ("Penalty c", self.penalty, "How much worse it counts when homologs are 1 µm too "
             "close than when an overlap is 1 µm larger. The paper uses 100."),
            ("Start", self.start, "Where the territories lie at random before packing. Their "
             "radial order in the end depends on it. A sampled start has the model's order."),
            ("Restarts", self.restarts, "Further attempts from other starts. The best is kept."),
            ("Time limit", self.time_limit, "For all attempts together."),
            ("Iterations", self.iterations, "The most steps in one attempt, rejected ones too."),
            ("Engine", self.engine, "The reference engine computes the same steps with "
             "general-purpose software (CVXPY and SCS), as a check. It takes seconds a step."),
        ):  # fmt: skip
            add_row(form, title, control, explanation)

    def _change_container(self, change: Callable[[Container], Container]) -> None:
        self._edit(
            lambda session: edits.change_container(session, change(session.problem.container))
        )

    def _choose_nucleus(self, name: str) -> None:
        if name == "image":
            self.display()  # the old one, until another is chosen
            self._from_image.trigger()
        elif name == "fitted":
            self._change_container(Container.fitted)
        else:
            self._change_container(lambda old: human.nucleus(name, None, old))

    def _resize(self, volume: float) -> None:
        self._change_container(lambda old: old.resized(volume))

    def _flatten(self, flatness: float) -> None:
        self._change_container(lambda old: human.flattened(old, flatness))

    def _stretch(self) -> None:
        semi_axes = tuple(field.value() for field in self.axes[: self._session.problem.dimension])
        self._change_container(lambda old: replace(old, semi_axes=semi_axes))

    def display(self) -> None:
        session, form = self._session, self._form
        problem, chosen, source = session.problem, session.settings, session.history.source
        recipe = edits.human_recipe(session)
        title = _title(session.history)
        is_organism = source in presets.CELLS and title == _CELLS[source]
        modes, metrics = Qt.TextElideMode, self.fontMetrics()
        # A karyotype is known by its beginning, and a file by both ends.
        mode = modes.ElideRight if problem.bodies[0].iscn else modes.ElideMiddle
        title = metrics.elidedText(title, mode, 27 * metrics.averageCharWidth())
        cell = recipe.sex if recipe and not recipe.iscn else source if is_organism else None
        self.cell.offer(_CELLS if cell else {None: title} | _CELLS)
        self.cell.display(cell)
        self.spread.setVisible(bool(recipe) and self._packing)
        self.spread.setChecked(bool(recipe and recipe.spread))
        self._display_shape()
        self._display_container(problem.container)
        self.fill.setText(
            f"{problem.fill:.0%} full" + (": they must overlap" if problem.fill > 1 else "")
        )
        self.homologs.setChecked(chosen.homologs)
        field: Any
        for field, value in (
            (self.norm, chosen.norm), (self.seed, chosen.seed),
            (self.factor, chosen.homolog_lambda), (self.penalty, chosen.homolog_penalty),
            (self.start, chosen.start), (self.restarts, chosen.restarts),
            (self.time_limit, chosen.time_limit or 0), (self.engine, chosen.engine),
            (self.iterations, chosen.max_iterations or 0),
        ):  # fmt: skip
            field.display(value)
        paired, spheres = bool(len(problem.homolog_pairs)), problem.measure is Measure.DEPTH
        for row, visible in (
            (self.homologs, paired), (self.norm, spheres),
            (self.paper, not spheres),
        ):  # fmt: skip
            form.setRowVisible(row, visible and self._packing)
        for field in (self.start, self.restarts, self.time_limit, self.iterations, self.engine):
            self.more.form.setRowVisible(field, self._packing)
        self.more.form.setRowVisible(self.factor, paired)
        self.more.form.setRowVisible(self.penalty, paired and self._packing)

    def _display_shape(self) -> None:
        """Offered for chromosomes, and not for the paper's circles or for a measured cell."""
        problem, history = self._session.problem, self._session.history
        name = human.shape_name(human.common_ratios(problem.bodies) or ())
        self.shape.offer(SHAPES if name else {None: "Own shapes"} | SHAPES)
        self.shape.display(name)
        is_cell = problem.dimension == 3 and bool(problem.groups)
        self._form.setRowVisible(self.shape, is_cell and history.configuration.measurement is None)

    def _display_container(self, container: Container) -> None:
        problem, axes = self._session.problem, np.array(container.semi_axes)
        named = [
            name
            for name in _NUCLEI
            if container.is_ellipsoid
            and np.allclose(human.nucleus(name, None, container).semi_axes, axes, rtol=1e-9, atol=0)
        ]
        nuclei = _NUCLEI if len(axes) == 3 else _NUCLEI | {"flat": "Long (2 : 1)"}
        own: dict[Any, str] = {} if named else {None: container.nucleus.title}
        if (image := container.image) is not None:
            own = {None: f"Image, label {image.label}", "fitted": "Its fitted ellipsoid"}
            axes = np.array(container.fitted().semi_axes)
        self.nucleus.offer(nuclei | own | {"image": "From an image…"})
        for field in (self.volume, self.flatness, *self.axes):
            field.setEnabled(image is None)
        self.nucleus.display(named[0] if named else None)
        self.volume.setSuffix(f" {volume_units(problem)}".rstrip())
        self.volume.setSingleStep(10 ** np.floor(np.log10(container.volume / 5)))
        self.volume.display(container.volume)
        self.flatness.display(axes.max() / axes.min())
        self.axes_title.setText(titled("Semi-axes of the nucleus", problem.units))
        self.axes[2].setVisible(len(axes) == 3)
        for field, axis in zip(self.axes, axes, strict=False):
            field.display(axis)
        size = "Volume" if len(axes) == 3 else "Area"
        self._form.labelForField(self.volume).setText(size)  # type: ignore[union-attr]
