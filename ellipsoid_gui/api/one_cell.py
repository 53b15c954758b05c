"""The functions of the public API that join several parts of the package."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any, Never

from ellipsoid_gui.base.checks import choice
from ellipsoid_gui.base.errors import InputError, at, quoted
from ellipsoid_gui.base.keywords import UNCHANGED, given
from ellipsoid_gui.base.limits import MAX_TABLE_BYTES
from ellipsoid_gui.base.notes import Note, advising, keyword
from ellipsoid_gui.formats import destinations, exports, files, opening
from ellipsoid_gui.formats.destinations import Guard
from ellipsoid_gui.formats.exporters import npz
from ellipsoid_gui.formats.files import PathLike
from ellipsoid_gui.formats.images import nuclei
from ellipsoid_gui.formats.native import project_file
from ellipsoid_gui.formats.native.configuration import save as save_json
from ellipsoid_gui.formats.tables.reading import Reading
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.genome.karyotype import Changes
from ellipsoid_gui.model.history import History
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.model.problem import Container
from ellipsoid_gui.model.settings import Settings
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.project.publishing import Typeface
from ellipsoid_gui.solver.run import Run, history_of


def reading_of(arguments: Mapping[str, Any]) -> Reading:
    """Make a `Reading` from the `locals()` of a function that has the keywords of `load`."""
    for key in arguments["unknown"]:
        raise InputError(f"there is no choice {quoted(key)} for reading a file")
    return Reading(**given(arguments, Reading), changes=Changes(**given(arguments, Changes)))


def load(
    path: PathLike,
    *,
    kind: str | None = None,
    columns: Mapping[str, str] | None = None,
    unit: str | None = None,
    length_unit: str | None = None,
    axes: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    cell: str | int | None = None,
    chromosome: str | None = None,
    condition: str | None = None,
    replicate: str | None = None,
    layout: PathLike | None = None,
    density: float | None = None,
    keep: str | Sequence[str] | None = None,
    volume: float | None = None,
    nucleus: str | Sequence[float] | Container | None = None,
    names: Mapping[int, str] | None = None,
    time_point: int | None = None,
    voxel_size: float | Sequence[float] | None = None,
    eigenvectors: PathLike | None = None,
    ploidy: int | None = None,
    sex: str | None = None,
    copies: Mapping[str, int] | None = None,
    ratios: str | Sequence[float] | None = None,
    scale: float | None = None,
    iscn: str | None = None,
    anyway: bool = False,
    **unknown: Never,
) -> Configuration:
    """Load a configuration, project, genome, table or measured cell. Keywords say how to read it.

    What is not given is found from the file. `kind` to `eigenvectors` correct the reading, as the
    flags of those names do; `columns` maps titles to roles. `ploidy` to `iscn` set the karyotype.
    Each note on the reading, such as what was left out, comes as a `UserWarning`.
    """
    opened = opening.read(path, reading := reading_of(locals()))
    destinations.opened.add(path, reading.eigenvectors)
    for note in opened.notes:
        warnings.warn(f"{path}: {advising(note, keyword)}", stacklevel=2)
    return opened.cell


def load_nuclei(
    path: PathLike,
    *,
    label: int | None = None,
    voxel_size: float | Sequence[float] | None = None,
    obstacles: PathLike | None = None,
    holes: str = "fill",
    channel: int | None = None,
    time_point: int | None = None,
    **unknown: Never,
) -> list[Container]:
    """Load every whole nucleus of a label image. `holes` is "fill" or "nucleoli".

    `voxel_size` is in µm, and overrules the file's. Channels and time points count from 1.
    """
    return _nuclei(path, locals(), every=True)


def load_nucleus(
    path: PathLike,
    *,
    label: int | None = None,
    voxel_size: float | Sequence[float] | None = None,
    obstacles: PathLike | None = None,
    holes: str = "fill",
    channel: int | None = None,
    time_point: int | None = None,
    **unknown: Never,
) -> Container:
    """Load the nucleus of a label image that has this `label`, or its only one."""
    return _nuclei(path, locals(), every=False)[0]


def _nuclei(path: PathLike, arguments: Mapping[str, Any], every: bool) -> list[Container]:
    for key in arguments["unknown"]:
        raise InputError(f"there is no choice {quoted(key)} for reading an image")
    notes: list[Note] = []
    found = nuclei.read(path, nuclei.Choices(**given(arguments, nuclei.Choices)), notes, every)
    destinations.opened.add(path, arguments["obstacles"])
    for note in notes:
        warnings.warn(f"{path}: {advising(note, keyword)}", stacklevel=3)
    return found


def save(configuration: Configuration, path: PathLike, *, overwrite: bool = False) -> None:
    """Save a configuration as JSON, or as a project if the name ends in .ellipsoid.

    A project that is already there keeps the rest of what it holds.

    An input, a study's own file or a project with other work is replaced only with `overwrite`.
    """
    notes: list[Note] = []
    read: list[Note] = []
    guard = Guard(overwrite=overwrite)
    if str(path).lower().endswith(project_file.SUFFIX):
        guard.check_project(path, None)  # all its runs and populations are carried along
        placed = configuration.placement is not None
        history = history_of(configuration) if placed else History(configuration)
        old = _project_at(path, read, overwrite)
        if old is not None and history.has_bodies_of(old.history):
            history.measured = history.measured or old.history.measured
        notes += project_file.save(old.showing(history) if old else Project(history), path)
    else:
        guard.check_configuration(path)
        notes += save_json(configuration, path)
    for note in (*read, *notes):
        warnings.warn(advising(note, keyword), stacklevel=2)


def _project_at(path: PathLike, notes: list[Note], overwrite: bool) -> Project | None:
    if not project_file.is_at(path):
        return None
    try:
        with at(path):
            return project_file.decode(files.read_bytes(path, MAX_TABLE_BYTES), notes)
    except InputError as error:
        if overwrite:
            return None
        raise destinations.WouldReplace(error.note) from None


def solve(
    configuration: Configuration,
    *,
    seed: int = UNCHANGED,
    engine: str = UNCHANGED,
    shapes: str = UNCHANGED,
    norm: str = UNCHANGED,
    start: str = UNCHANGED,
    homologs: bool = UNCHANGED,
    homolog_penalty: float = UNCHANGED,
    homolog_lambda: float = UNCHANGED,
    restarts: int = UNCHANGED,
    time_limit: float | None = UNCHANGED,
    max_iterations: int | None = UNCHANGED,
    stopping: str = UNCHANGED,
    **unknown: Never,
) -> Configuration:
    """Pack a configuration, from its placement if it has one. Keywords are `Settings`."""
    settings = given(locals(), Settings, unset=UNCHANGED) | unknown
    if not isinstance(configuration, Configuration):
        raise InputError("solve takes a Configuration, such as load(path) or human_cell() returns")
    return Run(configuration.with_settings(**settings)).finish()


def export(
    configuration: Configuration | Population,
    path: PathLike,
    content: str = "territories",
    *,
    overwrite: bool = False,
) -> None:
    """Export a configuration in the format that the name ends in.

    `content` is also "pairs" (CSV) or "labels" (TIFF).

    A population goes into .npz. `overwrite` is as for `save`.
    """
    if isinstance(configuration, Population):
        files.suffix_of(path, ".npz")
        Guard(overwrite=overwrite).check(path)
        return npz.write(configuration, path)
    if not isinstance(configuration, Configuration):
        raise InputError("export takes a Configuration or a Population; see load and load_cells")
    wanted = choice(exports.Content, content, "content")
    files.suffix_of(path, *exports.suffixes(wanted))
    Guard(overwrite=overwrite).check(path)
    exports.export(Project(history_of(configuration)), path, wanted)
    destinations.opened.exported(path)


def render(
    configuration: Configuration,
    path: PathLike,
    size: tuple[int, int] = (1500, 1000),
    transparent: bool = False,
    *,
    font: str = "",
    overwrite: bool = False,
) -> None:
    """Write the scene as the window draws it, as PNG or TIFF. Needs OpenGL, but no display."""
    from ellipsoid_gui.model.problem import check_drawable
    from ellipsoid_gui.rendering import fonts, graphics
    from ellipsoid_gui.rendering.publish.layout import PICTURES, Background, Layout

    background = Background.TRANSPARENT if transparent else Background.WHITE
    layout = Layout(size, background=background, typeface=Typeface(font))
    fonts.family_named(layout.typeface.font)
    check_drawable(configuration.problem)
    configuration.placed()
    files.suffix_of(path, *PICTURES)
    Guard(overwrite=overwrite).check(path)
    graphics.prepare_offscreen()
    from ellipsoid_gui.rendering.publish import pictures  # VTK, now that it is known to work

    pictures.save(Project(History(configuration)), layout, path)
