"""The experiment in and out: files and folders of cells; plots, tables and methods."""

from collections.abc import Callable, Sequence
from functools import partial
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING

from PyQt6.QtWidgets import QWidget

from ellipsoid_gui.base.errors import InputError, some
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.batches import cells as segmented
from ellipsoid_gui.formats import destinations, folders
from ellipsoid_gui.formats.destinations import Guard, WouldReplace
from ellipsoid_gui.formats.images import stacks
from ellipsoid_gui.formats.tables.reading import Reading
from ellipsoid_gui.measured import gathering
from ellipsoid_gui.measured.comparing import Comparison
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.project.experiment import groups_in
from ellipsoid_gui.project.publishing import Paper, Typeface
from ellipsoid_gui.project.review import Review
from ellipsoid_gui.report.experiments import experiment_methods
from ellipsoid_gui.views.dialogs import choosers
from ellipsoid_gui.views.dialogs.drawing import Drawable, Drawing
from ellipsoid_gui.views.dialogs.progress import in_background
from ellipsoid_gui.views.documents import Documents
from ellipsoid_gui.views.experiment import answers, reviewing
from ellipsoid_gui.views.experiment.state import ExperimentState
from ellipsoid_gui.views.state import sorting
from ellipsoid_gui.views.state.sorting import RawImages
from ellipsoid_gui.views.widgets.common import attempt, clipboard

if TYPE_CHECKING:
    from ellipsoid_gui.views.images.segmenting import Segmenting

EXAMPLE = "made-up-experiment.csv"

_Cells = Population | tuple[Population, Review]


def _read(
    paths: Sequence[Path], reading: Reading | None, progress: Progress
) -> list[_Cells] | RawImages:
    """Each folder is a batch of cells, and all loose files together are one."""

    def part(k: int, count: int) -> Progress:
        return lambda share: progress((k + share) / count)

    if done := segmented.batches_in(paths):
        return [reviewing.read(*each, part(k, len(done))) for k, each in enumerate(done)]
    loose = [path for path in paths if not path.is_dir()]
    batches = [[path] for path in paths if path not in loose] + [loose] * bool(loose)
    is_raw = reading is None and sorting.holds_raw(paths)
    try:  # tables of cells come first, whatever pictures lie beside them
        if is_raw and (loose or not any(map(_holds_tables, paths))):
            raise InputError("raw images")
        found = [
            gathering.read(own, reading, part(k, len(batches))) for k, own in enumerate(batches)
        ]
    except InputError:
        if not is_raw:
            raise
        return sorting.raw_images(paths, progress)
    for cells in found:
        groups_in(cells)  # here, since it takes a moment for many
    return list(found)


def _holds_tables(folder: Path) -> bool:
    return not stacks.is_tiff(folders.files_in(folder, [], only_images=False)[0])


class ExperimentFiles:
    """A result is taken once its file is chosen, so that none is saved after it has gone."""

    def __init__(self, window: QWidget, documents: Documents, state: ExperimentState) -> None:
        self._window, self._documents, self._state = window, documents, state
        self.table = ""  # the one that shows
        self._segmenting: Segmenting | None = None
        documents.prepare = reviewing.prepare
        documents.measured.connect(self._add)
        documents.cell_files.connect(self.read)

    # In

    def ask_for_files(self) -> None:
        title = "Add raw images; or tables, structures or label images of measured cells"
        choosers.ask_for_files(self._window, title, self._open)

    def ask_for_folder(self) -> None:
        title = "Add the images or the measured cells in a folder"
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
        """Add cells or segmented images. Raw images are first asked about, and segmented."""
        destinations.opened.add(*paths)
        in_background(self._window, "Reading…", partial(_read, paths, reading), self._take)

    def _take(self, found: list[_Cells] | RawImages) -> None:
        if not isinstance(found, RawImages):
            self._state.add(*found)
            return
        from ellipsoid_gui.views.images.segmenting import Segmenting  # SciPy and scikit-image

        if self._segmenting is None:
            self._segmenting = Segmenting(self._window, self._documents, lambda p: self.read([p]))
        self._state.show()
        self._segmenting.ask(found)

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
        text = "\n\n".join([text, *reviewing.provenance(project.experiment)])
        if documents.path is None or documents.is_unsaved:
            return f"{text}\n\nFirst save the project as {name}: it holds the cells."
        return text

    def copy_methods(self) -> None:
        clipboard().setText(self._methods())
        self._documents.done.emit("Copied the methods of this test.")

    def plot(self, paper: Paper, typeface: Typeface) -> Drawable:
        return answers.printed(self._comparison(), self._state.plot, paper, typeface)

    def tables(self) -> Callable[[], dict[str, str]]:
        """What finds their titles, off the main thread."""
        comparison = self._comparison()
        return lambda: {name: answers.title_of(name) for name in answers.tables(comparison)}

    def save_table(self, name: str) -> None:
        def write(comparison: Comparison, path: Path, _: Progress) -> None:
            if not (rows := answers.tables(comparison).get(name)):
                raise InputError("The test has no such table any more.")
            answers.save_table(rows, path)

        def then(path: Path) -> None:
            self._write(path, partial(write, self._comparison(), path))

        choosers.ask_for_file(self._window, "Save the table", ["CSV table (*.csv)"], then, name)

    def save_all(self, drawing: Drawing, paper: Paper, typeface: Typeface) -> None:
        def write(folder: Path) -> None:
            try:
                results = answers.folder_for(folder, Guard())
            except WouldReplace:  # which the user has been asked about
                results = answers.folder_for(folder, Guard(overwrite=True))
            found, methods = self._comparison(), self._methods()
            images = reviewing.together(self._state.experiment)
            where = [b.review.images.folder for b in self._state.experiment.batches if b.review]
            told = f". The label images are in {some(where)}" * bool(where)

            def save(progress: Progress) -> None:
                def plot(name: str, path: Path) -> None:
                    drawing.save(answers.printed(found, name, paper, typeface), path, progress)

                answers.save_all(found, plot, methods, results, images)

            self._write(folder, save, told)

        then = partial(choosers.guarded, self._window, check=answers.folder_for, then=write)
        choosers.ask_for_folder(self._window, "Save all results in a folder", then)

    def _write(self, path: Path, write: Callable[[Progress], None], told: str = "") -> None:
        in_background(
            self._window,
            f"Writing {path.name}…",
            write,
            lambda _: self._documents.done.emit(f"Saved {path}{told}"),
            can_cancel=False,
        )
