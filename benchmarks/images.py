"""Packing and sampling in a nucleus from an image against its ellipsoid, and opening a field.

`real` reads images/ in $ELLIPSOID_GUI_TEST_DATA.
"""

import os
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


def _set_up(image):
    """Its wall and its depths, which are made once for a nucleus."""
    smooth.cache_clear()
    return _cpu(lambda: (image.nucleus.wall, image.nucleus.depth(np.zeros(3))))[0]


def _side_by_side(function, image, plain, seeds):
    """The times of both, and their results. The sides take turns."""
    times, results = ([], []), ([], [])
    for seed in range(1, seeds + 1):
        for k, container in enumerate((plain, image)):
            cell = eg.human_cell(seed=seed, shapes="exact").with_container(container, 0.89)
            spent, result = _cpu(function, cell)
            times[k].append(spent)
            results[k].append(result)
    return times, results


def _spread(results):
    overlaps = [each.result.max_overlap for each in results]
    return f"{mean(overlaps):.2f} ± {stdev(overlaps):.2f}"


def nuclei(seeds=10):
    """Processor time."""
    flat = eg.human_cell().problem.container
    bean = eg.load_nucleus(
        ASSETS / "made-up-nuclei.tif", label=2, obstacles=ASSETS / "made-up-nucleoli.tif"
    )
    table(
        "Nucleus, 89% full", "Work", "Ellipsoid", "Image", "Ratio", "At most 3",
        "Overlap (µm), ellipsoid and image",
    )  # fmt: skip
    set_ups = []
    for name, image, plain in (
        ("The paper's flat one, voxelised", _voxelised(flat.semi_axes), flat),
        ("A bean with a nucleolus", bean, bean.fitted()),
    ):
        set_ups.append(_set_up(image))
        for work, function in (("Packing", eg.solve), ("Sampling", _sample)):
            times, results = _side_by_side(function, image, plain, max(seeds, 2))
            met = target(f"{work}: {name}", sum(times[1]) <= 3 * sum(times[0]))
            overlaps = ", ".join(map(_spread, results)) if function is eg.solve else ""
            row(name, work, *map(duration, times), ratio(times[1], times[0]), met, overlaps)
    print(f"\nSetting a nucleus up takes {duration(set_ups)}.")


def real(seeds=2):
    """Each whole nucleus of scikit-image's cells3d, against its fitted ellipsoid."""
    folder = os.environ.get("ELLIPSOID_GUI_TEST_DATA") or sys.exit(__doc__)
    path = Path(folder, "images", "cells3d_nuclei_label.tif")
    table(
        "Label", "µm³", "Set-up", "Packing, ratio", "Sampling, ratio", "Both at most 3", "Statuses",
        "Verified", "Farthest beyond the free voxels",
    )  # fmt: skip
    for image in eg.load_nuclei(path, voxel_size=(0.26, 0.26, 0.29)):
        set_up, label = _set_up(image), image.image.label
        packing, (_, packed) = _side_by_side(eg.solve, image, image.fitted(), seeds)
        sampling, (_, sampled) = _side_by_side(_sample, image, image.fitted(), seeds)
        placements = [each.placement for each in packed] + [each.placement(49) for each in sampled]
        beyond = max(image.image.trespass(each).max() for each in placements)
        quick = all(sum(times[1]) <= 3 * sum(times[0]) for times in (packing, sampling))
        row(
            label, f"{image.volume:.0f}", duration([set_up]), ratio(*packing[::-1]),
            ratio(*sampling[::-1]), target(f"speed in label {label}", quick),
            ", ".join(sorted({each.result.status for each in packed})),
            target(f"label {label}", all(map(eg.verify, packed)) and beyond <= 1),
            f"{beyond:.2f} voxels",
        )  # fmt: skip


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
    main(nuclei, real, field)
