"""What crowding alone may be, since a table of cells does not tell: the range of geometries."""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.model.genome.human import TERRITORY_SHAPES
from ellipsoid_gui.model.genome.karyotype import USUAL_FILL
from ellipsoid_gui.model.observed import USUAL_THICKNESS, Detail
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.project.assumptions import Assume, Assumptions

Ratios = tuple[float, ...]

FILLS, STIFFNESSES = (0.6, 1.2), (0.5, 2.0)
THICKNESSES = 0.3, 1.0  # of a nucleus that is seen from above, as shares of its width
Z_ERROR, OUTLINE_ERROR = 0.5, 0.2  # µm
_SHOWS_SHAPE = 50  # points in a copy; fewer make it look longer than it is
_ENOUGH_SHAPES = 30
_BLUR = 0.8, 1.35  # on the logarithms of measured ratios: blur makes a paint rounder than it is


class Flaws(NamedTuple):
    """The errors of measurement with which a model cell is observed."""

    z_error: float = 0.0  # µm: the standard deviation of each point along z
    outline_error: float = 0.0  # µm by which the nucleus is outlined too wide
    merged: bool = False  # homologs that touch are seen as one
    over_stain: bool = False  # a paint's share in each shell is divided by the DNA stain's

    def scaled(self, factor: float) -> "Flaws":
        """The same errors in another unit of length."""
        return Flaws(factor * self.z_error, factor * self.outline_error, *self[2:])


FLAWLESS = Flaws()


class Geometry(NamedTuple):
    """One set of assumptions under which the model runs and is seen."""

    ratios: Ratios | None = None  # of every territory's axes; None for as the karyotype has them
    fill: float = USUAL_FILL
    stiffness: float | None = None  # None for as the model has it
    thickness: float | None = None  # of the nucleus; None where that was measured
    flaws: Flaws = FLAWLESS


@dataclass(frozen=True)
class GeometryRange:
    """The values that each assumption may take. The model runs at every corner of them."""

    shapes: tuple[Ratios | None, ...]
    fills: tuple[float, ...]  # empty if each shape gets the fill that the points show
    stiffnesses: tuple[float | None, ...]
    thicknesses: tuple[float | None, ...]
    flaws: tuple[Flaws, ...]  # one kind in each

    def corners(self, ratios: Ratios | None, fills: tuple[float, ...]) -> list[Geometry]:
        return [
            Geometry(ratios, *rest) for rest in product(fills, self.stiffnesses, self.thicknesses)
        ]


def reference_fill(assumptions: Assumptions) -> float | None:
    """The fill nearest to the paper's that the user allows; None if they leave it open."""
    fills = assumptions.fill
    return float(np.clip(USUAL_FILL, min(fills), max(fills))) if fills else None


def reference_thickness(assumptions: Assumptions) -> float:
    """The thickness that is taken, as a share of the width, for a nucleus seen from above."""
    shares = assumptions.thickness or THICKNESSES
    return float(np.clip(USUAL_THICKNESS, min(shares), max(shares)))


def range_for(
    measured: Population, assumptions: Assumptions, shows_fill: bool, notes: list[Note]
) -> GeometryRange | None:
    """The range of geometries that is left, once the user and the cells have narrowed it."""
    if assumptions.assume is Assume.PAPER:
        return None
    seen = measured.observations[0]
    shapes: tuple[Ratios | None, ...] = (assumptions.ratios,)
    if assumptions.ratios is None:
        shapes = _measured_shapes(measured, notes) or tuple(TERRITORY_SHAPES.values())
    z_error = Z_ERROR if assumptions.z_error is None else assumptions.z_error
    outline = OUTLINE_ERROR if assumptions.outline_error is None else assumptions.outline_error
    flaws = (
        Flaws(z_error=0.0 if seen.projected else z_error),
        Flaws(outline_error=0.0 if seen.fitted else outline),
        Flaws(merged=assumptions.merged is not False and seen.detail is not Detail.SHELLS),
        Flaws(over_stain=seen.detail is Detail.SHELLS),
    )
    return GeometryRange(
        shapes,
        assumptions.fill or (() if shows_fill else FILLS),
        STIFFNESSES if assumptions.stiffness is None else (assumptions.stiffness,),
        (assumptions.thickness or THICKNESSES) if seen.known_axes == 2 else (None,),
        tuple(each for each in flaws if each != FLAWLESS),
    )


def _measured_shapes(measured: Population, notes: list[Note]) -> tuple[Ratios, ...]:
    """A rounder and a thinner shape around that of the measured territories, if they show one."""
    found = []
    for cells, seen in zip(measured, measured.observations, strict=True):
        if cells.semi_axes is not None and not seen.projected:
            whole = (seen.detail is Detail.SHAPES) | (seen.counts >= _SHOWS_SHAPE)
            found += list(np.sort(cells.semi_axes[0][cells.shaped[0] & whole])[:, ::-1])
    if len(found) < _ENOUGH_SHAPES:
        return ()
    axes = np.array(found)
    logs = np.median(np.log(axes / axes[:, 2:]), axis=0)
    if logs[0] < 0.01:  # one radius for each is a size, and no shape
        return ()
    text = " : ".join(f"{ratio:.1f}" for ratio in np.exp(logs))
    text = f"The measured territories have axes of about {text}, which narrows their range."
    notes.append(Note("shapes-measured", text))
    return tuple(tuple(np.exp(factor * logs).round(1).tolist()) for factor in _BLUR)
