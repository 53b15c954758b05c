"""The experiment in and out: files and folders of cells; plots, tables and methods."""

from collections.abc import Callable, Sequence
from functools import partial
from importlib.resources import files
from pathlib import Path

from PyQt6.QtWidgets import QWidget

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.formats import destinations
from ellipsoid_gui.formats.destinations import Guard, WouldReplace
from ellipsoid_gui.formats.tables.reading import Reading
from ellipsoid_gui.measured import gathering
from ellipsoid_gui.measured.comparing import Comparison
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.project.experiment import groups_in
from ellipsoid_gui.report.experiments import experiment_methods
from ellipsoid_gui.views.dialogs import choosers
from ellipsoid_gui.views.dialogs.progress import in_background
from ellipsoid_gui.views.documents import Documents
from ellipsoid_gui.views.experiment import answers
from ellipsoid_gui.views.experiment.state import ExperimentState
from ellipsoid_gui.views.widgets.common import attempt, clipboard

EXAMPLE = "made-up-experiment.csv"


class ExperimentFiles:
    """A result is taken once its file is chosen, so that none is saved after it has gone."""

    def __init__(self, window: QWidget, documents: Documents, state: ExperimentState) -> None:
        self._window, self._documents, self._state = window, documents, state
        self.width_mm: float = answers.COLUMN_MM
        self.table = ""  # the one that shows
        documents.measured.connect(self._add)
        documents.cell_files.connect(self.read)

    # In

    def ask_for_files(self) -> None:
        title = "Add tables, structures or painted images of measured cells"
        choosers.ask_for_files(self._window, title, self._open)

    def ask_for_folder(self) -> None:
        title = "Add the measured cells in a folder"
        choosers.ask_for_folder(self._window, title, lambda folder: self.read([folder]))

    def _open(self, paths: list[Path]) -> None:
        """One file gets its preview, in which the reading can be corrected."""
        if len(paths) == 1:
            self._documents.open(paths[0])
        else:
            self.read(paths)

    def open_example(self) -> None:
        self.read([Path(str(files("ellipsoid_gui") / "resources" / EXAMPLE))])

    def read(self, paths: Sequence[Path], reading: Reading | None = None) -> None:
        """Each folder is a batch of cells, and all loose files together are one."""
        destinations.opened.add(*paths)
        loose = [path for path in paths if not path.is_dir()]
        batches = [[path] for path in paths if path not in loose] + [loose] * bool(loose)

        def one(k: int, progress: Progress) -> Population:
            cells = gathering.read(batches[k], reading, lambda s: progress((k + s) / len(batches)))
            groups_in(cells)  # here, since it takes a moment for many
            return cells

        in_background(
            self._window,
            "Reading the cells…",
            lambda progress: [one(k, progress) for k in range(len(batches))],
            lambda found: self._state.add(*found),
        )

    def _add(self, cells: Population) -> None:
        attempt(self._window, partial(self._state.add, cells))

    # Out

    def _comparison(self) -> Comparison:
        if (result := self._state.result) is None:
            raise InputError("These cells have no result as they are now. Press Test first.")
        return result.comparison

    def _methods(self) -> str:
        """With the command that repeats the test on the saved project."""
        found, documents, words = self._comparison(), self._documents, list[str]()
        assert found.experiment is not None
        project, names = documents.project, [each.name for each in found.experiment.groups]
        model = self._state.models().get(project.experiment.design.population)
        names += [model.name] if model and len(names) == 1 else []
        old = sum(batch.number is not None for batch in project.experiment.batches)
        if project.populations or len(names) > 1 or old > 1:
            for option, name in zip(("population", "population_b"), names, strict=False):
                words += experiment_methods.words(option, name)
        name = documents.path.name if documents.path else "PROJECT.ellipsoid"
        text = experiment_methods.text(found, experiment_methods.command(found, [name], words))
        if documents.path is None or documents.is_unsaved:
            return f"{text}\n\nFirst save the project as {name}: it holds the cells."
        return text

    def copy_methods(self) -> None:
        clipboard().setText(self._methods())
        self._documents.done.emit("Copied the methods of this test.")

    def save_plot(self) -> None:
        def then(path: Path) -> None:
            shown = self._comparison(), self._state.plot, self.width_mm
            self._write(path, partial(answers.save_plot, *shown, path))

        kinds = choosers.DRAWING_KINDS + choosers.PICTURE_KINDS
        choosers.ask_for_file(self._window, "Save the plot", kinds, then, "plot")

    def save_table(self) -> None:
        def write(comparison: Comparison, name: str, path: Path) -> None:
            if not (tables := answers.tables(comparison)):
                raise InputError("This test has no table.")
            answers.save_table(tables.get(name) or next(iter(tables.values())), path)

        def then(path: Path) -> None:
            self._write(path, partial(write, self._comparison(), self.table, path))

        kinds = ["CSV table (*.csv)"]
        choosers.ask_for_file(self._window, "Save the table", kinds, then, self.table or "table")

    def save_all(self) -> None:
        def write(folder: Path) -> None:
            try:
                results = answers.folder_for(folder, Guard())
            except WouldReplace:  # which the user has been asked about
                results = answers.folder_for(folder, Guard(overwrite=True))
            shown = self._comparison(), self.width_mm, self._methods()
            self._write(folder, partial(answers.save_all, *shown, results))

        then = partial(choosers.guarded, self._window, check=answers.folder_for, then=write)
        choosers.ask_for_folder(self._window, "Save all results in a folder", then)

    def _write(self, path: Path, write: Callable[[], None]) -> None:
        in_background(
            self._window,
            f"Writing {path.name}…",
            lambda _: write(),
            lambda _: self._documents.done.emit(f"Saved {path}"),
            can_cancel=False,
        )
