"""Raw images on the Experiment side: from the question to the reviewed and saved result."""

import csv
import shutil
import threading
from dataclasses import replace
from pathlib import Path

import made_experiments
import numpy as np
import pytest
import tifffile
from driver import LEFT, NO_KEY, shown
from PIL import ImageQt
from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QProgressDialog, QPushButton
from support import FIXTURES, small_cell
from test_experiment_side import answered, click_item, listed, press, run_test

from ellipsoid_gui.batches import cells, folder, planning, running, work
from ellipsoid_gui.batches.request import Request
from ellipsoid_gui.model.measurements import Values
from ellipsoid_gui.project import arranging
from ellipsoid_gui.project.experiment import SavedExperiment
from ellipsoid_gui.studies.workers import checkpoint
from ellipsoid_gui.views.dialogs.drawing import Drawing
from ellipsoid_gui.views.experiment import reviewing
from ellipsoid_gui.views.images.dialog import SegmentDialog
from ellipsoid_gui.views.widgets.common import clipboard

IMAGES = Path(__file__).parents[3] / "assets" / "made-up-images"


@pytest.fixture
def app(open_app):
    return open_app(small_cell(shapes="exact"))


def corners(source, folder, days="12"):
    """A few nuclei of each made-up image, which is quicker."""
    for path in source.rglob(f"*day[{days}].ome.tif"):
        (own := folder / path.relative_to(source)).parent.mkdir(parents=True)
        sides = {"PhysicalSizeX": 0.25, "PhysicalSizeY": 0.25}
        about = {"axes": "CYX", "Channel": {"Name": ["DAPI", "FITC", "Cy3"]}, **sides}
        corner = tifffile.imread(path)[:, :130, -190:]
        tifffile.imwrite(own, corner, photometric="minisblack", metadata=about)
    return folder


def asked(app, *paths):
    app.window.open_dropped(list(paths))
    return previewed(app, app.dialog(SegmentDialog))


def previewed(app, dialog):
    app.wait(lambda: not dialog.preview.busy)
    return dialog


def name_paints(app, dialog):
    """Not as a genome's chromosomes, so that no model is run."""
    for field, name in zip(dialog.channels.names[1:], ("one", "two"), strict=True):
        app.qtbot.keyClicks(field, name)


def pixels(widget):
    return np.array(ImageQt.fromqpixmap(widget.grab()).convert("RGB")).astype(int)


def tile(app, row):
    app.drawn()
    view = app.window.measured.gallery.view
    view.scrollTo(index := view.model().index(row))
    return view.viewport(), LEFT, NO_KEY, view.visualRect(index).center()


def test_from_raw_images_to_a_reviewed_result_that_outlives_them(
    app, open_app, tmp_path, monkeypatch
):
    raw = corners(IMAGES, tmp_path / "raw")
    monkeypatch.setattr(Drawing, "save", lambda *_: None)
    (raw / "control" / "day1" / "broken.tif").write_bytes(b"II*\0 nothing")
    before = {path: path.read_bytes() for path in raw.rglob("*.tif")}
    dialog = asked(app, raw)
    assert not dialog.start.isEnabled() and "channel 2" in dialog.problem.text()
    assert "broken.tif" in dialog.broken.text() and dialog.preview.found.nuclei > 3
    name_paints(app, dialog)
    first = pixels(previewed(app, dialog).preview.picture)
    app.qtbot.keyClicks(dialog.typed["copies"], "7")
    assert (pixels(previewed(app, dialog).preview.picture) != first).any()
    dialog.typed["copies"].clear()
    press(app, dialog.start)
    assert "broken.tif" in app.message()
    app.wait(lambda: app.window.experiment.has_images)
    answered(app)
    state, side = app.window.experiment, app.window.measured
    tiles, size = side.gallery.tiles, state.experiment.size
    assert list(listed(app)) == ["control", "treated"] and state.design.control == "control"
    assert len(tiles.tiles) == len(list(folder.read(tmp_path / "raw-segmented").nuclei()))
    words = run_test(app)
    assert "2 and 2 replicates" in words

    view = side.results.view
    x, y = view.places()[last := view.points[:, 1].argmax()]
    app.qtbot.mouseClick(view, LEFT, NO_KEY, QPoint(round(x), round(y)))
    app.drawn()
    assert state.cell == view.cells[last] and app.scene.frame.crowd.planes is not None
    assert tiles.tiles[side.gallery.view.currentIndex().row()].key == state.nucleus
    # It is turned as its thumbnail is: the image's rows run to the right, from the top down.
    grid = app.scene.camera.to_pixels(app.scene.frame.crowd.planes.points[0])
    ways = np.sign(np.round([grid[0, -1] - grid[0, 0], grid[-1, 0] - grid[0, 0]]))
    assert ways.tolist() == [[1, 0], [0, -1]]
    assert "set “Signals of each paint” to 2" in side.review.notes.toPlainText()

    row = next(k for k, each in enumerate(tiles.tiles) if not each.reason)
    app.qtbot.mouseClick(*tile(app, row))
    QTest.mouseDClick(*tile(app, row))
    assert answered(app) == words and state.nucleus == tiles.tiles[row].key
    app.qtbot.mouseClick(*tile(app, row))
    app.session.display.add_values(Values({"genes": {"18": 1.0}}))
    QTest.mouseDClick(*tile(app, row))  # which takes back no other edit
    assert app.session.display.values.columns
    app.menu("undo")
    app.menu("undo")
    answered(app)
    first = pixels(side.gallery.view)
    app.qtbot.mouseClick(*tile(app, row))
    assert "have changed" in answered(app) and view.image is None
    assert state.experiment.size == size - 1 and (pixels(side.gallery.view) != first).any()
    assert state.shows_unused and "1 dropped by hand" in side.review.notes.toPlainText()
    other = arranging.added(SavedExperiment(), made_experiments.cells(("a", "b"), count=5))
    app.session.commit(replace(app.session.project, history=app.history.copy(), experiment=other))
    assert not state.shows_unused and side.review.caption.text().startswith(f"{state.cell + 1} of")
    app.menu("undo")
    app.menu("undo")
    assert answered(app) == words and not state.shows_unused
    side.gallery.view.setFocus()
    app.qtbot.keyClick(side.gallery.view, Qt.Key.Key_Space)
    assert state.experiment.size == size - 1 and not state.busy

    click_item(app, "treated")
    app.type_in(side.arrangement.condition, "<b>drug")
    words = run_test(app)
    app.menu("methods")
    assert "we dropped 1 nucleus" in clipboard().text() and "<b>drug: " in clipboard().text()
    (tmp_path / "out").mkdir()
    app.export_to(tmp_path / "out", "results")
    text = (tmp_path / "out" / "segmented-nuclei.csv").read_text("utf-8-sig")
    assert [r["reason"] for r in csv.DictReader(text.splitlines())].count("by hand") == 1

    # The cells are those that the command line would read, after the same decisions.
    (batch,) = state.experiment.batches
    fresh = cells.population(reviewing.present(batch), "")
    assert fresh.scenario.problem == batch.cells.scenario.problem
    np.testing.assert_equal(*([c.centers for c in each] for each in (fresh, batch.cells)))

    app.menu("save_project_as")
    app.answer(tmp_path / "kept.ellipsoid")
    assert before == {path: path.read_bytes() for path in raw.rglob("*") if path.is_file()}
    shutil.rmtree(raw)
    shutil.rmtree(tmp_path / "raw-segmented")
    again = open_app(small_cell(shapes="exact"))
    again.open(tmp_path / "kept.ellipsoid")
    assert answered(again) == words and not again.window.documents.is_unsaved
    gallery = again.window.measured.gallery
    assert gallery.tiles.tiles[row].reason == "by hand" and pixels(gallery.view).std() > 30

    order = [each.key for each in gallery.tiles.tiles]
    again.tick(gallery.blind)
    again.drawn()
    model, side = gallery.tiles, again.window.measured
    said = [model.index(k).data(role) for k in range(len(order)) for role in (0, 3)]
    said += [*again.texts(), side.review.notes.toPlainText()]
    assert not any(name in text for text in said for name in ("control", "drug", "treated"))
    assert [each.key for each in model.tiles] != order
    assert not any(
        w.isVisible() for w in (side.arrangement, side.review.caption, side.results.view)
    )
    again.choose(gallery.which, "Left out")
    again.qtbot.mouseClick(*tile(again, [each.reason for each in model.tiles].index("by hand")))
    assert again.window.experiment.experiment.size == size


def test_a_cancelled_run_goes_on_with_its_answers_and_decisions(app, tmp_path, monkeypatch):
    raw, done, do = corners(IMAGES / "control", tmp_path / "raw", "123"), [], work.do

    def one_only(job):
        while done:
            checkpoint()
            threading.Event().wait(0.01)
        done.append(job.name)
        return do(job)

    monkeypatch.setattr(work, "do", one_only)
    dialog = asked(app, raw)
    name_paints(app, dialog)
    dialog.places.selectColumn(1)
    dialog.places.item(0, 1).setText("mock")
    press(app, dialog.start)
    app.wait(lambda: [each for each in shown(QProgressDialog) if each.value() == 33])
    app.qtbot.mouseClick(shown(QProgressDialog)[0].findChild(QPushButton), LEFT)
    app.idle()
    state = app.window.experiment
    assert not state.has_images
    app.window.open_dropped([tmp_path / "raw-segmented"])
    answered(app)
    assert list(listed(app)) == ["mock"]
    assert "not segmented yet: 2" in app.window.measured.review.notes.toPlainText()
    app.qtbot.mouseClick(*tile(app, 0))

    monkeypatch.setattr(work, "do", lambda job: done.append(job.name) or do(job))
    dialog = asked(app, raw)
    assert [field.text() for field in dialog.channels.names] == ["", "one", "two"]
    press(app, dialog.start)
    app.wait(lambda: len(state.experiment.batches[0].review.images.fields) == 3)
    answered(app)
    (batch,) = state.experiment.batches
    assert len(done) == 3 and len(batch.review.decisions) == 1 and list(listed(app)) == ["mock"]

    # A field that loses all its nuclei is where it was when one comes back.
    state.edit(arranging.labelled, [(0, 2)], condition="other")
    images, name = batch.review.images, list(batch.review.images.fields)[2]
    every = [(name, k) for k in reviewing.unpacked(images).fields[name].findings.copies]
    state.edit(reviewing.decided, images, dict.fromkeys(every, False))
    assert list(listed(app)) == ["mock"]
    state.edit(reviewing.decided, images, dict.fromkeys(every))
    assert list(listed(app)) == ["mock", "other"]


def test_a_stack_without_a_voxel_size_is_asked_for_one(app, tmp_path):
    z, y, x = np.ogrid[-8:8, -24:24, -24:24]
    ball = (z / 5) ** 2 + (y / 14) ** 2 + (x / 14) ** 2 < 1
    noisy = np.random.default_rng(1).poisson(20 + 200 * ball).astype(np.uint16)
    tifffile.imwrite(tmp_path / "a.tif", noisy, imagej=True, metadata={"axes": "ZYX"})
    tifffile.imwrite(tmp_path / "b.tif", ball.astype(np.uint8), metadata={"axes": "ZYX"})
    app.open(tmp_path / "a.tif")
    dialog = previewed(app, app.dialog(SegmentDialog))
    assert app.window.experiment.is_shown
    assert not dialog.start.isEnabled() and "voxel size" in dialog.problem.text()
    app.qtbot.keyClicks(dialog.typed["voxel-size"], "0.3 x 0.3 x 0.6")
    app.qtbot.keyClicks(dialog.typed["diameter"], "wide")
    assert "not a number" in dialog.problem.text()
    dialog.typed["diameter"].clear()
    dialog.labels.setText(str(tmp_path / "b.tif"))
    assert previewed(app, dialog).preview.found.nuclei == 1
    press(app, dialog.start)
    assert "nothing to test" in app.message()
    assert not folder.read(tmp_path / "a-segmented").own_nuclei


def test_a_nucleus_without_a_signal_opens_and_the_last_one_with_one_stays(app):
    app.open(FIXTURES / "project-v3-images.ellipsoid")
    answered(app)
    tiles, first = app.window.measured.gallery.tiles.tiles, app.pixels()
    assert [each.reason for each in tiles] == ["by hand", ""]
    app.qtbot.mouseClick(*tile(app, 0))
    app.qtbot.keyClick(app.window.measured.gallery.view, Qt.Key.Key_Return)
    assert (app.pixels() != first).any() and app.scene.frame.crowd.planes.points.shape[0] == 5
    assert "without a signal" in app.window.measured.review.caption.text()
    app.qtbot.mouseClick(*tile(app, 1))
    assert "last nucleus" in app.message() and app.window.experiment.experiment.size == 1


def test_uneven_losses_are_warned_of_and_the_guide_leads_to_these_images(app, tmp_path):
    for name in ("control", "treated"):  # apart, and yet they are compared
        request = Request([IMAGES / name / "day1"], {1: "nucleus", 2: "18"}, condition=name)
        running.run(planning.plan(request), tmp_path / name)
    app.window.open_dropped([tmp_path / "control", tmp_path / "treated"])
    answered(app)
    state, notes = app.window.experiment, app.window.measured.review.notes
    assert "Warning" not in notes.toPlainText()
    images = state.experiment.batches[1].review.images
    kept = reviewing.unpacked(images).fields["treated-day1"].kept
    state.edit(reviewing.decided, images, {("treated-day1", n.label): False for n in kept[1:]})
    answered(app)
    assert "Warning: The share of nuclei" in notes.toPlainText()

    app.menu("example_images")
    dialog = app.dialog(SegmentDialog)
    assert dialog.places.rowCount() == 6 and "assets" not in dialog.out.text()
    app.wait(lambda: dialog.preview._task)
    dialog.reject()  # while its preview is being made
    app.idle()
