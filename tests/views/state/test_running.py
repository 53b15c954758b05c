import gc
import multiprocessing
import threading
import weakref

import numpy as np
import pytest
from driver import LEFT
from PyQt6.QtCore import QObject, QProcess, Qt, QThread
from support import small_cell

import ellipsoid_gui as eg
from ellipsoid_gui.analysis import steps
from ellipsoid_gui.base import kernel_cache
from ellipsoid_gui.report import step_text
from ellipsoid_gui.solver.engines import fast
from ellipsoid_gui.views.panels.histories import OverlapPanel
from ellipsoid_gui.views.state.collector import Collector
from ellipsoid_gui.views.state.diagnostics import HINT
from ellipsoid_gui.views.state.session import Activity


@pytest.fixture
def held(monkeypatch):
    """Holds every relaxed step until a permit is released, so that a run is surely under way."""
    permits, step = threading.Semaphore(0), fast.relaxed_step

    def slow(*arguments):
        assert threading.current_thread() is not threading.main_thread()
        permits.acquire(timeout=20)
        return step(*arguments)

    monkeypatch.setattr(fast, "relaxed_step", slow)
    yield permits
    permits.release(1000)


def test_run_packs_the_human_cell_just_as_the_api_does(open_app, solved_cell):
    app = open_app(eg.human_cell(shapes="exact"))
    assert "Ready" in app.window.status.line.text()
    before = app.pixels()
    app.run()
    np.testing.assert_array_equal(app.session.placement.centers, solved_cell.placement.centers)
    assert "Finished" in app.window.status.line.text()
    assert app.window.column.panels[2].remark.text() == "22 of 22 at target"
    assert (np.abs(app.pixels() - before).sum(axis=2) > 30).mean() > 0.1


def test_step_gives_exactly_one_accepted_iterate_of_the_same_run(open_app):
    app, expected = (
        open_app(small_cell(homologs=False, seed=4)),
        list(eg.Run(small_cell(homologs=False, seed=4))),
    )
    accepted = [each for each in expected if each.accepted]
    assert len(accepted) < len(expected)
    for count in range(2, len(accepted) + 1):
        app.click("step")
        app.wait(lambda: not app.session.pending_steps)
        app.qtbot.wait(30)
        assert [frame.number for frame in app.history.frames] == [
            each.number for each in accepted[:count]
        ]
    assert app.history.frames[-1].objective == accepted[-1].objective


@pytest.fixture(scope="module")
def unbroken():
    return eg.solve(small_cell())


def test_pause_holds_and_continue_ends_where_an_unbroken_run_does(open_app, unbroken, held):
    app = open_app(small_cell())
    app.click("run")
    assert app.window.timeline.buttons["run"].text() == "Pause"
    app.click("run")
    held.release(1000)
    app.qtbot.wait(300)
    assert len(app.history.frames) == 1
    assert app.window.timeline.buttons["run"].text() == "Continue"
    app.run()
    assert app.history.frames[-1].number > 3
    assert app.history.to_save().result.objective == unbroken.result.objective


def test_going_back_during_a_run_does_not_disturb_it(open_app, held):
    app = open_app(small_cell())
    app.click("run")
    held.release(2)
    app.wait(lambda: len(app.history.frames) == 3)
    app.click("back")
    held.release(1000)
    app.settle()
    assert app.history.position == 1
    assert len(app.history.frames) > 4
    assert app.history.status == "converged"


def test_stop_answers_in_mid_step_and_late_results_are_dropped(open_app, held):
    app = open_app(small_cell())
    app.click("run")
    held.release(1)
    app.wait(lambda: len(app.history.frames) == 2)
    app.click("stop")
    assert (app.session.activity, app.history.status) == (Activity.IDLE, "cancelled")
    held.release(1000)
    app.wait(lambda: not app.session.findChildren(QThread))
    assert len(app.history.frames) == 2
    app.run()
    numbers = [step.number for step in app.history.steps]
    assert numbers == list(range(len(numbers)))
    assert app.history.status == "converged"


def test_changing_the_problem_in_mid_run_drops_the_old_run(open_app, held):
    app = open_app(small_cell())
    app.click("run")
    app.menu("five-circles")
    held.release(1000)
    app.settle()
    app.wait(lambda: not app.session.findChildren(QThread))
    assert [frame.placement.centers.shape for frame in app.history.frames] == [(5, 2)]


def test_closing_in_mid_run_is_clean(open_app):
    app = open_app(eg.human_cell(shapes="exact", restarts=1000))
    app.click("run")
    app.wait(lambda: len(app.history.frames) > 1)
    app.window.shut_down()
    assert not any(thread.isRunning() for thread in app.window.findChildren(QThread))


def test_the_window_opens_before_the_kernels_are_ready(open_app, monkeypatch, tmp_path):
    monkeypatch.setattr(kernel_cache, "stamp", lambda part: tmp_path / part)
    app = open_app(small_cell(), ready=False)
    assert "Preparing the solver" in app.window.status.line.text()
    app.click("run")
    assert np.ptp(app.pixels(), axis=2).max() > 60  # the start is already drawn, in colour
    app.settle()
    assert app.history.status == "converged"


def test_what_is_waited_for_compiles_first_and_a_run_waits_for_no_more(
    open_app, monkeypatch, tmp_path
):
    started = {}

    def start(process, program, arguments):
        started[arguments[-1]] = process

    def finish(part):
        started[part].finished.emit(0, QProcess.ExitStatus.NormalExit)

    monkeypatch.setattr(kernel_cache, "stamp", lambda part: tmp_path / part)
    monkeypatch.setattr(QProcess, "start", start)
    app = open_app(small_cell(shapes="exact"), ready=False)
    app.wait(lambda: started)
    app.click("run")
    assert list(started) == ["overlaps", "descent"]
    finish("overlaps")
    app.drawn()
    assert len(started) == 2 and "start by itself" in app.window.status.line.text()
    finish("descent")
    app.settle()
    assert app.history.status == "converged"
    assert list(started) == ["overlaps", "descent", "sampler"]
    finish("sampler")
    assert list(started)[3:] == ["spheres"]


def test_the_steps_that_part_homologs_are_shown_as_such(open_app):
    app = open_app(eg.human_cell(shapes="exact"))
    app.click("run")
    app.settle()
    parting, overlaps = steps.parting(app.history), [f.max_overlap for f in app.history.frames]
    rises = np.flatnonzero(np.diff(overlaps) > 0.01) + 1
    assert len(rises) and set(rises) <= set(parting) and len(parting) < len(overlaps) / 2
    (panel,) = app.window.findChildren(OverlapPanel)
    assert panel.parting.getRegion() == (0, len(parting)) and panel.parting_label.isVisible()
    app.session.go_to(int(rises[0]))
    assert step_text.story(app.history)[0].startswith("Parting homologs")


def test_garbage_is_collected_on_the_main_thread_alone(open_app, monkeypatch):
    app, threads, step, kept = open_app(small_cell(max_iterations=1)), set(), fast.relaxed_step, []

    def wasteful(*arguments):
        kept.extend([] for _ in range(10 * gc.get_threshold()[0]))
        return step(*arguments)

    monkeypatch.setattr(fast, "relaxed_step", wasteful)
    gc.callbacks.append(lambda *_: threads.add(threading.current_thread()))
    try:
        app.run()
        app.wait(lambda: threads)
    finally:
        gc.callbacks.pop()
    assert threads == {threading.main_thread()}


def test_old_garbage_waits_for_the_end_of_the_work(qtbot):
    class Ring:
        def __init__(self):
            self.next = self

    computing, kept, owner = [True], [], QObject()
    collector = Collector(owner, lambda: computing[0])

    def tick(times):
        for _ in range(times):
            kept.extend([] for _ in range(2 * gc.get_threshold()[0]))
            collector.timeout.emit()

    try:
        old = weakref.ref(ring := Ring())
        gc.collect()
        del ring
        young = weakref.ref(Ring())
        tick(1)
        assert young() is None
        new = weakref.ref(Ring())
        tick(100)
        assert old() is not None and new() is None
        computing[0] = False
        tick(1)
        assert old() is None
    finally:
        collector.close()


def test_an_error_in_the_solver_is_a_plain_message(open_app, monkeypatch):
    monkeypatch.setattr(fast, "relaxed_step", lambda *_: 1 / 0)
    app = open_app(small_cell())
    app.click("run")
    assert app.message() == f"This could not be computed: division by zero. {HINT}"
    assert app.session.activity is Activity.IDLE


def test_the_reference_engine_can_be_chosen(open_app, monkeypatch):
    monkeypatch.setattr(fast, "relaxed_step", None)
    app = open_app(small_cell(max_iterations=1))
    app.qtbot.mouseClick(app.window.sidebar.setup.more, LEFT)
    app.choose(app.window.sidebar.setup.engine, "Reference")
    app.run()
    expected = eg.solve(small_cell(max_iterations=1, engine="reference")).result.objective
    assert app.history.frames[1].objective == pytest.approx(expected, rel=1e-3)


def test_stop_ends_a_step_of_the_reference_engine(open_app):
    app = open_app(eg.preset("spheres-200").with_settings(engine="reference", restarts=0))
    app.click("run")
    app.wait(multiprocessing.active_children)
    app.click("stop")
    app.wait(lambda: not app.window.findChildren(QThread))
    assert app.history.status == "cancelled" and not multiprocessing.active_children()


def test_scene_and_panels_follow_every_way_through_the_timeline(open_app):
    app = open_app(small_cell(homologs=False, seed=4))
    app.run()
    window, frames = app.window, app.history.frames
    overlap, radius, homologs = window.column.panels

    def check(position):
        app.drawn()
        frame = frames[position]
        assert app.scene.frame.placement is frame.placement
        assert overlap.marker.value() == radius.marker.value() == position % len(frames)
        assert window.timeline.slider.value() == position % len(frames)
        assert window.status.line.text().startswith(
            f"Step {position % len(frames)} of {len(frames) - 1} "
        )
        distances = frame.placement.distances(app.session.problem.homolog_pairs)
        np.testing.assert_array_equal(homologs.distances.opts["height"], distances)

    for button, position in (("first", 0), ("forward", 1), ("last", -1), ("back", -2)):
        app.click(button)
        check(position)
    app.click_plot(overlap, 2)
    check(2)
    app.click_plot(radius, 3)
    check(3)
    app.qtbot.keyClick(window.timeline.slider, Qt.Key.Key_Up)
    check(4)
    app.click("play")
    app.wait(lambda: not window.player.isActive())
    check(-1)
    marks, tries = radius.rejected.getData()[0], app.history.steps
    follows = [
        sum(t.accepted for t in tries[:k]) - 1 for k, t in enumerate(tries) if not t.accepted
    ]
    assert list(np.floor(marks)) == follows != []
    assert (marks % 1 > 0).all()
    np.testing.assert_array_equal(window.timeline.slider.rejected, marks)
