"""A study's CSV tables."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from itertools import combinations_with_replacement

import numpy as np

from ellipsoid_gui.analysis.statistics import Estimate, histogram_quantiles
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.formats.exporters.spreadsheets import NamedRow, write_csv
from ellipsoid_gui.formats.native import provenance
from ellipsoid_gui.model.human import UM3_PER_MBP
from ellipsoid_gui.studies.agreement import Agreement, Question
from ellipsoid_gui.studies.folder import Study
from ellipsoid_gui.studies.standing import standings
from ellipsoid_gui.studies.summary import RADIAL_EDGES, Summary, screened, summarise

QUANTILES = {"q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95}


def _by_part(study: Study, tables: Sequence[list[NamedRow]]) -> list[NamedRow]:
    """The tables of a study's leaves as one; in a sweep, the parameter is the first column."""
    if study.plan.sweep is None:
        return tables[0]
    parameter = study.plan.sweep.parameter
    return [
        {parameter: value, **row}
        for value, table in zip(study.parts, tables, strict=True)
        for row in table
    ]


def trial_table(study: Study) -> list[NamedRow]:
    tables: list[list[NamedRow]] = []
    for rows, kept in map(screened, study.leaves):
        numbers = {row.trial for row in kept}
        tables.append([asdict(row) | {"kept": row.trial in numbers} for row in rows])
    return _by_part(study, tables)


def _columns(name: str, estimate: Estimate | None, factor: float = 1.0) -> NamedRow:
    values: list[float | None] = [None] * 4
    if estimate is not None:
        values[0] = factor * estimate.mean
        if estimate.sd is not None and estimate.margin is not None:
            low, high = estimate.mean - estimate.margin, estimate.mean + estimate.margin
            values[1:] = factor * estimate.sd, factor * low, factor * high
    return dict(zip((name, f"{name}_sd", f"{name}_low", f"{name}_high"), values, strict=True))


def _summary(summary: Summary) -> list[NamedRow]:
    problem, slope, start = (
        summary.plan.scenario.problem, summary.estimate("slope"), summary.estimate("start_slope"),
    )  # fmt: skip
    in_mbp = problem.units == "µm" and problem.dimension == 3
    return [
        {
            "trials": len(summary.rows),
            "failed": len(summary.failed),
            "kept": len(summary.kept),
            "measure": problem.measure,
            "units": problem.units.replace("µ", "u"),
            **_columns("objective_before_screening", summary.before),
            **_columns("objective", summary.estimate("objective")),
            **_columns("max_overlap", summary.estimate("max_overlap")),
            **_columns("distorted", summary.estimate("distorted")),
            **_columns("slope", slope),
            **_columns("start_slope", start),
            **_columns("slope_change", summary.slope_change),
            **_columns("slope_per_mbp", slope if in_mbp else None, UM3_PER_MBP),
            **_columns("start_slope_per_mbp", start if in_mbp else None, UM3_PER_MBP),
            "homolog_distance": summary.results.mean_distance(homologs=True),
            "heterolog_distance": summary.results.mean_distance(homologs=False),
            "start_homolog_distance": summary.starts.mean_distance(homologs=True),
            "start_heterolog_distance": summary.starts.mean_distance(homologs=False),
            **provenance.columns(summary.plan.scenario),
        }
    ]


def _chromosomes(summary: Summary) -> list[NamedRow]:
    if not summary.kept:
        return []
    volumes, results, starts = summary.chromosome_volumes, summary.results, summary.starts
    means, start_means = results.mean_radial, starts.mean_radial
    projected, start_projected = results.mean_projected, starts.mean_projected
    table: list[NamedRow] = []
    for k, name in enumerate(summary.chromosomes):
        quantiles = histogram_quantiles(results.radial_counts[k], RADIAL_EDGES, QUANTILES.values())
        table.append(
            {"chromosome": name, "volume": volumes[k], "radial_mean": means[k]}
            | {f"radial_{key}": round(q, 3) for key, q in zip(QUANTILES, quantiles, strict=True)}
            | {"start_radial_mean": start_means[k], "projected_mean": projected[k]}
            | {"start_projected_mean": start_projected[k]}
        )
    return table


def _contacts(summary: Summary) -> list[NamedRow]:
    if summary.contacts is None:
        return []
    names, copies = summary.chromosomes, np.bincount(summary.chromosome_of)
    return [
        {"chromosome": names[i], "other": names[j], "share_of_trials": summary.contacts[i, j]}
        for i, j in combinations_with_replacement(range(len(names)), 2)
        if i != j or copies[i] > 1
    ]


def _homologs(summary: Summary) -> list[NamedRow]:
    edges, counts = summary.results.distance_edges, summary.results.distance_counts.astype(int)
    return [
        {
            "distance_from": edges[k],
            "distance_to": edges[k + 1],
            "homologs": same,
            "heterologs": other,
        }
        for k, (same, other) in enumerate(counts.T)
        if counts.any()
    ]


def all_tables(
    study: Study, summaries: Sequence[Summary], question: Question | None = None
) -> dict[str, list[NamedRow]]:
    """By file name. `summaries` are those of the study's leaves."""
    makers: dict[str, Callable[[Summary], list[NamedRow]]] = {
        "summary": _summary,
        "chromosomes": _chromosomes,
        "contacts": _contacts,
        "homologs": _homologs,
        "measured-cell": lambda summary: [each.row() for each in standings(summary)],
        "agreement": lambda summary: Agreement.of(summary, question).rows() if question else [],
    }
    return {"trials": trial_table(study)} | {
        name: _by_part(study, [make(summary) for summary in summaries])
        for name, make in makers.items()
    }


def write_trials(study: Study) -> None:
    """While the study runs."""
    if not (table := trial_table(study)):
        return
    with suppress(InputError):  # it may be open in a spreadsheet; `write_all` says so at the end
        write_csv(study.path / "trials.csv", table)


def write_all(study: Study, question: Question | None = None) -> list[Summary]:
    summaries = [summarise(leaf) for leaf in study.leaves]
    for name, table in all_tables(study, summaries, question).items():
        if table:
            study.publish(study.path / f"{name}.csv", partial(write_csv, rows=table))
    return summaries
