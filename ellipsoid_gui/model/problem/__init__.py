"""What is packed, and into what."""

from ellipsoid_gui.model.problem.body import Body
from ellipsoid_gui.model.problem.container import Container
from ellipsoid_gui.model.problem.packing import Measure, Problem, check_count, check_drawable
from ellipsoid_gui.model.problem.sizes import lengths, listed

__all__ = [
    "Body", "Container", "Measure", "Problem", "check_count", "check_drawable", "lengths", "listed",
]  # fmt: skip
