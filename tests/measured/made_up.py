"""A small cell, and tables of it as a microscope might give them."""

from functools import cache

import numpy as np

import ellipsoid_gui as eg
from ellipsoid_gui.model.genome import genomes, karyotype
from ellipsoid_gui.sampling.chain import Chain
from ellipsoid_gui.sampling.model import Sampling

# Six chromosomes in two copies, so that hundreds of cells take a second.
BODIES = tuple(
    eg.Body(f"{k}{copy}", tuple(np.array([2.0, 1.4, 1.0]) * (1 - k / 12)), str(k))
    for k in range(1, 7)
    for copy in "ab"
)
ROOM = eg.Container((5.0, 4.0, 3.0))
CELL = eg.Configuration(eg.Problem(ROOM, BODIES).filled(0.6))


@cache
def drawn(count, ratios=None, fill=0.89, stiffness=1.0, seed=7):
    """Every second cell of a chain of crowding alone."""
    chromosomes = karyotype.Changes(ratios=ratios).applied(karyotype.karyotype_of(BODIES))
    problem = genomes.filling(karyotype.bodies_of(chromosomes), ROOM, fill)
    sampling = Sampling(model="crowding", strengths={"stiffness": stiffness})
    cells = Chain(eg.Configuration(problem, eg.Settings(seed=seed)), sampling).block(0, 2 * count)
    return [cells.placement(k) for k in range(0, len(cells), 2)]


def centres(placements, painted="256", dimensions=3, inwards=0.0, **labels):
    """A row a copy. Chromosome 6 is moved `inwards` by this share."""
    return [
        labels
        | {"cell": number, "chromosome": body.group}
        | {f"{axis} (um)": x for axis, x in zip("xyz"[:dimensions], place, strict=False)}
        | {f"nucleus_{k} (um)": x for k, x in zip("abc"[:dimensions], ROOM.semi_axes, strict=False)}
        for number, cell in enumerate(placements)
        for body, center in zip(BODIES, cell.centers, strict=True)
        if body.group in painted
        for place in [center * (1 - inwards * (body.group == "6"))]
    ]


def loaded(path, rows, **reading):
    lines = [",".join(rows[0]), *(",".join(map(str, row.values())) for row in rows)]
    path.write_text("\n".join(lines))
    return eg.load_cells(path, **reading)
