"""A project: the runs, populations, experiment and look that are saved together."""

from dataclasses import dataclass, field, replace

from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.history import History
from ellipsoid_gui.model.look import Camera, Look
from ellipsoid_gui.model.measurements import Values
from ellipsoid_gui.project.experiment import SavedExperiment
from ellipsoid_gui.project.populations import Recipe, SavedPopulation, Survey
from ellipsoid_gui.project.publishing import Publishing


@dataclass(frozen=True, eq=False)
class Project:
    """A whole document. Change it with `replace`, so that every other field is carried along."""

    history: History
    look: Look = field(default_factory=Look)
    camera: Camera | None = None
    values: Values = field(default_factory=Values)
    compared: bool = False  # the measured cell is shown beside it
    earlier: tuple[History, ...] = ()  # runs that `history` does not continue, the oldest first
    populations: tuple[SavedPopulation, ...] = ()
    recipe: Recipe = field(default_factory=Recipe)
    survey: Survey = field(default_factory=Survey)
    experiment: SavedExperiment = field(default_factory=SavedExperiment)
    publishing: Publishing = field(default_factory=Publishing)

    @property
    def has_populations(self) -> bool:
        """Whether it holds many cells, simulated or measured."""
        return bool(self.populations or self.experiment.batches)

    @property
    def shown(self) -> Configuration:
        return self.history.to_save() if self.history.frames else self.history.configuration

    def showing(self, history: History, keep: bool = True) -> "Project":
        """The project with another history.

        The present one joins the earlier runs, if it holds any work.
        """
        look = self.look if history.has_bodies_of(self.history) else self.look.for_other_bodies()
        earlier = [each for each in self.earlier if each is not history]
        if keep and self.history.is_work:
            earlier.append(self.history)
        return replace(self, history=history, look=look, earlier=tuple(earlier))
