"""The Populations menu, and what the commands for one cell do among many."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ellipsoid_gui.views.many.rows import Row
from ellipsoid_gui.views.widgets.actions import Command, Menu, Menus
from ellipsoid_gui.views.workspace import Workspace

_FOR_ONE_CELL = {
    "step", "new_start", "play", "earlier", "pin", "shrink", "worst", "isolate", "shared", "points",
    "space", "repack", "relax", "compare", "movie", "paint", "arrows", "paper", "save",
}  # fmt: skip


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
        state.switch(True)
        state.select(["19", "18"] if {"18", "19"} <= set(names) else names)
        state.look_at(plot="")

    def lacking() -> bool:
        row = state.current
        return bool(row and row.summary and not row.summary.complete and not state.is_busy(row))

    def packable() -> bool:
        row = state.shown
        if row is None or row.summary is None:
            return False
        return not row.is_measured or bool(
            row.summary.population.locate(state.cell)[0].shaped.any()
        )

    def on_current(act: Callable[[Row], object]) -> Callable[[], object]:
        return lambda: state.current and act(state.current)

    def rename() -> None:
        if window.many is not None:
            window.many.listing.rename()

    def save_table() -> None:
        table = window.many.results.table if window.many else None
        files.save_table(
            (table.value if table is not None and table.count() else "") or "chromosomes"
        )

    return [
        Command("one_cell", "&One cell", partial(state.switch, False), "Ctrl+Shift+N",
                "Pack one cell, and look into it.", checked=lambda: not state.survey.open),
        Command("many_cells", "&Many cells", partial(state.switch, True), "Ctrl+Shift+T",
                "See where chromosomes tend to lie.", checked=lambda: state.survey.open),
        None,
        Command("compare_chromosomes", "&Compare two chromosomes", compare_chromosomes, "",
                "Does 19 lie inside 18? Sample this cell, unless there is a population already."),
        Command("grow", lambda: "&Go on" if lacking() else "More c&ells",
                on_current(state.grow), "",
                "Finish this population, or double its cells.",
                many(lambda: state.can_grow(state.current))),
        Command("rename_population", "Re&name", rename, "F2", enabled=many(lambda: state.current)),
        Command("remove_population", "&Remove", on_current(state.remove),
                "", "Take this population out of the project. Undo brings it back.",
                many(lambda: state.current)),
        None,
        Command("cloud", "C&loud", lambda: state.look_at(cloud=not state.survey.cloud), "",
                "Show all cells at once: a dot for each copy of the selected chromosomes.",
                many(lambda: state.current and state.current.cells), lambda: state.survey.cloud),
        Command("open_cell", "Open as one cell", files.open_cell, "",
                "Look into this cell on its own. Run then packs it.",
                many(lambda: packable() and not state.survey.cloud)),
        None,
        Command("open_folder", "&Add from a folder…", files.ask_to_open, "",
                "Measured cells, a file each; or what the command line made."),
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


def on_both_sides(window: Workspace, menus: Menus) -> Menus:
    """So that Run, Stop and the arrow keys act on what shows, and nothing acts on what does not."""
    others, state = _among_many(window), window.populations

    def either(one: Command) -> Command:
        other = others.get(one.name)
        if other is None and not (one.name in _FOR_ONE_CELL or one.name.startswith("export_")):
            return one
        many = other or replace(one, enabled=lambda: False)

        def now() -> Command:
            return many if state.survey.open else one

        return replace(
            one,
            title=lambda: title() if callable(title := now().title) else title,
            explanation=one.explanation or str(one.title).replace("&", ""),
            run=lambda: now().run(),
            enabled=lambda: now().enabled(),
        )

    def entries(menu: Menu) -> Menu:
        return [e and (either(e) if isinstance(e, Command) else submenus(e)) for e in menu]

    def submenus(some: Menus) -> Menus:
        return {title: entries(menu) for title, menu in some.items()}

    return submenus(menus)
