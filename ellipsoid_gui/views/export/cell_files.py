"""One cell as tables, and for other programs."""

from pathlib import Path
from typing import NamedTuple

from PyQt6.QtWidgets import QWidget

from ellipsoid_gui.formats import exports
from ellipsoid_gui.formats.exports import Content
from ellipsoid_gui.formats.native import configuration
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.views.dialogs.choosers import ask_for_file
from ellipsoid_gui.views.dialogs.progress import in_background
from ellipsoid_gui.views.documents import Documents


class Format(NamedTuple):
    title: str
    kind: str
    content: Content = Content.TERRITORIES


_CSV, _XYZ, _TIFF = "CSV table (*.csv)", "Extended XYZ (*.xyz)", "OME-TIFF (*.ome.tif)"
TABLES = {
    "territories": Format("Territories: the place, size and shape of each", _CSV),
    "pairs": Format("Pairs of territories, and how much they overlap", _CSV, Content.PAIRS),
    "history": Format("The run: a row for each step", _CSV, Content.HISTORY),
}
PROGRAMS = {
    "labels": Format("Fiji and napari: a label image (OME-TIFF)", _TIFF, Content.LABELS),
    "tif": Format("Fiji and napari: a channel for each territory (OME-TIFF)", _TIFF),
    "cxc": Format("ChimeraX (a command file)", "ChimeraX commands (*.cxc)"),
    "glb": Format("Blender and PowerPoint (glTF)", "Binary glTF (*.glb)"),
    "vtp": Format("ParaView (VTK surfaces)", "VTK surfaces (*.vtp)"),
    "xyz": Format("OVITO: the shown step (XYZ)", _XYZ),
    "run": Format("OVITO: the whole run (XYZ)", _XYZ, Content.HISTORY),
}


def export(window: QWidget, documents: Documents, project: Project, name: str) -> None:
    _, kind, content = (TABLES | PROGRAMS)[name]

    def write(path: Path) -> None:
        in_background(
            window,
            f"Writing {path.name}…",
            lambda _: exports.export(project, path, content),
            lambda _: documents.done.emit(f"Saved {path}"),
            can_cancel=False,
        )

    ask_for_file(window, "Export", [kind], write, str(content))


def save_configuration(window: QWidget, documents: Documents, project: Project) -> None:
    def write(path: Path) -> None:
        documents.tell(configuration.save(project.shown, path))
        documents.done.emit(f"Saved {path}")

    ask_for_file(
        window, "Save the shown iteration", ["Configuration (*.json)"], write, "nucleus",
        lambda path, guard: guard.check_configuration(path),
    )  # fmt: skip
