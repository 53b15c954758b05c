"""A study's CSV tables."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import combinations_with_replacement, starmap, zip_longest

import numpy as np

from ellipsoid_gui.formats.exporters.spreadsheets import NamedRow, write_csv
from ellipsoid_gui.formats.native import provenance
from ellipsoid_gui.model.genome.human import UM3_PER_MBP
from ellipsoid_gui.populations.estimates import Estimate, histogram_quantiles
from ellipsoid_gui.populations.statistics import RADIAL_EDGES, Statistics
from ellipsoid_gui.report import baseline_text, neighbour_text
from ellipsoid_gui.sampling.model import Sampling
from ellipsoid_gui.studies.baselines import Question
from ellipsoid_gui.studies.folder import Study
from ellipsoid_gui.studies.summary import Summary, summarise
from ellipsoid_gui.studies.trial_table import by_part, trial_table

QUANTILES = {"q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95}


def _columns(name: str, estimate: Estimate | None, factor: float = 1.0) -> NamedRow:
    numbers = [np.nan] * 4
    if estimate is not None:
        numbers = [float(x) for x in (estimate.mean, estimate.sd, estimate.low, estimate.high)]
    values = [None if np.isnan(x) else factor * x for x in numbers]
    return dict(zip((name, f"{name}_sd", f"{name}_low", f"{name}_high"), values, strict=True))


def _sampled_summary(summary: Summary, sampling: Sampling) -> NamedRow:
    results, slope = summary.results, summary.results.slope
    convergence = summary.convergence
    return {
        "cells": results.cells,
        "chains": summary.plan.chains,
        "chains_agree": convergence.settled,
        "least_effective_cells": convergence.effective,
        "largest_r_hat": convergence.r_hat,
        "units": results.problem.units.replace("µ", "u"),
        **{"slope": slope.mean, "slope_low": float(slope.low), "slope_high": float(slope.high)},
        "homolog_distance": results.mean_distance(homologs=True),
        "heterolog_distance": results.mean_distance(homologs=False),
        "model": sampling.model,
        "terms": "; ".join(sampling.terms(summary.plan.scenario)),
        **provenance.columns(summary.plan.scenario),
        "incomplete": " ".join(summary.gaps),
    }


def _summary(summary: Summary) -> list[NamedRow]:
    if summary.plan.sampling is not None:
        return [_sampled_summary(summary, summary.plan.sampling)]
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
            "incomplete": " ".join(summary.gaps),
        }
    ]


def chromosome_table(statistics: Statistics) -> list[dict[str, object]]:
    """A row for each chromosome, with each usual quantity that the cells have and its interval."""
    if not statistics.cells:
        return []
    columns = {"volume": statistics.volumes}
    for quantity in filter(statistics.has, statistics.quantities):
        means = statistics.means(quantity)
        parts = {"mean": means.mean, "sd": means.sd, "low": means.low, "high": means.high}
        columns |= {f"{quantity}_{key}": values for key, values in parts.items()}
    shares = QUANTILES.values()
    quantiles = [
        histogram_quantiles(counts, RADIAL_EDGES, shares)
        if counts.any()
        else np.full(len(shares), np.nan)
        for counts in statistics.radial_counts
    ]
    columns |= dict(
        zip((f"radial_{key}" for key in QUANTILES), np.round(quantiles, 3).T, strict=True)
    )
    if not statistics.population.independent:
        columns |= {"effective_cells": statistics.means().effective, "r_hat": statistics.r_hat()}
    return [
        {"chromosome": name} | {title: float(values[k]) for title, values in columns.items()}
        for k, name in enumerate(statistics.chromosomes)
    ]


def _chromosomes(summary: Summary) -> list[NamedRow]:
    table, starts = chromosome_table(summary.results), summary.starts
    for k, row in enumerate(table if starts.cells else ()):
        row |= {"start_radial_mean": starts.mean_radial[k]}
        row |= {"start_projected_mean": starts.mean_projected[k]}
    return list(table)


def _contacts(summary: Summary) -> list[NamedRow]:
    if summary.contacts is None:
        return []
    names, copies = summary.chromosomes, np.bincount(summary.chromosome_of)
    share = "share_of_trials" if summary.plan.sampling is None else "share_of_cells"
    return [
        {"chromosome": names[i], "other": names[j], share: summary.contacts[i, j]}
        for i, j in combinations_with_replacement(range(len(names)), 2)
        if i != j or copies[i] > 1
    ]


def _neighbours(summary: Summary) -> list[NamedRow]:
    return list(neighbour_text.table([summary.neighbourhood()])) if summary.plan.sampling else []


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
    """All tables of a study, by file name. `summaries` are those of the study's leaves."""
    makers: dict[str, Callable[[Summary], list[NamedRow]]] = {
        "summary": _summary,
        "chromosomes": _chromosomes,
        "contacts": _contacts,
        "neighbours": _neighbours,
        "homologs": _homologs,
        "measured-cell": baseline_text.measured_cell_rows,
        "agreement": partial(baseline_text.agreement_rows, question=question),
    }
    return {"trials": trial_table(study)} | {
        name: by_part(study, [make(summary) for summary in summaries])
        for name, make in makers.items()
    }


def write_all(
    study: Study, question: Question | None = None, earlier: Sequence[Summary] = ()
) -> list[Summary]:
    """Write the tables, and remove the tables and plots of earlier runs."""
    summaries = list(starmap(summarise, zip_longest(study.leaves, earlier)))
    found = all_tables(study, summaries, question)
    tables = {study.path / f"{name}.csv": table for name, table in found.items() if table}
    study.remove_results(but=tables)
    for path, table in tables.items():
        study.publish(path, partial(write_csv, rows=table))
    return summaries
