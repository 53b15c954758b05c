"""Makes the tables of made-up cells in assets/: the centres of chromosomes 18 and 19.

Each cell has its own nucleus, lies somewhere in a field at some angle, and is located to 0.1 µm.

made-up-two-colour.csv has 60 cells in 3D from the full model, which draws 18 to the envelope and
leaves 19 inside. made-up-experiment.csv is seen from above, and has two conditions on three days:
the lamina pulls in "control", and has let go in "treated". Each coverslip has its own accidents.
"""

from collections.abc import Iterator
from itertools import count, product
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

import ellipsoid_gui as eg
from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.formats.exporters.spreadsheets import write_csv
from ellipsoid_gui.sampling.chain import Chain
from ellipsoid_gui.sampling.model import Sampling

MISSED, ERROR = 0.05, 0.1
LAMINA = {"control": 30.0, "treated": 0.0}
Row = dict[str, object]


def copies(
    number: int,
    usual_axes: Floats,
    sampling: Sampling,
    random: np.random.Generator,
    seen: str = "xyz",
    too_wide: float = 0.0,
) -> Iterator[Row]:
    """A row for each copy that was found in one cell, with the coordinates that are `seen`."""
    axes = np.sort(usual_axes * random.lognormal(0, 0.08, 3))[::-1].round(2)
    problem = eg.human_cell(axes.tolist(), 1000, spread=False).problem
    cell = Chain(eg.Configuration(problem), sampling, number).block(0, 4)
    centers = cell.centers[-1] * axes / problem.container.semi_axes
    angle, middle = random.integers(180), random.uniform((10, 10, 5), (200, 200, 7)).round(2)
    centers = Rotation.from_euler("z", angle, degrees=True).apply(centers) + middle
    outline = (axes + too_wide).round(2)[: len(seen)]
    nucleus: Row = {f"nucleus_{k} (um)": x for k, x in zip(seen, middle, strict=False)}
    nucleus |= {f"nucleus_semi_axis_{k + 1} (um)": x for k, x in enumerate(outline)}
    for body, center in zip(problem.bodies, centers, strict=True):
        if body.group in ("18", "19") and random.random() > MISSED:
            found = (center + random.normal(0, ERROR, 3)).round(2)
            row: Row = {"cell": number, "chromosome": body.group}
            row |= {f"{k} (um)": x for k, x in zip(seen, found, strict=False)}
            yield row | nucleus | {"nucleus_angle (deg)": angle}


def two_colour() -> Iterator[Row]:
    random = np.random.default_rng(1)
    for number in range(1, 61):
        yield from copies(number, np.array([7.0, 5.8, 4.2]), Sampling(), random)


def experiment() -> Iterator[Row]:
    random, numbers = np.random.default_rng(2), count(1)
    for (condition, pull), day in product(LAMINA.items(), (1, 2, 3)):
        # Its accidents: how far the nuclei swelled, the lamina held, and the threshold reached.
        axes = np.array([7.0, 5.8, 4.2]) * random.lognormal(0, 0.03)
        sampling = Sampling(strengths={"lamina": pull * random.lognormal(0, 0.15)})
        too_wide, labels = (
            random.normal(0, 0.08),
            {"condition": condition, "replicate": f"day {day}"},
        )
        for _ in range(random.integers(36, 45)):
            cell = copies(next(numbers), axes, sampling, random, "xy", too_wide)
            yield from (labels | row for row in cell)


def main() -> None:
    for name, rows in (("experiment", experiment), ("two-colour", two_colour)):
        write_csv(Path(__file__).parents[1] / "assets" / f"made-up-{name}.csv", list(rows()))


if __name__ == "__main__":
    main()
