import csv
import shutil
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from driver import LEFT, NO_KEY
from PIL import ImageQt
from PyQt6.QtCore import QPoint, Qt
from support import FIXTURES, small_cell

import ellipsoid_gui as eg
from ellipsoid_gui.analysis.colors import rgb
from ellipsoid_gui.formats.native import project_file
from ellipsoid_gui.model.genome import traits
from ellipsoid_gui.model.measurements import Values
from ellipsoid_gui.model.population import Cells, Origin, Population, held
from ellipsoid_gui.project.populations import SavedPopulation
from ellipsoid_gui.rendering import palette
from ellipsoid_gui.sampling.chain import Chain
from ellipsoid_gui.sampling.model import Sampling
from ellipsoid_gui.studies.folder import Study
from ellipsoid_gui.views.dialogs.karyotype import KaryotypeDialog
from ellipsoid_gui.views.widgets.common import clipboard


def many_of(app, cells=None):
    app.qtbot.mouseClick(app.window.toolbar.buttons["many_cells"], LEFT)
    app.drawn()
    if cells:
        app.type_in(app.window.many.listing.count, str(cells))
    return app.window.many


def press(app, button):
    app.drawn()
    assert button.isVisible()
    assert button.isEnabled()
    app.qtbot.mouseClick(button, LEFT)


def answered(app):
    window = app.window
    app.wait(lambda: not window.populations.busy and window.many and window.many.results.is_current)
    app.drawn()
    return window.many.results.words.toPlainText()


def sample(app):
    press(app, app.window.many.listing.buttons["run"])
    return answered(app)


def listed(app):
    app.drawn()
    tree = app.window.many.listing.tree
    items = map(tree.topLevelItem, range(tree.topLevelItemCount()))
    return [(item.text(0), item.text(1).rstrip(" ?")) for item in items]


def centers(row):
    return np.concatenate([cells.centers for cells in row.summary.population])


def plot_pixels(app):
    return np.array(ImageQt.fromqimage(app.window.many.results.view.image).convert("RGB"))


def near(pixels, color):
    """How many have about its hue, in any shade."""
    pixels = pixels.astype(float)
    lengths = np.maximum(np.linalg.norm(pixels, axis=2), 1)
    return (pixels @ rgb(color)[0] / lengths / np.linalg.norm(rgb(color)) > 0.99).sum()


@pytest.mark.filterwarnings("ignore:.*Sample more")
def test_does_19_lie_inside_18_in_flat_and_in_round_nuclei(open_app, tmp_path):
    app = open_app(eg.human_cell(shapes="exact"))
    state = app.window.populations
    state.change_recipe(cells=100)
    app.menu("compare_chromosomes")
    assert "19 lies inside 18 in" in answered(app)
    many = app.window.many
    assert "mean territories" in many.advice.label.text()
    app.choose(app.window.sidebar.setup.nucleus, "Round")
    assert "Not sampled yet" in app.texts()
    words = sample(app)
    assert listed(app) == [("flat (4:2:1)", "100"), ("round", "100")]

    # The window's number is that of the API, and of a plain count.
    expected = eg.sample(eg.human_cell(nucleus="sphere", spread=False), 100, jobs=1)
    np.testing.assert_array_equal(centers(state.rows[1]), np.vstack([c.centers for c in expected]))
    groups = np.array([body.group for body in app.session.problem.bodies])
    distances = np.linalg.norm(centers(state.rows[1]), axis=2)
    share = (distances[:, groups == "19"].mean(1) < distances[:, groups == "18"].mean(1)).mean()
    assert f"round: 19 lies inside 18 in {share:.0%} of 100 cells" in words

    assert "nucleolus dark" in " ".join(app.texts())
    press(app, many.strip.buttons["cloud"])
    pixels = app.pixels()
    assert min(near(pixels, color) for color in palette.CHOSEN[:2]) > 500
    assert not app.scene.frame.opacities.any()
    assert app.scene.frame.caption().endswith("centres in 100 cells")

    app.export_to(tmp_path / "plot.svg")
    drawing = (tmp_path / "plot.svg").read_text()
    assert all(text in drawing for text in ("flat (4:2:1)", "round", "19 inside 18"))
    assert "simulated" in drawing and "full model" in drawing
    assert not list((tmp_path / "home" / "populations").iterdir())
    app.menu("methods")
    assert clipboard().text().count("ellipsoid-gui sample --nucleus") == 2
    app.export("picture", press="copy")
    app.idle()
    copied = np.array(ImageQt.fromqimage(clipboard().image()).convert("RGB"))[::4, ::4]
    assert min(near(copied, color) for color in palette.CHOSEN[:2]) > 100


def test_sampling_is_stopped_saved_and_finished_in_another_window(open_app, tmp_path):
    app = open_app(small_cell())
    many, state = many_of(app, 600), app.window.populations
    press(app, many.listing.buttons["run"])
    app.wait(lambda: state.rows[0].cells)
    app.menu("stop")
    answered(app)
    had = state.rows[0].cells
    assert 0 < had < 600
    assert f"{had:,} of its 600 cells" in many.advice.label.text()
    app.menu("save_project_as")
    app.answer(tmp_path / "half")
    assert not app.window.documents.is_unsaved

    again = open_app(eg.preset("five-circles"))
    again.open(tmp_path / "half.ellipsoid")
    answered(again)
    assert again.document() == app.document()
    assert not again.window.documents.is_unsaved
    press(again, again.window.many.advice.go_on)
    answered(again)
    (row,) = again.window.populations.rows
    assert row.cells == 600
    assert again.window.documents.is_unsaved
    np.testing.assert_array_equal(centers(row)[:had], centers(state.rows[0]))


def test_too_few_cells_bring_an_offer_and_undo_keeps_those_that_were_added(open_app):
    app = open_app(small_cell())
    many = many_of(app, 20)
    sample(app)
    assert "Too few cells" in many.advice.label.text()
    assert "crowding alone" in many.advice.label.text()
    app.type_in(app.window.sidebar.setup.volume, "70")
    press(app, many.advice.go_on)
    answered(app)
    app.menu("undo")
    assert listed(app)[0][1] == "100"
    sample(app)  # the same set-up again
    assert [cells for _, cells in listed(app)] == ["120"]
    press(app, many.strip.buttons["remove_population"])
    assert listed(app) == []
    app.menu("undo")
    assert listed(app)[0][1] == "120"


def test_another_nucleus_for_many_cells_keeps_the_packed_cell_and_packs_no_other(open_app):
    app = open_app(small_cell(shapes="exact"))
    app.run()
    packed = app.history
    many_of(app, 20)
    app.type_in(app.window.sidebar.setup.volume, "70")
    app.settle()
    assert app.session.problem.container.volume == pytest.approx(70) and not app.history.tried
    app.menu("one_cell")
    app.drawn()
    assert "Earlier Run" in app.window.notice.label.text()
    app.menu("earlier")
    assert app.history is packed


def test_the_form_reaches_the_plan_and_a_cell_opens_to_be_packed(open_app):
    cell = small_cell()
    app = open_app(replace(cell, problem=traits.with_organisers(cell.problem, ["1"])))
    app.session.display.add_values(Values({"genes": {"1": 1.0, "2": 5.0}}))
    app.session.display.change(coloring="chromosome")
    many, state = many_of(app, 30), app.window.populations
    app.tab(app.window.sidebar.tabs, "Model")
    app.type_in(many.form.strengths["stiffness"], "0.5")
    app.choose(many.form.affinity, "genes")
    app.drawn()
    for box in (many.form.inwards, many.form.homologs):
        app.tick(box)
    sample(app)
    sampling = state.current.plan.sampling
    assert sampling.changed == {"stiffness": 0.5, "homolog_push": 2}
    assert (sampling.affinity.title, sampling.affinity.inwards) == ("genes", True)
    assert app.scene.frame.crowd.nucleoli.shape == (1, 4)
    app.choose(many.form.kind, "Crowding alone")
    sample(app)
    assert not many.form.strengths["lamina"].isVisible()
    assert [name.split(",")[0] for name, _ in listed(app)] == ["full model", "crowding alone"]

    press(app, many.strip.buttons["forward"])
    expected = centers(state.rows[1])[1]
    app.drawn()
    np.testing.assert_array_equal(app.scene.frame.placement.centers, expected)
    app.qtbot.mouseClick(app.window.viewports.main.plotter, LEFT, NO_KEY, app.point_of(expected[0]))
    assert len(state.survey.chromosomes) == 1
    assert app.session.display.chromosomes == list(state.survey.chromosomes)
    press(app, many.strip.buttons["open_cell"])
    app.settle()
    assert app.window.column.isVisible()
    assert not many.results.isVisible()
    np.testing.assert_array_equal(app.session.placement.centers, expected)
    app.run()
    assert app.history.frames[-1].max_overlap < app.history.frames[0].max_overlap
    assert len(state.rows) == 2


def test_a_swept_packing_is_saved_as_a_folder_and_as_tables(open_app, tmp_path):
    app = open_app(small_cell())
    many = many_of(app)
    app.tab(app.window.sidebar.tabs, "Model")
    app.choose(many.form.kind, "Packed")
    press(app, many.form.more)
    app.tick(many.form.spread)
    app.choose(many.form.swept, "Flatness")
    app.drawn()
    app.type_in(many.form.values, "big")
    press(app, many.listing.buttons["run"])
    assert "must be numbers" in app.message()
    app.type_in(many.form.values, "1, 2")
    app.type_in(many.listing.count, "3")
    sample(app)
    assert [cells for _, cells in listed(app)] == ["3", "3"]
    assert many.results.plot.value == "sweep"
    app.tab(many.results.tabs, "Summary")
    answered(app)
    assert "the random starts" in many.results.summary.toPlainText()
    app.tab(many.results.tabs, "Table")
    answered(app)
    app.choose(many.results.table, "Trials")
    app.export_to(tmp_path / "table.csv")
    with (tmp_path / "table.csv").open() as file:
        assert len(list(csv.DictReader(file))) == many.results.rows.rows.rowCount() == 6
    app.export_to(tmp_path / "cells.npz", "population", "cells")
    app.export_to(tmp_path, "population", "folder")
    saved = Study.open(tmp_path / "sweep").leaves[0]
    assert (tmp_path / "sweep" / "summary.csv").exists()
    first = saved.population().cell(0).placement.centers
    np.testing.assert_array_equal(np.load(tmp_path / "cells.npz")["centers"][0], first)
    app.menu("open_cell")
    np.testing.assert_array_equal(app.session.placement.centers, first)


def test_an_old_study_and_any_other_population_share_every_plot(open_app, tmp_path):
    shutil.copytree(FIXTURES / "study-v1", tmp_path / "$old$")
    before = {path: path.stat().st_mtime_ns for path in (tmp_path / "$old$").rglob("*")}
    app = open_app(small_cell())
    state = app.window.populations
    app.menu("open_folder")
    app.answer(tmp_path)
    assert "holds no study" in app.message()
    app.window.open_dropped([tmp_path / "$old$"])
    app.idle()
    answered(app)
    scenario = state.rows[0].summary.population.scenario
    points = np.random.default_rng(0).normal(0, 0.5, (9, len(scenario.problem.bodies), 3))
    points[0, 0] = np.nan
    cells = Cells(scenario.problem.container, points)
    state.add(
        SavedPopulation(population=Population("<b>seen", Origin.MEASURED, scenario, (held(cells),)))
    )
    answered(app)
    many, pictures = app.window.many, set()
    assert app.scene.frame.look.hidden == (0,)
    tree = many.listing.tree
    box = QPoint(12, tree.visualItemRect(tree.topLevelItem(0)).center().y())
    app.qtbot.mouseClick(tree.viewport(), LEFT, NO_KEY, box)
    for field, name in zip(many.results.pair, "12", strict=True):
        app.choose(field, name)
        app.drawn()
    assert "<b>seen: 1 lies inside 2" in answered(app)
    app.menu("theme_dark")
    choice, seen = many.results.plot, []
    for question in map(choice.question.itemText, range(choice.question.count())):
        app.choose(choice.question, question)
        answered(app)
        for way in [choice.ways.itemText(k) for k in range(choice.ways.count())]:
            if way != choice.ways.currentText():
                app.choose(choice.ways, way)
                answered(app)
            seen.append(choice.value)
            pictures.add(plot_pixels(app).tobytes())
            assert (plot_pixels(app)[0, 0] == rgb(palette.DARK.background)).all()
    assert (len(pictures), len(set(seen))) == (10, 11)  # both of neighbours only say why not
    assert before == {path: path.stat().st_mtime_ns for path in (tmp_path / "$old$").rglob("*")}

    def renamed():
        """On Windows, a test beside this one can take the focus, which frees the editor."""
        app.qtbot.keyClick(tree, Qt.Key.Key_F2)
        if editor := tree.findChild(type(many.form.values)):
            editor.setText("mine")
            app.qtbot.keyClick(editor, Qt.Key.Key_Return)
        return state.rows[0].kept.name == "mine"

    app.wait(renamed)
    project_file.save(app.window.documents.project, path := tmp_path / "all.ellipsoid")
    opened = project_file.decode(path.read_bytes())
    np.testing.assert_array_equal(next(iter(opened.populations[1].population)).centers, points)
    assert (opened.populations[0].name, opened.populations[0].unplotted) == ("mine", (0,))

    with zipfile.ZipFile(path) as good, zipfile.ZipFile(tmp_path / "bad", "w") as bad:
        for name in good.namelist():
            bad.writestr(name, good.read(name).replace(b'"study.json"', b'"../study.json"'))
    with pytest.raises(eg.InputError, match="is no file of a population"):
        project_file.decode((tmp_path / "bad").read_bytes())


def test_too_many_cells_are_refused_and_quitting_ends_the_sampling(open_app, tmp_path):
    app = open_app(eg.human_cell())
    many = many_of(app, 100_000)
    press(app, many.listing.buttons["run"])
    assert "a project holds" in app.message()
    app.type_in(many.listing.count, "20000")
    press(app, many.listing.buttons["run"])
    app.wait(lambda: app.window.populations.rows[0].cells)
    app.window.shut_down()
    assert not list((tmp_path / "home" / "populations").iterdir())


def test_organisers_are_marked_in_the_karyotype_and_a_start_is_sampled(open_app, tmp_path):
    app = open_app(eg.human_cell())
    app.menu("karyotype")
    dialog = app.dialog(KaryotypeDialog)
    for row in (0, 12):
        dialog.table.setCurrentIndex(dialog.model.index(row, 6))
        app.qtbot.keyClick(dialog.table, Qt.Key.Key_Space)
    next(each for each in dialog.buttons.buttons() if "Apply" in each.text()).click()
    app.settle()
    form = app.window.sidebar.setup
    form.more.click()
    app.choose(form.start, "Sampled")
    app.settle()
    problem = app.session.problem
    marked = traits.organisers(problem, traits.genome_of(problem))
    assert {problem.bodies[k].group for k in np.flatnonzero(marked)} == {
        "1",
        "14",
        "15",
        "21",
        "22",
    }
    expected = Chain(app.history.configuration, Sampling()).block(0, 1)
    np.testing.assert_array_equal(app.session.placement.centers, expected.centers[0])
    app.export_to(tmp_path / "territories.csv", "table")
    again = eg.load(tmp_path / "territories.csv").problem
    assert [b.organiser for b in again.bodies] == [b.organiser for b in problem.bodies]
