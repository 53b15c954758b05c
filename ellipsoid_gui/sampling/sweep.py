"""Metropolis sweeps: each free body in turn tries three shifts, three turns and a swap."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.base.jit import lean, lean_kernel
from ellipsoid_gui.geometry.kernels import walls
from ellipsoid_gui.geometry.wall import Wall
from ellipsoid_gui.sampling.kernels.moves import shifted, signed, swapped, turned
from ellipsoid_gui.sampling.kernels.state import Pose, State, place, pose_of, sigma_of
from ellipsoid_gui.sampling.terms import TERMS

LOCAL_MOVES = 6
DRAWS = 2 * LOCAL_MOVES + 2  # uniform numbers for a body's turn
_ACCEPTANCE = 0.35  # that the steps are tuned to


class Moves(NamedTuple):
    free: Ints  # the bodies that move: first those that swap, by volume
    swapping: int
    width: int  # a partner is at most this far away in that order
    turns: Ints  # 0 for a sphere, which shifts twice instead
    steps: Floats  # (bodies, 6)
    longest: Floats  # (6,)
    ranges: Floats  # see `swapped`


def _summed(terms: Sequence[Any]) -> Callable[[Any, State, int, bool], float]:
    """Each term has data of its own type, so the sum is unrolled as it compiles."""
    first = terms[0].energy
    if len(terms) == 1:
        return lean(lambda data, state, i, once: first(data[0], state, i, once))
    rest = _summed(terms[1:])
    return lean(
        lambda data, state, i, once: first(data[0], state, i, once) + rest(data[1:], state, i, once)
    )


_all_terms = _summed(TERMS)


@lean_kernel
def energy(terms: Any, state: State, i: int, once: bool) -> float:
    """All of E that changes with body i."""
    return _all_terms(terms, state, i, once)


@lean
def _may_fit(wall: Wall, state: State, i: int, pose: Pose) -> bool:
    return walls.may_hold(wall, pose[0], sigma_of(state, i, pose[1]))


@lean
def _fits(wall: Wall, state: State, i: int, pose: Pose) -> bool:
    return walls.does_hold(wall, pose[0], sigma_of(state, i, pose[1]))


@lean
def _is_accepted(change: float, uniform: float) -> bool:
    return change <= 0.0 or uniform < math.exp(-change)


@lean_kernel
def sweep(state: State, wall: Wall, terms: Any, moves: Moves, draws: Floats, tuning: float) -> None:
    """As many sweeps as `draws` has rows. With `tuning`, steps grow and shrink at that rate."""
    for i in range(len(state.centers)):
        place(state, i, pose_of(state, i))
    for row in range(len(draws)):
        for rank in range(len(moves.free)):
            i = moves.free[rank]
            pose, now = pose_of(state, i), energy(terms, state, i, False)
            for kind in range(LOCAL_MOVES):
                step = moves.steps[i, kind] * signed(draws[row, rank, 2 * kind])
                is_turn = kind >= 3 and moves.turns[i]
                new = turned(pose, kind % 3, step) if is_turn else shifted(pose, kind % 3, step)
                accepted = _may_fit(wall, state, i, new)
                if accepted:
                    place(state, i, new)
                    after = energy(terms, state, i, False)
                    accepted = _is_accepted(after - now, draws[row, rank, 2 * kind + 1])
                    accepted = accepted and _fits(wall, state, i, new)
                    if accepted:
                        pose, now = new, after
                if tuning:
                    factor = 1.0 + tuning * ((1.0 if accepted else 0.0) - _ACCEPTANCE)
                    longest = moves.longest[kind if is_turn else 0]
                    moves.steps[i, kind] = min(factor * moves.steps[i, kind], longest)
            place(state, i, pose)

            offset = int(2 * moves.width * draws[row, rank, DRAWS - 2]) - moves.width
            other = rank + (offset if offset < 0 else offset + 1)
            if rank >= moves.swapping or not 0 <= other < moves.swapping:
                continue
            j = moves.free[other]
            partner = pose_of(state, j)
            mine, theirs = swapped(pose, partner, moves.ranges, i, j)
            if _may_fit(wall, state, i, mine) and _may_fit(wall, state, j, theirs):
                place(state, i, mine)  # one after the other, so that their own pair counts once
                change = energy(terms, state, i, True) - now - energy(terms, state, j, True)
                place(state, j, theirs)
                change += energy(terms, state, j, True)
                if not (
                    _is_accepted(change, draws[row, rank, DRAWS - 1])
                    and _fits(wall, state, i, mine)
                    and _fits(wall, state, j, theirs)
                ):
                    place(state, i, pose)
                    place(state, j, partner)
