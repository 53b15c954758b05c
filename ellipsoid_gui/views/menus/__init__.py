"""Every command of the main window, declared once. Menus, buttons and keys all come from here."""

from ellipsoid_gui.views.menus import examples, files, many, sides, solving, viewing
from ellipsoid_gui.views.widgets.actions import Actions
from ellipsoid_gui.views.workspace import Workspace


def of(window: Workspace) -> Actions:
    """A command that has a control where it applies is in no menu."""
    menus = {
        "&File": files.file(window),
        "&Edit": solving.edit(window),
        "&Run": solving.run(window),
        "&View": viewing.view(window),
        "E&xamples": examples.examples(window),
        "&Help": viewing.guidance(window),
    }
    others = [*solving.controls(window), *viewing.controls(window), *many.controls(window)]
    others += files.controls(window)
    each = sides.Sides(window)
    return Actions(window, each.menus(menus), list(map(each.command, others)))
