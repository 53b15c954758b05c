"""The paper's homolog rule, for every pair: H (λ (rᵢ + rⱼ) − |cᵢ − cⱼ|)₊."""

from typing import NamedTuple

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.base.jit import lean
from ellipsoid_gui.sampling.cell import Cell, Strength
from ellipsoid_gui.sampling.kernels.state import State, distance

STRENGTHS = (
    Strength(
        "homolog_push", "Homologs apart", 0.0, 100.0,
        "how strongly homologs are kept at the paper's distance",
    ),
)  # fmt: skip
MODELS = ("full", "crowding")

USUAL_PUSH = 2.0  # where the rule is only switched on


class Partners(NamedTuple):
    """Body i has the homologs others[starts[i] : starts[i + 1]]."""

    push: float
    starts: Ints
    others: Ints
    targets: Floats


def describe(cell: Cell) -> str:
    push, factor = cell.strengths["homolog_push"], cell.scenario.settings.homolog_lambda
    if not push or not len(cell.problem.homolog_pairs):
        return ""
    return (
        f"a push between homologs closer than {factor:g} times the sum of their longest semi-axes "
        f"(strength {push:g})"
    )


def prepare(cell: Cell, semi_axes: Floats) -> Partners:
    pairs = cell.problem.homolog_pairs
    targets = cell.problem.homolog_targets(cell.scenario.settings.homolog_lambda)
    order = np.argsort(pairs.ravel(), kind="stable")
    starts = np.searchsorted(pairs.ravel()[order], np.arange(len(semi_axes) + 1))
    others = pairs[:, ::-1].ravel()[order]
    return Partners(cell.strengths["homolog_push"], starts, others, targets[order // 2])


@lean
def energy(data: Partners, state: State, i: int, once: bool) -> float:
    if data.push == 0.0:
        return 0.0
    total = 0.0
    for p in range(data.starts[i], data.starts[i + 1]):
        total += max(data.targets[p] - distance(state, i, data.others[p]), 0.0)
    return data.push * total
