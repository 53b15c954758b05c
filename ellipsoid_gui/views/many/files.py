"""Populations in and out: folders, plots, tables, arrays, and a cell on its own."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path

from PyQt6.QtWidgets import QWidget

from ellipsoid_gui.base.errors import InputError, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats import destinations, files
from ellipsoid_gui.formats.exporters import npz
from ellipsoid_gui.formats.exporters.spreadsheets import write_csv
from ellipsoid_gui.formats.native import configuration
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.history import History
from ellipsoid_gui.model.problem import check_drawable
from ellipsoid_gui.populations.hic import HiC
from ellipsoid_gui.project.populations import SavedPopulation, Side
from ellipsoid_gui.project.publishing import Paper, Typeface
from ellipsoid_gui.report import study_tables
from ellipsoid_gui.studies import archive, recipes
from ellipsoid_gui.studies.folder import PLAN_FILE, Study, is_study
from ellipsoid_gui.studies.gaps import INCOMPLETE
from ellipsoid_gui.studies.trials import Trials
from ellipsoid_gui.views.dialogs.choosers import ask_for_file, ask_for_folder
from ellipsoid_gui.views.dialogs.drawing import Drawable
from ellipsoid_gui.views.dialogs.progress import in_background
from ellipsoid_gui.views.documents import Documents
from ellipsoid_gui.views.many import answers
from ellipsoid_gui.views.many.answers import Query
from ellipsoid_gui.views.many.rows import Row
from ellipsoid_gui.views.many.state import Populations
from ellipsoid_gui.views.state.session import Session


def _file_name(row: Row) -> str:
    name = (
        row.kept.name or row.kept.source or ("sweep" if row.plan and row.plan.sweep else row.name)
    )
    return re.sub(r"\W+", "-", name).strip("-")[:60] or "population"


class PopulationFiles:
    """Cells are written as they were on asking; plots and tables as they show on writing."""

    def __init__(
        self, window: QWidget, session: Session, documents: Documents, populations: Populations
    ) -> None:
        self._window, self._session = window, session
        self._documents, self._populations = documents, populations
        documents.in_nuclei.connect(self._sample_in)
        documents.contact_map.connect(self._open_map)

    def ask_to_open(self) -> None:
        ask_for_folder(self._window, "Add the population in a folder", self.open)

    def open(self, folder: Path) -> None:
        """A copy joins the project. The folder itself is never changed."""
        if not is_study(folder):
            # Or their tables of results would be read as measured cells.
            if inner := sorted(plan.parent.name for plan in folder.glob(f"*/{PLAN_FILE}")):
                raise InputError(f"{folder}: holds no study itself; choose one of {some(inner)}")
            self._documents.cell_files.emit([folder], None)
            return
        taken = self._populations.size()

        def read(_: object) -> tuple[SavedPopulation, list[str]]:
            study = Study.open(folder)
            check_drawable(study.plan.scenario.problem)
            notes = (note for leaf in study.leaves for note in leaf.population().notes)
            gaps: list[str] = [n for n in notes if isinstance(n, Note) and n.code == INCOMPLETE]
            return SavedPopulation(archive.files_in(study, taken), source=study.name), gaps

        def add(found: tuple[SavedPopulation, list[str]]) -> None:
            self._populations.add(found[0])
            self._documents.tell(found[1])

        in_background(self._window, f"Opening {folder.name}…", read, add)

    def _open_map(self, path: Path) -> None:
        def add(hic: HiC) -> None:
            self._documents.preferences.remember(path)
            self._populations.set_map(hic.saved())
            self._documents.done.emit(f"Opened the Hi-C map {hic.name}")
            self._documents.tell([note.at(hic.name) for note in hic.notes])

        in_background(self._window, f"Reading {path.name}…", partial(HiC.read, path), add)

    def _sample_in(self, cells: list[Configuration], notes: list[Note]) -> None:
        """The same territories in each nucleus of an image."""
        project, image = self._session.project, cells[0].problem.container.image
        assert image is not None
        name = f"{len(cells)} nuclei of {image.source}"
        in_background(
            self._window,
            "Preparing the nuclei…",
            lambda _: recipes.plan_in(project, cells),
            lambda made: self._populations.begin(made[0], (*made[1], *notes), name),
        )

    def open_cell(self) -> None:
        row, number = self._populations.shown, self._populations.cell
        assert row is not None and row.summary is not None
        summary = row.summary
        if summary.study and summary.whole and isinstance(work := summary.study.work, Trials):
            name = work.file(summary.kept[number].trial).relative_to(summary.whole.path).as_posix()
            cell, measured = configuration.decode(row.kept.files[name], []), summary.plan.measured
        else:
            cell, measured = row.summary.population.cell(number), None
        self.open_alone(cell, row.name, summary.population.name_of(number), measured)

    def open_alone(
        self, cell: Configuration, whole: str, name: str, measured: Configuration | None = None
    ) -> None:
        """Show a cell of the population `whole` as One cell."""
        history = History(cell, f"{whole}, cell {name}".replace("/", "∕"), measured)
        project = self._session.project
        survey = project.survey.on(Side.ONE)
        self._session.commit(
            replace(project.showing(history), survey=survey, compared=measured is not None)
        )

    def save_folder(self) -> None:
        row = self._populations.current
        assert row is not None

        def write(chosen: Path) -> Path:
            destinations.Guard().check_outside_work(chosen)
            with files.writing(chosen):
                taken = any(chosen.iterdir())
            names = (_file_name(row) + (f"-{k}" if k > 1 else "") for k in count(1))
            folder = (
                next(chosen / n for n in names if not (chosen / n).exists()) if taken else chosen
            )
            study_tables.write_all(archive.unpack(row.kept.files, folder))
            return folder

        ask_for_folder(self._window, "Save the population in a folder", self._writer(write))

    def save_cells(self) -> None:
        row = self._populations.current
        assert row is not None and row.summary is not None
        population, kinds = row.summary.population, ["NumPy arrays (*.npz)"]
        write = self._writer(lambda path: npz.write(population, path))
        ask_for_file(self._window, "Save the cells", kinds, write, _file_name(row))

    @property
    def _query(self) -> Query:
        return Query.of(self._populations, self._session.display.values)

    def plot(self, paper: Paper, typeface: Typeface) -> Drawable:
        return answers.printed(self._query, paper, typeface)

    def tables(self) -> Callable[[], dict[str, str]]:
        """What finds the titles of those that have rows, off the main thread."""
        query = self._query
        return lambda: {name: answers.TABLES[name] for name in answers.all_tables(query)}

    def save_table(self, name: str) -> None:
        def write(query: Query, path: Path) -> None:
            if not (rows := answers.all_tables(query).get(name)):
                raise InputError("The ticked populations have no rows for this table yet.")
            write_csv(path, rows, dict.fromkeys(key for row in rows for key in row))

        def then(path: Path) -> None:
            self._writer(partial(write, self._query))(path)

        ask_for_file(self._window, "Save the table", ["CSV table (*.csv)"], then, name)

    def _writer(self, write: Callable[[Path], Path | None]) -> Callable[[Path], None]:
        def then(path: Path) -> None:
            in_background(
                self._window,
                f"Writing {path.name}…",
                lambda _: write(path),
                lambda other: self._documents.done.emit(f"Saved {other or path}"),
                can_cancel=False,
            )

        return then
