"""A population from wherever it is kept."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from ellipsoid_gui.base.errors import InputError, at, quoted, some
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.formats.files import PathLike
from ellipsoid_gui.formats.images.nuclei import Choices
from ellipsoid_gui.formats.native import project_file
from ellipsoid_gui.formats.opening import Source
from ellipsoid_gui.formats.tables.reading import Reading
from ellipsoid_gui.measured import gathering
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.populations.statistics import Statistics
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.project.populations import SavedPopulation
from ellipsoid_gui.report import population_text
from ellipsoid_gui.studies import archive
from ellipsoid_gui.studies.archive import Part
from ellipsoid_gui.studies.folder import PLAN_FILE, Study


def is_study(path: PathLike) -> bool:
    return Path(path).name == PLAN_FILE or (Path(path) / PLAN_FILE).is_file()


def population(
    paths: Sequence[PathLike],
    reading: Reading | None = None,
    progress: Progress = lambda _: None,
    nuclei: PathLike | None = None,
    choices: Choices | None = None,
    which: int | str | None = None,
) -> Population:
    """That of a study's folder; `which` of a project's; or measured cells, in files or a folder."""
    if len(paths) == 1 and project_file.is_at(paths[0]):
        project = Source.of_file(paths[0]).project
        assert project is not None
        with at(paths[0]):
            named = parts_of(project)
            name, part = named[place_of([name for name, _ in named], which)]
        return replace(part.population, name=name)
    if which is not None:
        raise InputError(f"{paths[0]}: is no project, so there is no population to choose")
    if len(paths) == 1 and is_study(paths[0]):
        return Study.open(paths[0]).population()
    return gathering.read(paths, reading, progress, nuclei, choices)


def parts_of(project: Project) -> list[tuple[str, Part]]:
    """Its populations, named and ordered as in the window. A sweep has one for each value."""
    found = [(kept, parts) for kept in project.populations if (parts := _parts(kept))]
    names = iter(population_text.names([part.population for _, parts in found for part in parts]))
    named = []
    for kept, parts in found:
        for part, name in zip(parts, names, strict=False):
            own = f"{kept.name}, {name}" if len(parts) > 1 else kept.name
            named.append((own if kept.name else name, part))
    return named


def _parts(kept: SavedPopulation) -> Sequence[Part]:
    if kept.population is not None:
        return [Part.of(Statistics.of(kept.population))]
    with TemporaryDirectory() as folder:
        study = archive.unpack(kept.files, Path(folder))
        return archive.Findings.of(study, kept.files, kept.source, None).parts


def place_of(names: Sequence[str], which: int | str | None) -> int:
    """The index of a population that is chosen by its number, from 1, or else by its name."""
    if not names:
        raise InputError("the project holds no population")
    if which is None and len(names) == 1:
        return 0
    numbers, wanted = [str(k + 1) for k in range(len(names))], str(which).strip()
    if wanted in numbers:
        return numbers.index(wanted)
    if which is not None and names.count(wanted) == 1:
        return names.index(wanted)
    listed = some([f"{n} ({name})" for n, name in zip(numbers, names, strict=True)], 30)
    fault = "" if which is None else f"{quoted(which)} names no single population; "
    raise InputError(f"{fault}the project holds {listed}; choose one", population="N")
