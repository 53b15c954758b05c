"""A cell as the terms of the energy see it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.problem import Problem
from ellipsoid_gui.sampling.needs import Found, Need, Value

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
    found: Mapping[Need[Any], Found[Any]]

    def __getitem__(self, need: Need[Value]) -> Value:
        return self.found[need].value

    @property
    def problem(self) -> Problem:
        return self.scenario.problem
