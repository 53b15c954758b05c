"""What `describe` prints of many cells: those of a folder, or of a project."""

import argparse

from ellipsoid_gui.api import sources
from ellipsoid_gui.cli.options.sources import open_population
from ellipsoid_gui.cli.progress import note, say
from ellipsoid_gui.populations.statistics import Statistics
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.report import population_text, study_methods, study_text
from ellipsoid_gui.report.naming import summaries_in
from ellipsoid_gui.studies.folder import Study, is_study
from ellipsoid_gui.studies.summary import Summary, summarise


def folder(options: argparse.Namespace) -> None:
    if is_study(options.file) and options.population is None:
        study = Study.open(options.file)
        summaries = list(map(summarise, study.leaves))
        _report(summaries)
        print(f"\n{study_methods.text(study.plan, summaries, options.file)}")
    else:
        found = open_population(options.file, options, options.nucleus, options.population)
        _facts(Statistics.of(found))


def populations(project: Project, which: str | None) -> None:
    """Print a project's populations, or the chosen one; each under the number that chooses it."""
    found = summaries_in(project)
    chosen = None if which is None else sources.place_of([each.name for each in found], which)
    for place, each in enumerate(found):
        if chosen in (None, place):
            print(f"\nPopulation {place + 1}: {each.name}")
            _report([each]) if each.study else _facts(each.results)


def _report(summaries: list[Summary]) -> None:
    report = study_text.report(summaries)
    notes = (line for each in summaries for line in each.results.population.notes)
    note(*(line for line in dict.fromkeys(notes) if line not in report))
    print(report)


def _facts(statistics: Statistics) -> None:
    say(*population_text.facts(statistics).values())
