"""Makes assets/made-up-two-colour.csv: the centres of chromosomes 18 and 19 in 60 nuclei.

The cells are drawn from the full model, which draws 18 to the envelope and leaves 19 inside. Each
has its own nucleus, lies somewhere in a field at some angle, and is located to 0.1 µm.
"""

from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

import ellipsoid_gui as eg
from ellipsoid_gui.formats.exporters.spreadsheets import write_csv
from ellipsoid_gui.sampling.chain import Chain
from ellipsoid_gui.sampling.model import Sampling

CELLS, MISSED, ERROR = 60, 0.05, 0.1


def main() -> None:
    random, rows = np.random.default_rng(1), []
    for number in range(1, CELLS + 1):
        axes = np.sort(np.array([7.0, 5.8, 4.2]) * random.lognormal(0, 0.08, 3))[::-1].round(2)
        problem = eg.human_cell(axes.tolist(), 1000, spread=False).problem
        cell = Chain(eg.Configuration(problem), Sampling(), number).block(0, 4)
        centers = cell.centers[-1] * axes / problem.container.semi_axes
        angle, middle = random.integers(180), random.uniform((10, 10, 5), (200, 200, 7)).round(2)
        centers = Rotation.from_euler("z", angle, degrees=True).apply(centers) + middle
        nucleus = {f"nucleus_{k} (um)": x for k, x in zip("xyz", middle, strict=True)}
        nucleus |= {f"nucleus_semi_axis_{k + 1} (um)": x for k, x in enumerate(axes)}
        for body, center in zip(problem.bodies, centers, strict=True):
            if body.group in ("18", "19") and random.random() > MISSED:
                found = (center + random.normal(0, ERROR, 3)).round(2)
                row = {"cell": number, "chromosome": body.group}
                row |= {f"{k} (um)": x for k, x in zip("xyz", found, strict=True)}
                rows.append(row | nucleus | {"nucleus_angle (deg)": angle})
    write_csv(Path(__file__).parents[1] / "assets" / "made-up-two-colour.csv", rows)


if __name__ == "__main__":
    main()
