"""The tidy table: a row for each copy of a chromosome in each cell, for R and Prism."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.formats.tables.units import in_ascii
from ellipsoid_gui.geometry.nuclei.erosion import SHELLS
from ellipsoid_gui.measured.experiment import Experiment
from ellipsoid_gui.model.population import CellRow, Cells, Population
from ellipsoid_gui.model.problem import Problem
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.populations.measuring import Measurer, measurers

Row = dict[str, object]
_DIGITS = 6  # significant; far more than a microscope has


def rows(cells: Experiment | Population | Sequence[Population]) -> list[Row]:
    """A row for each copy. All rows have the same columns, with None for what a cell cannot tell.

    Names are ASCII letters, digits and underscores, which R takes as they are, and end in their
    unit. Coordinates are from the nucleus's centre, along its axes (an image's: along the image's).
    A measure that no cell holds has no column.
    """
    if isinstance(cells, Experiment):
        groups, table = list(cells.groups), list(cells.table)
    else:
        groups = [cells] if isinstance(cells, Population) else list(cells)
        table = [
            row._replace(condition=row.condition or each.name)
            for each in groups
            for row in each.table
        ]
    parts, first = [], 0
    for population in groups:
        for blocks, measurer in measurers(population):
            last = first + sum(map(len, blocks))
            parts.append(_columns(population.scenario.problem, table[first:last], blocks, measurer))
            first = last
    names, found = list(dict.fromkeys(name for part in parts for name in part)), []
    for part in parts:
        blank = [None] * len(part["cell"])
        lines = zip(*(part.get(name, blank) for name in names), strict=True)
        found += [dict(zip(names, line, strict=True)) for line in lines]
    return found


def _columns(
    problem: Problem, table: Sequence[CellRow], blocks: Sequence[Cells], measurer: Measurer
) -> dict[str, list[Any]]:
    """The columns of some cells that were seen alike."""
    present, chromosomes = np.vstack([each.present for each in blocks]), problem.chromosomes
    cell, body = (each.tolist() for each in np.nonzero(present))
    own = chromosomes.of_body.tolist()
    numbers = [own[: k + 1].count(each) for k, each in enumerate(own)]
    columns: dict[str, list[Any]] = {
        "condition": [table[k].condition for k in cell],
        "replicate": [table[k].replicate for k in cell],
        "source": [table[k].source for k in cell],
        "cell": [table[k].name for k in cell],
        "chromosome": [chromosomes.names[own[k]] for k in body],
        # Shells are of a paint, which stands for all copies.
        "copy": [None if measurer.has_shells else numbers[k] for k in body],
    }
    for name, values in _measures(problem, blocks, measurer):
        if not np.isnan(values := np.broadcast_to(values, present.shape)[present]).all():
            columns[name] = _listed(values)
    return columns


def _measures(
    problem: Problem, blocks: Sequence[Cells], measurer: Measurer
) -> Iterator[tuple[str, Floats]]:
    """Each column's name, and its numbers as (cells, territories) or (cells, 1)."""
    seen, units = blocks[0].observation, problem.units
    if seen is None or seen.is_located:
        centers = np.vstack([each.centers for each in blocks])
        axes = "xyz"[: 2 if seen and seen.projected else problem.dimension]
        yield from ((_titled(axis, units), centers[..., k]) for k, axis in enumerate(axes))
    nuclei = np.vstack([[each.container.fitted().semi_axes] * len(each) for each in blocks])
    for k in range(problem.dimension if seen is None else seen.known_axes):
        yield _titled(f"nucleus_semi_axis_{k + 1}", units), nuclei[:, [k]]
    for quantity in Quantity:
        yield _titled(quantity, quantity.units(problem)), measurer[quantity]
    for kind, projected in (("volume", False), ("area", True)):
        shares = measurer.shell_shares(projected)
        yield from ((f"{kind}_shell_{k + 1}_share", shares[..., k]) for k in range(SHELLS))


def _titled(name: str, units: str) -> str:
    plain = in_ascii(units).replace("°", "deg")
    plain = "".join(c if c.isascii() and c.isalnum() else "_" for c in plain).strip("_")
    return f"{name}_{plain}" if plain else str(name)


def _listed(values: Floats) -> list[float | None]:
    sizes = np.floor(np.log10(np.where(np.abs(values) > 1e-15, np.abs(values), 1.0)))
    scales = 10.0 ** (_DIGITS - 1 - sizes).clip(0)
    rounded = np.round(values * scales) / scales + 0.0  # without −0
    return list(np.where(np.isnan(values), np.array(None), rounded).tolist())
