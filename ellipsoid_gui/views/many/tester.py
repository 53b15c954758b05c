"""The one button that tests measured cells."""

from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

from PyQt6.QtWidgets import QHBoxLayout, QPushButton, QWidget

from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.measured.comparing import Comparison, compare
from ellipsoid_gui.measured.null import hypothesis
from ellipsoid_gui.model.chromosomes import name_key
from ellipsoid_gui.model.genome import genomes, karyotype
from ellipsoid_gui.project.assumptions import Assumptions
from ellipsoid_gui.project.populations import Key
from ellipsoid_gui.sampling.model import Model
from ellipsoid_gui.studies import recipes
from ellipsoid_gui.views.dialogs.progress import in_background
from ellipsoid_gui.views.many.rows import Row
from ellipsoid_gui.views.many.state import Populations
from ellipsoid_gui.views.state.session import Session
from ellipsoid_gui.views.widgets.common import attempt, plain_label, tip
from ellipsoid_gui.views.widgets.fields import Choice

_MODELS: dict[Any, str] = {Model.CROWDING: "crowding alone", Model.FULL: "the full model"}
_SET_UP = "set-up"
_GENOMES: dict[Any, str] = {None: "genome: auto"}
_GENOMES |= {name: f"{name} genome" for name in genomes.NAMES} | {_SET_UP: "the set-up's cell"}
_FILLS: dict[Any, str] = {None: "fill: auto"}
_FILLS |= {share: f"{share:.0%} full" for share in (0.3, 0.45, 0.6, 0.75, 0.89, 1.0, 1.2, 1.5)}
_Against = Model | tuple[Key, int]


class Tester(QWidget):
    """It shows while the current population is a measured one."""

    def __init__(self, session: Session, populations: Populations) -> None:
        super().__init__()
        self._session, self._populations = session, populations
        self._asked: WeakKeyDictionary[Key, _Against] = WeakKeyDictionary()  # of each population
        self.against, self.genome = Choice(_MODELS, self._choose), Choice(_GENOMES, lambda _: None)
        self.fill = Choice(_FILLS, lambda _: None)
        self.button = QPushButton("Test")
        self.button.setStyleSheet("font-weight: bold")
        self.button.clicked.connect(lambda: attempt(self, self._test))
        for control, name, explanation in (
            (self.against, "Test against", "A model, in each cell's own nucleus and seen as that "
             "cell was; or another population of the list."),
            (self.genome, "Genome", "The chromosomes that were not painted crowd the nucleus too."),
            (self.fill, "Fill", "The share of the nucleus that the model's territories take. "
             "Centres alone cannot tell it, so try another before you trust a small difference."),
            (self.button, "Test", "Is each chromosome where it would be expected?"),
        ):  # fmt: skip
            control.setAccessibleName(name)
            control.setToolTip(tip(f"{name}. {explanation}"))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(4, 0, 4, 0)
        layout.addWidget(self.button)
        layout.addWidget(plain_label("against", wrap=False))
        for field, share in ((self.against, 4), (self.genome, 4), (self.fill, 3)):
            layout.addWidget(field, share)
        self.hide()

    def _others(self) -> dict[tuple[Key, int], Row]:
        populations = self._populations
        rows = (row for row in populations.rows if row.cells and row is not populations.current)
        return {(row.kept.key, row.place): row for row in rows}

    @property
    def _against(self) -> _Against:
        row = self._populations.current
        against = self._asked.get(row.kept.key) if row else None
        return against if against and against in (*_MODELS, *self._others()) else Model.CROWDING

    def _choose(self, against: _Against) -> None:
        if (row := self._populations.current) is not None:
            self._asked[row.kept.key] = against
        self.refresh()

    def refresh(self) -> None:
        row = self._populations.current
        self.setVisible(row is not None and row.is_measured)
        options = _MODELS | {key: other.name for key, other in self._others().items()}
        if not self.against.view().isVisible():  # type: ignore[union-attr]  # or the list would jump
            self.against.offer(options)
            self.against.display(self._against)
        for field in (self.genome, self.fill):
            field.setEnabled(self._against in _MODELS)

    def _hypothesis(self, model: Model) -> hypothesis.Hypothesis:
        """With the strengths and the seed of the set-up."""
        session, own = self._session, self.genome.value == _SET_UP
        return hypothesis.Hypothesis(
            sampling=replace(recipes.sampling(session.project), model=model),
            genome=None if own else self.genome.value,
            chromosomes=karyotype.karyotype_of(session.problem.bodies) if own else None,
            assumptions=Assumptions(fill=(self.fill.value,) if self.fill.value else ()),
            seed=session.settings.seed,
        )

    def _test(self) -> None:
        populations, against = self._populations, self._against
        row, survey, seed = populations.current, populations.survey, self._session.settings.seed
        if row is None or not row.is_measured:
            return
        other = (
            self._hypothesis(against)
            if isinstance(against, Model)
            else self._others()[against].named_population
        )
        assert row.summary is not None
        known = set(map(name_key, row.summary.results.chromosomes))
        chosen = [name for name in survey.chromosomes if name_key(name) in known]
        pairs = [(chosen[0], chosen[1])] if len(chosen) > 1 else None

        def test(progress: Progress) -> Comparison:
            def told(share: float, _: str) -> None:
                progress(share)

            return compare(
                row.named_population, other, survey.quantity, pairs, told, populations.jobs, seed
            )

        in_background(
            self.window() or self,
            f"Testing {row.name} against {self.against.currentText()}…",
            test,
            lambda found: populations.tested(row, found),
        )
