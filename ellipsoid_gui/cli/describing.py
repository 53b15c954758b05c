"""What `describe` prints of many cells: those of a folder, or of a project."""

import argparse

from ellipsoid_gui.analysis.populations import sentences as population_sentences
from ellipsoid_gui.analysis.populations.statistics import Statistics
from ellipsoid_gui.cli.progress import note, say
from ellipsoid_gui.cli.sources import open_population
from ellipsoid_gui.formats.native.project import Project
from ellipsoid_gui.studies import methods, sentences, sources
from ellipsoid_gui.studies.folder import Study
from ellipsoid_gui.studies.summary import Summary, summarise


def folder(options: argparse.Namespace) -> None:
    if sources.is_study(options.file) and options.population is None:
        study = Study.open(options.file)
        summaries = list(map(summarise, study.leaves))
        _report(summaries)
        print(f"\n{methods.text(study.plan, summaries, options.file)}")
    else:
        found = open_population(options.file, options, options.nucleus, options.population)
        _facts(Statistics.of(found))


def populations(project: Project, which: str | None) -> None:
    """All, or the chosen one; each under the number that chooses it."""
    named = sources.parts_of(project)
    chosen = None if which is None else sources.place_of([name for name, _ in named], which)
    for place, (name, part) in enumerate(named):
        if chosen in (None, place):
            print(f"\nPopulation {place + 1}: {name}")
            _report([part.summary]) if part.summary else _facts(part.statistics)


def _report(summaries: list[Summary]) -> None:
    report = sentences.report(summaries)
    notes = (line for each in summaries for line in each.results.population.notes)
    note(*(line for line in dict.fromkeys(notes) if line not in report))
    print(report)


def _facts(statistics: Statistics) -> None:
    say(*population_sentences.facts(statistics).values())
