"""The one-click remedies for a cell that cannot run."""

from dataclasses import replace

import numpy as np
import pytest
from support import small_cell
from test_many_cells import press

import ellipsoid_gui as eg
from ellipsoid_gui.model.measurements import Measurement


def overfull():
    """As a fit gives it: one territory is a hair too long, and together they hold 164%."""
    bodies = [eg.Body("long", (4.002, 1.0, 1.0))]
    bodies += [eg.Body(f"b{k}", (2.0, 1.5, 1.178)) for k in range(10)]
    problem = eg.Problem(eg.Container((4.0, 3.0, 2.0)), tuple(bodies))
    centers = np.random.default_rng(1).uniform(-1, 1, (11, 3))
    placement = eg.Placement.unturned(centers, problem.semi_axes)
    settings = eg.Settings(shapes="exact", homologs=False, max_iterations=2)
    return eg.Configuration(problem, settings, placement, measurement=Measurement(placement))


@pytest.mark.parametrize(("remedy", "fill"), [("enlarge", 1.63), ("fill", 1.0)])
def test_a_cell_that_cannot_run_is_mended_by_one_click(open_app, remedy, fill):
    app = open_app(overfull())
    notice = app.window.notice
    app.drawn()
    assert "cannot run yet" in notice.label.text() and "164% full because" in notice.label.text()
    press(app, notice.remedies[remedy])
    app.settle()
    assert not app.session.problem.misfit and not notice.remedies[remedy].isVisible()
    press(app, notice.buttons["repack"])
    app.settle()
    assert app.history.tried and app.session.problem.fill == pytest.approx(fill, abs=0.01)
    assert app.history.measured.problem == overfull().problem
    app.menu("undo")
    app.menu("undo")
    assert app.session.problem == overfull().problem


def test_a_distance_out_of_reach_is_lowered_by_one_click(open_app):
    cell = small_cell(shapes="exact")
    app = open_app(replace(cell, settings=replace(cell.settings, homologs=True, homolog_lambda=9)))
    button = app.window.notice.remedies["lambda"]
    offered = button.text()
    press(app, button)
    app.settle()
    factor = app.session.settings.homolog_lambda
    assert factor < 9 and offered == f"Keep homologs {factor / 9:.0%} as far apart"
    assert not button.isVisible() and "too small" not in app.window.notice.label.text()
