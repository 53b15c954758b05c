"""A study's radial positions against a value that was measured for each chromosome."""

from dataclasses import dataclass

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.formats.exporters.spreadsheets import NamedRow
from ellipsoid_gui.model.genome import traits
from ellipsoid_gui.model.measurements import Values
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.populations.correlation import FEWEST, Correlation, spearman
from ellipsoid_gui.studies.summary import Summary

PACKED, STARTS, SIZE = "Packed", "Random starts", "Size alone"
SAMPLED, GC = "Sampled", "Low GC alone"


def beyond_size(name: str) -> str:
    return f"{name}, with size held fixed"


@dataclass(frozen=True, eq=False)
class Question:
    values: Values
    column: str
    projected: bool  # as a microscope sees it, along the nucleus's shortest axis
    material: bool = False  # averaged over each territory, and not at its centre


@dataclass(frozen=True, eq=False)
class Agreement:
    """Over the chromosomes that the study and the column have in common."""

    question: Question
    names: list[str]
    measured: Floats
    predictors: dict[str, Floats]

    @classmethod
    def of(cls, summary: Summary, question: Question) -> "Agreement":
        measured = question.values.of_names(question.column, list(summary.chromosomes))
        known = ~np.isnan(measured) & bool(summary.results.cells)
        quantity = Quantity.radial(question.material, question.projected)
        name = PACKED if summary.plan.sampling is None else SAMPLED
        predictors = {name: summary.results.means(quantity).mean}
        if summary.plan.sampling is None:  # of the starts, only the centres are kept
            predictors[STARTS] = summary.starts.means(
                Quantity.radial(False, question.projected)
            ).mean
        elif genome := traits.genome_of(summary.plan.scenario.problem):
            gc = Values({GC: genome.gc}).of_names(GC, list(summary.chromosomes))
            predictors |= {} if np.isnan(gc[known]).any() else {GC: -gc}
        predictors[SIZE] = summary.chromosome_volumes
        names = [name for name, has in zip(summary.chromosomes, known, strict=True) if has]
        return cls(question, names, measured[known], {k: x[known] for k, x in predictors.items()})

    @property
    def model(self) -> str:
        return next(iter(self.predictors))

    @property
    def correlations(self) -> dict[str, Correlation | None]:
        found = {name: spearman(x, self.measured) for name, x in self.predictors.items()}
        for name, x in self.predictors.items():
            if name != SIZE:
                found[beyond_size(name)] = spearman(x, self.measured, given=self.predictors[SIZE])
        return found

    @property
    def verdict(self) -> str:
        if len(self.names) < FEWEST:
            return f"Only {len(self.names)} chromosomes have a value; ρ needs {FEWEST}."
        packed, size, beyond = map(
            self.correlations.get, (self.model, SIZE, beyond_size(self.model))
        )
        worse = packed is not None and size is not None and abs(packed.rho) < abs(size.rho)
        first = "Size alone follows the values more closely than the model. " if worse else ""
        chance = self.correlations.get(beyond_size(STARTS))
        if beyond is None or any(
            beyond.low <= rho <= beyond.high for rho in (0, chance.rho if chance else 0)
        ):
            if self.model == SAMPLED:
                return f"{first}These data show no effect of the model beyond size."
            return f"{first}These data show no effect of packing beyond size and the start."
        way = "rise" if beyond.rho > 0 else "fall"
        return f"{first}Beyond size, the values {way} with the model's radial positions."

    def facts(self) -> dict[str, str]:
        how = "projected" if self.question.projected else "in 3D"
        how += ", of the material" if self.question.material else ", of the centres"
        heading = f"{self.question.column}, {len(self.names)} chromosomes, radial positions {how}"
        return (
            {"Compared with": heading}
            | {
                f"ρ, {name[0].lower()}{name[1:]}": str(rho or "none")
                for name, rho in self.correlations.items()
            }
            | {"Verdict": self.verdict}
        )

    def rows(self) -> list[NamedRow]:
        return [
            {
                "column": self.question.column,
                "projected": self.question.projected,
                "material": self.question.material,
                "chromosomes": len(self.names),
                "predictor": name,
                **{key: rho and getattr(rho, key) for key in ("rho", "low", "high")},
            }
            for name, rho in self.correlations.items()
        ]
