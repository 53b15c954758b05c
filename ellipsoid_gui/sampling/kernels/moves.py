"""The proposals. Each keeps volume in the space of poses, and is as likely as its inverse.

So accepting with probability min(1, exp(−ΔE)) holds detailed balance.
"""

import math

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.jit import lean
from ellipsoid_gui.geometry.kernels.small import mix
from ellipsoid_gui.sampling.kernels.state import Pose


@lean
def signed(uniform: float) -> float:
    """From ½ to 1, of either sign. Shorter steps would be accepted, but gain nothing."""
    return uniform - 0.5 + math.copysign(0.5, uniform - 0.5)


@lean
def shifted(pose: Pose, axis: int, length: float) -> Pose:
    """Along one of its own axes."""
    center, frame = pose
    return mix(1.0, center, length, frame[axis]), frame


@lean
def turned(pose: Pose, axis: int, tangent: float) -> Pose:
    """About one of its own axes, by the angle whose half has this tangent."""
    center, frame = pose
    cos, sin = (1 - tangent**2) / (1 + tangent**2), 2 * tangent / (1 + tangent**2)
    u, v, w = frame[axis], frame[(axis + 1) % 3], frame[(axis + 2) % 3]
    v, w = mix(cos, v, sin, w), mix(cos, w, -sin, v)
    return center, (u, v, w) if axis == 0 else (w, u, v) if axis == 1 else (v, w, u)


@lean
def swapped(first: Pose, second: Pose, ranges: Floats, i: int, j: int) -> tuple[Pose, Pose]:
    """Each takes the other's place and orientation, so that large bodies can pass each other.

    A larger body would stick out where a smaller one touched the wall. So the centres are scaled by
    how far each body can range: one by a factor, and the other by its inverse.
    """
    x, y, z = ranges[i, 0] / ranges[j, 0], ranges[i, 1] / ranges[j, 1], ranges[i, 2] / ranges[j, 2]
    a, b = first[0], second[0]
    return ((b[0] * x, b[1] * y, b[2] * z), second[1]), ((a[0] / x, a[1] / y, a[2] / z), first[1])
