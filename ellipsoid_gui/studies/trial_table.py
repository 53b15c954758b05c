"""trials.csv, which is kept up to date while a study runs."""

from collections.abc import Sequence
from dataclasses import asdict
from functools import partial

from ellipsoid_gui.formats.exporters.spreadsheets import NamedRow, write_csv
from ellipsoid_gui.studies.folder import Study
from ellipsoid_gui.studies.trials import Trials


def by_part(study: Study, tables: Sequence[list[NamedRow]]) -> list[NamedRow]:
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
    for leaf in study.leaves:
        rows, kept = leaf.work.screened() if isinstance(leaf.work, Trials) else ([], [])
        numbers = {row.trial for row in kept}
        tables.append([asdict(row) | {"kept": row.trial in numbers} for row in rows])
    return by_part(study, tables)


def write_trials(study: Study) -> None:
    """Write trials.csv while the study runs."""
    if table := trial_table(study):
        study.draft(study.path / "trials.csv", partial(write_csv, rows=table))
