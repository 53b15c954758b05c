"""Make the made-up raw images in assets/made-up-images/CONDITION/REPLICATE/.

No microscope saw these. They are cells of the model, seen from above, with DNA and paints of 18
and 19, blurred, unevenly lit and noisy. The lamina pulls 18 outwards in "control", and has let go
in "treated". Each field is cropped, so that its border cuts some nuclei.
"""

from itertools import count, product
from pathlib import Path

import numpy as np
import tifffile

import ellipsoid_gui as eg
from ellipsoid_gui.imaging import phantoms
from ellipsoid_gui.sampling.chain import Chain
from ellipsoid_gui.sampling.model import Sampling

FOLDER = Path(__file__).parents[1] / "assets" / "made-up-images"
LAMINA = {"control": 30.0, "treated": 0.0}
CHANNELS = "DAPI", "FITC", "Cy3"
PIXEL, CELLS, USUAL_AXES = 0.25, 30, np.array([7.0, 5.8, 3.2])
OPTICS = phantoms.Optics((PIXEL, PIXEL), (0.2, 0.2, 0.35), photons=90.0)
CROPPED = 20  # pixels off the right side
BLACK, STEP = 100, 4  # as a camera of 8 bits would round the counts; it keeps the files small


def field(numbers: count, sampling: Sampling, random: np.random.Generator) -> np.ndarray:
    cells = []
    for _ in range(CELLS):
        axes = np.sort(USUAL_AXES * random.lognormal(0, 0.06, 3))[::-1]
        problem = eg.human_cell(axes.tolist(), spread=False).problem
        block = Chain(eg.Configuration(problem), sampling, next(numbers)).block(0, 4)
        cells.append((block.placement(-1), problem.container))
    painted = {name: problem.chromosomes.copies(name) for name in ("18", "19")}
    drawn = phantoms.draw(cells, painted, random, OPTICS)
    counts = np.stack([drawn.stain, *drawn.paints.values()])[..., :-CROPPED]
    return ((counts.astype(float) - BLACK) / STEP).round().clip(0, 255).astype(np.uint8)


def main() -> None:
    random, numbers = np.random.default_rng(3), count(1)
    metadata = {"axes": "CYX", "PhysicalSizeX": PIXEL, "PhysicalSizeY": PIXEL}
    for (condition, pull), day in product(LAMINA.items(), (1, 2, 3)):
        sampling = Sampling(strengths={"lamina": pull * random.lognormal(0, 0.15)})
        (folder := FOLDER / condition / f"day{day}").mkdir(parents=True, exist_ok=True)
        tifffile.imwrite(
            folder / f"{condition}-day{day}.ome.tif",
            field(numbers, sampling, random),
            photometric="minisblack",
            compression="zlib",
            compressionargs={"level": 9},
            metadata=metadata | {"Channel": {"Name": CHANNELS}},
        )


if __name__ == "__main__":
    main()
