"""A karyotype in ISCN, and the named shapes, from the window."""

from driver import LEFT, shown
from PyQt6.QtCore import Qt

import ellipsoid_gui as eg
from ellipsoid_gui.model.presets import PHILADELPHIA
from ellipsoid_gui.views.dialogs.karyotype import KaryotypeDialog
from ellipsoid_gui.views.sidebar.setup_form import SetupForm
from ellipsoid_gui.views.state import edits


def test_a_karyotype_is_typed_corrected_and_applied(open_app):
    app = open_app(eg.human_cell(sex="xx", shapes="exact"))
    app.menu("karyotype")
    dialog = app.dialog(KaryotypeDialog)
    apply = dialog.buttons.buttons()[-1]
    app.qtbot.keyClicks(dialog.iscn, "46,XX,t(9;22)(q34;q14)")
    app.qtbot.mouseClick(apply, LEFT)
    assert "has no band q14" in dialog.iscn.remarks.toPlainText()
    assert dialog.iscn.selectedText() == "t(9;22)(q34;q14)"
    app.qtbot.keyClicks(dialog.iscn, "t(9;22)(q34;q11.2)")
    app.qtbot.keyClick(dialog.iscn, Qt.Key.Key_Return)
    assert "der(22)" in [each.name for each in dialog.model.karyotype]
    app.qtbot.mouseClick(dialog.commands["Undo"], LEFT)
    assert dialog.iscn.text() == ""
    app.qtbot.mouseClick(dialog.commands["Redo"], LEFT)
    app.choose(dialog.shape, "Measured")
    app.qtbot.mouseClick(apply, LEFT)
    assert not shown(KaryotypeDialog)
    assert app.session.problem == eg.human_cell(iscn=PHILADELPHIA, ratios="measured").problem
    edits.next_start(app.session)
    wanted = eg.human_cell(iscn=PHILADELPHIA, ratios="measured", seed=2)
    assert app.session.problem == wanted.problem


def test_the_form_offers_the_shapes_and_the_cell_stays_human(open_app):
    app = open_app(eg.human_cell(shapes="exact"))
    form, before = app.window.findChild(SetupForm), app.session.problem
    app.choose(form.shape, "Measured")
    assert form.cell.currentText() == "Human, 46,XY"
    app.choose(form.cell, "Human, 46,XX")
    assert app.session.problem == eg.human_cell(sex="xx", ratios="measured").problem
    app.choose(form.cell, "Human, 46,XY")
    app.choose(form.shape, "Paper")
    assert app.session.problem == before
