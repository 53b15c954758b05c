"""The engine that checks the other: the paper's formulas in CVXPY, solved by SCS.

It shares no kernel, no conic form and no solver with `fast`.
"""

from ellipsoid_gui.solver.engines.reference.overlap import overlaps
from ellipsoid_gui.solver.engines.reference.steps import exact_step, relaxed_step, sphere_step

__all__ = ["exact_step", "overlaps", "relaxed_step", "sphere_step"]
