"""What the commands that the sides share do on the Experiment side."""

from functools import partial

from ellipsoid_gui.views.experiment.review import paints_selected
from ellipsoid_gui.views.widgets.actions import Command
from ellipsoid_gui.views.workspace import Workspace


def commands(window: Workspace) -> list[Command]:
    state, files = window.experiment, window.experiment_files

    def move(name: str, title: str, by: int) -> Command:
        def reached() -> int:
            return max(min(state.cell + by, state.experiment.size - 1), 0)

        return Command(
            name,
            title,
            lambda: state.look_at(measured_cell=reached()),
            enabled=lambda: reached() != state.cell and not state.blind,
        )

    def remove() -> None:
        if window.measured is not None:
            window.measured.arrangement.remove_selected()

    def has_shapes() -> bool:
        if (located := state.located) is None or state.blind or state.shows_unused:
            return False
        return bool(located[0].blocks[located[1]].read().shaped.any())

    def open_cell() -> None:
        assert state.located is not None
        cells, place = state.located
        window.population_files.open_alone(cells.cell(place), cells.name, cells.name_of(place))

    return [
        Command("run", "&Test", state.test, "",
                "Compare the conditions, and set each against what is expected of it.",
                lambda: bool(state.experiment.size) and not state.testing),
        Command("stop", "&Cancel", state.stop, "", "End the test.", lambda: state.testing),
        Command("deselect", "Select &none", partial(window.populations.select, ()),
                enabled=lambda: paints_selected(state)
                and bool(window.populations.survey.chromosomes)),
        move("first", "&First cell", -(10**9)),
        move("back", "One &back", -1),
        move("forward", "One f&orward", 1),
        move("last", "&Last cell", 10**9),
        Command("remove_population", "&Remove", remove, "",
                "Take the selected cells out of the experiment. Undo brings them back.",
                lambda: bool(window.measured and window.measured.arrangement.selected)),
        Command("open_cell", "Open as one cell", open_cell, "",
                "Look into this cell on its own, if its territories have shapes.", has_shapes),
        Command("methods", "Copy Me&thods", files.copy_methods, "",
                "A paragraph with every count, exclusion and assumption.",
                lambda: state.result is not None),
    ]  # fmt: skip
