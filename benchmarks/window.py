"""The window against bare PyVista; its stalls, memory and menus. Needs a display, or xvfb-run."""

import gc
import os
import subprocess
import sys
import tempfile
import time
from itertools import count, pairwise
from statistics import median

import psutil
import pyvista as pv
from common import duration, eg, main, ratio, row, seconds, table, target
from PyQt6.QtCore import QEventLoop, QTimer
from PyQt6.QtWidgets import QApplication
from pyvistaqt import QtInteractor
from speed import crowd

from ellipsoid_gui.model.genome.human import flattened
from ellipsoid_gui.model.history import History
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.project.populations import Side
from ellipsoid_gui.views.launch import SWITCH_INTERVAL
from ellipsoid_gui.views.state import edits
from ellipsoid_gui.views.state.session import Activity
from ellipsoid_gui.views.window import MainWindow

SIZE = 1366, 728


def _longest_gap(until):
    """Between the ticks of a 1 ms timer."""
    loop, timer, ticks = QEventLoop(), QTimer(), [time.perf_counter()]

    def tick():
        ticks.append(time.perf_counter())
        if until():
            loop.quit()

    timer.timeout.connect(tick)
    timer.start(1)
    loop.exec()
    return max(b - a for a, b in pairwise(ticks))


def _run(window):
    """Returns the longest stall."""
    session = window.session
    _longest_gap(lambda: session.history.frames)
    window.refresh()
    QApplication.processEvents()
    session.run()
    return _longest_gap(lambda: session.activity is Activity.IDLE)


def _opened(configuration):
    window = MainWindow(Project(History(configuration)))
    window.resize(*SIZE)
    window.show()
    return window


def _painted(plotter, change):
    """A function that makes the change, and returns once it is on the screen."""
    swaps = []
    plotter.frameSwapped.connect(lambda: swaps.append(1))

    def frame():
        swaps.clear()
        change()
        while not swaps:
            QApplication.processEvents()

    return frame


def _scrubbing(window):
    """The scene, the three plots and all text, for the next iterate."""
    session = window.session

    def change():
        session.go_to((session.history.position + 1) % len(session.history.frames))
        window.refresh()
        window.viewports.main._rest.stop()  # or it comes to rest while the other window is timed

    return _painted(window.viewports.main.plotter, change)


def _bare(size, iterates):
    """An actor for each of 46 spheres, with the territories' volumes, places and triangles."""
    plotter, turns = QtInteractor(multi_samples=0, auto_update=False), count()
    plotter.resize(*size)
    plotter.move(0, 0)
    radii = iterates[0].placement.semi_axes.prod(axis=1) ** (1 / 3)
    actors = [plotter.add_mesh(pv.Icosphere(r, nsub=3), smooth_shading=True) for r in radii]

    def change():
        centers = iterates[next(turns) % len(iterates)].placement.centers
        for actor, center in zip(actors, centers, strict=True):
            actor.position = center
        plotter.update()

    change()
    plotter.show()
    plotter.reset_camera()
    return plotter, _painted(plotter, change)


def frames():
    window = _opened(eg.human_cell(shapes="exact"))
    _run(window)
    ours, scene = _scrubbing(window), window.viewports.main
    table("Bare PyVista at the size of", "Bare frame", "Our frame", "Ratio", "Met (1.15)")
    for name, size in (("the window", SIZE), ("our scene alone", (scene.width(), scene.height()))):
        plotter, bare = _bare(size, window.session.history.frames)
        bare()
        rounds = [(seconds(bare, 3), seconds(ours, 3)) for _ in range(40)]
        theirs, mine = map(median, zip(*rounds, strict=True))
        met = target("frame", mine <= 1.15 * theirs) if size == SIZE else ""
        row(
            f"{name}, {size[0]}×{size[1]}",
            f"{1e3 * theirs:.0f} ms",
            f"{1e3 * mine:.0f} ms",
            f"{mine / theirs:.2f}",
            met,
        )
        plotter.close()
    rest = _painted(scene.plotter, scene.come_to_rest)
    moving, resting = map(
        median, zip(*((seconds(ours), seconds(rest)) for _ in range(15)), strict=True)
    )
    table("A frame while scrubbing", "The one frame on coming to rest", "Ratio")
    row(f"{1e3 * moving:.0f} ms", f"{1e3 * resting:.0f} ms", f"{resting / moving:.1f}")
    window.shut_down()


_BARE = f"""
import os, pyvista, pyvistaqt
from PyQt6.QtWidgets import QApplication
application = QApplication([])
plotter = pyvistaqt.QtInteractor(multi_samples=0, auto_update=False)
plotter.resize(*{SIZE})
plotter.add_mesh(pyvista.Sphere())
plotter.frameSwapped.connect(lambda: os._exit(0))
plotter.show()
application.exec()
"""
_OURS = """
import os, sys
from ellipsoid_gui.cli.main import main

def watch(frame, event, _):  # so that nothing is imported before the app imports it
    if event == "call" and frame.f_code.co_qualname == "MainWindow._complete":
        os._exit(0)

def begin(event, arguments):
    if event == "import" and arguments[0] == "ellipsoid_gui.views.widgets.status":
        from PyQt6.QtWidgets import QApplication
        run = QApplication.exec
        QApplication.exec = lambda _: (sys.setprofile(watch), run())

sys.addaudithook(begin)
main([])
"""


def start():
    """From the start of Python until the first picture is on the screen."""
    programs = [[sys.executable, "-c", code] for code in (_BARE, _OURS)]
    rounds = [
        [seconds(lambda p=p: subprocess.run(p, check=True)) for p in programs] for _ in range(9)
    ]
    bare, ours = map(median, zip(*rounds, strict=True))
    table("To the first picture, bare pyvistaqt", "Ours", "Ratio", "Met (1.5)")
    row(f"{bare:.2f} s", f"{ours:.2f} s", f"{ours / bare:.2f}", target("start", ours <= 1.5 * bare))


_FIRST_RUN = """
import os, sys, time
from ellipsoid_gui.cli.main import main

def press_run():
    from PyQt6.QtCore import QTimer
    from PyQt6.QtWidgets import QApplication
    (window,) = (w for w in QApplication.topLevelWidgets() if hasattr(w, "session"))
    ticks, timer = [], QTimer(window)

    def tick():
        ticks.append(time.perf_counter())
        if len(window.session.history.frames) > 1:
            window.refresh()
            window.repaint()
            print(max(b - a for a, b in zip(ticks, ticks[1:])), flush=True)
            window.session.preparation.close()
            os._exit(0)

    timer.timeout.connect(tick)
    window.ready.connect(lambda: (window.session.run(), timer.start(20)))

def begin(event, arguments):
    if event == "import" and arguments[0] == "ellipsoid_gui.views.widgets.status":
        from PyQt6.QtWidgets import QApplication
        run = QApplication.exec
        QApplication.exec = lambda _: (press_run(), run())

sys.addaudithook(begin)
main([])
"""


def first_run(repeats=3):
    """From the start of Python, with nothing compiled, to the first step of a Run pressed at once.

    Beside it: compiling every kernel first, in one process, and then doing the same.
    """
    stalls = []

    def python(cache, *arguments):
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        return subprocess.check_output([sys.executable, *arguments], env=environment)

    def timed():
        with tempfile.TemporaryDirectory() as empty, tempfile.TemporaryDirectory() as filled:
            ours = seconds(lambda: stalls.append(float(python(empty, "-c", _FIRST_RUN))))
            compiling = seconds(lambda: python(filled, "-m", "ellipsoid_gui.solver.warmup"))
            later = seconds(lambda: python(filled, "-c", _FIRST_RUN))
        return ours, compiling + later, later

    ours, all_first, later = zip(*(timed() for _ in range(repeats)), strict=True)
    table("First Run", "With all compiled first", "Ratio", "Later", "Longest stall", "Met (15 s)")
    row(
        f"{duration(ours)} (at most {max(ours):.3g} s)", duration(all_first),
        ratio(all_first, ours), duration(later), duration(stalls),
        target("first Run", median(ours) < 15),
    )  # fmt: skip


def _judged(name, longest, frames):
    within = median(a / b for a, b in zip(longest, frames, strict=True)) <= 1.5
    return ratio(longest, frames), target(name, within)


def stalls(repeats=5):
    """A run's longest stall, against the usual frame of as many seconds just after it."""
    table("Run", "Longest stall", "One frame, at rest", "Ratio (range)", "Within 1.5")
    for name, configuration in (
        ("Human cell, exact", eg.human_cell(shapes="exact")),
        ("Human cell, relaxed", eg.human_cell()),
        (
            "Human cell, reference engine",
            eg.preset("sphere-1000").with_settings(engine="reference", max_iterations=2),
        ),
        ("460 bodies, exact", crowd(10)),
    ):
        longest, frames = [], []
        for _ in range(repeats):
            window = _opened(configuration)
            longest.append(_run(window))
            frames.append(seconds(_scrubbing(window), 40))
            window.shut_down()
        row(name, duration(longest), duration(frames), *_judged(name, longest, frames))


def _two_populations():
    """For each, the seconds to its first plot and to its last, the longest stall, and a frame."""
    window = _opened(eg.human_cell(shapes="exact"))
    state = window.populations
    _longest_gap(lambda: window.session.history.frames)
    state.switch(Side.MANY)
    state.select(["19", "18"])
    window.refresh()
    results = window.many.results

    def done():
        return not state.busy and results.is_current

    def next_cell():
        state.look_at(cell=state.cell + 1)
        window.refresh()

    for flatness in (4, 1):
        edits.change_container(
            window.session, flattened(window.session.problem.container, flatness)
        )
        rested = time.perf_counter() + 2
        _longest_gap(lambda rested=rested: done() and time.perf_counter() > rested)
        began = time.perf_counter()
        state.sample()
        stall = _longest_gap(lambda: results.words.toPlainText().count("inside") == len(state.rows))
        first = time.perf_counter() - began
        stall, whole = max(stall, _longest_gap(done)), time.perf_counter() - began
        yield first, whole, stall, seconds(_painted(window.viewports.main.plotter, next_cell), 40)
    window.shut_down()


def sampling(repeats=5):
    """From a click on Sample until the last plot. A frame is a step to the next cell."""
    table(
        "Sampling", "First plot", "All cells", "Longest stall", "One frame", "Ratio (range)",
        "Within 1.5",
    )  # fmt: skip
    both = zip(*(list(_two_populations()) for _ in range(repeats)), strict=True)
    for name, runs in zip(("The first population", "A second beside it"), both, strict=True):
        *_, longest, frames = columns = list(zip(*runs, strict=True))
        row(name, *map(duration, columns), *_judged(name, longest, frames))


def memory():
    """Undo keeps the last 50 runs, so flat means from the 50th on."""
    window, megabytes = _opened(eg.human_cell(shapes="exact")), {}
    for run in range(1, 151):
        _run(window)
        edits.next_start(window.session)
        gc.collect()
        megabytes[run] = psutil.Process().memory_info().rss / 2**20
    window.shut_down()
    marks = 1, 10, 50, 100, 150
    table(*(f"After {n} runs" for n in marks), "150 over 50", "Met (1.03)")
    growth = megabytes[150] / megabytes[50]
    row(
        *(f"{megabytes[n]:.0f} MB" for n in marks),
        f"{growth:.3f}",
        target("memory", growth <= 1.03),
    )


def _leaves(menu, visible):
    """The commands under a menu. Each example is one, and all recent files together are one."""
    entries = [a for a in menu.actions() if not a.isSeparator() and (a.isVisible() or not visible)]
    return sum(
        _leaves(a.menu(), visible) if a.menu() and "Recent" not in a.text() else 1 for a in entries
    )


def _counts(window):
    bar = window.menuBar()
    tops = [action.menu() for action in bar.actions()]
    entries = sum(a.isVisible() and not a.isSeparator() for top in tops for a in top.actions())
    (examples,) = (top for top in tops if "amples" in top.title())
    return len(tops), _leaves(bar, False), _leaves(examples, False), _leaves(bar, True), entries


def menus():
    """How many commands the menus hold, and how many of them a side shows at the start."""
    window = MainWindow(Project(History(eg.human_cell(shapes="exact"))))
    table("Side", "Menus", "Commands", "Of them examples", "Shown", "Shown, a submenu as one")
    for side in Side:
        window.populations.switch(side)
        row(side.name.capitalize(), *_counts(window))
    window.shut_down()


if __name__ == "__main__":
    application = QApplication([])
    application.setQuitOnLastWindowClosed(False)
    sys.setswitchinterval(SWITCH_INTERVAL)
    with tempfile.TemporaryDirectory() as home:
        os.environ["ELLIPSOID_GUI_HOME"] = home
        main(frames, start, first_run, stalls, sampling, memory, menus)
