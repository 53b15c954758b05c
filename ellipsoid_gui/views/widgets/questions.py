"""Choosing a plot by the question that it answers."""

from collections.abc import Callable, Collection, Mapping

from PyQt6.QtWidgets import QHBoxLayout, QWidget

from ellipsoid_gui.views.widgets.common import tip
from ellipsoid_gui.views.widgets.fields import Choice

Questions = Mapping[str, Mapping[str, str]]  # for each question, its plots' names and titles


class PlotChoice(QWidget):
    """A question, and beside it the `ways` to see its answer, if there are several."""

    def __init__(self, questions: Questions, chosen: Callable[[str], object]) -> None:
        super().__init__()
        self._questions, self._chosen = questions, chosen
        self._offered: Questions = {}
        self.question, self.ways = Choice({}, self._ask), Choice({}, chosen)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for field, name, explanation in (
            (self.question, "Question", "The question that the plot answers."),
            (self.ways, "Plot", "Other ways to look at this question."),
        ):
            field.setAccessibleName(name)
            field.setToolTip(tip(explanation))
            layout.addWidget(field, 1)
        self.display((), "")

    @property
    def value(self) -> str:
        """The name of the plot that shows, if any."""
        return self.ways.value if self.ways.count() else ""

    def _ask(self, question: str) -> None:
        self._chosen(next(iter(self._offered[question])))

    def display(self, plots: Collection[str], shown: str) -> None:
        self._offered = {
            question: own
            for question, ways in self._questions.items()
            if (own := {name: title for name, title in ways.items() if name in plots})
        }
        asked = next((each for each, ways in self._offered.items() if shown in ways), None)
        if asked is None:
            self.question.offer({})
            self.ways.offer({})
        else:
            self.question.show_choice({each: each for each in self._offered}, asked)
            self.ways.show_choice(self._offered[asked], shown)
        self.question.setEnabled(asked is not None)
        self.ways.setVisible(self.ways.count() > 1)
