"""Remakes the pictures of the README and the tutorial, and the made-up cell that they show.

xvfb-run -s '-screen 0 1600x1000x24' .venv/bin/python scripts/pictures.py [experiment]
"""

import os
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication

import ellipsoid_gui as eg
from ellipsoid_gui.model.history import History
from ellipsoid_gui.model.look import Look
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.rendering.publish import composed, movies, panels, pictures
from ellipsoid_gui.rendering.publish.layout import Layout, Motion
from ellipsoid_gui.rendering.publish.specimens import Specimen
from ellipsoid_gui.views.images.dialog import SegmentDialog
from ellipsoid_gui.views.state.session import Activity
from ellipsoid_gui.views.window import MainWindow

ASSETS = Path(__file__).parents[1] / "assets"


def make_up_a_cell():
    """Points drawn evenly in the territories of a cell that was only spread out."""
    cell, random = eg.human_cell("sphere", sex="xx", seed=5), np.random.default_rng(5)
    start, lines = (
        eg.solve(cell, shapes="exact", homologs=False, max_iterations=12).placement,
        ["# Made-up points, to try the app with. This is no measurement.\n"],
    )
    for body, center, stretch in zip(
        cell.problem.bodies, start.centers, start.stretches, strict=True
    ):
        name = f"{body.group}({'pat' if body.name.endswith('a') else 'mat'})"
        points = 4 * (center + cell.problem.nucleus.random_points(random, 50) @ stretch.T)
        lines += [
            f"{name}\t{k * 10**6}\t{x:.1f}\t{y:.1f}\t{z:.1f}\n"
            for k, (x, y, z) in enumerate(points)
        ]
    (ASSETS / "made-up-cell.3dg").write_text("".join(lines))


def settle(window):
    while window.session.activity is not Activity.IDLE or not window.session.history.frames:
        QTest.qWait(50)
    QTest.qWait(500)


def grab(window, name):
    settle(window)
    window.grab().save(str(ASSETS / name))


def answered(window):
    QTest.qWait(500)
    while window.populations.busy or not window.many.results.is_current:
        QTest.qWait(50)


def experiment():
    """From the made-up images to the SuperPlot, as a user goes."""
    window = MainWindow(Project(History(eg.human_cell(shapes="exact"))))
    state = window.experiment
    window.resize(1366, 700)
    window.show()
    window.open_dropped([ASSETS / "made-up-images"])
    until(lambda: window.findChild(SegmentDialog))
    dialog = window.findChild(SegmentDialog)
    for field, name in zip(dialog.channels.names[1:], ("18", "19"), strict=True):
        QTest.keyClicks(field, name)
    dialog.out.setText(str(Path(os.environ["ELLIPSOID_GUI_HOME"]) / "segmented"))
    dialog.start.click()
    until(lambda: state.has_images)
    state.test()
    until(lambda: not state.busy and window.measured.results.is_current)
    grab(window, "experiment.png")
    window.shut_down()


def until(condition):
    QTest.qWait(500)
    while not condition():
        QTest.qWait(50)


def main():
    make_up_a_cell()
    window = MainWindow(Project(History(eg.human_cell(shapes="exact"))))
    session, scene = window.session, window.viewports.main.scene
    window.resize(1366, 700)
    window.show()
    session.run()
    settle(window)
    session.display.select(scene.body_at(*scene.camera.to_pixels(np.zeros(3))))
    grab(window, "window.png")

    packed, both = Project(session.history), Image.new("RGB", (1400, 460))
    for k, inside in enumerate(("cut", "section")):
        both.paste(
            pictures.image(replace(packed, look=Look(inside=inside)), Layout((700, 460))),
            (700 * k, 0),
        )
    both.save(ASSETS / "inside.png")
    figure = replace(packed, look=Look(inside="cut"))
    chosen = panels.usual(Specimen("", figure.history), plots=True)
    layout = Layout((1297, 1297), dpi=180, cropped=True)
    composed.image(panels.Composition(figure, tuple(chosen)), layout).save(ASSETS / "figure.png")

    movie = movies.Movie(packed, Layout((640, 400), dpi=120), Motion.RUN, 3, ASSETS / "run.gif")
    movie.write(lambda _: None)

    window.sidebar.tabs.setCurrentIndex(1)
    window.column.setCurrentIndex(2)
    session.display.select(*session.history.shown.overlaps.worst_pair, isolated=True)
    session.display.change(shared="selected")
    grab(window, "overlap.png")

    session.display.look = Look()
    window.column.setCurrentIndex(0)
    window.documents.show(Project(History(eg.load(ASSETS / "made-up-cell.3dg", volume=1000))))
    window.commands["relax"].trigger()
    grab(window, "compared.png")

    window.documents.show(Project(History(eg.preset("fibroblast"))))
    window.sidebar.tabs.setCurrentIndex(0)
    window.commands["compare_chromosomes"].trigger()
    answered(window)
    session.load(eg.preset("lymphocyte"))
    settle(window)
    window.many.listing.buttons["run"].click()
    answered(window)
    grab(window, "many-cells.png")
    window.shut_down()


application = QApplication([])
with tempfile.TemporaryDirectory() as home:
    os.environ["ELLIPSOID_GUI_HOME"] = home
    if sys.argv[1:] != ["experiment"]:
        main()
    experiment()
