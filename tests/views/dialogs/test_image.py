import masks
import numpy as np
import pytest
from driver import LEFT
from masks import NUCLEI, NUCLEOLI, PAINTED

import ellipsoid_gui as eg
from ellipsoid_gui.views.dialogs.image import ImageDialog
from ellipsoid_gui.views.widgets import label_map

IMAGES = masks.ASSETS.parent / "tests" / "fixtures" / "images"


@pytest.fixture
def app(open_app):
    return open_app(eg.human_cell(shapes="exact"))


def read(app):
    dialog = app.dialog(ImageDialog)
    app.wait(lambda: not dialog.busy)
    return dialog


def test_a_nucleus_is_chosen_packed_saved_and_fitted(app, qtbot, tmp_path):
    form = app.window.sidebar.setup
    app.choose(form.nucleus, "From an image…")
    app.answer(NUCLEI)
    dialog = read(app)
    rows = [[dialog.list.topLevelItem(k).text(c) for c in range(3)] for k in range(5)]
    assert rows[1] == ["2", "1,190 µm³", ""] and rows[4][2] == "cut by the border"
    point = dialog.map.middle_of(2).toPoint()
    qtbot.mouseClick(dialog.map, LEFT, pos=point)
    assert read(app).list.currentItem().text(0) == "2"
    picture = dialog.map.grab().toImage()
    point = dialog.map.middle_of(2).toPoint()  # the new report may have moved it
    beside = picture.pixelColor(point.x(), point.y() - dialog.map.fontMetrics().height() * 2 // 3)
    assert beside.name() == label_map.CHOSEN
    app.choose(dialog.obstacles, "From an image…")
    app.answer(NUCLEOLI)
    app.type_in(dialog.fill, "45")
    assert "fill 45%" in read(app).report.toPlainText()
    qtbot.mouseClick(dialog.ok, LEFT)
    bean = eg.load_nucleus(NUCLEI, label=2, obstacles=NUCLEOLI)
    app.wait(lambda: app.session.problem.container == bean)
    app.run()
    assert app.history.shown.max_overlap < 0.01 and not form.volume.isEnabled()
    assert form.nucleus.currentText() == "Image, label 2"
    # The hollow of the bean lies within its bounds, but shows the background.
    assert min(app.color_at(np.array([41 - 1.0, 11 + 12.0, 5.8]) - bean.origin)) > 250
    app.menu("save_project")
    app.answer(tmp_path / "bean.ellipsoid")
    app.idle()
    assert eg.load(tmp_path / "bean.ellipsoid").problem.container == bean

    app.tick(form.paper)
    app.reply("Yes")
    assert (
        app.session.problem.container == bean.fitted() and app.session.settings.shapes == "relaxed"
    )
    app.menu("undo")
    assert app.session.problem.container == bean


def test_one_population_is_sampled_in_all_whole_nuclei(app, qtbot, tmp_path):
    shape = (14, 32, 90)
    first, second = (
        masks.ellipsoid(shape, (x, 3.1, 2.7), (a, 2.6, 2.0)) for x, a in ((4.3, 3.8), (13, 3.2))
    )
    app.window.populations.change_recipe(cells=8)
    app.open(masks.write(tmp_path / "two.tif", (first + 2 * second).astype(np.uint8)))
    dialog = read(app)
    app.type_in(dialog.fill, "30")
    qtbot.mouseClick(read(app).sample_all, LEFT)
    populations = app.window.populations
    app.wait(lambda: populations.rows and not populations.busy)
    (row,) = populations.rows
    assert (row.name, row.cells) == ("2 nuclei of two.tif", 8)
    volumes = {cells.container.volume for cells in row.summary.population}
    assert sorted(volumes) == pytest.approx([0.016 * second.sum(), 0.016 * first.sum()])
    for cells in row.summary.population:
        assert cells.volumes[0].sum() / cells.container.volume == pytest.approx(0.3, rel=0.05)


def test_a_missing_voxel_size_is_asked_for(app, qtbot, tmp_path):
    app.open(masks.write(tmp_path / "plain.tif", masks.blob(), None))
    dialog = read(app)
    assert not dialog.ok.isEnabled() and "voxel size" in dialog.report.toPlainText()
    assert dialog.voxel_size.text() == "" and "voxels" in dialog.list.topLevelItem(0).text(1)
    qtbot.keyClicks(dialog.voxel_size, "500 x 500 x 1000 nm")  # with no Enter
    app.wait(dialog.ok.isEnabled)
    assert read(app).ok.isEnabled() and "--" not in dialog.report.toPlainText()
    qtbot.mouseClick(dialog.ok, LEFT)
    assert app.session.problem.container.volume == pytest.approx(masks.blob().sum() / 4)


def test_a_single_plane_is_refused(app, tmp_path):
    app.open(masks.write(tmp_path / "flat.tif", masks.blob()[7], axes="YX"))
    dialog = read(app)
    assert not dialog.ok.isEnabled() and "single plane" in dialog.report.toPlainText()
    dialog.reject()


def test_paint_opens_as_a_measured_cell(app, qtbot):
    app.open(NUCLEI)
    dialog = read(app)
    app.choose(dialog.paint, "From an image…")
    app.answer(PAINTED)
    app.type_in(read(app).names, "1=18, 2=19")
    qtbot.mouseClick(dialog.ok, LEFT)
    app.wait(lambda: app.history.measured is not None)
    assert [body.name for body in app.session.problem.bodies] == ["18a", "18b", "19a", "19b"]


@pytest.mark.parametrize(
    ("name", "usable", "said", "remarks"),
    [
        ("two-nuclei-one-label", True, "3 (from 1)", ["", "", ""]),
        ("inverted-mask", True, "looks inverted", [""]),
        ("clump", True, "several nuclei that touch", ["", "", "a clump, 8.9 times the usual size"]),
        ("split-along-z", False, "cut in parts", [f"cut flat against label {k}" for k in (2, 1)]),
        ("label-per-plane", False, "one plane thick", []),
        ("resolution-72", False, "in µm (see “Voxel size”)", [""]),
        ("probabilities", False, "probability map", []),
    ],
)
def test_what_is_wrong_with_an_image_is_shown(name, usable, said, remarks, app):
    app.open(IMAGES / f"{name}.tif")
    dialog = read(app)
    rows = map(dialog.list.topLevelItem, range(dialog.list.topLevelItemCount()))
    assert [row.text(2) for row in rows] == remarks
    assert dialog.ok.isEnabled() == usable and said in dialog.report.toPlainText()
    dialog.reject()


def test_the_other_channels_of_the_nucleus_s_image_are_its_paints(app):
    app.open(path := IMAGES / "nucleus-and-paints.tif")
    app.choose(read(app).paint, "From an image…")
    app.answer(path)
    app.wait(lambda: "(see “Names”)" in read(app).report.toPlainText())
    app.type_in(read(app).names, "2=18, 3=19")
    dialog = read(app)
    assert [body.name for body in dialog.found.cell.problem.bodies] == ["18a", "18b", "19a", "19b"]
    dialog.reject()
