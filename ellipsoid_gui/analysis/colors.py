"""The colour of each body, and the legend that explains it. Scene and exports share them."""

from dataclasses import dataclass

import numpy as np

from ellipsoid_gui.analysis import shared, spheres, territories, wording
from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.geometry.neighbours import Overlaps
from ellipsoid_gui.geometry.placement import Placement, ellipsoid_volume
from ellipsoid_gui.model.look import Coloring, Look
from ellipsoid_gui.model.measurements import Values
from ellipsoid_gui.model.problem import Measure, Problem

UNKNOWN = (190, 190, 190)
_GOLDEN = 0.381966  # of a turn: consecutive hues land far apart, however many there are
_MOST_SWATCHES = 32


def rgb(*codes: str) -> Ints:
    return np.array([list(bytes.fromhex(code[1:])) for code in codes], np.uint8)


def hex_code(color: Ints) -> str:
    return "#" + bytes(map(int, color)).hex()


# Both can be read with any common colour blindness: Okabe and Ito's, and stops of viridis.
_SAFE = rgb("#56b4e9", "#e69f00", "#009e73", "#f0e442", "#0072b2", "#d55e00", "#cc79a7")
_SCALE = rgb(
    "#440154", "#472d7b", "#3b528b", "#2c728e", "#21918c", "#28ae80", "#5ec962", "#addc30",
    "#fde725",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Legend:
    """Swatches, each with its label; or a scale, with labels spread evenly along it."""

    title: str
    colors: Ints
    labels: list[str]
    is_scale: bool = False
    has_unknown: bool = False


def _from_oklch(lightness: Floats, chroma: Floats, hue: Floats) -> Ints:
    """Ottosson's Oklab, in which equal lightness looks equal, so that names read on every hue."""
    lab = np.column_stack([lightness, chroma * np.cos(hue), chroma * np.sin(hue)])
    to_cones = [[1, 1, 1], [0.3963, -0.1056, -0.0895], [0.2158, -0.0639, -1.2915]]
    to_rgb = [[4.0767, -1.2684, -0.0042], [-3.3077, 2.6098, -0.7034], [0.2310, -0.3413, 1.7076]]
    linear = ((lab @ to_cones) ** 3 @ to_rgb).clip(0, 1)
    return np.asarray(255 * linear ** (1 / 2.2)).astype(np.uint8)


def _along(stops: Ints, places: Floats, shares: Floats) -> Ints:
    return np.stack([np.interp(shares, places, part) for part in stops.T], -1).astype(np.uint8)


def on_scale(shares: Floats) -> Ints:
    return _along(_SCALE, np.linspace(0, 1, len(_SCALE)), shares)


def chromosome_colors(problem: Problem, safe: bool = False) -> Ints:
    """A row of RGB for each body. Homologs share a hue; later copies are lighter."""
    _, chromosome_of = territories.chromosomes(problem)
    if safe:
        return _SAFE[chromosome_of % len(_SAFE)]
    copies = np.zeros(len(chromosome_of))
    for members in problem.groups.values():
        copies[members] = np.linspace(0, 1, len(members))
    chroma = np.array([0.15, 0.09, 0.12])[chromosome_of % 3]
    colors = _from_oklch(0.75 + 0.08 * copies, chroma, 4.3 + 2 * np.pi * _GOLDEN * chromosome_of)
    for i, body in enumerate(problem.bodies):
        if body.color is not None:
            colors[i] = rgb(body.color)
    return colors


def count_colors(counts: Ints, dimension: int) -> Ints:
    """Blue for the densest lattice's number of neighbours, sand for fewer, and red for more."""
    stops = np.array([[240, 225, 185], [170, 210, 190], [90, 160, 225], [225, 110, 120]])
    return _along(stops, np.array([0.3, 0.75, 1.0, 1.2]), counts / (6 if dimension == 2 else 12))


def colored(
    problem: Problem, placement: Placement, overlaps: Overlaps | None, look: Look, values: Values
) -> tuple[Ints, Legend | None]:
    """Where the names on the bodies say which chromosome a colour is, there is no legend."""
    if look.coloring not in (Coloring.CHROMOSOME, Coloring.SAFE):
        return _by_number(*_quantity(problem, placement, overlaps, look, values))
    own = problem.groups or any(body.color for body in problem.bodies)
    if problem.measure is Measure.DEPTH and look.coloring is Coloring.CHROMOSOME and not own:
        counts = spheres.neighbour_counts(problem, placement)
        return count_colors(counts, problem.dimension), None
    colors = chromosome_colors(problem, look.coloring is Coloring.SAFE)
    names, chromosome_of = territories.chromosomes(problem)
    if look.names or len(names) > _MOST_SWATCHES:
        return colors, None
    return colors, Legend("", colors[np.unique(chromosome_of, return_index=True)[1]], names)


def _quantity(
    problem: Problem, placement: Placement, overlaps: Overlaps | None, look: Look, values: Values
) -> tuple[str, Floats, list[float]]:
    """A title, each body's number, and numbers that the scale must include."""
    count = len(problem.bodies)
    if look.coloring is Coloring.SIZE:
        title = "Volume" if problem.dimension == 3 else "Area"
        title = wording.titled(title, wording.volume_units(problem))
        return title, ellipsoid_volume(placement.semi_axes), []
    if look.coloring is Coloring.OVERLAP:
        largest = territories.largest_overlaps(overlaps, count) if overlaps else np.zeros(count)
        return wording.titled("Largest overlap", problem.units), largest, [0]
    if look.coloring is Coloring.SHARED:
        title = wording.titled("Shared with others", wording.volume_units(problem))
        return title, shared.by_body(placement, overlaps) if overlaps else np.zeros(count), [0]
    if look.coloring is Coloring.RADIAL:
        radial = problem.nucleus.radial(placement.centers)
        return "Radial position", radial, [0, 1]
    if look.coloring is Coloring.SHAPE_CHANGE:
        return "Shape change (%)", 100 * territories.shape_changes(problem, placement), [0, 10]
    return look.column, values.of_bodies(look.column, problem), []


def _by_number(title: str, numbers: Floats, include: list[float]) -> tuple[Ints, Legend]:
    known = ~np.isnan(numbers)
    span = [*numbers[known], *include] or [0.0]
    low, high = min(span), max(span)
    if high - low <= 1e-9 * abs(high):
        high = low + (abs(low) or 1)
    colors = on_scale((np.where(known, numbers, low) - low) / (high - low))
    colors[~known] = UNKNOWN
    marks = np.linspace(low, high, 3)
    digits = next(n for n in range(3, 18) if len({f"{x:.{n}g}" for x in marks}) == 3)
    labels = [f"{float(f'{mark:.{digits}g}'):.12g}" for mark in marks]
    return colors, Legend(title, _SCALE, labels, is_scale=True, has_unknown=not known.all())
