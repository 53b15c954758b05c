"""Where a run begins."""

from dataclasses import replace

import numpy as np

from ellipsoid_gui.base.randomness import Purpose, stream
from ellipsoid_gui.geometry import rotations
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model import shapes
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.problem import Measure, Problem
from ellipsoid_gui.model.settings import Shapes, Start

CENTRAL_SCALE = 0.15
_ROUNDS, _DRAWS = 25, 400  # of rejection sampling; a body with no place by then is moved inside


def start_of(configuration: Configuration) -> Placement:
    """The configuration's own placement, made feasible, or else a random one from its seed."""
    problem, settings, placement = (
        configuration.problem, configuration.settings, configuration.placement,
    )  # fmt: skip
    problem.check_fit()
    if placement is None:
        return random_start(problem, settings.start, stream(settings.seed, Purpose.START))
    if not np.array_equal(placement.semi_axes, problem.semi_axes):
        placement = shapes.aligned(placement, problem.semi_axes)
        semi_axes = problem.semi_axes
        if settings.shapes is Shapes.RELAXED:
            semi_axes = shapes.within_relaxation(placement.semi_axes, semi_axes)
        placement = replace(placement, semi_axes=semi_axes)
    return problem.nucleus.move_inside(placement, problem.semi_axes)


def new_start(configuration: Configuration) -> Configuration:
    """The same problem, to be started at random from its seed. Pinned bodies keep their places."""
    problem, settings = configuration.problem, configuration.settings
    if not problem.pinned.any():
        return Configuration(problem, settings)
    start = random_start(problem, settings.start, stream(settings.seed, Purpose.START))
    return Configuration(problem, settings, start.taking(problem.pinned, configuration.placed()))


def random_start(problem: Problem, start: Start, random: np.random.Generator) -> Placement:
    """Draw a random start. For each body, every pose in which it is inside is equally likely."""
    nucleus, prescribed = problem.nucleus, problem.semi_axes
    count, dimension = prescribed.shape
    # No centre comes nearer to the wall than the shortest semi-axis, so only that much is sampled.
    free, exact = nucleus.center_range(prescribed.min(axis=1, keepdims=True))
    centers = nucleus.random_points(random, count) * free
    turns = np.tile(np.eye(dimension), (count, 1, 1))

    spheres = problem.measure is Measure.DEPTH
    waiting = np.arange(0 if spheres and exact else count)
    for _ in range(_ROUNDS):
        if not len(waiting):
            break
        bodies = np.repeat(waiting, max(_DRAWS // len(waiting), 4))
        poses = Placement(
            nucleus.random_points(random, len(bodies)) * free[bodies],
            turns[bodies] if spheres else rotations.random(random, len(bodies), dimension),
            prescribed[bodies],
        )
        fits = nucleus.holds(poses.centers, poses.sigmas).reshape(len(waiting), -1)
        first = fits.argmax(axis=1) + fits.shape[1] * np.arange(len(waiting))
        centers[waiting], turns[waiting] = poses.centers[first], poses.rotations[first]
        waiting = waiting[~fits.any(axis=1)]
    placement = nucleus.move_inside(Placement(centers, turns, prescribed), prescribed)
    if start is Start.CENTRAL:
        central = replace(placement, centers=CENTRAL_SCALE * placement.centers)
        return nucleus.move_inside(central, prescribed)  # a bent nucleus has a wall there
    return placement
