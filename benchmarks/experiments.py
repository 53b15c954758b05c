"""Whole experiments: from images to a verdict, and what a test costs."""

import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import calibration
import common
import numpy as np
import tifffile
from calibration import NUCLEI, Truth

import ellipsoid_gui as eg
from ellipsoid_gui.imaging import phantoms
from ellipsoid_gui.measured.questions import Topic

warnings.simplefilter("ignore", UserWarning)
OPTICS = phantoms.Optics(voxel_size=(0.25, 0.25, 0.4))


def _imaged(truth, nucleus, cells, seed, folder):
    """Sampled cells as stacks of four nuclei, with paints 18 and 19."""
    problem, drawn = truth.cells(NUCLEI[nucleus], seed, cells)
    painted = {name: problem.chromosomes.copies(name) for name in ("18", "19")}
    random = np.random.default_rng(seed)
    folder.mkdir()
    for first in range(0, cells, 4):
        some = [(cell, problem.container) for cell in drawn[first : first + 4]]
        made = phantoms.draw(some, painted, random, OPTICS)
        stack = np.stack([made.stain, *made.paints.values()], axis=1).astype(np.uint16)
        tifffile.imwrite(folder / f"{first}.ome.tif", stack, metadata={"axes": "ZCYX"})


def _segmented(images, out):
    eg.segment(images, out, "1=nucleus,2=18,3=19", voxel_size=OPTICS.voxel_size, jobs=1)
    return eg.load_cells(out)


def images(experiments=20, cells=20):
    """Cells of the null model, in geometries drawn at random; and then of the full model."""
    common.table(
        "Cells", "Experiments", "Nuclei tested", "Any position", "The gap of 18 and 19", "Holds"
    )
    random, test = np.random.default_rng(1), calibration.Tester(1)
    for title, count in (("Crowding alone", experiments), ("Full model", experiments // 5)):
        hits, tested, null = [], 0, title == "Crowding alone"
        for k in range(count):
            truth = Truth.at_random(random) if null else Truth(model="full")
            with tempfile.TemporaryDirectory() as folder:
                raw, own = Path(folder, "raw"), cells if null else 2 * cells
                _imaged(truth, list(NUCLEI)[k % 2], own, k, raw)
                topics = test(found := _segmented(raw, Path(folder, "out")))
            tested += len(found)
            hits.append(
                [bool(topics[topic].found.any()) for topic in (Topic.POSITION, Topic.ORDER)]
            )
        positions, gaps = np.transpose(hits).tolist()
        met = max(sum(positions), sum(gaps)) <= 0.05 * count + 1 if null else all(gaps)
        common.row(title, count, tested, sum(positions), sum(gaps), common.target(title, met))


def _command(*words):
    """Its seconds by the wall clock, and its peak memory in GB."""
    began = time.perf_counter()
    script = "import sys, resource; from ellipsoid_gui.cli.main import main; main(sys.argv[1:]); "
    script += "print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)"
    done = subprocess.run(
        [sys.executable, "-c", script, *map(str, words)], capture_output=True, check=True
    )
    return time.perf_counter() - began, int(done.stdout.split()[-1]) / 2**20


def fields(few=4):
    """Ten times the fields, of four nuclei each, on one core, with the program's start."""
    common.table("Fields", "`segment`", "Its memory", "`compare`", "Its memory")
    with tempfile.TemporaryDirectory() as folder:
        for count in (few, 10 * few):
            raw, out = Path(folder, f"raw{count}"), Path(folder, f"out{count}")
            _imaged(Truth(), "flat", 4 * count, 1, raw)
            size = ",".join(map(str, OPTICS.voxel_size))
            options = "--channels", "1=nucleus,2=18,3=19", "--voxel-size", size, "--jobs", 1
            costs = _command("segment", raw, *options, "--out", out)
            costs += _command("compare", out, "--jobs", 1, "--out", Path(folder, f"tested{count}"))
            common.row(count, *map(str.format, ("{:.1f} s", "{:.2f} GB") * 2, costs))


def _table(path, cells, replicates):
    """Centres of 18 and 19 in unlike nuclei; in two conditions, if there are replicates."""
    problem, drawn = Truth(model="full").cells((7.0, 5.8, 4.2), 1, 200)
    random, copies = np.random.default_rng(1), problem.chromosomes.copies("18", "19")
    lines = [
        "condition,replicate,cell,chromosome,x (um),y (um),z (um)," + ",".join(calibration.AXES)
    ]
    for k in range(cells):
        stretch, replicate = random.lognormal(0, 0.08, 3), k % replicates
        centers = stretch * (drawn[k % 200].centers[copies] + random.normal(0, 0.1, (4, 3)))
        axes = stretch * problem.container.semi_axes
        for name, center in zip((18, 18, 19, 19), centers, strict=True):
            numbers = ",".join(f"{x:.3f}" for x in (*center, *axes))
            lines.append(f"c{2 * replicate // replicates},r{replicate},{k},{name},{numbers}")
    path.write_text("\n".join(lines))


def speed():
    """`compare` on all cores, from its start to its last plot; and the test alone, in Python."""
    common.table("Cells", "One geometry", "The range", "Ratio", "Memory", "Holds")
    with tempfile.TemporaryDirectory() as folder:
        for cells, replicates in ((200, 1), (20_000, 12)):
            _table(path := Path(folder, f"{cells}.csv"), cells, replicates)
            (one, _), (whole, memory) = (
                _command("compare", path, "--assume", assume, "--out", Path(folder, assume))
                for assume in ("paper", "range")
            )
            met = common.target(
                str(cells), whole < 3 * one if cells == 200 else whole < 60 and memory < 2
            )
            common.row(
                f"{cells:,}",
                f"{one:.1f} s",
                f"{whole:.1f} s",
                f"{whole / one:.1f}",
                f"{memory:.2f} GB",
                met,
            )
        measured = eg.load_cells(Path(folder, "200.csv"))
        one, whole = (
            common.seconds(lambda assume=assume: eg.compare_measured(measured, assume=assume), 3)
            for assume in ("paper", "range")
        )
        met = common.target("the test alone", whole < 3 * one)
        common.row(
            "200, the test alone", f"{one:.1f} s", f"{whole:.1f} s", f"{whole / one:.1f}", "", met
        )


if __name__ == "__main__":
    common.main(images, fields, speed)
