"""A population from wherever it is kept."""

from collections.abc import Sequence

from ellipsoid_gui.base.errors import InputError, at, quoted, some
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.batches import cells as segmented
from ellipsoid_gui.formats.files import PathLike
from ellipsoid_gui.formats.images.nuclei import Choices
from ellipsoid_gui.formats.native import project_file
from ellipsoid_gui.formats.opening import Source
from ellipsoid_gui.formats.tables.reading import Reading
from ellipsoid_gui.measured import gathering
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.report.naming import populations_in
from ellipsoid_gui.studies.folder import Study, is_study


def population(
    paths: Sequence[PathLike],
    reading: Reading | None = None,
    progress: Progress = lambda _: None,
    nuclei: PathLike | None = None,
    choices: Choices | None = None,
    which: int | str | None = None,
) -> Population:
    """Open a study's folder, one population of a project, segmented images or measured cells."""
    if len(paths) == 1 and project_file.is_at(paths[0]):
        project = Source.of_file(paths[0]).project
        assert project is not None
        with at(paths[0]):
            found = populations_in(project)
            return found[place_of([each.name for each in found], which)]
    if which is not None:
        raise InputError(f"{paths[0]}: is no project, so there is no population to choose")
    if len(paths) == 1 and is_study(paths[0]):
        return Study.open(paths[0]).population()
    if nuclei is None and (batches := segmented.batches_in(paths)):
        return segmented.read(batches, reading, progress)
    return gathering.read(paths, reading, progress, nuclei, choices)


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
