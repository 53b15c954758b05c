"""Measured cells in conditions and replicates, made up in no time and with no model."""

from dataclasses import replace
from unittest import mock

import numpy as np

from ellipsoid_gui.measured import comparing, pooling
from ellipsoid_gui.measured.null.geometries import Geometry, GeometryRange
from ellipsoid_gui.measured.null.prediction import Prediction
from ellipsoid_gui.measured.null.shifts import Shifts
from ellipsoid_gui.measured.questions import Topic
from ellipsoid_gui.model.observed import Copy, Detail, Pose
from ellipsoid_gui.model.problem import Container

HUMAN = [*map(str, range(1, 23)), "X", "Y"]


def cells(
    chromosomes=("18", "19"),
    conditions=("control", "treated"),
    replicates=("day 1", "day 2", "day 3"),
    count=20,
    seed=0,
):
    """The last chromosome lies far inside at first, and further out in each later condition."""
    random, found = np.random.default_rng(seed), []
    for c, condition in enumerate(conditions):
        for replicate in replicates:
            reach = np.full(len(chromosomes), 0.62) + random.normal(0, 0.008)
            reach[-1] += 0.2 * c / max(len(conditions) - 1, 1) - 0.25
            for _ in range(count):
                axes = np.array([7.0, 5.8, 4.2]) * random.lognormal(0, 0.02, 3)
                copies = []
                for name, mean in zip(chromosomes, reach, strict=True):
                    for copy in "ab":
                        way = random.normal(size=(1, 3))
                        way *= np.clip(random.normal(mean, 0.1), 0.02, 0.97) / np.linalg.norm(way)
                        copies.append(Copy(name + copy, name, way * axes))
                pose = Pose(Container(tuple(axes)), np.zeros(3), np.eye(3))
                cell = pooling.framed(str(len(found) + 1), Detail.CENTERS, copies, pose)
                seen = replace(cell.observation, condition=condition, replicate=replicate)
                found.append(replace(cell, observation=seen))
    return pooling.pooled("made up", found, "µm", [])


def with_band(population, **choices):
    """Compared with a stand-in for the model, which expects positions of 0.57 to 0.63."""
    span = GeometryRange(((4.4, 2.9, 1), (1.3, 1.15, 1)), (0.6, 1.2), (0.5, 2), (None,), ())
    corners = [each for shape in span.shapes for each in span.corners(shape, span.fills)]

    def predicted(experiment, *_):
        usual = {Topic.POSITION: 0.6, Topic.ORDER: 0.0}
        means = np.array([usual.get(topic, 4.0) for topic, _ in experiment.questions.columns])
        each = np.ones((len(experiment.conditions), len(means)))
        moved = each[:, None] * np.append(0, np.linspace(-0.03, 0.03, len(corners)))[:, None]
        examples = [means + np.linspace(-0.1, 0.1, 50)[:, None]] * len(each)
        shifts = Shifts([Geometry(), *corners], moved, 0 * moved + 0.002)
        expected = means + 0 * experiment.values
        return Prediction("crowding alone", expected, each / 200, examples, shifts, span)

    with mock.patch.object(comparing, "_predicted", predicted):
        return comparing.compare(population, **choices)
