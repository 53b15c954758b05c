"""What the sidebar and the timeline show, in little room."""

import numpy as np

import ellipsoid_gui as eg
from ellipsoid_gui.model.genome import karyotype
from ellipsoid_gui.views.state import edits


def test_a_trisomy_has_its_name_and_every_neighbour_can_be_read(open_app):
    app = open_app(eg.human_cell(shapes="exact"))
    sidebar, usual = app.window.sidebar, karyotype.karyotype_of(app.session.problem.bodies)
    edits.change_karyotype(app.session, karyotype.Changes(copies={"21": 3}).applied(usual), False)
    app.settle()
    assert sidebar.setup.cell.currentText() == "Human, 47,XY,+21"
    neighbours = np.bincount(app.history.shown.overlaps.pairs.ravel())
    app.session.display.select(int(neighbours.argmax()))
    app.drawn()
    details = sidebar.inspector.details
    assert details.text().count("\u00a0(") == neighbours.max() > 20
    app.wait(lambda: details.height() >= details.heightForWidth(details.width()))
    assert details.visibleRegion().boundingRect() == details.rect()
    app.window.resize(600, 500)
    app.wait(lambda: app.window.width() < 1280)
    assert app.window.timeline.slider.width() >= 100
