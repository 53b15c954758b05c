"""Every command of the main window, declared once. Menus, buttons and keys all come from here."""

from typing import TYPE_CHECKING

from ellipsoid_gui.views.menus import files, solving, viewing
from ellipsoid_gui.views.widgets.actions import Menus

if TYPE_CHECKING:
    from ellipsoid_gui.views.window import MainWindow


def of(window: "MainWindow") -> Menus:
    return {
        "&File": files.file(window),
        "&Edit": solving.edit(window),
        "&Run": solving.run(window),
        "&View": viewing.view(window),
        "&Analyse": viewing.analyse(window),
        "E&xamples": files.examples(window),
        "&Help": viewing.guidance(window),
    }
