"""The colour of each body, and the legend that explains it. Scene and exports share them."""

from dataclasses import dataclass

import numpy as np

from ellipsoid_gui.analysis import intersections, spheres, territories
from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.geometry.neighbours import Overlaps
from ellipsoid_gui.geometry.placement import Placement, ellipsoid_volume
from ellipsoid_gui.model.look import Coloring, Look
from ellipsoid_gui.model.measurements import Values
from ellipsoid_gui.model.problem import Measure, Problem
from ellipsoid_gui.model.units import titled, volume_units

UNKNOWN, PALE = (190, 190, 190), (178, 188, 204)
_LIGHTER = 0.14  # how far towards white the last copy of a chromosome is
_MOST_SWATCHES = 32


def rgb(*codes: str) -> Ints:
    return np.array([list(bytes.fromhex(code[1:])) for code in codes], np.uint8)


def hex_code(color: Ints) -> str:
    return "#" + bytes(map(int, color)).hex()


# Spread in Ottosson's Oklab, so that the nearest two are as far apart as light colours allow.
_DISTINCT = rgb(
    "#4891f2", "#fab52d", "#f695f4", "#2fd291", "#e16272", "#aed8fb", "#adbe2d", "#9d7fef",
    "#fbae99", "#4cbae7", "#94f4bc", "#af8a51", "#58a746", "#c969c3", "#fbc5ef", "#dde85b",
    "#8691bc", "#32e9f5", "#f58234", "#9bba90", "#b9adfb", "#e5dbaa", "#33a69a", "#cd90ad",
)  # fmt: skip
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


def _along(stops: Ints, places: Floats, shares: Floats) -> Ints:
    return np.stack([np.interp(shares, places, part) for part in stops.T], -1).astype(np.uint8)


def on_scale(shares: Floats) -> Ints:
    return _along(_SCALE, np.linspace(0, 1, len(_SCALE)), shares)


def chromosome_colors(problem: Problem, safe: bool = False) -> Ints:
    """A row of RGB for each body. Homologs share a hue; later copies are lighter."""
    chromosome_of = problem.chromosomes.of_body
    if safe:
        return _SAFE[chromosome_of % len(_SAFE)]
    copies = np.zeros(len(chromosome_of))
    for members in problem.groups.values():
        copies[members] = np.linspace(0, 1, len(members))
    own = _DISTINCT[chromosome_of % len(_DISTINCT)]
    colors = (own + _LIGHTER * copies[:, None] * (255 - own)).astype(np.uint8)
    for i, body in enumerate(problem.bodies):
        if body.color is not None:
            colors[i] = rgb(body.color)
    return colors


def of_chromosomes(problem: Problem, look: Look) -> Ints:
    """The bodies' colours for a plot by chromosome.

    They are those of the scene, unless the colours there stand for numbers.
    """
    if look.coloring is Coloring.PAINT:
        return _by_paint(problem, look)[0]
    return chromosome_colors(problem, look.coloring is Coloring.SAFE)


def count_colors(counts: Ints, dimension: int) -> Ints:
    """Colour bodies by their number of neighbours.

    Blue for the densest lattice's number of neighbours, sand for fewer, and red for more.
    """
    stops = np.array([[240, 225, 185], [170, 210, 190], [90, 160, 225], [225, 110, 120]])
    return _along(stops, np.array([0.3, 0.75, 1.0, 1.2]), counts / (6 if dimension == 2 else 12))


def colored(
    problem: Problem, placement: Placement, overlaps: Overlaps | None, look: Look, values: Values
) -> tuple[Ints, Legend | None]:
    """Each body's colour in this look, and the legend.

    Where the names on the bodies say which chromosome a colour is, there is no legend.
    """
    if look.coloring is Coloring.PAINT:
        return _by_paint(problem, look)
    if look.coloring not in (Coloring.CHROMOSOME, Coloring.SAFE):
        return _by_number(*_quantity(problem, placement, overlaps, look, values))
    own = problem.groups or any(body.color for body in problem.bodies)
    if problem.measure is Measure.DEPTH and look.coloring is Coloring.CHROMOSOME and not own:
        counts = spheres.neighbour_counts(problem, placement)
        return count_colors(counts, problem.dimension), None
    colors = chromosome_colors(problem, look.coloring is Coloring.SAFE)
    names, chromosome_of = problem.chromosomes.names, problem.chromosomes.of_body
    if look.names or len(names) > _MOST_SWATCHES:
        return colors, None
    return colors, Legend("", colors[np.unique(chromosome_of, return_index=True)[1]], names)


def paint_shares(problem: Problem, look: Look) -> Floats:
    """The share of each body that each of `look.paints` lights, as (bodies, paints)."""
    lit = np.zeros((len(problem.bodies), len(look.paints)))
    for place, paint in enumerate(look.paints):
        shares = territories.shares(problem, paint.name)
        # A later paint covers an earlier one, unless they lie on different parts.
        others = lit.sum(axis=1)
        over = others + shares > 1 + 1e-9
        lit[over] *= ((1 - shares[over]).clip(0) / others[over])[:, None]
        lit[:, place] = shares
    return lit


def paint_of(problem: Problem, look: Look) -> Ints:
    """For each body the place in `look.paints` of the one that lights most of it, or −1."""
    lit = paint_shares(problem, look)
    return np.asarray(np.column_stack([np.zeros(len(lit)), lit]).argmax(axis=1) - 1)


def _by_paint(problem: Problem, look: Look) -> tuple[Ints, Legend]:
    """The bodies' colours by paint, and their legend.

    A derivative mixes the colours of its parts by their shares; the legend has the largest.
    """
    lit = paint_shares(problem, look)
    lit = np.column_stack([lit, (1 - lit.sum(axis=1)).clip(0)]).round(9)
    table = rgb(*(paint.color for paint in look.paints), hex_code(np.array(PALE)))
    colors, is_pure = (lit @ table).round().astype(np.uint8), lit.max(axis=1) == 1
    names = [*(paint.name for paint in look.paints), "others"]
    used = np.unique(lit[is_pure].argmax(axis=1))
    swatches = [(names[k], table[k]) for k in used[-_MOST_SWATCHES:]]
    mixed = {}
    for i in np.flatnonzero(~is_pure):
        k = lit[i, :-1].argmax()  # a label has room for one share
        mixed[f"{problem.bodies[i].chromosome}: {lit[i, k]:.0%} {names[k]}"] = colors[i]
    swatches += [*mixed.items()][: _MOST_SWATCHES - len(swatches)]
    return colors, Legend("", np.array([c for _, c in swatches]), [name for name, _ in swatches])


def _quantity(
    problem: Problem, placement: Placement, overlaps: Overlaps | None, look: Look, values: Values
) -> tuple[str, Floats, list[float]]:
    """A title, each body's number, and numbers that the scale must include."""
    count = len(problem.bodies)
    if look.coloring is Coloring.SIZE:
        title = "Volume" if problem.dimension == 3 else "Area"
        title = titled(title, volume_units(problem))
        return title, ellipsoid_volume(placement.semi_axes), []
    if look.coloring is Coloring.OVERLAP:
        largest = territories.largest_overlaps(overlaps, count) if overlaps else np.zeros(count)
        return titled("Largest overlap", problem.units), largest, [0]
    if look.coloring is Coloring.SHARED:
        title = titled("Shared with others", volume_units(problem))
        return (
            title,
            intersections.by_body(placement, overlaps) if overlaps else np.zeros(count),
            [0],
        )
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
