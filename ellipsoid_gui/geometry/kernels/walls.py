"""The wall of any nucleus in compiled code. Each kind has a module with the same functions."""

from typing import Any

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.jit import helper, lean
from ellipsoid_gui.geometry.kernels import box, ellipsoid, image
from ellipsoid_gui.geometry.kernels.small import Matrix, Vector
from ellipsoid_gui.geometry.wall import BOX, ELLIPSOID, IMAGE, Wall

_MIRROR = 2.0  # a sphere meets the wall as if it met its mirror image


@helper
def push_spheres(wall: Wall, centers: Floats, radii: Floats, g: Floats, energies: Floats) -> None:
    """Add each sphere's squared depth in the wall to `energies`, and its gradient to g."""
    if wall.kind == BOX:
        box.push_spheres(centers, radii, wall.axes, _MIRROR, g, energies)
    elif wall.kind == IMAGE:
        image.push_spheres(wall, centers, radii, _MIRROR, g, energies)
    else:
        ellipsoid.push_spheres(centers, radii, wall.axes, _MIRROR, g, energies)


@lean
def push_bodies(
    wall: Wall, imaged: Wall | None, bodies: Any, stiffness: float, logits: Floats, g: Floats
) -> float:
    """Add the wall's augmented Lagrangian to the sums of `solver.kernels.rigid.Bodies`.

    Returns its energy. g is its gradient in the `logits`. An image's wall comes also as
    `imaged`: it is slow to compile, and numba leaves it out where that is None.
    """
    if imaged is not None:
        return image.push_bodies(imaged, bodies, stiffness)
    if wall.kind == BOX:
        return box.push_bodies(wall.axes, bodies, stiffness)
    return ellipsoid.push_bodies(wall.axes, bodies, stiffness, logits, g)


@lean
def may_hold(wall: Wall, center: Vector, sigma: Matrix) -> bool:
    """The quick half of `holds`. A body that passes lies within the half-sides `axes`."""
    if wall.kind == ELLIPSOID:
        return ellipsoid.holds(wall.axes, center, sigma)
    return box.holds(wall.axes, center, sigma)


@lean
def does_hold(wall: Wall, center: Vector, sigma: Matrix) -> bool:
    """The slow half, which a move needs only once it has passed every other test."""
    return wall.kind != IMAGE or image.holds(wall, center, sigma)


@lean
def holds(wall: Wall, center: Vector, sigma: Matrix) -> bool:
    """Whether one body in three dimensions is inside."""
    return may_hold(wall, center, sigma) and does_hold(wall, center, sigma)
