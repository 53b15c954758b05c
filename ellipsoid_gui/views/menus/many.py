"""The Populations menu, and what the commands for one cell do on the other sides."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ellipsoid_gui.project.experiment import OWN_GENOME
from ellipsoid_gui.project.populations import Side
from ellipsoid_gui.views.many.rows import Row
from ellipsoid_gui.views.menus import experiment
from ellipsoid_gui.views.widgets.actions import Command, Menu, Menus
from ellipsoid_gui.views.workspace import Workspace

_FOR_ONE_CELL = {
    "step", "new_start", "play", "earlier", "pin", "shrink", "worst", "isolate", "shared", "points",
    "space", "repack", "relax", "compare", "movie", "paint", "arrows", "paper", "save",
}  # fmt: skip
_OF_THE_SCENE = {"save_scene", "copy_scene", "composed"}


def populations(window: Workspace) -> Menu:
    state, files, session = window.populations, window.population_files, window.session

    def many(condition: Callable[[], object]) -> Callable[[], bool]:
        return lambda: state.survey.open and bool(condition())

    def compare_chromosomes() -> None:
        if not state.rows:
            state.sample()
        names = state.chromosomes()
        if not {"18", "19"} <= set(names):  # then the smallest and the largest
            problem = session.problem
            ends = problem.volumes.argsort(kind="stable")[[0, -1]].tolist()
            names = problem.chromosomes.having(ends)
        state.switch(Side.MANY)
        state.select(["19", "18"] if {"18", "19"} <= set(names) else names)
        state.look_at(plot="")

    def lacking() -> bool:
        row = state.current
        return bool(row and row.summary and not row.summary.complete and not state.is_busy(row))

    def on_current(act: Callable[[Row], object]) -> Callable[[], object]:
        return lambda: state.current and act(state.current)

    def side(name: str, title: str, which: Side, key: str, explanation: str) -> Command:
        return Command(
            name, title, partial(state.switch, which), key, explanation,
            checked=lambda: state.survey.side is which,
        )  # fmt: skip

    def save_table() -> None:
        table = window.many.results.table if window.many else None
        files.save_table(
            (table.value if table is not None and table.count() else "") or "chromosomes"
        )

    return [
        side("one_cell", "&One cell", Side.ONE, "Ctrl+Shift+N", "Pack one cell, and look into it."),
        side("many_cells", "&Many cells", Side.MANY, "Ctrl+Shift+T",
             "See where chromosomes tend to lie."),
        side("experiment", "E&xperiment", Side.EXPERIMENT, "Ctrl+Shift+X",
             "Test the cells that you measured."),
        None,
        Command("compare_chromosomes", "&Compare two chromosomes", compare_chromosomes, "",
                "Does 19 lie inside 18? Sample this cell, unless there is a population already."),
        Command("grow", lambda: "&Go on" if lacking() else "More c&ells",
                on_current(state.grow), "",
                "Finish this population, or double its cells.",
                many(lambda: state.can_grow(state.current))),
        Command("remove_population", "&Remove", on_current(state.remove),
                "", "Take this population out of the project. Undo brings it back.",
                many(lambda: state.current)),
        None,
        Command("cloud", "C&loud", lambda: state.look_at(cloud=not state.survey.cloud), "",
                "Show all cells at once: a dot for each copy of the selected chromosomes.",
                many(lambda: state.current and state.current.cells), lambda: state.survey.cloud),
        Command("open_cell", "Open as one cell", files.open_cell, "",
                "Look into this cell on its own. Run then packs it.",
                many(lambda: state.shown and not state.survey.cloud)),
        None,
        Command("open_folder", "&Add from a folder…", files.ask_to_open, "",
                "A population that the command line made."),
        Command("save_folder", "Save as a &folder…", files.save_folder, "",
                "With its tables. The command line can go on with it.",
                many(lambda: state.current and state.current.plan)),
        Command("save_cells", "Save the cells as .np&z…", files.save_cells, "",
                "Every centre, rotation and shape, for NumPy.",
                many(lambda: state.current and state.current.cells)),
        Command("save_plot", "Save &plot…", files.save_plot, "",
                "As PDF, SVG, PNG or TIFF, on white.", many(lambda: state.plotted)),
        Command("save_table", "Save &table…", save_table, "", "As CSV.",
                many(lambda: state.plotted)),
    ]  # fmt: skip


def _among_many(window: Workspace) -> dict[str, Command]:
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

    commands = [
        Command("run", lambda: "&Pack" if state.recipe.packed else "Sa&mple", state.sample),
        Command("stop", "&Stop", state.stop, enabled=lambda: state.working),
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
    ]
    return {command.name: command for command in commands}


def on_all_sides(window: Workspace, menus: Menus) -> Menus:
    """So that Run, Stop and the arrow keys act on what shows, and nothing acts on what does not."""
    state, measured = window.populations, window.experiment
    others = {
        Side.MANY: _among_many(window),
        Side.EXPERIMENT: {command.name: command for command in experiment.commands(window)},
    }

    def on(side: Side, one: Command) -> Command:
        if one.name in others[side]:
            return others[side][one.name]
        if one.name in _FOR_ONE_CELL or one.name.startswith("export_"):
            return replace(one, enabled=lambda: False)
        if side is Side.EXPERIMENT and one.name in _OF_THE_SCENE:
            return replace(one, enabled=lambda: one.enabled() and measured.located is not None)
        if side is Side.EXPERIMENT and one.name == "karyotype":
            return replace(
                one, enabled=lambda: one.enabled() and measured.design.genome == OWN_GENOME
            )
        return one

    def either(one: Command) -> Command:
        each = {Side.ONE: one} | {side: on(side, one) for side in others}
        if all(command is one for command in each.values()):
            return one

        def now() -> Command:
            return each[state.survey.side]

        def title() -> str:
            return text() if callable(text := now().title) else text

        return replace(
            one,
            title=title,
            explanation=lambda: (
                str(now().explanation or one.explanation) or title().replace("&", "")
            ),
            run=lambda: now().run(),
            enabled=lambda: now().enabled(),
        )

    def entries(menu: Menu) -> Menu:
        return [e and (either(e) if isinstance(e, Command) else submenus(e)) for e in menu]

    def submenus(some: Menus) -> Menus:
        return {title: entries(menu) for title, menu in some.items()}

    return submenus(menus)
