"""Sampling: speed, growth, memory, starts, coverage, and agreement with measured cells.

`truth` and `strengths` read radial/ in $ELLIPSOID_GUI_TEST_DATA.
"""

import os
import tempfile
import time
import tracemalloc
import warnings
from dataclasses import replace
from pathlib import Path

from common import duration, eg, main, ratio, row, seconds, table, target

import numpy as np  # isort: skip  # after `common`, which sets its threads

from ellipsoid_gui.formats import opening
from ellipsoid_gui.model.genome import karyotype, traits
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.populations.correlation import spearman
from ellipsoid_gui.populations.statistics import Statistics
from ellipsoid_gui.sampling.chain import Chain
from ellipsoid_gui.sampling.model import Sampling
from ellipsoid_gui.studies.folder import Study
from ellipsoid_gui.studies.runner import run_studies
from ellipsoid_gui.studies.summary import summarise

warnings.simplefilter("ignore", UserWarning)  # that the mouse has no nucleolus
FIBROBLAST, LYMPHOCYTE = eg.preset("fibroblast"), eg.preset("lymphocyte")
MOUSE = eg.preset("mouse").with_container(LYMPHOCYTE.problem.container, fill=0.89)
MEASURED = {
    "Fibroblasts": (FIBROBLAST, "payne2021_fibroblast", Quantity.MATERIAL_PROJECTED),
    "Lymphoblastoid cells": (LYMPHOCYTE, "tan2018_gm12878", Quantity.MATERIAL),
    "Mouse cortex": (MOUSE, "liu_mouse_cortex", Quantity.MATERIAL),
}


def _sampled(cell, cells, **model):
    with tempfile.TemporaryDirectory() as folder:
        jobs = model.pop("jobs", None)
        return eg.study(eg.Plan(cell, cells, sampling=Sampling(**model)), folder, jobs)[0].results


def _first_summary(cell):
    with tempfile.TemporaryDirectory() as folder:
        study = Study.create(eg.Plan(cell, 2000, sampling=Sampling()), folder)
        for _ in run_studies([study], 1, cancelled=lambda: len(study.population()) >= 100):
            pass
        assert np.isfinite(summarise(study).results.means().margin).all()


def speed(seeds=3):
    """Both on one core, by the wall clock. Sampling includes its warm-up, files and statistics."""
    os.environ["ELLIPSOID_GUI_THREADS"] = "1"
    _first_summary(FIBROBLAST)
    eg.solve(FIBROBLAST, shapes="exact", max_iterations=1)
    packings, effective, costs, firsts = [], [], [], []
    for seed in range(1, seeds + 1):
        cell = FIBROBLAST.with_settings(seed=seed, shapes="exact")
        packings.append(seconds(lambda cell=cell: eg.solve(cell)))
        began = time.perf_counter()
        effective.append(_sampled(cell, 2000, jobs=1).means().effective.min())
        costs.append((time.perf_counter() - began) / effective[-1])
        firsts.append(seconds(lambda cell=cell: _first_summary(cell)))
    table(f"Fibroblast, {seeds} seeds", "Measured", "One exact packing over that", "Holds")
    row("One exact packing", duration(packings), "", "")
    cheap = target("cost", np.median(np.divide(packings, costs)) >= 10)
    row(
        "An effective cell of the slowest chromosome",
        duration(costs),
        ratio(packings, costs),
        cheap,
    )
    row("The first 100 cells, with intervals", duration(firsts), ratio(packings, firsts), "")
    least = min(effective)
    row("Its effective cells in 2,000", f"at least {least:,.0f}", "", target("cells", least >= 400))


def growth():
    """Ten cells' chromosomes in ten times the volume. The two take turns, for as many moves."""
    problem = FIBROBLAST.problem
    many = karyotype.Changes(ploidy=20).applied(karyotype.karyotype_of(problem.bodies))
    large = eg.Problem(problem.container.resized(10_000), karyotype.bodies_of(many))
    few, lots = Chain(FIBROBLAST, Sampling()), Chain(eg.Configuration(large), Sampling())
    random, small, big = np.random.default_rng(0), [], []
    for _ in range(21):
        small.append(seconds(lambda: few.advance(200, random)) / 200)
        big.append(seconds(lambda: lots.advance(20, random)) / 20)
    table("A sweep", "46 bodies", "460 bodies", "Ratio", "At most 15")
    met = target("growth", np.median(np.divide(big, small)) <= 15)
    row("All terms", duration(small), duration(big), ratio(big, small), met)


def memory():
    table("Cells", "Peak of allocations")
    _sampled(FIBROBLAST, 100)
    peaks = []
    for cells in (4000, 12_000):
        tracemalloc.start()
        _sampled(FIBROBLAST, cells)
        peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
        row(f"{cells:,}", f"{peaks[-1]:.1f} MB")
    target("memory", peaks[1] < 1.2 * peaks[0])


def starts():
    a, b = (
        _sampled(FIBROBLAST.with_settings(seed=seed), 2000, start=start).means()
        for seed, start in enumerate(("uniform", "central"))
    )
    z = np.abs(a.mean - b.mean) / np.hypot(a.error, b.error)
    table(
        "Starts",
        "Largest difference",
        "Chromosomes beyond their interval",
        "Largest z",
        "Under 3.5",
    )
    largest, beyond = np.abs(a.mean - b.mean).max(), f"{(z > 1.96).sum()} of {len(z)}"
    row(
        "uniform, central",
        f"{largest:.3f}",
        beyond,
        f"{z.max():.1f}",
        target("starts", z.max() < 3.5),
    )


def coverage(seeds=40):
    """Of short samplings, against the mean of all the others."""
    runs = [_sampled(FIBROBLAST.with_settings(seed=seed), 400).means() for seed in range(seeds)]
    means, margins = np.array([r.mean for r in runs]), np.array([r.margin for r in runs])
    others = (means.sum(axis=0) - means) / (seeds - 1)
    covered = np.abs(means - others) < margins * np.sqrt(seeds / (seeds - 1))
    table("Samplings of 400 cells", "Intervals", "Covered", "93 to 97%")
    row(
        seeds,
        covered.size,
        f"{covered.mean():.1%}",
        target("coverage", 0.93 < covered.mean() < 0.97),
    )


def _correlations(predict):
    """Of predict(cell, quantity), a number for each chromosome, with each measurement."""
    found = []
    for cell, name, quantity in MEASURED.values():
        path = Path(os.environ["ELLIPSOID_GUI_TEST_DATA"]) / "radial" / f"{name}_radial.tsv"
        values = opening.read_values(path, lambda *_: None)
        names = _empty(cell).chromosomes
        measured = values.of_names(next(iter(values.columns)), names)
        known = ~np.isnan(measured)
        found.append(spearman(predict(cell, quantity)[known], measured[known]))
    return found, np.mean([each.rho for each in found])


def _empty(cell):
    return Statistics(eg.Population("", "packed", cell))


def _model(cells, **model):
    return lambda cell, quantity: _sampled(cell, cells, **model).means(quantity).mean


def truth(cells=2000):
    def size(cell, _):
        return _empty(cell).volumes

    def low_gc(cell, _):
        return -np.array(
            [traits.genome_of(cell.problem).gc[name] for name in _empty(cell).chromosomes]
        )

    def blend(weight):
        return lambda c, q: size(c, q) / size(c, q).mean() + weight * low_gc(c, q)

    best = max(range(5, 105, 5), key=lambda weight: _correlations(blend(weight))[1])
    table("ρ (95% interval)", *MEASURED, "Mean")
    for title, predict in {
        "Size alone": size,
        "Low GC alone": low_gc,
        f"Their best blend: size / mean size − {best} GC": blend(best),
        "Crowding alone": _model(cells, model="crowding"),
        "Crowding and nucleolus": _model(cells, strengths={"lamina": 0}),
        "Crowding and lamina": _model(cells, strengths={"nucleoli": 0}),
        "All terms": _model(cells),
    }.items():
        found, mean = _correlations(predict)
        row(title, *found, f"{mean:.3f}")
    target("truth", mean >= 0.83)


def strengths(cells=1000):
    table("One strength changed", *MEASURED, "Mean")
    for name, values in {
        "stiffness": (0, 0.5, 2), "lamina": (6, 24), "lamina_range": (0.5, 2),
        "nucleolus_pull": (0.25, 1), "homolog_push": (2,),
    }.items():  # fmt: skip
        for value in values:
            found, mean = _correlations(_model(cells, strengths={name: value}))
            row(f"`{name}` {value}", *(f"{each.rho:+.2f}" for each in found), f"{mean:.2f}")


def guess(cells=2000):
    """The paper's closing guess: no trend by size in round nuclei, and a positive one in flat."""
    table("Crowding alone; slope in µm per µm³", "Round", "Flat")
    for volume, stiffness in ((1000, 1), (1000, 0.5), (1000, 2), (1600, 1), (500, 1)):
        model = {"model": "crowding", "strengths": {"stiffness": stiffness}}
        slopes = (
            _sampled(eg.human_cell(shape, volume, spread=False), cells, **model).slope
            for shape in ("sphere", "flat")
        )
        row(
            f"{volume} µm³, stiffness {stiffness}",
            *(f"{s.mean:+.4f} ± {s.margin:.4f}" for s in slopes),
        )


def shapes(cells=1000):
    """The paper's territories and the measured ones, beside what was measured of real cells.

    The areas are for fibroblasts with the outline of Jowhar et al. 2018, and a guessed thickness.
    """
    table("Axes", *MEASURED, "Area of Y", "Of 18", "Of X", "Y's depth over the largest, and its sd")
    for name in ("paper", "measured"):

        def shaped(cell, name=name):
            own = karyotype.Changes(ratios=name).applied(
                karyotype.karyotype_of(cell.problem.bodies)
            )
            return replace(cell, problem=replace(cell.problem, bodies=karyotype.bodies_of(own)))

        rhos, _ = _correlations(lambda cell, by: _sampled(shaped(cell), cells).means(by).mean)
        cell = shaped(eg.human_cell((10, 6.2, 2.3), 1000, spread=False))
        flat = Statistics.of(eg.sample(cell, cells))
        problem = flat.problem
        sigmas = np.array([cell.placement.sigmas for cell in flat.population.cells()])
        shadows = np.sqrt(np.linalg.det(sigmas[..., :2, :2])) / problem.nucleus.axes[:2].prod()
        areas = [shadows[:, problem.chromosomes.copies(each)].mean() for each in ("Y", "18", "X")]
        depth = flat.means(Quantity.RELATIVE_DEPTH_PROJECTED)[flat.chromosomes.index("Y")]
        row(name, *(f"{each.rho:+.2f}" for each in rhos), *(f"{area:.1%}" for area in areas),
            f"{depth.mean:.2f}; {depth.sd:.2f}")  # fmt: skip


if __name__ == "__main__":
    main(speed, growth, memory, starts, coverage, truth, strengths, guess, shapes)
