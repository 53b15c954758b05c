"""The File menu."""

from functools import partial

from ellipsoid_gui.formats.exports import Content
from ellipsoid_gui.views.state.preferences import MOST_RECENT
from ellipsoid_gui.views.widgets.actions import Command, Menu
from ellipsoid_gui.views.workspace import Workspace

_CSV, _XYZ = "CSV table (*.csv)", "Extended XYZ (*.xyz)"
_TIFF = "OME-TIFF (*.ome.tif)"
_EXPORTS = {
    "territories": ("&Territories as CSV…", _CSV, Content.TERRITORIES),
    "pairs": ("&Pairs as CSV…", _CSV, Content.PAIRS),
    "history": ("&History as CSV…", _CSV, Content.HISTORY),
    "xyz": ("For &OVITO (XYZ)…", _XYZ, Content.TERRITORIES),
    "run": ("For OVITO, the Whole &Run…", _XYZ, Content.HISTORY),
    "cxc": ("For &ChimeraX…", "ChimeraX commands (*.cxc)", Content.TERRITORIES),
    "glb": ("For &Blender and Slides (glTF)…", "Binary glTF (*.glb)", Content.TERRITORIES),
    "vtp": ("For Para&View…", "VTK surfaces (*.vtp)", Content.TERRITORIES),
    "labels": ("For &Fiji and napari, a Label Image…", _TIFF, Content.LABELS),
    "tif": ("For Fiji and &napari, a Channel a Territory…", _TIFF, Content.TERRITORIES),
}


def file(window: Workspace) -> Menu:
    documents, out = window.documents, window.exporting
    ready = partial(Command, enabled=lambda: window.session.history.shown is not None)
    exports: Menu = [
        ready(
            f"export_{name}",
            title,
            partial(out.export, kind, content),
            ("Ctrl+E" if name == "territories" else ""),
        )
        for name, (title, kind, content) in _EXPORTS.items()
    ]
    return [
        Command(
            "open",
            "&Open…",
            documents.ask_to_open,
            "Ctrl+O",
            "A project, a genome, measured cells, or a table of values to colour by.",
        ),
        Command("image", "Nucleus from an Ima&ge…", documents.ask_for_image),
        {"Open &Recent": [_recent(window, k) for k in range(MOST_RECENT)]},
        None,
        Command("save_project", "&Save Project", documents.save, "Ctrl+S"),
        Command("save_project_as", "Save Project &As…", documents.save_as, "Ctrl+Shift+S"),
        Command("save", "Save Co&nfiguration…", out.save_configuration, "Ctrl+Alt+S"),
        {"&Export": exports},
        None,
        ready("figure", "&Figure…", partial(out.open_dialog, movie=False), "Ctrl+F"),
        ready("composed", "Save Scene and P&lots…", out.save_composed, "Ctrl+Shift+F"),
        ready("movie", "&Movie…", partial(out.open_dialog, movie=True), "Ctrl+Shift+V"),
        Command("save_scene", "Save &Picture…", partial(out.save_picture, False), "Ctrl+P"),
        Command(
            "save_window",
            "Save Picture of the &Window…",
            partial(out.save_picture, True),
            "Ctrl+Shift+P",
        ),
        None,
        Command("copy_scene", "&Copy Picture", partial(out.copy_picture, False), "Ctrl+Shift+C"),
        Command("copy_window", "Copy Picture of the W&indow", partial(out.copy_picture, True)),
        ready("methods", "Copy Me&thods", out.copy_methods, "Ctrl+Shift+M"),
        None,
        Command("quit", "&Quit", window.close, "Ctrl+Q"),
    ]


def _recent(window: Workspace, place: int) -> Command:
    """The first stays in the menu, to say that there are none yet."""
    documents = window.documents

    def known() -> bool:
        return place < len(documents.preferences.recent)

    def title() -> str:
        if not known():
            return "" if place else "None yet"
        return f"&{place + 1}  {str(documents.preferences.recent[place]).replace('&', '&&')}"

    return Command(
        f"recent_{place}",
        title,
        lambda: documents.open(documents.preferences.recent[place]),
        "",
        "Open it again.",
        known,
    )
