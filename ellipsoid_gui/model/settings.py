"""How a problem is solved. The fields are also the keys of `settings` in a file."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Annotated

from ellipsoid_gui.base import schema
from ellipsoid_gui.base.schema import Range

MAX_SEED = 2**63 - 1
MAX_LAMBDA = 100.0
MAX_PENALTY = 1e6
_Times = Annotated[int, Range(0, 10**9)]


class Engine(StrEnum):
    FAST = "fast"
    REFERENCE = "reference"


class Shapes(StrEnum):
    RELAXED = "relaxed"
    EXACT = "exact"


class Norm(StrEnum):
    MAX = "max"
    L1 = "l1"
    L2 = "l2"


class Start(StrEnum):
    UNIFORM = "uniform"
    CENTRAL = "central"
    SAMPLED = "sampled"  # a cell of the full population model


class Stopping(StrEnum):
    RELATIVE = "relative"
    PAPER = "paper"  # its rule compares a length with a volume, so it depends on the units


@dataclass(frozen=True, kw_only=True)
class Settings:
    seed: Annotated[int, Range(0, MAX_SEED)] = 1
    engine: Engine = Engine.FAST
    shapes: Shapes = Shapes.RELAXED
    norm: Norm = Norm.MAX  # spheres only
    start: Start = Start.UNIFORM
    homologs: bool = True
    homolog_penalty: Annotated[float, Range(0, MAX_PENALTY)] = 100.0  # the paper's c
    homolog_lambda: Annotated[float, Range(0, MAX_LAMBDA)] = 1.25  # the paper's λ
    restarts: _Times = 0  # attempts after the first
    time_limit: Annotated[float, Range(1e-9, 1e9)] | None = (
        None  # seconds, for all attempts together
    )
    max_iterations: _Times | None = None  # for each attempt; None is the method's own limit
    stopping: Stopping = Stopping.RELATIVE

    def __post_init__(self) -> None:
        schema.check(self)
