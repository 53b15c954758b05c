"""Compile, or load from the cache, before any clock starts.

`python -m ellipsoid_gui.solver.warmup` compiles everything. The window runs that as a process of
its own, because compiling holds the GIL and cannot be interrupted.
"""

import contextlib
from functools import cache

import numpy as np

from ellipsoid_gui.base import kernel_cache
from ellipsoid_gui.base.arrays import frozen
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.homologs import Homologs
from ellipsoid_gui.model.problem import Body, Container, Measure, Problem
from ellipsoid_gui.model.settings import Engine, Settings, Shapes


def load(configuration: Configuration) -> None:
    """The kernels that a run of this configuration calls."""
    settings = configuration.settings
    if configuration.problem.container.image is not None:
        _image()
    if configuration.problem.measure is Measure.DEPTH:
        if settings.restarts:
            _soft_spheres()
    elif settings.shapes is Shapes.EXACT:
        _landscape()
    elif settings.engine is Engine.FAST:
        _overlaps()


def compile_all() -> None:
    _landscape()
    _soft_spheres()
    _sampler()
    _image()
    with contextlib.suppress(OSError):  # nowhere to cache
        kernel_cache.stamp().touch()


def _two_bodies(*semi_axes: float) -> tuple[Problem, Placement]:
    problem = Problem(Container((9.0, 9.0, 9.0)), (Body("a", semi_axes), Body("b", semi_axes)))
    return problem, Placement.unturned(np.eye(3)[:2], problem.semi_axes)


@cache
def _overlaps() -> None:
    from ellipsoid_gui.solver.engines import fast

    fast.overlaps(_two_bodies(3, 2, 1)[1])


@cache
def _landscape() -> None:
    from ellipsoid_gui.solver.methods.landscape import Landscape

    _overlaps()
    problem, placement = _two_bodies(3, 2, 1)
    landscape = Landscape(problem, placement, Homologs.of(problem, Settings()), lambda: None)
    landscape.descend_overlaps(8, 2)
    landscape.descend_contacts(1.0, 1.0, 0.0, 2)


@cache
def _soft_spheres() -> None:
    from ellipsoid_gui.solver.engines import fast
    from ellipsoid_gui.solver.methods.spheres import Spheres

    problem, placement = _two_bodies(1, 1, 1)
    Spheres(problem, Settings(), fast, lambda: None).minimise_soft(placement, 0.0)


@cache
def _image() -> None:
    from ellipsoid_gui.geometry.kernels import image

    wall, (centers, sigmas) = (
        Container((1.0,) * 3).nucleus.wall,
        (frozen(np.empty(shape)) for shape in ((0, 3), (0, 3, 3))),
    )
    image.hold_each(wall, centers, sigmas, np.empty(0, bool))
    image.fence(wall, centers, sigmas, 1.0, np.empty((0, 1, 3)), np.empty((0, 1)))
    image.settle(wall, np.empty((1, 3)), np.empty((3, 3)), 0)


def _sampler() -> None:
    from ellipsoid_gui.geometry.kernels.touching import touching
    from ellipsoid_gui.sampling.chain import Chain
    from ellipsoid_gui.sampling.model import Sampling

    problem, placement = _two_bodies(3, 2, 1)
    Chain(Configuration(problem), Sampling())
    touching(placement.centers.copy(), placement.sigmas.copy(), np.ones(2), np.arange(2))


if __name__ == "__main__":
    compile_all()
