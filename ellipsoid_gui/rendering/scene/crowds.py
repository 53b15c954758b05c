"""A population as a frame: one of its cells, or a cloud of where chromosomes tend to lie."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.look import Coloring, Look, Paint, Shared
from ellipsoid_gui.model.measurements import Measurement
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.model.problem import Problem
from ellipsoid_gui.rendering import palette
from ellipsoid_gui.rendering.scene.frame import Crowd, Frame

_MOST_DOTS = 6000
_PLAIN = Coloring.CHROMOSOME, Coloring.SAFE, Coloring.PAINT


def look_for(
    problem: Problem, look: Look, own: Problem, chromosomes: Sequence[str],
    earlier: Sequence[Paint] = (),
) -> Look:  # fmt: skip
    """A look that is of the problem `own`. The selected chromosomes are painted as in the plots."""
    places = {body.name: k for k, body in enumerate(problem.bodies)}

    def same(bodies: Sequence[int]) -> tuple[int, ...]:
        return tuple(places[own.bodies[k].name] for k in bodies if own.bodies[k].name in places)

    hidden, faded, chosen = (
        same(look.hidden),
        same(look.faded),
        problem.chromosomes.copies(*chromosomes),
    )
    look = replace(
        look.for_other_bodies(), hidden=hidden, faded=faded, shared=Shared.NONE, space=False
    )
    if look.coloring not in _PLAIN or not chosen:
        return replace(look, selection=tuple(chosen))
    paints = (
        Paint(problem.bodies[k].chromosome, paint.color)
        for paint in palette.paints(chromosomes, look.paints, earlier)
        for k in problem.chromosomes.copies(paint.name)[:1]
    )
    return replace(look, coloring=Coloring.PAINT, paints=tuple(paints))


def cell_frame(population: Population, number: int) -> Frame:
    """Territories that a measured cell lacks are hidden; see `in_look`."""
    cells, place = population.locate(number)
    problem = replace(population.scenario.problem, container=cells.container)
    placement, seen = cells.marked(place), cells.observation
    lacking = tuple(np.flatnonzero(~cells.present[place]).tolist())
    found = Measurement(placement, seen.points, seen.owners) if seen else Measurement(placement)
    # As a measurement, since its territories need not fit its nucleus.
    cell = Configuration(problem, population.scenario.settings, placement, measurement=found)
    nucleoli = cells.nucleoli[place] if cells.nucleoli is not None and cells.nucleoli.size else None
    crowd = Crowd(nucleoli, known_axes=seen.known_axes if seen else 3, lacking=len(lacking))
    return Frame(cell, placement, look=Look(hidden=lacking), crowd=crowd, complete=seen is None)


def in_look(frame: Frame, look: Look) -> Frame:
    return replace(frame, look=replace(look, hidden=tuple({*look.hidden, *frame.look.hidden})))


def as_cloud(frame: Frame, population: Population, chromosomes: Sequence[str]) -> Frame:
    look = replace(frame.look, selection=(), homolog_lines=False, explosion=0.0)
    if look.coloring not in _PLAIN:  # which would be the colours of one cell
        look = replace(look, coloring=Coloring.CHROMOSOME)
    return replace(frame, look=look, crowd=cloud(population, frame.problem, chromosomes))


def cloud(population: Population, problem: Problem, chromosomes: Sequence[str]) -> Crowd:
    """A dot for the centre of each copy in each cell. Other nuclei are stretched to this one."""
    chosen = problem.chromosomes.copies(*chromosomes[: len(palette.CHOSEN)])
    bodies = np.array(chosen) if chosen else np.arange(len(problem.bodies))
    parts, room = [], max(_MOST_DOTS // len(bodies), 1)
    for cells in population:
        stretch = problem.nucleus.axes / cells.container.nucleus.axes
        parts.append(stretch * cells.centers[:room, bodies])
        if (room := room - len(cells)) <= 0:
            break
    centers = np.concatenate(parts)
    known = ~np.isnan(centers).any(axis=2)
    owners = np.broadcast_to(bodies, known.shape)[known]
    return Crowd(None, centers[known], owners, len(centers), len(population))
