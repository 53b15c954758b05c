"""Limited-memory BFGS (Nocedal and Wright, chapter 7), turned inside out.

The caller owns the loop: it evaluates f and its gradient at x, and `advance` moves x to the next
place to evaluate. So a compiled loop can use it with no call back into Python, which at a few
microseconds an evaluation is the reason not to use SciPy's. The line search brackets a weak Wolfe
step, which also copes with kinks (Lewis and Overton 2013).
"""

import math
from typing import NamedTuple

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.jit import helper, lean

_MEMORY = 8
_ARMIJO, _WOLFE = 1e-4, 0.9
_MAX_EVALUATIONS = 16
_WINDOW = 10  # steps over which progress is judged

# Places in `State.numbers`.
_VALUE, _SLOPE, _STEP, _LOW, _HIGH, _LONGEST, _EVALUATIONS, _STORED, _STEPS, _EARLIER = range(10)


class State(NamedTuple):
    s: Floats  # the last steps
    y: Floats  # the changes of the gradient over them
    weights: Floats  # a row of 1 / sᵀy, and one of scratch
    vectors: Floats  # x, gradient and direction where the line search began
    numbers: Floats


@helper
def new_state(size: int) -> State:
    numbers = np.zeros(10)
    numbers[_STEPS], numbers[_EARLIER] = -1, np.inf
    shape = (_MEMORY, size)
    return State(
        np.empty(shape), np.empty(shape), np.empty((2, _MEMORY)), np.empty((3, size)), numbers
    )


def resume(state: State) -> None:
    """Begin another descent, on a function so like the last that its curvature still serves."""
    state.numbers[_STEPS], state.numbers[_EARLIER] = -1, np.inf


@lean
def advance(state: State, x: Floats, f: float, g: Floats, reach: float, progress: float) -> bool:
    """Move x on. No coordinate changes by more than `reach` in a step.

    Returns False, with x at the best point, once ten steps gain less than `progress` times f.
    """
    n, origin, direction = state.numbers, state.vectors[0], state.vectors[2]
    if n[_STEPS] >= 0:
        n[_EVALUATIONS] += 1
        if not f <= n[_VALUE] + _ARMIJO * n[_STEP] * n[_SLOPE]:
            if n[_EVALUATIONS] >= _MAX_EVALUATIONS:
                _along(x, origin, n[_LOW], direction)
                return False
            n[_HIGH] = n[_STEP]
        elif (
            _dot(g, direction) < _WOLFE * n[_SLOPE]
            and n[_STEP] < n[_LONGEST]
            and n[_EVALUATIONS] < _MAX_EVALUATIONS
        ):
            n[_LOW] = n[_STEP]
        else:
            _remember(state, x, g)
            return _begin_search(state, x, f, g, reach, progress)
        bracketed = n[_HIGH] < np.inf
        n[_STEP] = (
            n[_LOW] + 0.4 * (n[_HIGH] - n[_LOW]) if bracketed else min(4 * n[_STEP], n[_LONGEST])
        )
        _along(x, origin, n[_STEP], direction)
        return True
    return _begin_search(state, x, f, g, reach, progress)


@lean
def _begin_search(
    state: State, x: Floats, f: float, g: Floats, reach: float, progress: float
) -> bool:
    n, origin, direction = state.numbers, state.vectors[0], state.vectors[2]
    n[_STEPS] += 1
    if n[_STEPS] % _WINDOW == 0:
        if n[_EARLIER] - f <= progress * f:
            return False
        n[_EARLIER] = f
    largest = 0.0
    _two_loops(state, g, direction)
    for k in range(len(x)):
        origin[k], state.vectors[1, k] = x[k], g[k]
        largest = max(largest, abs(direction[k]))
    n[_VALUE], n[_SLOPE] = f, _dot(g, direction)
    if not n[_SLOPE] < 0.0:
        return False
    n[_LOW], n[_HIGH], n[_LONGEST], n[_EVALUATIONS] = 0.0, np.inf, reach / largest, 0
    n[_STEP] = min(1.0, n[_LONGEST]) if n[_STORED] else min(0.1, 0.1 * n[_LONGEST])
    _along(x, origin, n[_STEP], direction)
    return True


@lean
def _remember(state: State, x: Floats, g: Floats) -> None:
    curvature = 0.0
    for k in range(len(x)):
        curvature += (x[k] - state.vectors[0, k]) * (g[k] - state.vectors[1, k])
    if curvature > 0.0 and math.isfinite(1.0 / curvature):
        slot = int(state.numbers[_STORED]) % _MEMORY
        _along(state.s[slot], x, -1.0, state.vectors[0])
        _along(state.y[slot], g, -1.0, state.vectors[1])
        state.weights[0, slot] = 1.0 / curvature
        state.numbers[_STORED] += 1


@lean
def _two_loops(state: State, g: Floats, d: Floats) -> None:
    """d = −H g"""
    s, y, rho, alpha = state.s, state.y, state.weights[0], state.weights[1]
    stored = int(state.numbers[_STORED])
    oldest = max(stored - _MEMORY, 0)
    for k in range(len(d)):
        d[k] = -g[k]
    for age in range(stored - 1, oldest - 1, -1):
        m = age % _MEMORY
        alpha[m] = rho[m] * _dot(s[m], d)
        _add(d, -alpha[m], y[m])
    if stored:
        m = (stored - 1) % _MEMORY
        scale = 1.0 / (rho[m] * _dot(y[m], y[m]))
        for k in range(len(d)):
            d[k] *= scale
    for age in range(oldest, stored):
        m = age % _MEMORY
        _add(d, alpha[m] - rho[m] * _dot(y[m], d), s[m])


@lean
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for k in range(len(a)):
        total += a[k] * b[k]
    return total


@lean
def _add(out: Floats, factor: float, a: Floats) -> None:
    for k in range(len(out)):
        out[k] += factor * a[k]


@lean
def _along(out: Floats, origin: Floats, step: float, direction: Floats) -> None:
    for k in range(len(out)):
        out[k] = origin[k] + step * direction[k]
