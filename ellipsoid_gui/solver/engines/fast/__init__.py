"""The engine that the app uses: compiled overlaps, and subproblems handed to Clarabel directly."""

from ellipsoid_gui.solver.engines.fast.overlap import overlaps
from ellipsoid_gui.solver.engines.fast.steps import exact_step, relaxed_step, sphere_step

__all__ = ["exact_step", "overlaps", "relaxed_step", "sphere_step"]
