"""How often the test of measured cells errs, and what it finds.

Each experiment takes fresh cells of the null model, writes them as a table that a microscope might
have given, reads it, and tests it. Its cells are used once, and the test never sees their chains.
"""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path

import common
import numpy as np
from scipy.spatial.transform import Rotation
from scipy.stats import binomtest

import ellipsoid_gui as eg
from ellipsoid_gui.measured import gathering
from ellipsoid_gui.measured.null import hypothesis
from ellipsoid_gui.measured.questions import Topic
from ellipsoid_gui.sampling.chain import Chain
from ellipsoid_gui.sampling.model import Sampling

CELLS = 30  # in an experiment
SHARING = 10  # experiments are tested against the same model cells, which saves most of the time
FLAT, ROUND = (7.84, 6.47, 2.45), (1.0, 1.0, 1.0)


def points(random, cell, groups, _axes):
    """About five of each copy, a fifth of the copies missing; turned, shifted and scaled."""
    turn, shift = Rotation.random(rng=random), random.uniform(0, 100, 3)
    size = random.uniform(0.75, 1.25)
    for k, group in enumerate(groups):
        if random.random() < 0.8:
            ball = random.normal(size=(1 + random.poisson(4), 3))
            ball *= random.random((len(ball), 1)) ** (1 / 3) / np.linalg.norm(ball, axis=1)[:, None]
            for point in cell.centers[k] + ball @ cell.stretches[k].T:
                yield group, k, *(size * turn.apply(point) + shift)


def centres(random, cell, groups, axes):
    """Of three chromosomes, a tenth of the copies missing, with the nucleus's axes."""
    size = random.uniform(0.75, 1.25)
    for k, group in enumerate(groups):
        if group in ("1", "18", "19") and random.random() < 0.9:
            yield group, k, *(size * cell.centers[k]), *(size * np.array(axes))


DESIGNS = {  # how cells are seen, in which nuclei, and how full
    "Points, flat": (points, [FLAT], 0.89),
    "Points, round": (points, [ROUND], 0.89),
    "Points, three shapes, 60% full": (points, [FLAT, ROUND, (4.0, 2.0, 1.0)], 0.6),
    "Centres, three shapes": (centres, [FLAT, (1.3, 1.1, 1.0), (4.0, 2.0, 1.0)], 0.89),
}


def _table(path, design, chains, index, random, inwards):
    see = DESIGNS[design][0]
    header = "cell,chromosome,homolog,x (um),y (um),z (um)"
    lines = [header + (",nucleus_a,nucleus_b,nucleus_c" if see is centres else "")]
    for number in range(CELLS):
        problem, chain = chains[number % len(chains)]
        groups, block = [b.group for b in problem.bodies], chain.block(CELLS * index + number, 2)
        cell = block.placement(1)
        scale = np.where(np.array(groups) == "19", 1 - inwards, 1.0)
        cell = eg.Placement(scale[:, None] * cell.centers, cell.rotations, cell.semi_axes)
        rows = see(random, cell, groups, problem.container.semi_axes)
        lines += [",".join(map(str, (number, *row))) for row in rows]
    path.write_text("\n".join(lines))


def _experiments(design, batch, inwards):
    _, shapes, fill = DESIGNS[design]
    number, chains, library, found = list(DESIGNS).index(design), [], None, []
    random = np.random.default_rng([number, batch])
    for k, shape in enumerate(shapes):
        problem = eg.human_cell(shape, 1000, spread=False).problem.filled(fill)
        scenario = eg.Configuration(problem, eg.Settings(seed=10_000 * (1 + number) + batch))
        chains.append((problem, Chain(scenario, Sampling(model="crowding"), k)))
    with tempfile.TemporaryDirectory() as folder:
        for index in range(SHARING):
            _table(path := Path(folder, "cells.csv"), design, chains, index, random, inwards)
            cells, hypothesis = gathering.read([path]), hypothesis.Hypothesis(seed=1 + batch)
            library = library or hypothesis.library(cells, [], jobs=1)
            found.append(hypothesis.against_model(cells, hypothesis, library=library).topics)
    return found


def _all(batches, inwards=0.0):
    with ProcessPoolExecutor() as pool:
        jobs = {key: pool.submit(_experiments, *key, inwards) for key in product(DESIGNS, batches)}
        for design in DESIGNS:
            yield design, [each for batch in batches for each in jobs[design, batch].result()]


def _share(hits):
    low, high = binomtest(sum(hits), len(hits)).proportion_ci()
    return f"{sum(hits)} of {len(hits)} ({low:.0%} to {high:.0%})"


def null(experiments=40):
    """The share of experiments with any q < 0.05, and of intervals that miss 0."""
    common.table(
        "Design", "Any false discovery: positions", "Homologs", "95% intervals that miss",
        "Largest mean error of a chromosome", "No more than 5%",
    )  # fmt: skip
    for design, found in _all(range(-(-experiments // SHARING))):
        positions = [topics[Topic.POSITION] for topics in found]
        hits = [bool(each.found.any()) for each in positions]
        misses = np.concatenate([each.p < 0.05 for each in positions]).mean()
        bias = np.abs(np.mean([each.difference.mean for each in positions], axis=0)).max()
        plausible = binomtest(sum(hits), len(hits), 0.05, "greater").pvalue > 0.05
        homologs = _share([bool(topics[Topic.HOMOLOGS].found.any()) for topics in found])
        met = common.target(design, plausible)
        common.row(design, _share(hits), homologs, f"{misses:.1%}", f"{bias:.3f}", met)


def planted(planted=10):
    """Chromosome 19 is moved a quarter of the way to the middle."""
    common.table("Design", "19 is found, further in", "Its mean difference", "In most")
    for design, found in _all(range(1000, 1000 - (-planted // SHARING)), inwards=0.25):
        rows = [r for t in found for r in t[Topic.POSITION].rows() if r["chromosome"] == "19"]
        hits = [row["q"] < 0.05 and row["difference"] < 0 for row in rows]
        mean = np.mean([row["difference"] for row in rows])
        common.row(design, _share(hits), f"{mean:+.3f}", common.target(design, np.mean(hits) > 0.5))


if __name__ == "__main__":
    common.main(null, planted)
