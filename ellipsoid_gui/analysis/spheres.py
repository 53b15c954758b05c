"""Neighbour counts of spheres, and shrinking them until nothing overlaps."""

from dataclasses import replace

import numpy as np

from ellipsoid_gui.base.arrays import Ints, Mask
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.geometry import neighbours
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.problem import Measure, Problem

TOUCHING = 1e-3  # a gap below this share of the mean radius
_CLEARANCE = 1e-14  # so that rounding leaves no depth


def neighbour_counts(problem: Problem, placement: Placement) -> Ints:
    """How many others each sphere touches or overlaps, as the paper counts them."""
    radii = placement.semi_axes[:, 0] + TOUCHING * problem.size / 2
    return np.bincount(
        neighbours.close_pairs(placement.centers, radii).ravel(), minlength=len(radii)
    )


def interior(problem: Problem, placement: Placement) -> Mask:
    """The spheres that do not touch the container."""
    return ~problem.nucleus.near_wall(placement, TOUCHING * problem.size)


def shrunk(configuration: Configuration) -> Configuration:
    """The spheres with every radius less half the largest depth, so the worst pairs just touch."""
    problem, placement = configuration.problem, configuration.placed()
    if problem.measure is not Measure.DEPTH:
        raise InputError("only spheres and circles can be shrunk")
    semi_axes = (
        placement.semi_axes - neighbours.depths(placement).largest / 2 - _CLEARANCE * problem.size
    )
    if semi_axes.min() <= 0:
        raise InputError("the largest depth exceeds the smallest diameter; pack them further first")
    bodies = tuple(
        replace(body, semi_axes=tuple(row), mean_semi_axes=None)
        for body, row in zip(problem.bodies, semi_axes, strict=True)
    )
    return Configuration(
        replace(problem, bodies=bodies),
        configuration.settings,
        replace(placement, semi_axes=semi_axes),
    )
