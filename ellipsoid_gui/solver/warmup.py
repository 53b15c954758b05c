"""Compile, or load from the cache, before any clock starts.

`python -m ellipsoid_gui.solver.warmup [PART…]` compiles the parts named, or all. The window runs
that in processes of their own, because compiling holds the GIL and cannot be interrupted.
"""

import contextlib
import gc
import os
import sys
from enum import StrEnum
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from ellipsoid_gui.base import kernel_cache
from ellipsoid_gui.base.arrays import frozen
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.homologs import Homologs
from ellipsoid_gui.model.problem import Body, Container, Measure, Problem
from ellipsoid_gui.model.settings import Settings, Shapes, Start

if TYPE_CHECKING:
    from ellipsoid_gui.solver.methods.landscape import Landscape


class Part(StrEnum):
    """Kernels that compile together. Those that a new user meets first come first."""

    OVERLAPS = "overlaps"
    DESCENT = "descent"
    SAMPLER = "sampler"
    SPHERES = "spheres"
    IMAGES = "images"


def needs(configuration: Configuration) -> list[Part]:
    """The parts that a run of this configuration calls."""
    problem, settings = configuration.problem, configuration.settings
    spheres, imaged = problem.measure is Measure.DEPTH, problem.container.image is not None
    needed = {
        Part.OVERLAPS: not spheres,
        Part.DESCENT: not spheres and settings.shapes is Shapes.EXACT,
        Part.SAMPLER: settings.start is Start.SAMPLED,
        Part.SPHERES: spheres and settings.restarts > 0,
        Part.IMAGES: imaged,
    }
    return [part for part in Part if needed[part]]


def load(configuration: Configuration) -> None:
    for part in needs(configuration):
        compile_part(part)


def compile_all() -> None:
    for part in Part:
        compile_part(part)


@cache
def compile_part(part: Part) -> None:
    dict(zip(Part, (_overlaps, _descent, _sampler, _spheres, _images), strict=True))[part]()
    with contextlib.suppress(OSError):  # nowhere to cache
        kernel_cache.stamp(part).touch()


def _two_bodies(*semi_axes: float) -> tuple[Problem, Placement]:
    problem = Problem(Container((9.0, 9.0, 9.0)), (Body("a", semi_axes), Body("b", semi_axes)))
    return problem, Placement.unturned(np.eye(3)[:2], problem.semi_axes)


def _landscape() -> "Landscape":
    from ellipsoid_gui.solver.methods.landscape import Landscape

    problem, placement = _two_bodies(3, 2, 1)
    return Landscape(problem, placement, Homologs.of(problem, Settings()), lambda: None)


def _overlaps() -> None:
    """With the anchor of their model, which evens out the two parts that a first Run waits for."""
    _landscape().anchor(1e-2)


def _descent() -> None:
    _landscape().descend_overlaps(8, 2)


def _spheres() -> None:
    from ellipsoid_gui.solver.engines import fast
    from ellipsoid_gui.solver.methods.spheres import Spheres

    problem, placement = _two_bodies(1, 1, 1)
    Spheres(problem, Settings(), fast, lambda: None).minimise_soft(placement, 0.0)


def _images() -> None:
    from ellipsoid_gui.geometry.kernels import image

    wall, (centers, sigmas) = (
        Container((1.0,) * 3).nucleus.wall,
        (frozen(np.empty(shape)) for shape in ((0, 3), (0, 3, 3))),
    )
    image.hold_each(wall, centers, sigmas, np.empty(0, bool))
    image.fence(wall, centers, sigmas, 1.0, np.empty((0, 1, 3)), np.empty((0, 1)))
    image.settle(wall, np.empty((1, 3)), np.empty((3, 3)), 0)
    _landscape().compile_for_images()


def _sampler() -> None:
    from ellipsoid_gui.geometry.kernels.touching import touching
    from ellipsoid_gui.sampling.chain import Chain
    from ellipsoid_gui.sampling.model import Sampling

    problem, placement = _two_bodies(3, 2, 1)
    Chain(Configuration(problem), Sampling())
    touching(placement.centers.copy(), placement.sigmas.copy(), np.ones(2), np.arange(2))


if __name__ == "__main__":
    gc.disable()  # numba makes millions of objects, and collecting them takes a fifth of its time
    for name in sys.argv[1:] or Part:
        compile_part(Part(name))
    os._exit(0)  # and so does freeing them
