"""The File menu."""

from ellipsoid_gui.views.state.preferences import MOST_RECENT
from ellipsoid_gui.views.widgets.actions import Command, Menu
from ellipsoid_gui.views.workspace import Workspace


def file(window: Workspace) -> Menu:
    documents, out = window.documents, window.exporting
    return [
        Command(
            "open",
            "&Open…",
            documents.ask_to_open,
            "Ctrl+O",
            "A project, a genome, an image, measured cells, or a table of values to colour by.",
        ),
        {"Open &Recent": [_recent(window, k) for k in range(MOST_RECENT)]},
        None,
        Command("save_project", "&Save Project", documents.save, "Ctrl+S"),
        Command("save_project_as", "Save Project &As…", documents.save_as, "Ctrl+Shift+S"),
        None,
        Command(
            "export",
            "&Export…",
            out.open,
            "Ctrl+E",
            "Save or copy what is shown: a picture, a figure, a plot, a movie or a table.",
        ),
        Command(
            "methods",
            "Copy Me&thods",
            out.copy_methods,
            "Ctrl+Shift+M",
            "A paragraph for a paper, with the command that repeats what is shown.",
            lambda: window.session.history.shown is not None,
        ),
        None,
        Command("quit", "&Quit", window.close, "Ctrl+Q"),
    ]


def controls(window: Workspace) -> list[Command]:
    return [Command("image", "Nucleus from an image…", window.documents.ask_for_image)]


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
