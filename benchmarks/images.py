"""Packing and sampling in a nucleus from an image against its ellipsoid, and opening a field."""

import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path
from statistics import mean, stdev

import numpy as np
import psutil
import tifffile
from common import duration, eg, main, ratio, row, seconds, table, target

from ellipsoid_gui.geometry.voxels.smooth import smooth
from ellipsoid_gui.sampling.chain import Chain
from ellipsoid_gui.sampling.model import Sampling

ASSETS = Path(__file__).parents[1] / "assets"
warnings.simplefilter("ignore", UserWarning)


def _cpu(function, *arguments):
    began = time.process_time()
    result = function(*arguments)
    return time.process_time() - began, result


def _voxelised(semi_axes, voxel=(0.2, 0.2, 0.3)):
    counts = np.ceil(np.divide(semi_axes, voxel)).astype(int) + 2
    points = (np.moveaxis(np.indices(2 * counts + 1), 0, -1) - counts + 0.3) * voxel
    with tempfile.TemporaryDirectory() as folder:
        tifffile.imwrite(
            path := Path(folder) / "e.tif", (np.linalg.norm(points / semi_axes, axis=-1) <= 1).T
        )
        return eg.load_nucleus(path, voxel_size=voxel)


def _sample(cell):
    return Chain(cell, Sampling()).block(0, 50)


def nuclei(seeds=4):
    """Processor time. The wall is made once for a nucleus; that is timed apart."""
    flat = eg.human_cell().problem.container
    bean = eg.load_nucleus(
        ASSETS / "made-up-nuclei.tif", label=2, obstacles=ASSETS / "made-up-nucleoli.tif"
    )
    table(
        "Nucleus, 89% full",
        "Work",
        "Ellipsoid",
        "Image",
        "Ratio",
        "At most 3",
        "Overlap (µm), ellipsoid and image",
    )
    walls = []
    for name, image, plain in (
        ("The paper's flat one, voxelised", _voxelised(flat.semi_axes), flat),
        ("A bean with a nucleolus", bean, bean.fitted()),
    ):
        smooth.cache_clear()
        walls.append(_cpu(getattr, image.nucleus, "wall")[0])
        for work, function in (("Packing", eg.solve), ("Sampling", _sample)):
            times, results = ([], []), ([], [])
            for seed in range(1, seeds + 1):
                for k, container in enumerate((plain, image)):
                    cell = eg.human_cell(seed=seed, shapes="exact").with_container(container, 0.89)
                    spent, result = _cpu(function, cell)
                    times[k].append(spent)
                    if function is eg.solve:
                        results[k].append(result.result.max_overlap)
            overlaps = (f"{mean(x):.2f} ± {stdev(x):.2f}" for x in results if len(x) > 1)
            met = target(f"{work}: {name}", sum(times[1]) <= 3 * sum(times[0]))
            row(
                name,
                work,
                *map(duration, times),
                ratio(times[1], times[0]),
                met,
                ", ".join(overlaps),
            )
    print(f"\nMaking a wall takes {duration(walls)}.")


def _planes(side=2048, depth=100, pitch=128):
    """256 nuclei of 7.2 × 5.5 × 3.6 µm in voxels of 0.13 × 0.13 × 0.1 µm."""
    y, x = np.indices((side, side))
    labels = (y // pitch * (side // pitch) + x // pitch + 1).astype(np.uint32)
    squared = ((x % pitch - 64) / 55) ** 2 + ((y % pitch - 64) / 42) ** 2
    for z in range(depth):
        yield np.where(squared <= 1 - ((z - 50) / 36) ** 2, labels, 0)


def _peak(*words):
    """Seconds and the most memory of a command in a process of its own."""
    began, peak = time.perf_counter(), 0
    command = [sys.executable, "-m", "ellipsoid_gui", *map(str, words)]
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        try:
            peak = max(peak, process.memory_info().rss)
        except psutil.Error:
            break
        time.sleep(0.01)
    if process.wait():
        sys.exit(f"failed: {words}")
    return time.perf_counter() - began, peak


def field():
    table("2048 × 2048 × 100 voxels, 256 nuclei", "List them, and take one", "Memory", "Under 2 GB")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "field.tif"
        for name, dtype, compression, planes in (
            ("32-bit labels, zlib", np.uint32, "zlib", _planes()),
            (
                "8-bit mask, uncompressed",
                np.uint8,
                None,
                ((p > 0).astype(np.uint8) for p in _planes()),
            ),
        ):
            tifffile.imwrite(
                path, planes, shape=(100, 2048, 2048), dtype=dtype, compression=compression
            )
            spent, peak = _peak("preview", path, "--voxel-size", "0.13,0.13,0.1", "--label", 100)
            row(name, duration([spent]), f"{peak / 1e6:.0f} MB", target(name, peak < 2e9))
        with path.open("r+b") as file:
            file.truncate(400 * 10**6)

        def refused():
            try:
                eg.load_nucleus(path, voxel_size=0.1)
            except eg.InputError as error:
                target("a file that is cut short", "cut short" in str(error))

        print(f"\nThe same, cut short, is refused in {duration([seconds(refused)])}.")


if __name__ == "__main__":
    main(nuclei, field)
