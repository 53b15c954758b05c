"""Where a measured cell lies among random and packed arrangements of its own shapes."""

from dataclasses import dataclass

import numpy as np

from ellipsoid_gui.analysis import territories
from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.formats.exporters.spreadsheets import NamedRow
from ellipsoid_gui.model.units import titled
from ellipsoid_gui.studies.summary import Summary


@dataclass(frozen=True, eq=False)
class Standing:
    title: str
    measured: float
    starts: Floats
    packed: Floats

    def __str__(self) -> str:
        parts = [
            f"{name} {values.mean():.3g} ({(values < self.measured).sum()} of {len(values)} lower)"
            for name, values in (("random", self.starts), ("packed", self.packed))
        ]
        return f"measured {self.measured:.3g}; {'; '.join(parts)}"

    def row(self) -> NamedRow:
        row: dict[str, object] = {"statistic": self.title, "measured": self.measured}
        for name, values in (("random", self.starts), ("packed", self.packed)):
            row |= {
                f"{name}_mean": values.mean(),
                f"{name}_share_lower": (values < self.measured).mean(),
            }
        return row


def standings(summary: Summary) -> list[Standing]:
    """Over the kept trials. Empty unless the study is of a measured cell."""
    cell = summary.plan.measured
    if cell is None or cell.result is None or not summary.kept:
        return []
    problem, units = cell.problem, cell.problem.units
    measured = territories.statistics(problem, cell.placed()) | {
        "max_overlap": cell.result.max_overlap
    }
    titles = {
        "max_overlap": titled("Largest overlap", units),
        "radial": "Mean radial position",
        "slope": "Slope of distance on volume",
        "homolog_distance": titled("Mean homolog distance", units),
    }
    found = []
    for key, title in titles.items():
        starts, packed = (
            [getattr(row, each) for row in summary.kept] for each in (f"start_{key}", key)
        )
        if (value := measured[key]) is not None and None not in starts + packed:
            found.append(Standing(title, value, np.array(starts), np.array(packed)))
    return found
