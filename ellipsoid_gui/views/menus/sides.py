"""So that Run, Stop and the arrow keys act on the side that shows, and nothing on another."""

from dataclasses import replace

from ellipsoid_gui.project.experiment import OWN_GENOME
from ellipsoid_gui.project.populations import Side
from ellipsoid_gui.views.menus import experiment, many
from ellipsoid_gui.views.widgets.actions import Command, Menu, Menus
from ellipsoid_gui.views.workspace import Workspace

_FOR_ONE_CELL = {
    "step", "new_start", "play", "earlier", "forget_earlier", "pin", "unpin_all", "shrink", "worst",
    "isolate", "shared", "points", "space", "repack", "relax", "compare", "paint", "arrows",
    "paper",
}  # fmt: skip
_OF_THE_SCENE = {"cut", "section", "names", "reset_view", "view_top", "view_front", "view_side"}


class Sides:
    def __init__(self, window: Workspace) -> None:
        self._window = window
        self._own = {
            side: {command.name: command for command in commands}
            for side, commands in (
                (Side.MANY, many.commands(window)),
                (Side.EXPERIMENT, experiment.commands(window)),
            )
        }

    def menus(self, menus: Menus) -> Menus:
        return {title: self._entries(menu) for title, menu in menus.items()}

    def _entries(self, menu: Menu) -> Menu:
        return [e and (self.command(e) if isinstance(e, Command) else self.menus(e)) for e in menu]

    def command(self, one: Command) -> Command:
        each = {Side.ONE: one} | {side: self._on(side, one) for side in self._own}
        if all(command is one for command in each.values()):
            return one

        def now() -> Command:
            return each[self._window.populations.survey.side]

        def title() -> str:
            return text() if callable(text := now().title) else text

        def explanation() -> str:
            text = now().explanation or one.explanation
            return (text() if callable(text) else text) or title().replace("&", "")

        return replace(
            one,
            title=title,
            explanation=explanation,
            run=lambda: now().run(),
            enabled=lambda: now().enabled(),
            shown=lambda: now().shown(),
        )

    def _on(self, side: Side, one: Command) -> Command:
        measured = self._window.experiment
        if one.name in self._own[side]:
            return self._own[side][one.name]
        if one.name in _FOR_ONE_CELL:
            return replace(one, shown=lambda: False)
        if side is Side.EXPERIMENT and one.name in _OF_THE_SCENE:
            return replace(one, shown=lambda: measured.located is not None)
        if side is Side.EXPERIMENT and one.name == "karyotype":
            return replace(one, shown=lambda: measured.design.genome == OWN_GENOME)
        return one
