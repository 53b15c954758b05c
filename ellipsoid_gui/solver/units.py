"""Into the methods' units and back.

Methods see lengths in units of the problem's size, rounded to 36 bits. The same problem in µm and
in nm then gives them the very same numbers. Without the rounding, a last-digit difference would
grow over a run into another local solution.
"""

from dataclasses import replace

import numpy as np

from ellipsoid_gui.base.arrays import BITS, rounded
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.configuration import Configuration


class Units:
    def __init__(self, original: Configuration) -> None:
        self._original, problem = original, original.problem
        self.length = problem.size
        room = rounded(np.divide(problem.container.semi_axes, self.length))
        rows = rounded(problem.semi_axes / self.length).tolist()
        bodies = tuple(
            replace(body, semi_axes=row, mean_semi_axes=None)  # no method draws shapes
            for body, row in zip(problem.bodies, rows, strict=True)
        )
        container = replace(problem.container, semi_axes=tuple(room))
        scaled = replace(problem, container=container, bodies=bodies)
        placement = original.placement
        if placement is not None:
            centers, semi_axes = (
                rounded(lengths / self.length)
                for lengths in (placement.centers, placement.semi_axes)
            )
            placement = Placement(centers, placement.rotations, semi_axes)
        self.scaled = Configuration(scaled, original.settings, placement)

    def restored(self, placement: Placement) -> Placement:
        """In the user's units. What the method did not change comes back to the last digit."""
        centers, semi_axes = placement.centers * self.length, placement.semi_axes * self.length
        same = placement.semi_axes == self.scaled.problem.semi_axes
        semi_axes = np.where(same, self._original.problem.semi_axes, semi_axes)
        given, scaled = self._original.placement, self.scaled.placement
        if given is not None and scaled is not None:
            centers = np.where(placement.centers == scaled.centers, given.centers, centers)
            same |= np.abs(placement.semi_axes / scaled.semi_axes - 1) > 2.0 ** (4 - BITS)
            semi_axes = np.where(same, semi_axes, given.semi_axes)
        return Placement(centers, placement.rotations, semi_axes)
