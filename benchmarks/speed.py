"""The fast engine against the reference engine, and growth with the number of bodies."""

import cProfile
import math
import multiprocessing
import pstats
import re
import time
from dataclasses import replace
from pathlib import Path
from statistics import mean
from unittest import mock

import numpy as np
from common import duration, eg, main, ratio, row, table, target, warmup

from ellipsoid_gui.model import starts
from ellipsoid_gui.solver.engines import fast, reference
from ellipsoid_gui.solver.engines.fast import steps
from ellipsoid_gui.solver.engines.fast.conic import Accuracy

# Clarabel's nearest to what the reference engine asks of SCS. The two measure error differently.
_AS_THE_REFERENCE = Accuracy(share=1e-5, floor=1e-5, feasibility=1e-5)


def _an_overlap(engine, placement):
    """The mean over as many passes through all pairs as begin within a second."""
    began, count = time.perf_counter(), 0
    while time.perf_counter() - began < 1:
        count += len(engine.overlaps(placement).values)
    return (time.perf_counter() - began) / count


def _an_iteration(iterates):
    """The start's overlaps are not counted."""
    return (iterates[-1].seconds - iterates[0].seconds) / iterates[-1].number


def _first_at(overlap, iterates):
    return next((each.seconds for each in iterates if each.max_overlap <= overlap), math.inf)


def _both_engines(seed, iterations):
    """By row: the reference engine's seconds, and the fast one's. Each run is timed once."""
    cell = eg.preset("sphere-1000", seed)
    short = cell.with_settings(max_iterations=iterations)
    slow, quick = list(eg.Run(short.with_settings(engine="reference"))), list(eg.Run(short))
    with mock.patch.object(steps, "_RELAXED_ACCURACY", _AS_THE_REFERENCE):
        accurate = list(eg.Run(short))
    relaxed, exact = list(eg.Run(cell)), list(eg.Run(cell.with_settings(shapes="exact")))
    goal, start = slow[-1].max_overlap, starts.start_of(cell)
    print(
        f"Seed {seed}: {iterations} iterations take the overlap from {slow[0].max_overlap:.3f} to "
        f"{goal:.3f} (reference), {accurate[-1].max_overlap:.3f} (fast, 1e-5) and "
        f"{quick[-1].max_overlap:.3f} (fast). Whole fast runs end at "
        f"{relaxed[-1].max_overlap:.3f} (relaxed) and {exact[-1].max_overlap:.3f} (exact).",
        flush=True,
    )
    return [
        (_an_overlap(reference, start), _an_overlap(fast, start)),
        (_an_iteration(slow), _an_iteration(accurate)),
        (_an_iteration(slow), _an_iteration(quick)),
        (_first_at(goal, slow), _first_at(goal, relaxed)),
        (_an_iteration(slow), exact[-1].seconds),
    ]


def engines(seeds=3, iterations=5):
    """With homologs free. With them apart, SCS is several times slower and flatters the ratios."""
    targets = {
        "One overlap with its gradient": 250,
        "One relaxed iteration, both steps solved to 1e-5": None,
        "One relaxed iteration, the fast step solved to its usual 5% gap": 100,
        f"Time to equal overlap: that of {iterations} reference iterations": None,
        "One reference iteration, against a whole exact run": 20,
    }
    timings = np.array([_both_engines(seed, iterations) for seed in range(1, seeds + 1)])
    table(f"Median of {seeds} seeds", "Reference", "Fast", "Ratio (range)", "Target", "Met")
    for (name, wanted), (slow, quick) in zip(
        targets.items(), timings.transpose(1, 2, 0), strict=True
    ):
        met = target(name, np.median(slow / quick) >= wanted) if wanted else ""
        row(name, duration(slow), duration(quick), ratio(slow, quick), wanted or "", met)


def crowd(copies):
    """So many human cells' territories in one round nucleus, at the same fill."""
    cells = [eg.human_cell("sphere", seed=seed).problem for seed in range(1, copies + 1)]
    bodies = [replace(body, group=None) for cell in cells for body in cell.bodies]
    problem = eg.Problem(cells[0].container.resized(1000 * copies), bodies)
    return eg.Configuration(problem, eg.Settings(shapes="exact"))


def _solve_crowd(copies):
    warmup.compile_all()
    results = [
        eg.solve(crowd(copies), seed=seed).result for seed in range(1, 4 if copies <= 10 else 2)
    ]
    # Linux's own peak: getrusage would inherit the parent's.
    peak = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return results, int(peak[1]) / 1024


def growth():
    table("Bodies", "Seconds", "Ratio", "Peak memory (MB)", "Max overlap", "Met (25 times, 1 GB)")
    first = None
    for copies in (1, 10, 100):
        with multiprocessing.get_context("spawn").Pool(1) as pool:  # for a fresh peak of memory
            results, megabytes = pool.apply(_solve_crowd, (copies,))
        took = mean(result.seconds for result in results)
        first = first or took
        met = target("460 bodies", took / first <= 25 and megabytes < 1024) if copies == 10 else ""
        overlap = mean(result.max_overlap for result in results)
        row(
            46 * copies,
            f"{took:.2f}",
            f"{took / first:.1f}",
            f"{megabytes:.0f}",
            f"{overlap:.3f}",
            met,
        )


def profile():
    parts = {
        "Overlap SDPs": ("solve_overlaps",),
        "Contact tests and neighbour lists": ("meet", "close_pairs"),
        "Descents on the models": ("_descend",),
        "Anchoring them": ("_anchor",),
        "Moving inside": ("move_inside",),
        "Building and solving subproblems": ("propose",),
    }
    table("Share of a run", *parts, "The rest")
    for shapes in ("exact", "relaxed"):
        profiler = cProfile.Profile()
        profiler.runcall(eg.solve, eg.human_cell(), shapes=shapes)
        statistics = pstats.Stats(profiler)
        spent = {}
        for (_, _, name), entry in statistics.stats.items():
            spent[name] = max(spent.get(name, 0), entry[3] / statistics.total_tt)
        shares = [sum(spent.get(name, 0) for name in names) for names in parts.values()]
        row(shapes, *(f"{share:.0%}" for share in (*shares, 1 - sum(shares))))


if __name__ == "__main__":
    main(engines, profile, growth)
