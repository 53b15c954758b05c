"""How tightly ellipsoids are packed. All but `steps` verify each result with CVXPY and SCS."""

import time
from statistics import mean

import numpy as np
from common import eg, main, row, table, target, verified

from ellipsoid_gui.analysis.territories import reached
from ellipsoid_gui.model.homologs import reach
from ellipsoid_gui.report.paper import PUBLISHED

SEEDS = range(1, 11)
EXACT_TARGETS = {
    "sphere-500": 2.93,
    "flat-500": 3.05,
    "sphere-1000": 1.73,
    "flat-1000": 1.80,
    "sphere-1600": 1e-3,
    "flat-1600": 1e-3,
}
SEARCH_AIMS = {"sphere-500": 2.63, "flat-500": 2.79, "sphere-1000": 1.55, "flat-1000": 1.55}
# The smallest spheres known for n ellipsoids (1, 0.75, 0.5), from R. D. Lobato's tables.
RECORDS = {10: 1.78458, 20: 2.26366, 100: 3.83276}


def runs(name, **settings):
    return [verified(eg.preset(name, seed).with_settings(**settings)) for seed in SEEDS]


def pairs_apart(result):
    problem = result.problem
    distances = result.placement.distances(problem.homolog_pairs)
    return int(reached(distances, problem.homolog_targets(result.settings.homolog_lambda)).sum())


def relaxed():
    table("Relaxed shapes, 10 seeds", "Measured", "Target", "Met")
    overlap = mean(each.result.max_overlap for each in runs("sphere-1000"))
    row("sphere-1000: mean overlap", f"{overlap:.4f}", 1.8233, target("relaxed", overlap <= 1.8233))
    fewest = min(map(pairs_apart, runs("flat-1000-apart")))
    row(
        "flat-1000-apart: fewest pairs at their distance", fewest, 22, target("apart", fewest == 22)
    )


def exact():
    table("Scenario", "Paper (relaxed)", "Exact shapes", "Target", "Met")
    for name, limit in EXACT_TARGETS.items():
        results = [each.result for each in runs(name, shapes="exact")]
        overlap = mean(result.max_overlap for result in results)
        row(
            name,
            PUBLISHED[name].after.mean,
            f"{overlap:.4f}",
            f"{limit:g}",
            target(name, overlap <= limit),
        )


def apart():
    table(
        "Scenario",
        "Paper (relaxed, unscreened)",
        "Objective",
        "of which unavoidable",
        "Overlap",
        "Pairs at target",
    )
    for name in (name + "-apart" for name in EXACT_TARGETS):
        results = runs(name, shapes="exact")
        limits = [reach(each.problem, each.settings) for each in results]
        row(
            name,
            PUBLISHED[name].before.mean,
            f"{mean(each.result.objective for each in results):.4f}",
            f"{mean(100 * (each.targets - each.farthest).max(initial=0) for each in limits):.4g}",
            f"{mean(each.result.max_overlap for each in results):.4f}",
            f"{mean(map(pairs_apart, results)):.1f}",
        )


def steps(seeds=10):
    """A run is worth watching if it has 30 accepted steps, and none makes a quarter of the fall."""
    table(
        f"Exact shapes, {seeds} seeds",
        "Accepted steps",
        "Largest share of the fall in overlap",
        "in the objective",
        "Mean overlap",
        "Processor seconds",
        "30 steps, none over 25%",
    )
    for name in ("flat-1000-apart", "flat-1000", "sphere-1000-apart", "sphere-1000"):
        counts, shares, overlaps, began = [], [], [], time.process_time()
        for seed in range(1, seeds + 1):
            run = eg.Run(eg.preset(name, seed).with_settings(shapes="exact"))
            values = np.array([(each.max_overlap, each.objective) for each in run if each.accepted])
            counts.append(len(values) - 1)
            shares.append(-np.diff(values, axis=0).min(axis=0) / (values[0] - values[-1]))
            overlaps.append(values[-1, 0])
        row(
            name,
            f"{min(counts)} to {max(counts)}",
            *(f"{share:.0%}" for share in np.max(shares, axis=0)),
            f"{mean(overlaps):.4f}",
            f"{(time.process_time() - began) / seeds:.2f}",
            target(f"steps of {name}", min(counts) >= 30 and np.max(shares) <= 0.25),
        )


def restarts():
    table("Scenario, seed 1", "Paper (relaxed)", "A minute of restarts", "Below it", "Aim", "Met")
    for name, aim in SEARCH_AIMS.items():
        searched = eg.preset(name).with_settings(shapes="exact", restarts=10**6, time_limit=60)
        overlap, paper = verified(searched).result.max_overlap, PUBLISHED[name].after.mean
        row(
            name,
            paper,
            f"{overlap:.4f}",
            f"{1 - overlap / paper:.1%}",
            aim,
            target(name, overlap <= aim),
        )


def records():
    """0.5% above the record, then ever smaller spheres until a minute's search fails."""
    table("Ellipsoids", "Record radius", "Seconds at +0.5%", "Met", "Smallest sphere reached")
    for count, record in RECORDS.items():
        bodies = [eg.Body(str(number), (1, 0.75, 0.5)) for number in range(count)]
        settings = eg.Settings(shapes="exact", restarts=10**6, time_limit=60)
        cleared = {}
        for excess in (0.005, 0.002, 0.0005, -0.001, -0.005, -0.01, -0.015, -0.02, -0.03):
            ball = eg.Container((record * (1 + excess),) * 3)
            result = verified(eg.Configuration(eg.Problem(ball, bodies), settings)).result
            if result.max_overlap > 0:
                break
            cleared[excess] = result.seconds
        least = min(cleared, default=None)
        row(
            count,
            record,
            f"{cleared[0.005]:.2f}" if cleared else "over 60",
            target(f"{count} ellipsoids", bool(cleared)),
            "none" if least is None else f"{record * (1 + least):.5f} ({least:+.2%})",
        )


if __name__ == "__main__":
    main(relaxed, exact, apart, steps, restarts, records)
