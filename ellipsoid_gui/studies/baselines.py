"""A study beside measurements: values for each chromosome, or the cell that it was made of."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ellipsoid_gui.analysis import territories
from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.model.genome import traits
from ellipsoid_gui.model.measurements import Values
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.populations.correlation import Correlation, spearman
from ellipsoid_gui.studies.summary import Summary

PACKED, STARTS, SIZE = "Packed", "Random starts", "Size alone"
SAMPLED, GC = "Sampled", "Low GC alone"


def beyond_size(name: str) -> str:
    return f"{name}, with size held fixed"


@dataclass(frozen=True, eq=False)
class Question:
    """A column of the user's values, against which a study's radial positions are set."""

    values: Values
    column: str
    projected: bool  # as a microscope sees it, along the nucleus's shortest axis
    material: bool = False  # averaged over each territory, and not at its centre


def predictors(summary: Summary, question: Question) -> tuple[list[str], Floats, dict[str, Floats]]:
    """The chromosomes that have a value, those values, and what the model and baselines say.

    The model comes first.
    """
    names, results = summary.chromosomes, summary.results
    measured = question.values.of_names(question.column, list(names))
    known = ~np.isnan(measured) & bool(results.cells)
    quantity = Quantity.radial(question.material, question.projected)
    found = {PACKED if summary.has_trials else SAMPLED: results.means(quantity).mean}
    if summary.has_trials:  # of the starts, only the centres are kept
        found[STARTS] = summary.starts.means(Quantity.radial(False, question.projected)).mean
    elif genome := traits.genome_of(results.problem):
        gc = Values({GC: genome.gc}).of_names(GC, list(names))
        found |= {} if np.isnan(gc[known]).any() else {GC: -gc}
    found[SIZE] = summary.chromosome_volumes
    names = [name for name, has in zip(names, known, strict=True) if has]
    return names, measured[known], {key: x[known] for key, x in found.items()}


def correlations(measured: Floats, predicted: dict[str, Floats]) -> dict[str, Correlation | None]:
    """Spearman's ρ of the values with each predictor, and then with size held fixed."""
    return {name: spearman(x, measured) for name, x in predicted.items()} | {
        beyond_size(name): spearman(x, measured, given=predicted[SIZE])
        for name, x in predicted.items()
        if name != SIZE
    }


class Arrangements(NamedTuple):
    """One statistic of a measured cell, and of its shapes at random and packed in each trial."""

    measured: float
    random: Floats
    packed: Floats


def of_measured_cell(summary: Summary) -> dict[str, Arrangements]:
    """Each statistic over the kept trials. Empty unless the study is of a measured cell."""
    cell = summary.plan.measured
    if cell is None or cell.result is None or not summary.kept:
        return {}
    own = territories.statistics(cell.problem, cell.placed())
    own["max_overlap"], found = cell.result.max_overlap, {}
    for key in ("max_overlap", "radial", "slope", "homolog_distance"):
        starts, packed = ([getattr(row, k) for row in summary.kept] for k in (f"start_{key}", key))
        if (value := own[key]) is not None and None not in starts + packed:
            found[key] = Arrangements(value, np.array(starts), np.array(packed))
    return found
