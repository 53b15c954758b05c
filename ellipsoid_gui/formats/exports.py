"""Every way out for an arrangement, chosen by the end of the file's name."""

from collections.abc import Callable
from enum import StrEnum

from ellipsoid_gui.analysis import colors
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.exporters import chimerax, gltf, ome_tiff, spreadsheets, vtp, xyz
from ellipsoid_gui.model.problem import check_drawable
from ellipsoid_gui.project.document import Project

SUFFIXES = (".csv", ".xyz", ".extxyz", ".cxc", ".glb", ".vtp", ".ome.tif", ".ome.tiff")
_SURFACES: dict[str, Callable[..., None]] = {
    ".cxc": chimerax.write,
    ".glb": gltf.write,
    ".vtp": vtp.write,
}


class Content(StrEnum):
    TERRITORIES = "territories"
    PAIRS = "pairs"
    HISTORY = "history"  # as CSV a row a step, and as XYZ a block an iterate
    LABELS = "labels"  # as OME-TIFF, one channel with a number for each territory


_ONLY_AS = {
    Content.PAIRS: (".csv",),
    Content.HISTORY: (".csv", ".xyz", ".extxyz"),
    Content.LABELS: (".ome.tif", ".ome.tiff"),
}


def suffixes(content: Content) -> tuple[str, ...]:
    return _ONLY_AS.get(content, SUFFIXES)


def export(
    project: Project,
    path: files.PathLike,
    content: Content = Content.TERRITORIES,
    voxel: float | None = None,
) -> None:
    """Export the shown iterate, in the colours that it is shown in.

    Its overlaps must be measured.
    """
    suffix = files.suffix_of(path, *suffixes(content))
    history, shown = project.history, project.history.shown
    assert shown is not None
    configuration = project.shown
    problem = configuration.problem
    if voxel is not None and not suffix.startswith(".ome"):
        raise InputError("a voxel size is for .ome.tif files")
    if suffix == ".csv":
        header: list[str] = []
        if content is Content.HISTORY:
            rows = spreadsheets.history_rows(problem, history.steps)
        elif content is Content.PAIRS:
            rows, header = (
                spreadsheets.pair_rows(configuration, shown),
                spreadsheets.pair_columns(problem),
            )
        else:
            rows = spreadsheets.territory_rows(configuration, shown, project.values)
        spreadsheets.write_csv(path, rows, header, configuration)
        return
    check_drawable(problem)
    rgb = colors.colored(problem, shown.placement, shown.overlaps, project.look, project.values)[0]
    if suffix in _SURFACES:
        _SURFACES[suffix](configuration, rgb, path)
    elif content is Content.LABELS:
        ome_tiff.write_labels(configuration, path, voxel)
    elif suffix.startswith(".ome"):
        ome_tiff.write(configuration, rgb, path, voxel)
    else:
        xyz.write(
            configuration, history.frames if content is Content.HISTORY else [shown], rgb, path
        )
