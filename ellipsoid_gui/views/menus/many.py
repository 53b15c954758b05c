"""The commands of Many cells, and what those that the sides share do there."""

from collections.abc import Callable
from functools import partial

from ellipsoid_gui.views.many.rows import Row
from ellipsoid_gui.views.widgets.actions import Command
from ellipsoid_gui.views.workspace import Workspace


def controls(window: Workspace) -> list[Command]:
    state, files = window.populations, window.population_files

    def many(condition: Callable[[], object]) -> Callable[[], bool]:
        return lambda: state.survey.open and bool(condition())

    def lacking() -> bool:
        row = state.current
        return bool(row and row.summary and not row.summary.complete and not state.is_busy(row))

    def on_current(act: Callable[[Row], object]) -> Callable[[], object]:
        return lambda: state.current and act(state.current)

    return [
        Command("grow", lambda: "&Go on" if lacking() else "More c&ells",
                on_current(state.grow), "",
                "Finish this population, or at least double its cells.",
                many(lambda: state.can_grow(state.current))),
        Command("remove_population", "&Remove", on_current(state.remove),
                "", "Take this population out of the project. Undo brings it back.",
                many(lambda: state.current)),
        Command("cloud", "C&loud", lambda: state.look_at(cloud=not state.survey.cloud), "",
                "Show all cells at once: a dot for each copy of the selected chromosomes.",
                many(lambda: state.current and state.current.cells), lambda: state.survey.cloud),
        Command("open_cell", "Open as one cell", files.open_cell, "",
                "Look into this cell on its own. Run then packs it.",
                many(lambda: state.shown and not state.survey.cloud)),
        Command("open_folder", "Add a folder…", files.ask_to_open, "",
                "A population that the command line made."),
    ]  # fmt: skip


def commands(window: Workspace) -> list[Command]:
    state = window.populations

    def move(name: str, title: str, by: int) -> Command:
        def reached() -> int:
            return min(max(state.cell + by, 0), state.shown.cells - 1) if state.shown else 0

        return Command(
            name,
            title,
            lambda: state.look_at(cell=reached(), cloud=False),
            enabled=lambda: reached() != state.cell,
        )

    return [
        Command("run", lambda: "&Pack" if state.recipe.packed else "Sa&mple", state.sample, "",
                "Make a population of cells like this one."),
        Command("stop", "&Stop", state.stop, "", "End the work, and keep the finished cells.",
                lambda: state.working),
        Command(
            "deselect",
            "Select &none",
            partial(state.select, ()),
            enabled=lambda: bool(state.survey.chromosomes),
        ),
        move("first", "&First cell", -(10**9)),
        move("back", "One &back", -1),
        move("forward", "One f&orward", 1),
        move("last", "&Last cell", 10**9),
    ]  # fmt: skip
