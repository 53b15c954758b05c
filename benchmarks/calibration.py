"""How often the test of measured cells errs, and what it finds.

Each experiment takes fresh cells of a model, writes them as a table that a microscope might have
given, reads it, and tests it. Its cells are used once, and the test never sees their chains.
"""

import tempfile
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path

import common
import numpy as np
from scipy.optimize import minimize_scalar
from scipy.spatial.transform import Rotation
from scipy.stats import binomtest

import ellipsoid_gui as eg
from ellipsoid_gui.measured import gathering
from ellipsoid_gui.measured.comparing import compare
from ellipsoid_gui.measured.null.hypothesis import Hypothesis
from ellipsoid_gui.measured.questions import Topic
from ellipsoid_gui.model.genome import genomes, human, karyotype
from ellipsoid_gui.project.assumptions import Assumptions
from ellipsoid_gui.sampling.chain import Chain
from ellipsoid_gui.sampling.model import Sampling

CELLS = 60  # in an experiment
BATCH = 5  # experiments of each kind are tested against the same model cells, which saves most time
NUCLEI = {"flat": (7.84, 6.47, 2.45), "round": (1.0, 1.0, 1.0)}
PAINTED = "1", "18", "19"
AXES = "nucleus_a (um)", "nucleus_b (um)", "nucleus_c (um)"


@dataclass(frozen=True)
class Truth:
    """The cells of an experiment, and the errors with which they are seen."""

    ratios: tuple = human.AXIS_RATIOS
    fill: float = 0.89
    stiffness: float = 1.0
    model: str = "crowding"
    z_error: float = 0.0
    outline_error: float = 0.0
    merged: bool = False

    @classmethod
    def at_random(cls, random):
        ratios = np.array(human.AXIS_RATIOS) ** random.random()
        return cls(
            tuple(ratios), random.uniform(0.6, 1.2), 2 ** random.uniform(-1, 1), "crowding",
            random.uniform(0, 0.5), random.uniform(-0.2, 0.2), bool(random.integers(2)),
        )  # fmt: skip

    def cells(self, nucleus, seed, count=CELLS):
        """Its problem, and every second cell of a chain."""
        changed = karyotype.Changes(ratios=self.ratios).applied(genomes.chromosomes("human"))
        room = eg.Container(nucleus).resized(1000)
        problem = genomes.filling(karyotype.bodies_of(changed), room, self.fill)
        sampling = Sampling(model=self.model, strengths={"stiffness": self.stiffness})
        chain = Chain(eg.Configuration(problem, eg.Settings(seed=10_000 + seed)), sampling, seed)
        block = chain.block(0, 2 * count)
        return problem, [block.placement(k) for k in range(0, 2 * count, 2)]


DEPARTURES = {
    "Nothing": Truth(),
    "Fill 60%": Truth(fill=0.6),
    "Fill 120%": Truth(fill=1.2),
    "Axes 2 : 1.5 : 1": Truth(ratios=(2, 1.5, 1)),
    "Spheres": Truth(ratios=(1, 1, 1)),
    "Stiffness 0.5": Truth(stiffness=0.5),
    "Stiffness 2": Truth(stiffness=2),
    "An error of 0.5 µm in z": Truth(z_error=0.5),
    "The outline 0.2 µm too wide": Truth(outline_error=0.2),
    "Homologs that touch seen as one": Truth(merged=True),
}


def touch(cell, pair, dimensions):
    """By the whole contact function of Perram and Wertheim; the test takes one value of it."""
    (one, other), gap = (
        cell.sigmas[pair, :dimensions, :dimensions],
        np.subtract(*cell.centers[pair]),
    )

    def contact(t):
        own = gap[:dimensions]
        return -t * (1 - t) * own @ np.linalg.solve((1 - t) * one + t * other, own)

    return -minimize_scalar(contact, bounds=(0, 1), options={"xatol": 0.02}).fun < 1


def centres(truth, problem, cell, random, dimensions, painted=PAINTED):
    """Rows for a few chromosomes, with a twentieth of the copies missed, and the nucleus's axes."""
    axes = np.add(problem.container.semi_axes, truth.outline_error)[:dimensions]
    for name in painted:
        pair = problem.chromosomes.copies(name)
        found = cell.centers[pair]
        if truth.merged and touch(cell, pair, dimensions):
            found = found.mean(axis=0, keepdims=True)
        for center in found[random.random(len(found)) > 0.05]:
            place = (center + np.array([0, 0, random.normal(0, truth.z_error)]))[:dimensions]
            columns = dict(zip(("x (um)", "y (um)", "z (um)"), place, strict=False))
            yield {"chromosome": name} | columns | dict(zip(AXES, axes, strict=False))


def points(truth, problem, cell, random):
    """About five of each copy, with a fifth of the copies missed; turned and shifted."""
    turn, shift = Rotation.random(rng=random), random.uniform(0, 100, 3)
    for k, body in enumerate(problem.bodies):
        if random.random() < 0.8:
            ball = random.normal(size=(1 + random.poisson(4), 3))
            ball *= random.random((len(ball), 1)) ** (1 / 3) / np.linalg.norm(ball, axis=1)[:, None]
            own = cell.centers[k] + ball @ cell.stretches[k].T
            own[:, 2] += random.normal(0, truth.z_error, len(own))
            for x, y, z in turn.apply(own) + shift:
                yield {
                    "chromosome": body.group,
                    "homolog": k,
                    "x (um)": x,
                    "y (um)": y,
                    "z (um)": z,
                }


VIEWS = {"3D": partial(centres, dimensions=3), "2D": partial(centres, dimensions=2)}


def read(rows):
    with tempfile.TemporaryDirectory() as folder:
        lines = [",".join(rows[0]), *(",".join(map(str, row.values())) for row in rows)]
        (path := Path(folder, "cells.csv")).write_text("\n".join(lines))
        return gathering.read([path])


def seen(truth, problem, cells, see, random):
    rows = (
        {"cell": k} | row
        for k, cell in enumerate(cells)
        for row in see(truth, problem, cell, random)
    )
    return read(list(rows))


class Tester:
    """Tests experiment after experiment against the same model cells."""

    def __init__(self, seed):
        self._seed, self._source = seed, None

    def __call__(self, cells, assume="range"):
        hypothesis = Hypothesis(assumptions=Assumptions(assume=assume), seed=self._seed)
        self._source = self._source or hypothesis.model_cells(cells, [], jobs=1)
        return compare(cells, hypothesis, source=self._source).topics


def _batch(kinds, views, nucleus, batch):
    """For each truth and each view, the discoveries in the range and in the paper's geometry."""
    random, test = np.random.default_rng([batch, len(nucleus)]), Tester(1 + batch)
    found = defaultdict(list)
    drawn = cache(
        lambda truth: truth.cells(NUCLEI[nucleus], int(random.integers(10**6)), BATCH * CELLS)
    )
    for name, kind in kinds.items():
        for k in range(BATCH):
            if kind is None:
                truth = Truth.at_random(random)
                problem, cells = truth.cells(NUCLEI[nucleus], int(random.integers(10**6)))
            else:  # errors of the microscope are added to the same cells
                truth = kind
                problem, every = drawn(replace(kind, z_error=0.0, outline_error=0.0, merged=False))
                cells = every[k * CELLS : (k + 1) * CELLS]
            for view, see in views.items():
                table = seen(truth, problem, cells, see, random)
                results = test(table), test(table, "paper")
                found[name, nucleus, view].append(tuple(map(_discoveries, results)))
    return found


def _discoveries(topics):
    """For each topic, the sign of each discovery."""
    return {
        topic: {
            name: np.sign(d)
            for name, d, hit in zip(f.names, f.difference.mean, f.found, strict=True)
            if hit
        }
        for topic, f in topics.items()
    }


def _run(kinds, views, experiments, jobs):
    found = defaultdict(list)
    with ProcessPoolExecutor(jobs) as pool:
        batches = [(n, b) for b in range(-(-experiments // BATCH)) for n in NUCLEI]
        for part in [pool.submit(_batch, kinds, views, *each) for each in batches]:
            for key, results in part.result().items():
                found[key] += results
    return found


def _share(hits):
    low, high = binomtest(sum(hits), len(hits)).proportion_ci()
    return f"{sum(hits)} of {len(hits)} ({low:.0%} to {high:.0%})"


def _false_discoveries(kinds, views, experiments, jobs):
    found, columns = _run(kinds, views, experiments, jobs), [(n, v) for v in views for n in NUCLEI]
    common.table(
        "The cells differ in", *(f"{n.capitalize()}, {v}" for n, v in columns), "At most 5%"
    )
    for name in kinds:
        hits = [
            np.array([[bool(t[Topic.POSITION]) for t in each] for each in found[name, *c]])
            for c in columns
        ]
        met = all(binomtest(h[:, 0].sum(), len(h), 0.05, "greater").pvalue > 0.05 for h in hits)
        common.row(
            name, *("{} ({})".format(*h.sum(axis=0)) for h in hits), common.target(name, met)
        )
    print(f"\nExperiments of {len(hits[0])} with a q < 0.05: in the range (the paper's geometry).")
    for topic in Topic:
        every = [
            bool(each[0][topic])
            for results in found.values()
            for each in results
            if topic in each[0]
        ]
        print(f"In all, {topic}.csv: {_share(every)}" if every else "")


def departures(experiments=20, jobs=2):
    """Only crowding acts, but not as the paper has it."""
    _false_discoveries(DEPARTURES | {"All of it, at random": None}, VIEWS, experiments, jobs)


def fitted(experiments=10, jobs=2):
    """The same for sparse points of all chromosomes, with the nucleus fitted to them."""
    kinds = {"Nothing": Truth(), "All of it, at random": None}
    _false_discoveries(kinds, {"points": points}, experiments, jobs)


def power(experiments=25, jobs=2):
    """The cells are of the full model, which draws 18 to the envelope and leaves 19 inside."""
    views = {name: partial(see, painted=("18", "19")) for name, see in VIEWS.items()}
    found = _run({"": Truth(model="full")}, views, experiments, jobs)
    common.table(
        "Nucleus", "19 is found further in", "The gap of 18 and 19 is found", "Nine in ten"
    )
    for (_, nucleus, view), results in found.items():
        hits = [
            np.array([[each[topic].get(names) == sign for each in both] for both in results])
            for topic, names, sign in (
                (Topic.POSITION, ("19",), -1),
                (Topic.ORDER, ("18", "19"), 1),
            )
        ]
        asked = (nucleus, view) == ("round", "3D")
        met = common.target("power", all(h[:, 0].mean() >= 0.9 for h in hits)) if asked else ""
        common.row(
            f"{nucleus.capitalize()}, {view}",
            *("{} ({})".format(*h.sum(axis=0)) for h in hits),
            met,
        )
    print(f"\nExperiments of {len(results)}: in the range (in the paper's geometry).")


def replicates(trials=300):
    """Two conditions with no effect. Their three replicates differ in mean, spread and size."""
    common.table(
        "Replicates differ by", "Replicates as the unit", "Paired", "Cells pooled", "At most 5%"
    )
    random = np.random.default_rng(1)
    for spread in (0.0, 0.02, 0.05):
        hits = []
        for _ in range(trials):
            rows = []
            for condition in ("control", "treated"):
                for day in range(3):
                    mean, scatter = random.normal(0.55, spread), random.uniform(4, 12)
                    values = random.beta(
                        scatter * mean, scatter * (1 - mean), random.integers(15, 60)
                    )
                    rows += [
                        {"condition": condition, "replicate": day, "cell": len(rows) + k}
                        | {"chromosome": 19, "radial": value}
                        for k, value in enumerate(values)
                    ]
            pooled = read([{k: x for k, x in row.items() if k != "replicate"} for row in rows])
            tests = compare(cells := read(rows)), compare(cells, paired=True), compare(pooled)
            hits.append([bool(each.between[Topic.POSITION].found[0]) for each in tests])
        columns = np.transpose(hits).tolist()
        met = binomtest(sum(columns[0]), trials, 0.05, "greater").pvalue > 0.05
        common.row(spread, *map(_share, columns), common.target("replicates", met))


def like_sized(cells=1000):
    """How far crowding alone parts 18 and 19, which a test without nuclei must allow for."""
    common.table(
        "Axes, fill, stiffness", *(f"{n.capitalize()}, {v}" for n in NUCLEI for v in VIEWS)
    )
    for ratios in human.TERRITORY_SHAPES.values():
        for fill, stiffness in ((0.6, 0.5), (1.2, 2.0)):
            gaps = []
            for axes in NUCLEI.values():
                problem, drawn = Truth(ratios, fill, stiffness).cells(axes, 1, cells)
                centers, copies = (
                    np.array([each.centers for each in drawn]),
                    problem.chromosomes.copies,
                )
                for measure in (problem.nucleus.radial, problem.nucleus.projected):
                    a, b = (measure(centers[:, copies(name)]).mean(axis=1) for name in ("18", "19"))
                    gaps.append(f"{np.mean(a - b):+.3f} ± {2 * np.std(a - b) / cells**0.5:.3f}")
            common.row(f"{ratios}, {fill:.0%}, {stiffness:g}", *gaps)


if __name__ == "__main__":
    common.main(departures, fitted, power, replicates, like_sized)
