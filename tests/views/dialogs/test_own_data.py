from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from driver import LEFT, shown
from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtWidgets import QApplication
from support import measured_cell, small_cell

import ellipsoid_gui as eg
from ellipsoid_gui.studies import recipes
from ellipsoid_gui.views.dialogs.importing import ImportDialog
from ellipsoid_gui.views.dialogs.karyotype import KaryotypeDialog


def preview(app, path, text=None):
    if text is not None:
        path.write_text(text, "utf-8")
    app.open(path)
    dialog = app.dialog(ImportDialog)
    app.wait(lambda: not dialog.busy)
    return dialog


def accept(app, dialog):
    app.qtbot.mouseClick(dialog.ok, LEFT)
    app.wait(lambda: not shown(ImportDialog))
    app.settle()


def names(app):
    return [body.name for body in app.session.problem.bodies]


def test_a_genome_is_previewed_and_its_choices_apply(open_app, tmp_path):
    app = open_app(small_cell())
    dialog = preview(
        app, tmp_path / "g", "chr1\t90000000\nchrX\t60000000\nchrY\t2000000\nchrM\t16000\n"
    )
    assert "Left out 1 of 4" in dialog.report.toPlainText()
    app.choose(dialog.sex, "XX")
    app.type_in(dialog.density, "0.3")
    accept(app, dialog)
    assert names(app) == ["1a", "1b", "Xa", "Xb"]
    assert app.session.problem.volumes[0] == pytest.approx(27)


def test_the_preview_asks_what_is_ambiguous_and_takes_corrections(open_app, tmp_path):
    app = open_app(small_cell())
    dialog = preview(app, tmp_path / "t", "<b>id</b>;Axis 1;Axis 2;Axis 3;n\np;6;4;2,5;3\n")
    assert "could be a semi-axis" in dialog.report.toPlainText()
    assert "--" not in dialog.report.toPlainText()
    assert not dialog.ok.isEnabled()
    app.choose(dialog.axes, "Diameters")
    app.wait(lambda: not dialog.busy)
    app.choose(dialog.roles[4], "Copies")
    accept(app, dialog)
    assert app.session.problem.semi_axes.tolist() == [[3, 2, 1.25]] * 3


def test_a_cell_is_picked_and_a_reading_can_be_cancelled(open_app, tmp_path):
    app, random = open_app(small_cell()), np.random.default_rng(0)
    rows = [f"{cell},{cell * 2}," + ",".join(map(str, random.random(3))) for cell in "AAB" * 9]
    dialog = preview(app, tmp_path / "p", "\n".join(["cell,chrom,x,y,z", *rows]))
    assert [dialog.cell.itemText(k) for k in (0, 1)] == ["All 2 cells", "A (18 rows)"]
    app.choose(dialog.cell, "B")
    accept(app, dialog)
    assert names(app) == ["BB"]
    (tmp_path / "large").write_text("1\t0\t1.5\t2.5\t3.5\n" * 2_000_000)
    app.window.documents.open(tmp_path / "large")
    dialog = app.dialog(ImportDialog)
    app.wait(lambda: dialog.bar.value() > 0)
    assert dialog.busy
    app.qtbot.keyClick(dialog, Qt.Key.Key_Escape)
    app.idle()
    assert names(app) == ["BB"]


def test_values_colour_the_territories_without_ending_the_run(open_app, tmp_path):
    app = open_app(small_cell())
    app.run()
    history = app.history
    accept(app, preview(app, tmp_path / "v", "chrom\t$genes$\nchr0\t10\nchr1\t30\n"))
    assert app.history is history
    assert {"$genes$", "10", "30", "no value"} <= set(app.texts())
    app.menu("many_cells")
    app.wait(lambda: app.window.many and app.window.many.results.column.value == "$genes$")


def test_a_measured_cell_is_shown_as_it_is_and_compared_with_linked_cameras(open_app, tmp_path):
    app, cell = open_app(small_cell()), measured_cell(tmp_path)
    dialog = preview(app, tmp_path / "cell.3dg")
    app.type_in(dialog.volume, "300")
    accept(app, dialog)
    np.testing.assert_array_equal(app.session.placement.centers, cell.placement.centers)
    assert "stick out" in app.window.notice.label.text()
    before = app.pixels()
    app.menu("points")
    assert (app.pixels() != before).any()
    for name in ("relax", "repack"):
        app.qtbot.mouseClick(app.window.notice.buttons[name], LEFT)
        app.settle()
        assert app.history.to_save().problem.bodies == cell.problem.bodies
        assert eg.verify(app.history.to_save())
        assert (app.history.configuration.placement is None) == (name == "repack")
    left, right = app.window.viewports.second.scene, app.scene
    assert left.frame.title.startswith("Measured")
    assert left.frame.points is not None
    view = left.camera.view
    app.drag(QPoint(20, 100), QPoint(70, 30))
    app.pixels()
    assert np.abs(left.camera.view - view).max() > 0.1
    np.testing.assert_allclose(left.camera.view, right.camera.view, atol=1e-9)
    assert left.camera.per_pixel == pytest.approx(right.camera.per_pixel)
    project = app.window.documents.project
    packed = replace(project, recipe=replace(project.recipe, packed=True))
    assert recipes.plan(packed)[0].measured is not None
    app.menu("reset_view")
    app.type_in(app.window.sidebar.setup.volume, "2000")
    app.settle()
    app.pixels()  # this paints the right half; the left must follow by itself
    app.qtbot.waitUntil(lambda: left.camera.per_pixel == pytest.approx(right.camera.per_pixel))


def edit(app, dialog, row, column, text):
    dialog.table.setCurrentIndex(dialog.model.index(row, column))
    app.qtbot.keyClick(dialog.table, Qt.Key.Key_F2)
    app.type_in(dialog.table.focusWidget(), text)
    app.qtbot.wait(10)


def press(app, dialog, title):
    buttons = {b.text().replace("&", ""): b for b in dialog.buttons.buttons()} | dialog.commands
    app.qtbot.mouseClick(buttons[title], LEFT)


def test_the_karyotype_editor(open_app):
    app = open_app(eg.human_cell(sex="xx", shapes="exact"))
    before = app.session.problem
    app.menu("karyotype")
    dialog = app.dialog(KaryotypeDialog)
    edit(app, dialog, 20, 1, "3")
    edit(app, dialog, 0, 2, "-5")
    assert "Volume (µm³) of 1: " in app.message()
    app.choose(dialog.ploidy, "Tetraploid")
    assert dialog.total.text().startswith("92 territories")
    press(app, dialog, "Undo")
    app.choose(dialog.sex, "XY")
    dialog.table.selectRow(21)
    press(app, dialog, "Remove")
    press(app, dialog, "Add")
    QApplication.clipboard().setText("der\t1\t4,5\t2\t1,5\r\nring\t2\t3\r\n")
    press(app, dialog, "Paste")
    press(app, dialog, "Apply")
    problem = app.session.problem
    assert names(app)[-8:] == ["21a", "21b", "21c", "X", "Y", "der", "ringa", "ringb"]
    assert problem.bodies[:40] == before.bodies[:40]
    assert np.divide(
        problem.bodies[-3].mean_semi_axes, problem.bodies[-3].mean_semi_axes[2]
    ) == pytest.approx([2, 1.5, 1])
    app.menu("undo")
    assert app.session.problem is before


def test_pasting_a_whole_table_and_keeping_the_fill(open_app):
    app = open_app(small_cell())
    app.run()
    fill = app.session.problem.fill
    app.menu("karyotype")
    dialog = app.dialog(KaryotypeDialog)
    QApplication.clipboard().setText("Name\tLength (Mb)\tCopies\nb0\t400\t1\nq\t400\t5\n")
    press(app, dialog, "Paste")
    press(app, dialog, "Apply")
    assert "cannot fit" in app.message()
    assert shown(KaryotypeDialog)
    app.tick(dialog.keep_fill)
    press(app, dialog, "Apply")
    assert (len(names(app)), app.session.problem.fill) == (6, pytest.approx(fill))


def test_other_organisms_are_in_the_list_of_cells(open_app):
    app = open_app(eg.human_cell(shapes="exact"))
    app.choose(app.window.sidebar.setup.cell, "Budding yeast")
    app.drawn()
    assert len(names(app)) == 32
    assert "Oeffinger" in app.window.notice.label.text()


READINGS = Path(__file__).parents[2] / "fixtures" / "readings"


def test_a_doubtful_cell_opens_only_when_it_is_wanted(open_app):
    app = open_app(small_cell())
    dialog = preview(app, READINGS / "fofct-no-cell-column.csv")
    assert "not of one cell" in dialog.report.toPlainText()
    assert not dialog.ok.isEnabled()
    app.qtbot.mouseClick(dialog.anyway, LEFT, pos=QPoint(8, dialog.anyway.height() // 2))
    accept(app, dialog)
    assert len(names(app)) == 4


def test_a_column_that_could_split_the_points_is_asked_about(open_app, tmp_path):
    app = open_app(small_cell())
    text = (READINGS / "homolog-number.tsv").read_text().replace("homolog number", "side")
    dialog = preview(app, tmp_path / "p", text)
    assert "'side' could split" in dialog.report.toPlainText()
    assert dialog.roles[4].currentText() == "Choose…"
    app.choose(dialog.roles[4], "Which homolog")
    accept(app, dialog)
    assert names(app) == ["1(1)", "1(2)", "2(1)", "2(2)"]


def test_a_table_in_voxels_takes_their_size(open_app):
    app = open_app(small_cell())
    dialog = preview(app, READINGS / "cellprofiler.csv")
    for text, said in (("big", "must look like"), ("0.1, 0.1, 0.2", "3 territories")):
        app.type_in(dialog.voxel_size, text)
        app.wait(lambda: not dialog.busy)
        assert said in dialog.report.toPlainText()
    accept(app, dialog)
    assert app.session.problem.volumes[0] == pytest.approx(25133 * 0.002)


def test_eigenvectors_end_the_warning_about_angles(open_app, public_data):
    app = open_app(small_cell())
    dialog = preview(app, public_data / "tables" / "morpholibj_ellipsoids.csv")
    assert "mirrors the roll" in dialog.report.toPlainText()
    app.qtbot.mouseClick(dialog.eigenvectors, LEFT)
    app.answer(public_data / "tables" / "morpholibj_eigenvectors.csv")
    app.wait(lambda: not dialog.busy)
    assert "mirrors the roll" not in dialog.report.toPlainText()
    accept(app, dialog)
    assert len(names(app)) == 46


def test_a_fault_points_to_the_control_that_answers_it(open_app):
    app = open_app(small_cell())
    dialog = preview(app, READINGS.parent / "cases" / "cellprofiler.csv")
    app.type_in(dialog.voxel_size, "0.25, 0.25, 0.5")
    app.wait(lambda: not dialog.busy)
    said = dialog.report.toPlainText()
    assert "whole file (the row “holds”, “Chromosome”)." in said and "=" not in said
    assert dialog.form.labelForField(dialog.chromosome).styleSheet()
    assert not dialog.ok.isEnabled()
    app.type_in(dialog.chromosome, "18")
    app.wait(lambda: not dialog.busy)
    assert "6 cells, with 24 chromosome copies" in dialog.report.toPlainText()
    assert not dialog.form.labelForField(dialog.chromosome).styleSheet()
    assert dialog.ok.isEnabled()


def test_a_table_of_radial_positions_takes_an_outline_and_a_condition(open_app, tmp_path):
    app = open_app(small_cell())
    dialog = preview(app, tmp_path / "r.csv", "cell,chr,radial\n1,18,0.7\n1,19,0.4\n2,18,0.6\n")
    assert "radial positions" in dialog.report.toPlainText()
    assert "“Outline”" in dialog.report.toPlainText() and dialog.ok.isEnabled()
    for field, text in ((dialog.nucleus, "8, 6 µm"), (dialog.condition, "treated")):
        field.setText(text)
        field.editingFinished.emit()
        app.wait(lambda: not dialog.busy)
    seen = dialog.opened.population.observations[0]
    assert (seen.known_axes, seen.projected, seen.condition) == (2, True, "treated")
    dialog.reject()
