"""The View and Help menus, and the commands of the View tab."""

from collections.abc import Callable
from functools import partial

from PyQt6.QtGui import QAction

from ellipsoid_gui.model.look import VIEWS, Inside, Isolation, Shared, View
from ellipsoid_gui.project.populations import Side
from ellipsoid_gui.version import __version__
from ellipsoid_gui.views import desktop
from ellipsoid_gui.views.state.session import Session
from ellipsoid_gui.views.widgets.actions import Command, Menu
from ellipsoid_gui.views.widgets.common import show_message
from ellipsoid_gui.views.widgets.theme import Scheme
from ellipsoid_gui.views.workspace import Workspace

_ABOUT = f"""\
Ellipsoid GUI {__version__}

The model and the methods are those of Caroline Uhler and Stephen J. Wright, Packing Ellipsoids \
with Overlap (arXiv:1204.0235). Packing with exact shapes is this program's addition.

MIT licence. It runs on PyQt6, which is under the GNU GPL."""
_TURN, _ZOOM = 15, 1.25


def _toggle(
    session: Session, name: str, title: str, key: str, explanation: str,
    on: tuple[str, object, object] | None = None, enabled: Callable[[], bool] = lambda: True,
) -> Command:  # fmt: skip
    """Of a switch of the look; or with `on`, of a field between a value and its default."""
    display, (field, value, off) = session.display, on or (name, True, False)

    def checked() -> bool:
        now = getattr(display.look, field)
        return bool(now == value or (field != "inside" and now != off))

    return Command(
        name,
        title,
        lambda: display.change(**{field: off if checked() else value}),
        key,
        explanation,
        enabled,
        checked,
    )


def view(window: Workspace) -> Menu:
    state, viewports, toggle = (
        window.populations,
        window.viewports,
        partial(_toggle, window.session),
    )

    def side(name: str, title: str, which: Side, key: str, explanation: str) -> Command:
        return Command(
            name, title, partial(state.switch, which), key, explanation,
            checked=lambda: state.survey.side is which,
        )  # fmt: skip

    def in_space() -> bool:
        return window.session.problem.dimension == 3

    def can_turn() -> bool:
        return (frame := viewports.main.scene.frame) is None or not frame.is_flat

    standard = {View.TOP: "From &above", View.FRONT: "From the &front", View.SIDE: "From the &side"}
    return [
        side("one_cell", "&One cell", Side.ONE, "Ctrl+Shift+N", "Pack one cell, and look into it."),
        side("many_cells", "&Many cells", Side.MANY, "Ctrl+Shift+T",
             "See where chromosomes tend to lie."),
        side("experiment", "E&xperiment", Side.EXPERIMENT, "Ctrl+Shift+X",
             "Test the cells that you measured."),
        None,
        toggle("cut", "C&ut open", "Ctrl+D", "", ("inside", Inside.CUT, Inside.WHOLE), in_space),
        toggle("section", "&2D section", "Ctrl+Shift+D", "",
               ("inside", Inside.SECTION, Inside.WHOLE), in_space),
        toggle("names", "&Names", "Ctrl+L", "Name the territories that can be seen."),
        None,
        Command("reset_view", "&Reset the view", partial(viewports.aim, None), "Ctrl+0"),
        *(
            Command(f"view_{view}", title, partial(viewports.aim, VIEWS[view]), f"Ctrl+{k + 1}",
                    enabled=can_turn)
            for k, (view, title) in enumerate(standard.items())
        ),
        None,
        {"&Theme": [_theme(window, scheme) for scheme in Scheme]},
    ]  # fmt: skip


def controls(window: Workspace) -> list[Command]:
    session, display = window.session, window.session.display
    toggle = partial(_toggle, session)

    def worst() -> tuple[int, ...]:
        shown = session.history.shown
        return (shown and shown.overlaps.worst_pair) or ()

    def is_tied() -> bool:
        shown = session.history.shown
        return display.look.ties or (shown is not None and len(shown.overlaps.tied) > 1)

    def show_worst() -> None:
        if is_tied():
            display.change(ties=not display.look.ties)
        else:
            display.select(*worst(), isolated=True)

    def selected() -> bool:
        return bool(display.selection)

    def has_points() -> bool:
        measured = session.history.measured
        return bool(measured and measured.measurement and len(measured.measurement.points))

    return [
        Command(
            "worst",
            lambda: "E&qual overlaps" if is_tied() else "&Worst pair",
            show_worst,
            "Ctrl+B",
            "Show the two territories that overlap most. Where several pairs share the largest "
            "overlap, as after a run, join each of them with a line.",
            lambda: bool(worst()) or display.look.ties,
            lambda: display.look.ties,
        ),
        toggle(
            "isolate",
            "&Isolate",
            "Ctrl+I",
            "Fade all but the selection, to see it inside the nucleus.",
            ("isolation", Isolation.ALONE, Isolation.OFF),
            selected,
        ),
        Command(
            "hide",
            "&Hide",
            partial(display.hide_or_fade, "hidden"),
            "Ctrl+Shift+H",
            "Take the selection out of the picture. It still counts in the packing.",
            selected,
        ),
        Command(
            "fade",
            "&Fade",
            partial(display.hide_or_fade, "faded"),
            "Ctrl+Shift+G",
            "Make the selection nearly transparent.",
            selected,
        ),
        Command(
            "show_all",
            "Show &all",
            partial(display.change, hidden=(), faded=()),
            "Ctrl+U",
            "Bring back what was hidden or faded.",
            lambda: bool(display.look.hidden + display.look.faded),
        ),
        Command(
            "paint",
            "Paint",
            lambda: display.paint(*display.chromosomes),
            "Ctrl+Shift+A",
            "Give each selected chromosome a colour and leave the rest pale, as in FISH.",
            selected,
        ),
        Command("deselect", "Select &none", display.select, "Escape", enabled=selected),
        toggle(
            "shared",
            "Draw the worst &overlaps",
            "Ctrl+Shift+B",
            "",
            ("shared", Shared.WORST, Shared.NONE),
        ),
        toggle("translucent", "&Translucent", "Ctrl+G", "See through all territories."),
        toggle("arrows", "A&rrows", "Ctrl+Shift+O", "Show how each territory moved in this step."),
        toggle(
            "homolog_lines",
            "Homolog &lines",
            "Ctrl+Shift+L",
            "Join the centres of homologs. A line that is too short is orange, and crossed.",
            enabled=lambda: bool(len(session.problem.homolog_pairs)),
        ),
        toggle(
            "points",
            "Measured &points",
            "",
            "The points that each territory was fitted to, wherever the measured cell is shown.",
            enabled=has_points,
        ),
        toggle("outlines", "Outlines", "", "Draw a line around each territory."),
        toggle("legend", "L&egend", "", "The caption, and the key to the colours."),
        toggle("scale_bar", "&Scale bar", "", "It is true everywhere in the picture."),
        _space(session),
        *_camera(window),
    ]


def _theme(window: Workspace, scheme: Scheme) -> Command:
    return Command(
        f"theme_{scheme}",
        f"&{scheme.capitalize()}",
        partial(window.choose_scheme, scheme),
        checked=lambda: window.scheme is scheme,
    )


def _camera(window: Workspace) -> list[Command]:
    """The keys for what the mouse does by dragging and scrolling."""
    viewport = window.viewports.main
    turns = {"Left": (-1, 0), "Right": (1, 0), "Up": (0, 1), "Down": (0, -1)}
    return [
        *(
            Command(
                f"turn_{way.lower()}",
                f"Turn {way.lower()}",
                partial(viewport.turn, _TURN * x, _TURN * y),
                f"Alt+{way}",
            )
            for way, (x, y) in turns.items()
        ),
        Command("zoom_in", "Zoom &in", partial(viewport.zoom, _ZOOM), "Ctrl++ Ctrl+="),
        Command("zoom_out", "Zoom &out", partial(viewport.zoom, 1 / _ZOOM), "Ctrl+-"),
    ]


def _space(session: Session) -> Command:
    display, cut_for_space = session.display, False

    def toggle_space() -> None:
        """From outside, one sees little of it but its skin."""
        nonlocal cut_for_space
        look = display.look
        inside = Inside.CUT if not look.space and look.inside is Inside.WHOLE else look.inside
        if look.space and look.inside is Inside.CUT and cut_for_space:
            inside = Inside.WHOLE
        cut_for_space = look.inside is Inside.WHOLE
        display.change(space=not look.space, inside=inside, explosion=0.0)

    return Command(
        "space",
        "Interchromatin space",
        toggle_space,
        "Ctrl+J",
        "Measure and draw the part of the nucleus that no territory holds.",
        checked=lambda: display.look.space,
    )


def guidance(window: Workspace) -> Menu:
    def explain() -> None:
        from ellipsoid_gui.views.dialogs.help import HelpDialog

        HelpDialog(window, window.populations.survey.side, window.findChildren(QAction)).show()

    def add_to_desktop() -> None:
        window.documents.done.emit(f"Added to the applications menu: {desktop.add()}")

    def toggle_welcome() -> None:
        window.welcoming = not window.welcoming

    return [
        Command("guide", "&What am I looking at?", explain, "F1"),
        Command("welcome", "&Things to Try", toggle_welcome, checked=lambda: window.welcoming),
        None,
        Command("desktop", "Add to the &Applications Menu", add_to_desktop, shown=desktop.can_add),
        Command(
            "diagnostics",
            "Copy &Diagnostics",
            window.exporting.copy_diagnostics,
            explanation="Versions, graphics and logged errors, to paste into a report of a fault.",
        ),
        Command("about", "&About", partial(show_message, window, _ABOUT, False)),
    ]
