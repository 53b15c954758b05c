"""How a problem is solved. The fields are also the keys of `settings` in a file."""

from dataclasses import dataclass
from enum import StrEnum

from ellipsoid_gui.base.checks import choice, flag, number, whole

MAX_SEED = 2**63 - 1
MAX_LAMBDA = 100.0
MAX_PENALTY = 1e6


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


class Stopping(StrEnum):
    RELATIVE = "relative"
    PAPER = "paper"  # its rule compares a length with a volume, so it depends on the units


@dataclass(frozen=True, kw_only=True)
class Settings:
    seed: int = 1
    engine: Engine = Engine.FAST
    shapes: Shapes = Shapes.RELAXED
    norm: Norm = Norm.MAX  # spheres only
    start: Start = Start.UNIFORM
    homologs: bool = True
    homolog_penalty: float = 100.0  # the paper's c
    homolog_lambda: float = 1.25  # the paper's λ
    restarts: int = 0  # attempts after the first
    time_limit: float | None = None  # seconds, for all attempts together
    max_iterations: int | None = None  # for each attempt; None is the method's own limit
    stopping: Stopping = Stopping.RELATIVE

    def __post_init__(self) -> None:
        checked: dict[str, object] = {
            "seed": whole(self.seed, "seed", 0, MAX_SEED),
            "engine": choice(Engine, self.engine, "engine"),
            "shapes": choice(Shapes, self.shapes, "shapes"),
            "norm": choice(Norm, self.norm, "norm"),
            "start": choice(Start, self.start, "start"),
            "homologs": flag(self.homologs, "homologs"),
            "homolog_penalty": number(self.homolog_penalty, "homolog_penalty", 0, MAX_PENALTY),
            "homolog_lambda": number(self.homolog_lambda, "homolog_lambda", 0, MAX_LAMBDA),
            "restarts": whole(self.restarts, "restarts", 0, 10**9),
            "stopping": choice(Stopping, self.stopping, "stopping"),
        }
        if self.time_limit is not None:
            checked["time_limit"] = number(self.time_limit, "time_limit", 1e-9, 1e9)
        if self.max_iterations is not None:
            checked["max_iterations"] = whole(self.max_iterations, "max_iterations", 0, 10**9)
        for key, value in checked.items():
            object.__setattr__(self, key, value)
