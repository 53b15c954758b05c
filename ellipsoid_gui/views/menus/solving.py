"""The Edit and Run menus, and the commands of the timeline."""

from functools import partial

from ellipsoid_gui.model.iterate import Status
from ellipsoid_gui.model.problem import Measure
from ellipsoid_gui.model.settings import Shapes
from ellipsoid_gui.views.state import edits
from ellipsoid_gui.views.state.session import Activity
from ellipsoid_gui.views.widgets.actions import Command, Menu
from ellipsoid_gui.views.workspace import Workspace

_BROKEN_OFF = Status.CANCELLED, Status.ITERATION_LIMIT, Status.TIME_LIMIT


def edit(window: Workspace) -> Menu:
    session = window.session

    def edit_karyotype() -> None:
        from ellipsoid_gui.views.dialogs.karyotype import KaryotypeDialog

        KaryotypeDialog(window, session).open()

    def pinned() -> bool:
        return bool(session.display.selection) and bool(
            session.problem.pinned[list(session.display.selection)].all()
        )

    return [
        Command("undo", "&Undo", session.undo, "Ctrl+Z", enabled=lambda: bool(session.past)),
        Command(
            "redo", "&Redo", session.redo, "Ctrl+Shift+Z", enabled=lambda: bool(session.future)
        ),
        None,
        Command(
            "karyotype",
            "&Karyotype…",
            edit_karyotype,
            "Ctrl+Shift+K",
            "Add, remove or resize territories, and set their copies and shapes.",
            shown=lambda: session.problem.dimension == 3,
        ),
        Command(
            "pin",
            "&Pin",
            lambda: edits.pin(session, session.display.selection, not pinned()),
            "Ctrl+K",
            "Hold the selected territory where it is, while the others move.",
            enabled=lambda: bool(session.display.selection),
            checked=pinned,
        ),
        Command(
            "unpin_all",
            "Unpin &All",
            lambda: edits.pin(session, tuple(range(len(session.problem.bodies))), False),
            shown=lambda: bool(session.problem.pinned.any()),
        ),
        None,
        Command(
            "shrink",
            "&Shrink Radii Until Nothing Overlaps",
            partial(edits.shrink, session),
            enabled=lambda: bool(session.history.shown and session.history.shown.max_overlap),
            shown=lambda: session.problem.measure is Measure.DEPTH,
        ),
    ]


def run(window: Workspace) -> Menu:
    session = window.session

    def running() -> bool:
        return session.activity is Activity.RUNNING

    def run_title() -> str:
        broken_off = session.activity is Activity.PAUSED or session.history.status in _BROKEN_OFF
        return "&Pause" if running() else "&Continue" if broken_off else "&Run"

    return [
        Command(
            "run",
            run_title,
            lambda: session.pause() if running() else session.run(),
            "Ctrl+R",
            "Start packing, pause it, or go on from the last step.",
        ),
        Command(
            "step",
            "S&tep",
            session.step,
            "Ctrl+T",
            "Compute one improvement, then pause.",
            enabled=lambda: not running(),
        ),
        Command(
            "stop",
            "&Stop",
            session.stop,
            "Ctrl+.",
            "End the run, and keep what it has reached.",
            enabled=lambda: session.activity is not Activity.IDLE,
        ),
        Command(
            "new_start",
            "&New start",
            partial(edits.next_start, session),
            "Ctrl+N",
            "Begin again at random, with the next seed. Undo brings this run back.",
        ),
        None,
        Command(
            "earlier",
            lambda: f"Show an &Earlier Run ({len(session.project.earlier)} kept)",
            partial(edits.show_earlier_run, session),
            explanation="A run is kept if it was saved, or if another side replaced it.",
            shown=lambda: bool(session.project.earlier),
        ),
        Command(
            "forget_earlier",
            "For&get the Earlier Runs",
            partial(edits.forget_earlier_runs, session),
            shown=lambda: bool(session.project.earlier),
        ),
    ]


def controls(window: Workspace) -> list[Command]:
    session, player = window.session, window.player

    def is_papers() -> bool:
        return session.settings.shapes is Shapes.RELAXED

    def measured() -> bool:
        return session.history.measured is not None

    def move(name: str, title: str, key: str, by: int) -> Command:
        return Command(
            name,
            title,
            lambda: player.go_to(session.history.position + by),
            key,
            enabled=lambda: (
                session.history.position > 0 if by < 0 else not session.history.is_at_end
            ),
        )

    return [
        Command(
            "paper",
            "Use the paper's method",
            lambda: window.documents.choose_method(paper=not is_papers()),
            explanation="Uhler and Wright's own method, in which territories may grow rounder and "
            "larger. It begins at this run's start. Off: territories keep their shapes, and the "
            "packing goes on from where it is.",
            enabled=lambda: session.problem.measure is Measure.TRACE,
            checked=is_papers,
        ),
        move("first", "First step", "Home", -(10**9)),
        move("back", "One back", "Left", -1),
        Command(
            "play",
            "Replay",
            player.toggle,
            "Ctrl+Shift+R",
            enabled=lambda: len(session.history.frames) > 1,
        ),
        move("forward", "One forward", "Right", 1),
        move("last", "Last step", "End", 10**9),
        Command(
            "repack",
            "Pack these same shapes",
            partial(edits.from_measured, session, anew=True),
            "",
            "Pack the measured territories from a random start, beside the real cell.",
            measured,
        ),
        Command(
            "relax",
            "Relax from here",
            partial(edits.from_measured, session, anew=False),
            "",
            "Start from the measured arrangement, and lessen its overlap.",
            measured,
        ),
        Command(
            "compare",
            "Side by side",
            lambda: session.display.compare(not session.display.compared),
            "",
            "Show the measured cell beside the model. Their cameras are linked.",
            measured,
            lambda: session.display.compared and measured(),
        ),
    ]
