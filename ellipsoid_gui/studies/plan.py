"""What a study is to do."""

from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

from ellipsoid_gui.base.checks import number, whole
from ellipsoid_gui.base.errors import InputError, at, quoted
from ellipsoid_gui.base.limits import MAX_TRIALS
from ellipsoid_gui.base.randomness import Purpose, stream
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.genome import human
from ellipsoid_gui.model.measurements import Measurement
from ellipsoid_gui.model.problem import Measure
from ellipsoid_gui.sampling.model import Sampling
from ellipsoid_gui.sampling.starts import new_start
from ellipsoid_gui.sampling.terms import STRENGTHS
from ellipsoid_gui.solver.run import measure

MAX_SWEEP_VALUES = 100
_CHAINS = 4
_SEEDS = 2**31


class Parameter(StrEnum):
    VOLUME = "volume"
    FLATNESS = "flatness"
    LAMBDA = "lambda"
    PENALTY = "c"

    @property
    def label(self) -> str:
        return {
            Parameter.VOLUME: "Nucleus volume",
            Parameter.FLATNESS: "Flatness (longest / shortest axis)",
            Parameter.LAMBDA: "Homolog distance factor λ",
            Parameter.PENALTY: "Homolog penalty c",
        }[self]


def label_of(swept: str) -> str:
    """Most titles of strengths will not do: they lean on the row above them in a form."""
    if isinstance(swept, Parameter):
        return swept.label
    return STRENGTHS[swept].title if swept == "stiffness" else swept.replace("_", " ").capitalize()


@dataclass(frozen=True)
class Sweep:
    parameter: str  # a `Parameter`, or the name of a strength of the population model
    values: tuple[float, ...]

    def __post_init__(self) -> None:
        name, known = (
            str(self.parameter).strip().lower().replace("-", "_"),
            [*Parameter, *STRENGTHS],
        )
        if name not in known:
            raise InputError(f"the parameter must be one of {', '.join(known)}, not {quoted(name)}")
        object.__setattr__(self, "parameter", known[known.index(name)])
        values = {number(value, "each value of a sweep", 0, 1e300) for value in self.values}
        object.__setattr__(self, "values", tuple(sorted(values)))
        if not 1 <= len(values) <= MAX_SWEEP_VALUES:
            raise InputError(f"a sweep needs 1 to {MAX_SWEEP_VALUES} values, not {len(values)}")

    @classmethod
    def parse(cls, parameter: str, values: str) -> "Sweep":
        try:
            numbers = tuple(map(float, values.replace(",", " ").split()))
        except ValueError:
            raise InputError(
                f"the values must be numbers such as 0.5, 1, 1.5, not {quoted(values)}"
            ) from None
        return cls(parameter, numbers)

    @property
    def label(self) -> str:
        return label_of(self.parameter)

    def applied(self, scenario: Configuration, value: float) -> Configuration:
        container = scenario.problem.container
        if self.parameter is Parameter.VOLUME:
            return scenario.with_container(container.resized(value))
        if self.parameter is Parameter.FLATNESS:
            return scenario.with_container(human.flattened(container, value))
        if not (scenario.settings.homologs and len(scenario.problem.homolog_pairs)):
            raise InputError(
                "this changes nothing unless there are homologs, and they are kept apart"
            )
        key = "homolog_lambda" if self.parameter is Parameter.LAMBDA else "homolog_penalty"
        return scenario.with_settings(**{key: value})


@dataclass(frozen=True, eq=False)
class Plan:
    """`trials` runs of the scenario, or of each value of the sweep. Its seed is the study's.

    With `spread`, each trial draws its own territories around the scenario's mean ones.
    A scenario that is a measured cell is kept as `measured`, to be set beside the trials.
    With `screen`, trials that end far above the best are left out, as in the paper.
    With `sampling`, the trials are cells drawn from that model, in the scenario and any `others`,
    which hold the same territories in other nuclei.
    """

    scenario: Configuration
    trials: int
    spread: bool = True
    sweep: Sweep | None = None
    measured: Configuration | None = None
    screen: bool = False
    sampling: Sampling | None = None
    others: tuple[Configuration, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(
            self,
            "trials",
            whole(self.trials, "cells" if self.sampling else "trials", 1, MAX_TRIALS),
        )
        scenario, problem = self.scenario, self.scenario.problem
        if scenario.measurement is not None and self.sweep is None and self.sampling is None:
            placement = scenario.placed()
            bare = replace(
                scenario, measurement=Measurement(placement, scaled=scenario.measurement.scaled)
            )
            object.__setattr__(self, "measured", bare.at(measure(bare)))
        if self.sampling is not None:
            object.__setattr__(self, "spread", False)
            if self.others and self.trials < self.chains:
                raise InputError(
                    f"{1 + len(self.others)} nuclei need at least {self.chains} cells, two each"
                )
            for each in (scenario, *self.others):
                self.sampling.cell(each)
        else:
            scenario.check_method()
        if self.spread:
            problem = human.undrawn(problem)
        pins = scenario.placement if problem.pinned.any() else None
        object.__setattr__(self, "scenario", Configuration(problem, scenario.settings, pins))
        self.parts()  # so that a bad value is refused before any trial runs

    def parts(self) -> dict[float, "Plan"]:
        """A plan for each value of the sweep. All share their seeds, so trials can be paired."""
        parts = {}
        for value in self.sweep.values if self.sweep else ():
            assert self.sweep is not None
            with at(f"{self.sweep.parameter} = {value:g}"):
                changes = self._changes(self.sweep, value)
                parts[value] = replace(self, sweep=None, measured=None, **changes)
        return parts

    def _changes(self, sweep: Sweep, value: float) -> dict[str, Any]:
        sampling, parameter = self.sampling, sweep.parameter
        if parameter in STRENGTHS:
            if sampling is None:
                raise InputError("this is a strength of the population model, for `sample`")
            return {
                "sampling": replace(sampling, strengths={**sampling.strengths, parameter: value})
            }
        if sampling is not None and parameter is Parameter.PENALTY:
            raise InputError("c is for packing; sampling has the strength homolog_push")
        if sampling is not None and parameter is Parameter.LAMBDA:
            if not sampling.strengths["homolog_push"]:
                raise InputError("this changes nothing unless homologs are kept apart")
            cells = (c.with_settings(homolog_lambda=value) for c in (self.scenario, *self.others))
            return {"scenario": next(cells), "others": tuple(cells)}
        scenario, *others = (sweep.applied(each, value) for each in (self.scenario, *self.others))
        return {"scenario": scenario, "others": tuple(others)}

    @property
    def chains(self) -> int:
        """The number of chains: at least two in each nucleus, so that they can disagree."""
        return max(_CHAINS, 2 * (1 + len(self.others)))

    def scenario_of(self, chain: int) -> Configuration:
        scenarios = self.scenario, *self.others
        return scenarios[chain // 2 % len(scenarios)]

    def seed(self, trial: int) -> int:
        """A trial's seed, from the study's and the trial's number alone; no two share one."""
        first, stride = stream(self.scenario.settings.seed, Purpose.TRIAL).integers(_SEEDS, size=2)
        return (int(first) + trial * (int(stride) | 1)) % _SEEDS

    def configuration(self, trial: int) -> Configuration:
        seed, problem, pins = self.seed(trial), self.scenario.problem, self.scenario.placement
        settings = replace(self.scenario.settings, seed=seed)
        if self.spread:
            problem = human.drawn(problem, seed)
        return new_start(Configuration(problem, settings, pins))


def varies_by_default(scenario: Configuration) -> bool:
    """Whether trials draw their own territories. Spheres and measured shapes stay as they are."""
    return scenario.problem.measure is Measure.TRACE and scenario.measurement is None
