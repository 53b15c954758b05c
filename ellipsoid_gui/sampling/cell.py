"""A cell as the terms of the energy see it."""

from collections.abc import Mapping
from dataclasses import dataclass

from ellipsoid_gui.base.arrays import Floats, Mask
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.problem import Problem

REFERENCE_VOLUME = 1000.0  # µm³


@dataclass(frozen=True)
class Strength:
    """A number of a term. It becomes an option, a keyword, and a field of the window."""

    name: str
    title: str
    default: float
    highest: float
    help: str
    lowest: float = 0.0
    whole: bool = False


@dataclass(frozen=True, eq=False)
class Cell:
    """Scaled to a nucleus of `REFERENCE_VOLUME`, so that units and overall size drop out."""

    scenario: Configuration
    strengths: Mapping[str, float]  # 0 for the terms that the model leaves out
    affinities: Floats  # of each territory for the lamina; 0 on average over the material
    affinity_source: str
    organisers: Mask

    @property
    def problem(self) -> Problem:
        return self.scenario.problem
