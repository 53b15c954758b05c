"""The sphere method on the paper's examples, against published records, and beside Packmol.

`records` reads circles_in_circle.tsv (n and radius; E. Specht's Packomania) from the folder
packings in $ELLIPSOID_GUI_TEST_DATA. `packmol` needs the `benchmark` extra.
"""

import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from common import duration, eg, main, ratio, row, seconds, seconds_to, table, target, verified
from scipy.spatial.distance import pdist

from ellipsoid_gui.analysis import spheres
from ellipsoid_gui.model.presets import equal_spheres

BEST_SQUARE = 0.114581  # least distance over the side of the box of centres; Packomania
_NO_DEPTH = 1e-6


def examples():
    table("Example", "Measured", "Target", "Met")
    five = eg.preset("five-circles")
    cross = np.array([[0, 0], [0.4, 0], [0, 0.4], [-0.4, 0], [0, -0.4]])
    trapped = replace(five, placement=eg.Placement.unturned(cross, five.problem.semi_axes))
    for name, start, wanted in (
        ("Five circles", five, 0.4122147478),
        ("The same from a cross", trapped, 0.5),
    ):
        depth = verified(start).result.max_overlap
        row(name, f"{depth:.10f}", wanted, target(name, abs(depth - wanted) < 1e-6))
    for count in (37, 61, 91):
        results = [verified(eg.preset(f"hexagonal-{count}", seed)).result for seed in range(1, 6)]
        depth, took = max(r.max_overlap for r in results), max(r.seconds for r in results)
        row(
            f"{count} discs, worst of 5 seeds",
            f"depth {depth:.0e} in {took:.2f} s",
            "1e-6 in 60 s",
            target(f"{count} discs", depth < 1e-6),
        )

    def spacing(configuration):
        centers = verified(configuration).placement.centers
        return pdist(centers).min() / np.ptp(centers, axis=0).max()

    def of_best(value):
        return f"{value:.6f} ({value / BEST_SQUARE:.4f} of the best known)"

    lattice = spacing(eg.preset("square-lattice"))
    row(
        "Square, from the lattice",
        of_best(lattice),
        "1/9",
        target("lattice", abs(lattice - 1 / 9) < 1e-9),
    )
    perturbed = [spacing(eg.preset("square-perturbed", seed)) for seed in range(1, 11)]
    beat = sum(value > lattice for value in perturbed)
    row(
        f"Square, perturbed: best of 10 ({beat} beat the lattice)",
        of_best(max(perturbed)),
        "over 1/9",
        target("perturbed", beat > 0),
    )
    searched = spacing(eg.preset("square-perturbed").with_settings(restarts=10**6, time_limit=20))
    row("Square, 20 s of restarts", of_best(searched), "", "")


def neighbours():
    table(
        "200 spheres, 3 seeds",
        "Interior spheres",
        *(f"{count} neighbours" for count in ("≤ 9", 10, 11, 12, "≥ 13")),
    )
    for name, settings in (
        ("max", {}),
        ("max, with a restart", {"restarts": 1}),
        ("l2", {"norm": "l2", "max_iterations": 100}),
    ):
        counts = []
        for seed in range(1, 4):
            result = verified(eg.preset("spheres-200", seed).with_settings(**settings))
            where = result.problem, result.placement
            counts += list(spheres.neighbour_counts(*where)[spheres.interior(*where)])
        shares = np.bincount(np.clip(counts, 9, 13), minlength=14)[9:] / len(counts)
        row(name, len(counts), *(f"{share:.0%}" for share in shares))


def records():
    folder = os.environ.get("ELLIPSOID_GUI_TEST_DATA") or sys.exit(__doc__)
    radii = dict(np.loadtxt(Path(folder, "packings", "circles_in_circle.tsv"), skiprows=1))
    missed = [
        count
        for count in range(2, 101)
        if verified(
            equal_spheres(count, radii[count], eg.Container((1, 1)), restarts=10**6, time_limit=10)
        ).result.max_overlap
        >= 1e-6
    ]
    table("Circles in a circle, n = 2 to 100", "Missed", "Nine in ten")
    row(
        f"{99 - len(missed)} of 99 reach the record in 10 s",
        missed or "none",
        target("records", len(missed) <= 9),
    )


def _packmol_seconds(count, radius, seed):
    """Unit spheres as single atoms, two apart, centres in a ball. Also gives the centres."""
    (program,) = Path(find_spec("packmol").origin).parent.glob("binaries/packmol*")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "one.xyz").write_text("1\n\nC 0 0 0\n")
        (folder / "input").write_text(
            f"tolerance 2.0\nprecision 0.004\nfiletype xyz\noutput out.xyz\nseed {seed}\n"
            f"structure one.xyz\nnumber {count}\n"
            f"inside sphere 0. 0. 0. {radius - 1}\nend structure\n"
        )
        took = seconds(
            lambda: subprocess.run(
                [program, "-i", "input"], cwd=folder, capture_output=True, check=True
            )
        )
        centers = np.loadtxt(folder / "out.xyz", skiprows=2, usecols=(1, 2, 3))
    return took, centers


def packmol(seeds=3, patience=10):
    """Time to equal overlap: we stop at the depth that Packmol left. Each run is timed once.

    Packmol's time includes starting its process and its files; ours, neither Python's start nor
    the loading of kernels. Without restarts we give up after `patience` seconds.
    """
    verified(
        equal_spheres(20, 1.0, eg.Container((3.2,) * 3), restarts=1, max_iterations=3)
    )  # imports
    launch = [_packmol_seconds(1, 2, seed)[0] for seed in range(1, seeds + 1)]
    print(f"Packmol takes {duration(launch)} for a single sphere.")
    table(
        f"Spheres at 55% fill, median of {seeds} seeds",
        "Depth, at most",
        "Packmol",
        "Ours, with restarts",
        "Ratio (range)",
        "At least 5",
        "Ours, without",
        "Ratio (range)",
    )
    for count in (200, 2000):
        radius, runs = (count / 0.55) ** (1 / 3), []
        for seed in range(1, seeds + 1):
            took, centers = _packmol_seconds(count, radius, seed)
            depth = max(2 - pdist(centers).min(), _NO_DEPTH)
            plain = equal_spheres(count, 1.0, eg.Container((radius,) * 3), seed=seed)
            searched, limited = (
                plain.with_settings(restarts=1),
                plain.with_settings(time_limit=patience),
            )
            runs.append((depth, took, seconds_to(depth, searched), seconds_to(depth, limited)))
            verified(searched)
        depths, theirs, ours, without = np.transpose(runs)
        late = np.isinf(without).sum()
        row(
            count,
            f"{depths.max():.0e}",
            duration(theirs),
            duration(ours),
            ratio(theirs, ours),
            target(f"Packmol, {count}", np.median(theirs / ours) >= 5),
            f"{late} of {seeds} not there in {patience} s" if late else duration(without),
            "" if late else ratio(theirs, without),
        )


if __name__ == "__main__":
    main(examples, neighbours, packmol, records)
