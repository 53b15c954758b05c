"""Opening any file, saving the project, and asking before unsaved work is dropped."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import fields, replace
from functools import partial
from pathlib import Path

from PyQt6.QtCore import QObject, pyqtSignal
from PyQt6.QtWidgets import QMessageBox, QWidget

from ellipsoid_gui.base.errors import InputError, at
from ellipsoid_gui.batches.finding import INDEX
from ellipsoid_gui.batches.folder import is_batch
from ellipsoid_gui.formats import destinations, files
from ellipsoid_gui.formats.destinations import Guard
from ellipsoid_gui.formats.native import project_file
from ellipsoid_gui.formats.opened import Opened, OpenedCell, OpenedPopulation, OpenedValues
from ellipsoid_gui.formats.opening import Source
from ellipsoid_gui.model import presets
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.history import History
from ellipsoid_gui.model.look import Coloring, Look
from ellipsoid_gui.model.measurements import Values
from ellipsoid_gui.model.problem import check_drawable
from ellipsoid_gui.model.settings import Shapes
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.project.experiment import SavedExperiment
from ellipsoid_gui.project.populations import Recipe, Side, Survey
from ellipsoid_gui.report import wording
from ellipsoid_gui.views.dialogs.choosers import ask_for_file, guarded
from ellipsoid_gui.views.dialogs.progress import in_background
from ellipsoid_gui.views.state import autosave, edits
from ellipsoid_gui.views.state.advice import with_controls
from ellipsoid_gui.views.state.preferences import Preferences
from ellipsoid_gui.views.state.session import File, Session
from ellipsoid_gui.views.state.sorting import opens_as_raw
from ellipsoid_gui.views.widgets.common import ask, show_message
from ellipsoid_gui.views.widgets.viewports import Viewports

_Button = QMessageBox.StandardButton
_PROJECT = f"Project (*{project_file.SUFFIX})"


class Documents(QObject):
    done = pyqtSignal(str, arguments=["message"])
    measured = pyqtSignal(object, arguments=["population"])  # many cells have been opened
    cell_files = pyqtSignal(object, object, arguments=["paths", "reading"])  # for the experiment
    contact_map = pyqtSignal(object, arguments=["path"])  # a Hi-C map is to be read
    in_nuclei = pyqtSignal(object, object, arguments=["cells", "notes"])  # to be sampled together

    def __init__(
        self, window: QWidget, session: Session, viewports: Viewports, preferences: Preferences
    ) -> None:
        super().__init__(window)  # type: ignore[arg-type]  # the stubs ask for Self
        self._window, self._session, self._viewports = window, session, viewports
        self.preferences = preferences
        self.prepare: Callable[[SavedExperiment], None] = lambda _: None  # off the main thread
        self._stamps: dict[Path, object] = {}  # of each project's file, as last opened or saved
        self.autosave = autosave.Autosave(self, self._unsaved)
        self.autosave.failed.connect(lambda why: self.done.emit(f"Autosave failed: {why}"))
        self.autosave.noted.connect(self.done)
        session.changed.connect(self.autosave.touch)
        viewports.main.moved.connect(self.autosave.touch)

    @property
    def project(self) -> Project:
        """As it is now; a run that goes on does not change it."""
        return replace(self._session.snapshot(), history=self._session.history.copy())

    @property
    def left_behind(self) -> list[History]:
        """The runs that Undo or Redo would bring back, the nearest first."""
        steps = *reversed(self._session.past), *reversed(self._session.future)
        runs = dict.fromkeys(project.history for project, _ in steps)
        return [run for run in runs if run.is_work and run is not self._session.history]

    @property
    def path(self) -> Path | None:
        """Of the project; an edit keeps it."""
        return self._session.file.path

    @path.setter
    def path(self, path: Path | None) -> None:
        self._session.file.path = path

    @property
    def name(self) -> str:
        named = self.path or self._session.file.recovered
        return named.name if named else ""

    def _unsaved(self) -> autosave.Unsaved | None:
        file = self._session.file
        return (self.project, file.path or file.recovered) if self.is_unsaved else None

    @property
    def is_unsaved(self) -> bool:
        now, file = self._session.project, self._session.file
        if file.holds is None or file.recovered:
            return True
        if max(len(now.history.steps), 1) != max(file.steps, 1):
            return True
        return self._content(now) != self._content(file.holds)

    def _content(self, project: Project) -> list[object]:
        """Looking around is worth a question only once there is a project to keep it in."""
        look = replace(project.look, selection=())
        plain = replace(project, camera=None, look=look, survey=Survey())
        if self.path is None:
            plain = replace(plain, look=Look(), compared=False, recipe=Recipe())
        return [getattr(plain, each.name) for each in fields(Project)]

    def _mark_saved(self, path: Path | None) -> None:
        session = self._session
        file = session.file
        file.path, file.holds, file.steps = path, session.project, len(session.history.steps)
        file.recovered = None
        if path is not None:
            self._stamps[path] = files.stamp(path)
        session.changed.emit()

    def tell(self, notes: Sequence[str]) -> None:
        if any(notes):
            show_message(self._window, "\n\n".join(map(with_controls, filter(None, notes))), False)

    def confirm_discard(self, then: Callable[[], object]) -> None:
        if not self.is_unsaved:
            then()
            return
        ask(
            self._window,
            "This work has not been saved. Save it as a project first?",
            {_Button.Save: partial(self.save, then), _Button.Discard: then, _Button.Cancel: None},
        )

    # In

    def ask_to_open(self) -> None:
        title = "Open a project, configuration, genome, image, table, measured cell or Hi-C map"
        ask_for_file(self._window, title, ["All files (*)"], self.open)

    def open(self, path: Path) -> None:
        def read(_: object) -> Source | None:
            if opens_as_raw(path):
                return None
            if (source := Source.of_file(path)).project is not None:
                with at(path):
                    self.prepare(source.project.experiment)
            return source

        def then(source: Source | None) -> None:
            if source is None:
                self.cell_files.emit([path], None)
            else:
                self.open_source(source)

        if path.name == INDEX and is_batch(path.parent):
            self.cell_files.emit([path.parent], None)
        else:
            in_background(self._window, f"Opening {path.name}…", read, then)

    def open_preset(self, name: str) -> None:
        """The paper's own cases as the paper has them, so with relaxed shapes."""
        self.open_cell(History(presets.preset(name), name))

    def open_cell(self, history: History, values: Values | None = None) -> None:
        """A project that has populations takes it in, so that they can be compared with its own."""
        now, cell, values = self._session.project, history.configuration, values or Values()
        to_look_at = cell.placement is not None or history.source in presets.EXAMPLES
        survey = now.survey.on(Side.ONE) if to_look_at or not now.survey.open else now.survey
        if now.has_populations:
            merged = Values({**now.values.columns, **values.columns})
            self._session.commit(replace(now.showing(history), values=merged, survey=survey))
        else:
            recipe = replace(now.recipe, affinity="")
            project = Project(history, values=values, recipe=recipe, survey=Survey(survey.open))
            self.confirm_discard(partial(self.show, project))

    def open_source(self, source: Source) -> None:
        destinations.opened.add(path := Path(source.name))
        if source.project is None and opens_as_raw(path):  # as named on the command line
            self.cell_files.emit([path], None)
            return
        if source.is_image:
            self.open_image(path)
            return
        if source.is_contact_map:
            self.contact_map.emit(path)
            return
        if source.project is None:
            from ellipsoid_gui.views.dialogs.importing import ImportDialog

            ImportDialog(self._window, source, partial(self._imported, path)).open()
            return
        with at(path):
            check_drawable(source.project.shown.problem)
        project = source.project

        def show() -> None:
            self.show(project, path if source.is_project else None)
            self.tell([*source.notes, wording.thinned(project.history.left_out)])

        self.preferences.remember(path)
        if self._session.project.has_populations and not source.is_project:
            self.open_cell(project.history)
            self.tell(source.notes)
        else:
            self.confirm_discard(show)

    def ask_for_image(self) -> None:
        from ellipsoid_gui.views.dialogs.image import KINDS

        ask_for_file(self._window, "A label image or a mask of nuclei", KINDS, self.open_image)

    def open_image(self, path: Path) -> None:
        """Its nucleus takes the present territories, if they are a cell's."""
        from ellipsoid_gui.views.dialogs.image import ImageDialog

        session = self._session
        ours = session.problem.dimension == 3 and bool(session.problem.units)
        start = edits.unplaced(session) if ours else presets.human_cell()

        def use(cell: Configuration) -> None:
            self.preferences.remember(path)
            if cell.measurement is not None:
                self.open_cell(History(cell, str(path)))
            elif ours:
                session.load(cell)
            else:
                self.open_cell(History(cell))

        ImageDialog(self._window, path, start, use, self.measured.emit, self.in_nuclei.emit).open()

    def choose_method(self, paper: bool) -> None:
        session = self._session
        if not paper or session.problem.container.image is None:
            edits.choose_method(session, paper)
            return
        session.changed.emit()  # its box is not ticked yet
        ask(
            self._window,
            "The paper's method needs an ellipsoid. Take the one that is fitted to this nucleus?",
            {_Button.Yes: partial(edits.choose_method, session, paper), _Button.Cancel: None},
        )

    def _imported(self, path: Path, opened: Opened) -> None:
        self.preferences.remember(path)
        if isinstance(opened, OpenedPopulation):
            self.measured.emit(opened.population)
            return
        if isinstance(opened, OpenedValues):
            self._session.display.add_values(opened.values)
            return
        assert isinstance(opened, OpenedCell)
        cell = opened.cell
        measured = cell.measurement is not None and not opened.is_one_of_many
        if measured and opened.table and self._session.project.survey.side is Side.EXPERIMENT:
            self.cell_files.emit([path], opened.table.reading)  # a file a cell, one at a time
            return
        check_drawable(cell.problem)
        if cell.placement is None:
            cell = cell.with_settings(shapes=Shapes.EXACT)
        self.open_cell(History(cell, str(path)), opened.values)

    def show(self, project: Project, path: Path | None = None) -> None:
        """A project brings its own look. Anything else is shown as the last thing was."""
        session = self._session
        if project is not session.project:  # as it is when the window opens
            if path is None and project.camera is None and project.look == Look():
                project = _with_look_of(session.project, project)
            session.commit(project, File())
        elif project.camera is not None:
            session.aimed.emit(project.camera)
        self._mark_saved(path)

    def offer_recovery(self) -> None:
        for path in autosave.abandoned()[:1]:
            when = time.strftime("%d %B at %H:%M", time.localtime(path.stat().st_mtime)).lstrip("0")
            origin = autosave.origin_of(path)
            work = f"Work on {origin.name}" if origin else "Work"
            ask(
                self._window,
                f"{work} from {when} was not saved when the app ended. Open it again?",
                {
                    _Button.Open: partial(self.confirm_discard, partial(self._recover, path)),
                    _Button.Discard: partial(autosave.discard, path),
                    _Button.Cancel: None,
                },
            )

    def _recover(self, path: Path) -> None:
        if (project := Source.of_file(path).project) is None:
            raise InputError(f"{path}: the copy is damaged")
        origin, changed = autosave.origin_of(path), True
        with suppress(OSError):
            changed = origin is None or origin.stat().st_mtime > path.stat().st_mtime
        self.show(project, None if changed else origin)  # Save must not replace newer work unasked
        self._session.file.recovered = origin
        if changed:
            self._session.file.holds = None
        self.tell([wording.thinned(project.history.left_out)])
        self.autosave.supersede(path)

    # Out

    def save(self, then: Callable[[], object] = lambda: None) -> None:
        if self.path is None:
            self.save_as(then)
        else:
            guarded(self._window, self.path, self._check, partial(self._write, then))

    def save_as(self, then: Callable[[], object] = lambda: None) -> None:
        name, write = Path(self.name).stem or "nucleus", partial(self._write, then)
        ask_for_file(self._window, "Save the project", [_PROJECT], write, name, self._check)

    def _check(self, path: Path, guard: Guard) -> None:
        """The user may drop work from their own file, but not what was put there meanwhile."""
        own = self.path is not None and destinations.is_same(path, self.path)
        as_left = own and self._stamps.get(self.path or path) == files.stamp(path)
        guard.check_project(path, None if as_left else self.project)

    def _write(self, then: Callable[[], object], path: Path) -> None:
        session = self._session
        notes = project_file.save(self.project, path)
        for _, other in (*session.past, *session.future):
            if other is not session.file and other.path and other.path.resolve() == path.resolve():
                other.path = other.holds = None  # or Undo and Save would erase what is there now
        self.preferences.remember(path)
        self._mark_saved(path)
        self.done.emit(f"Saved {path}")
        if notes:  # to be read before the window may close
            ask(self._window, "\n\n".join(notes), {_Button.Ok: then})
        else:
            then()


def _with_look_of(last: Project, project: Project) -> Project:
    """Values stay only with the same bodies: another cell's chromosome 1 is not this one's."""
    if project.history.has_bodies_of(last.history):
        values = Values({**last.values.columns, **project.values.columns})
        return replace(project, look=last.look, values=values)
    look = last.look.for_other_bodies()
    if look.coloring is Coloring.COLUMN:
        look = replace(look, coloring=Coloring.CHROMOSOME, column="")
    return replace(project, look=look)
