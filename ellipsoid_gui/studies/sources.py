"""A population from wherever it is kept."""

from collections.abc import Sequence
from pathlib import Path

from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.formats import measured
from ellipsoid_gui.formats.files import PathLike
from ellipsoid_gui.formats.images.nuclei import Choices
from ellipsoid_gui.formats.tables.reading import Reading
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.studies.folder import PLAN_FILE, Study


def is_study(path: PathLike) -> bool:
    return Path(path).name == PLAN_FILE or (Path(path) / PLAN_FILE).is_file()


def population(
    paths: Sequence[PathLike],
    reading: Reading | None = None,
    progress: Progress = lambda _: None,
    nuclei: PathLike | None = None,
    choices: Choices | None = None,
) -> Population:
    """A study's folder; or measured cells, in files or in a folder."""
    if len(paths) == 1 and is_study(paths[0]):
        return Study.open(paths[0]).population()
    return measured.read(paths, reading, progress, nuclei, choices)
