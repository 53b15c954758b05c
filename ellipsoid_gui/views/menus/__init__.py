"""Every command of the main window, declared once. Menus, buttons and keys all come from here."""

from ellipsoid_gui.views.menus import examples, files, many, solving, viewing
from ellipsoid_gui.views.widgets.actions import Menus
from ellipsoid_gui.views.workspace import Workspace


def of(window: Workspace) -> Menus:
    menus = {
        "&File": files.file(window),
        "&Edit": solving.edit(window),
        "&Run": solving.run(window),
        "&View": viewing.view(window),
        "&Analyse": viewing.analyse(window),
        "&Populations": many.populations(window),
        "E&xamples": examples.examples(window),
        "&Help": viewing.guidance(window),
    }
    return many.on_all_sides(window, menus)
