"""A study beside measurements, in words and rows."""

from collections.abc import Mapping

from ellipsoid_gui.formats.exporters.spreadsheets import NamedRow
from ellipsoid_gui.model.units import titled
from ellipsoid_gui.populations.correlation import FEWEST, Correlation
from ellipsoid_gui.studies import baselines
from ellipsoid_gui.studies.baselines import (
    SAMPLED,
    SIZE,
    STARTS,
    Arrangements,
    Question,
    beyond_size,
)
from ellipsoid_gui.studies.summary import Summary


def verdict(correlations: Mapping[str, Correlation | None], chromosomes: int) -> str:
    """A sentence on whether the model follows the user's values better than size alone does."""
    if chromosomes < FEWEST:
        return f"Only {chromosomes} chromosomes have a value; ρ needs {FEWEST}."
    model = next(iter(correlations))
    own, size, beyond = map(correlations.get, (model, SIZE, beyond_size(model)))
    worse = own is not None and size is not None and abs(own.rho) < abs(size.rho)
    first = "Size alone follows the values more closely than the model. " if worse else ""
    chance = correlations.get(beyond_size(STARTS))
    if beyond is None or any(
        beyond.low <= rho <= beyond.high for rho in (0, chance.rho if chance else 0)
    ):
        if model == SAMPLED:
            return f"{first}These data show no effect of the model beyond size."
        return f"{first}These data show no effect of packing beyond size and the start."
    way = "rise" if beyond.rho > 0 else "fall"
    return f"{first}Beyond size, the values {way} with the model's radial positions."


def agreement_facts(summary: Summary, question: Question | None) -> dict[str, str]:
    if question is None:
        return {}
    names, measured, predicted = baselines.predictors(summary, question)
    correlations = baselines.correlations(measured, predicted)
    how = "projected" if question.projected else "in 3D"
    how += ", of the material" if question.material else ", of the centres"
    return {
        "Compared with": f"{question.column}, {len(names)} chromosomes, radial positions {how}",
        **{f"ρ, {k[0].lower()}{k[1:]}": str(rho or "none") for k, rho in correlations.items()},
        "Verdict": verdict(correlations, len(names)),
    }


def agreement_rows(summary: Summary, question: Question | None) -> list[NamedRow]:
    if question is None:
        return []
    names, measured, predicted = baselines.predictors(summary, question)
    return [
        {"column": question.column, "projected": question.projected}
        | {"material": question.material, "chromosomes": len(names), "predictor": name}
        | {key: rho and getattr(rho, key) for key in ("rho", "low", "high")}
        for name, rho in baselines.correlations(measured, predicted).items()
    ]


def measured_cell(summary: Summary) -> dict[str, Arrangements]:
    """The statistics of a study's measured cell, under their titles."""
    units = summary.results.problem.units
    titles = {
        "max_overlap": titled("Largest overlap", units),
        "radial": "Mean radial position",
        "slope": "Slope of distance on volume",
        "homolog_distance": titled("Mean homolog distance", units),
    }
    return {titles[key]: each for key, each in baselines.of_measured_cell(summary).items()}


def measured_cell_facts(summary: Summary) -> dict[str, str]:
    found = {}
    for title, (measured, *others) in measured_cell(summary).items():
        parts = [
            f"{name} {values.mean():.3g} ({(values < measured).sum()} of {len(values)} lower)"
            for name, values in zip(("random", "packed"), others, strict=True)
        ]
        found[f"The measured cell: {title}"] = f"measured {measured:.3g}; {'; '.join(parts)}"
    return found


def measured_cell_rows(summary: Summary) -> list[NamedRow]:
    rows: list[NamedRow] = []
    for title, (measured, *others) in measured_cell(summary).items():
        row: dict[str, object] = {"statistic": title, "measured": measured}
        for name, values in zip(("random", "packed"), others, strict=True):
            row |= {
                f"{name}_mean": values.mean(),
                f"{name}_share_lower": (values < measured).mean(),
            }
        rows.append(row)
    return rows
