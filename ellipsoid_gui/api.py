"""The functions of the public API that join several parts of the package."""

import warnings
from dataclasses import fields
from pathlib import Path
from typing import Any

from ellipsoid_gui.base.checks import choice
from ellipsoid_gui.base.errors import InputError, at, quoted
from ellipsoid_gui.base.limits import MAX_TABLE_BYTES
from ellipsoid_gui.formats import exports, files, opening
from ellipsoid_gui.formats.exporters import npz
from ellipsoid_gui.formats.images import nuclei
from ellipsoid_gui.formats.native import project
from ellipsoid_gui.formats.native.configuration import save as save_json
from ellipsoid_gui.formats.native.project import Project
from ellipsoid_gui.formats.tables.reading import Reading
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.history import History
from ellipsoid_gui.model.karyotype import Changes
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.model.problem import Container
from ellipsoid_gui.solver.run import Run, history_of


def reading_of(choices: dict[str, Any]) -> Reading:
    changes = {f.name: choices.pop(f.name) for f in fields(Changes) if f.name in choices}
    for key in choices.keys() - {f.name for f in fields(Reading)}:
        raise InputError(f"there is no choice {quoted(key)} for reading a file")
    return Reading(**choices, changes=Changes(**changes))


def load(path: files.PathLike, **choices: Any) -> Configuration:
    """A configuration, project, genome, table or measured cell. Keywords say how to read it.

    Each note on the reading, such as what was left out, comes as a `UserWarning`.
    """
    opened = opening.read(path, reading_of(choices))
    for note in opened.notes:
        warnings.warn(f"{path}: {note}", stacklevel=2)
    return opened.cell


def load_nuclei(path: files.PathLike, **choices: Any) -> list[Container]:
    """Every whole nucleus of a label image.

    Keywords: `label`, `voxel_size`, `obstacles`, `holes`, `channel` and `time_point`.
    """
    return _nuclei(path, choices, every=True)


def load_nucleus(path: files.PathLike, **choices: Any) -> Container:
    """The nucleus of a label image that has this `label`, or its only one."""
    return _nuclei(path, choices, every=False)[0]


def _nuclei(path: files.PathLike, choices: dict[str, Any], every: bool) -> list[Container]:
    for key in choices.keys() - {f.name for f in fields(nuclei.Choices)}:
        raise InputError(f"there is no choice {quoted(key)} for reading an image")
    notes: list[str] = []
    found = nuclei.read(path, nuclei.Choices(**choices), notes, every)
    for note in notes:
        warnings.warn(f"{path}: {note}", stacklevel=3)
    return found


def save(configuration: Configuration, path: files.PathLike) -> None:
    """As JSON, or as a project if the name ends in .ellipsoid. One that is there keeps the rest."""
    notes: list[str] = []
    if str(path).lower().endswith(project.SUFFIX):
        placed = configuration.placement is not None
        history = history_of(configuration) if placed else History(configuration)
        data = files.read_bytes(path, MAX_TABLE_BYTES) if Path(path).is_file() else b""
        with at(path):
            old = project.decode(data, notes) if project.recognises(data) else None
        if old is not None and history.has_bodies_of(old.history):
            history.measured = history.measured or old.history.measured
        notes += project.save(old.showing(history) if old else Project(history), path)
    else:
        notes += save_json(configuration, path)
    for note in notes:
        warnings.warn(note, stacklevel=2)


def solve(configuration: Configuration, **settings: Any) -> Configuration:
    """Run to the end, from the configuration's placement if it has one. Keywords are `Settings`."""
    if not isinstance(configuration, Configuration):
        raise InputError("solve takes a Configuration, such as load(path) or human_cell() returns")
    return Run(configuration.with_settings(**settings)).finish()


def export(
    configuration: Configuration | Population, path: files.PathLike, content: str = "territories"
) -> None:
    """In the format that the name ends in. `content` is also "pairs" (CSV) or "labels" (TIFF).

    A population goes into .npz.
    """
    if isinstance(configuration, Population):
        files.suffix_of(path, ".npz")
        return npz.write(configuration, path)
    if not isinstance(configuration, Configuration):
        raise InputError("export takes a Configuration or a Population; see load and load_cells")
    wanted = choice(exports.Content, content, "content")
    exports.export(Project(history_of(configuration)), path, wanted)


def render(
    configuration: Configuration,
    path: files.PathLike,
    size: tuple[int, int] = (1500, 1000),
    transparent: bool = False,
) -> None:
    """The scene as the window draws it, as PNG or TIFF. Needs OpenGL, but no display."""
    from ellipsoid_gui.model.problem import check_drawable
    from ellipsoid_gui.rendering import graphics
    from ellipsoid_gui.rendering.publish.layout import Background, Layout

    layout = Layout(size, background=Background.TRANSPARENT if transparent else Background.WHITE)
    check_drawable(configuration.problem)
    configuration.placed()
    graphics.prepare_offscreen()
    from ellipsoid_gui.rendering.publish import pictures  # VTK, now that it is known to work

    pictures.save(Project(History(configuration)), layout, path)
