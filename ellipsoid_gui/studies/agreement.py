"""A study's radial positions against a value that was measured for each chromosome."""

from dataclasses import dataclass

import numpy as np

from ellipsoid_gui.analysis.correlation import FEWEST, Correlation, spearman
from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.formats.exporters.spreadsheets import NamedRow
from ellipsoid_gui.model.measurements import Values
from ellipsoid_gui.studies.summary import Summary

PACKED, STARTS, SIZE = "Packed", "Random starts", "Size alone"
BEYOND_SIZE, STARTS_BEYOND_SIZE = (f"{name}, with size held fixed" for name in (PACKED, STARTS))


@dataclass(frozen=True, eq=False)
class Question:
    values: Values
    column: str
    projected: bool  # as a microscope sees it, along the nucleus's shortest axis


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
        known = ~np.isnan(measured) & bool(summary.kept)
        predictors = {SIZE: summary.chromosome_volumes[known]}
        for name, cloud in ((STARTS, summary.starts), (PACKED, summary.results)):
            means = cloud.mean_projected if question.projected else cloud.mean_radial
            predictors = {name: means[known]} | predictors
        names = [name for name, has in zip(summary.chromosomes, known, strict=True) if has]
        return cls(question, names, measured[known], predictors)

    @property
    def correlations(self) -> dict[str, Correlation | None]:
        found = {name: spearman(x, self.measured) for name, x in self.predictors.items()}
        for name, of in ((BEYOND_SIZE, PACKED), (STARTS_BEYOND_SIZE, STARTS)):
            found[name] = spearman(self.predictors[of], self.measured, given=self.predictors[SIZE])
        return found

    @property
    def verdict(self) -> str:
        if len(self.names) < FEWEST:
            return f"Only {len(self.names)} chromosomes have a value; ρ needs {FEWEST}."
        packed, size, beyond = (self.correlations[name] for name in (PACKED, SIZE, BEYOND_SIZE))
        worse = packed is not None and size is not None and abs(packed.rho) < abs(size.rho)
        first = "Size alone follows the values more closely than the model. " if worse else ""
        chance = self.correlations[STARTS_BEYOND_SIZE]
        if beyond is None or any(
            beyond.low <= rho <= beyond.high for rho in (0, chance.rho if chance else 0)
        ):
            return f"{first}These data show no effect of packing beyond size and the start."
        way = "rise" if beyond.rho > 0 else "fall"
        return f"{first}Beyond size, the values {way} with the model's radial positions."

    def facts(self) -> dict[str, str]:
        how = "projected" if self.question.projected else "in 3D"
        heading = f"{self.question.column}, {len(self.names)} chromosomes, radial positions {how}"
        return (
            {"Compared with": heading}
            | {f"ρ, {name.lower()}": str(rho or "none") for name, rho in self.correlations.items()}
            | {"Verdict": self.verdict}
        )

    def rows(self) -> list[NamedRow]:
        return [
            {
                "column": self.question.column,
                "projected": self.question.projected,
                "chromosomes": len(self.names),
                "predictor": name,
                **{key: rho and getattr(rho, key) for key in ("rho", "low", "high")},
            }
            for name, rho in self.correlations.items()
        ]
