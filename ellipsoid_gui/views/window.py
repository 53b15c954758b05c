"""The main window. It only puts the parts together."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PyQt6.QtCore import QEvent, Qt, QTimer, pyqtSignal, pyqtSlot
from PyQt6.QtGui import QCloseEvent, QDragEnterEvent, QDragMoveEvent, QDropEvent, QShowEvent
from PyQt6.QtWidgets import QDialog, QSplitter, QVBoxLayout, QWidget

from ellipsoid_gui.project.document import Project
from ellipsoid_gui.project.populations import Side
from ellipsoid_gui.views import menus
from ellipsoid_gui.views.experiment.side import ExperimentSide
from ellipsoid_gui.views.many.side import ManySide
from ellipsoid_gui.views.sidebar.column import Sidebar
from ellipsoid_gui.views.state import tasks
from ellipsoid_gui.views.state.collector import Collector
from ellipsoid_gui.views.state.redraw import PaintOnce, Redraw
from ellipsoid_gui.views.widgets.common import attempt, show_message, stacked, theme_of
from ellipsoid_gui.views.widgets.notice import Notice
from ellipsoid_gui.views.widgets.status import StatusBar
from ellipsoid_gui.views.widgets.theme import reapply_style_sheets
from ellipsoid_gui.views.widgets.timeline import Timeline
from ellipsoid_gui.views.widgets.toolbar import ToolBar
from ellipsoid_gui.views.widgets.welcome import Welcome
from ellipsoid_gui.views.workspace import Workspace

if TYPE_CHECKING:
    from ellipsoid_gui.views.panels.column import PanelColumn

_LEAST_RIGHT = 340  # pixels, for the plots of one cell


class MainWindow(Workspace):
    """The plots are added after the first picture, which their library would delay."""

    ready = pyqtSignal(arguments=[])
    closed = pyqtSignal(arguments=[])

    def __init__(self, project: Project, path: Path | None = None) -> None:
        super().__init__(project)
        self._collector = Collector(self, self.is_computing)
        self._paint_once = PaintOnce(self)
        session = self.session
        self._redraw = Redraw(self, self.refresh, self.is_computing, self.is_running)
        self.commands = menus.of(self)
        self.sidebar = Sidebar(session, self.commands, self.documents.open_cell)
        self.toolbar = ToolBar(self.commands)
        self.welcome = Welcome(session, self.commands)
        self.notice = Notice(session, self.commands)
        self.timeline = Timeline(session, self.player, self.commands)
        self.status = StatusBar(session)
        self.column: PanelColumn | None = None
        self._sizes_for_one: list[int] = []  # of the columns, while another side shows
        self._side = Side.ONE
        self._lay_out()
        session.changed.connect(self._schedule_refresh)
        session.replaced.connect(self.refresh)  # at once: a click must not meet the old problem
        session.failed.connect(partial(show_message, self))
        self.documents.done.connect(self.status.say)
        self.viewports.main.drawn.connect(self._complete, Qt.ConnectionType.QueuedConnection)
        self.setAcceptDrops(True)
        self.timeline.buttons["run"].setFocus()
        self.documents.show(project, path)
        self.refresh()

    def _lay_out(self) -> None:
        self._right = stacked(stretch=0)
        self._right.setMinimumWidth(_LEAST_RIGHT)
        self.splitter = splitter = QSplitter()
        splitter.setChildrenCollapsible(False)
        self._middle = stacked(self.welcome, self.notice, self.viewports, self.timeline, stretch=2)
        self._left = stacked(self.sidebar, stretch=0)
        for part in (self._left, self._middle, self._right):
            splitter.addWidget(part)
        splitter.setStretchFactor(1, 1)
        splitter.setSizes([self.sidebar.minimumWidth(), 640, 380])
        self.setCentralWidget(splitter)
        self.addToolBar(self.toolbar)
        self.setStatusBar(self.status)
        screen = self.screen()
        room = screen.availableSize() if screen is not None else self.size()
        self.resize(min(1500, room.width()), min(900, room.height() - 40))
        self.preferences.restore_layout(self, splitter)

    def _complete(self) -> None:
        if self.column is None and self.isVisible():
            from ellipsoid_gui.views.panels.column import PanelColumn

            self.column, layout = PanelColumn(self.session), self._right.layout()
            assert layout is not None
            layout.addWidget(self.column)
            self.toolbar.draw_icons()
            self.session.prepare()
            self.refresh()
            self.ready.emit()

    def greet(self) -> None:
        """At the first start on the built-in cell, offer things to try."""
        if not self.session.history.source and self.preferences.is_first_start():
            self.commands["welcome"].trigger()

    def _schedule_refresh(self) -> None:
        self.commands.refresh()
        self._redraw.request()

    def refresh(self) -> None:
        """All views are drawn here and only here, so they always show the same iterate."""
        self._redraw.stop()
        theme, documents = theme_of(self), self.documents
        other = self._show_side()
        self.viewports.refresh(theme)
        self.sidebar.refresh()
        if other is not None:
            other.refresh()
            self.status.line.setText(other.status())
            self.status.shapes.clear()
        else:
            self.notice.refresh(self.viewports.main.scene.frame)
            if self.column is not None:
                self.column.refresh(theme)
            self.timeline.refresh()
            self.status.refresh()
        name = (documents.name or "Untitled").replace("[*]", "[*][*]")
        self.setWindowTitle(f"{name}[*] – Ellipsoid GUI")
        self.setWindowModified(documents.is_unsaved)
        self._paint_once.put_off()

    def _show_side(self) -> ManySide | ExperimentSide | None:
        """Show the widgets of one side, and return them unless they are those of one cell."""
        side = self.populations.survey.side
        self._build(side)
        if side is not self._side:
            self._turn_to(side)
        if self.column is not None:
            self.column.setVisible(side is Side.ONE)
        if self.measured is not None:
            is_empty = side is Side.EXPERIMENT and self.experiment.located is None
            has_cells = side is Side.EXPERIMENT and bool(self.experiment.experiment.batches)
            self.viewports.setVisible(not is_empty)
            self.measured.review.message.setVisible(is_empty)
            self.measured.review.setVisible(has_cells)
            self.measured.gallery.setVisible(has_cells and self.experiment.has_images)
        if self.many is not None:
            self.sidebar.setup.offer_packing(side is Side.ONE or self.populations.recipe.packed)
        return {Side.MANY: self.many, Side.EXPERIMENT: self.measured}.get(side)

    def _build(self, side: Side) -> None:
        """Make a side's widgets when it is first wanted. All share the scene."""
        left, middle, right = map(_column_of, (self._left, self._middle, self._right))
        if side is Side.MANY and self.many is None:
            self.many = ManySide(self.session, self.populations, self.commands)
            middle.insertWidget(1, self.many.advice)
            middle.addWidget(self.many.strip)
            right.addWidget(self.many.results)
        if side is Side.EXPERIMENT and self.measured is None:
            self.measured = ExperimentSide(self.experiment, self.experiment_files, self.commands)
            self.measured.left.setMinimumWidth(self.sidebar.minimumWidth())
            left.addWidget(self.measured.left)
            middle.insertWidget(middle.indexOf(self.viewports), self.measured.gallery, 1)
            middle.addWidget(self.measured.review.message, 1)
            middle.addWidget(self.measured.review)
            right.addWidget(self.measured.results)

    def _turn_to(self, side: Side) -> None:
        sizes = self.splitter.sizes()
        self._side = side
        self.viewports.main.pick = None if side is Side.ONE else self.stage.pick
        shown: dict[QWidget, bool] = dict.fromkeys((self.notice, self.timeline), side is Side.ONE)
        shown[self.sidebar] = side is not Side.EXPERIMENT
        if (many := self.many) is not None:
            shown |= dict.fromkeys((many.advice, many.strip, many.results), side is Side.MANY)
            self.sidebar.show_many(many.form, many.listing, side is Side.MANY)
        if (measured := self.measured) is not None:
            shown |= dict.fromkeys((measured.left, measured.results), side is Side.EXPERIMENT)
        for part in sorted(shown, key=shown.__getitem__):  # hide first, or the window would grow
            part.setVisible(shown[part])
        if self.isVisible():  # until then the columns have no sizes
            self._share_width(sizes)

    def showEvent(self, event: QShowEvent | None) -> None:
        super().showEvent(event)
        if self._side is not Side.ONE and not self._sizes_for_one:
            self._share_width(self.splitter.sizes())

    def _share_width(self, now: list[int]) -> None:
        side, sizes = self._side, self._sizes_for_one or now
        self._sizes_for_one = [] if side is Side.ONE else sizes
        other = {Side.MANY: self.many, Side.EXPERIMENT: self.measured}.get(side)
        self._right.setMinimumWidth(other.results.minimumWidth() if other else _LEAST_RIGHT)
        rest = sum(sizes[1:])
        right = round(rest * (0.58 if side is Side.EXPERIMENT else 0.5))
        self.splitter.setSizes(sizes if side is Side.ONE else [sizes[0], rest - right, right])

    def changeEvent(self, event: QEvent | None) -> None:
        if event is not None and event.type() is QEvent.Type.PaletteChange and self.isVisible():
            QTimer.singleShot(0, self._follow_palette)  # once the children have it too
            self._redraw.request()
        super().changeEvent(event)

    @pyqtSlot()
    def _follow_palette(self) -> None:
        if self.isVisible():
            reapply_style_sheets()
            if self.column is not None:
                self.toolbar.draw_icons()
            self.timeline.tint()

    def dragEnterEvent(self, event: QDragEnterEvent | None) -> None:
        if paths := _accept_as_copies(event):
            self.status.say(f"Let go to open {paths[0].name}")

    def dragMoveEvent(self, event: QDragMoveEvent | None) -> None:
        _accept_as_copies(event)  # Shift may be pressed on the way

    def dropEvent(self, event: QDropEvent | None) -> None:
        if paths := _accept_as_copies(event):
            attempt(self, partial(self.open_dropped, paths))

    def closeEvent(self, event: QCloseEvent | None) -> None:
        assert event is not None
        if not self.session.signalsBlocked():
            self.documents.confirm_discard(self.shut_down)
        event.setAccepted(self.session.signalsBlocked())

    def shut_down(self, keep_unsaved: bool = False) -> None:
        """With no question. Timers first, then threads, then VTK: in any other order Qt aborts."""
        if self.session.signalsBlocked():
            return
        if self._sizes_for_one:  # which is what opens first
            if self.many is not None:
                self.many.results.hide()
            if self.measured is not None:
                self.measured.results.hide()
            self._right.setMinimumWidth(_LEAST_RIGHT)
            self.splitter.setSizes(self._sizes_for_one)
        self.preferences.save_layout(self, self.splitter)
        self.documents.autosave.close(keep_unsaved)
        for dialog in self.findChildren(QDialog):
            dialog.reject()
        self.hide()  # nobody should watch the threads end
        self.session.blockSignals(True)
        self.viewports.main.blockSignals(True)
        for timer in self.findChildren(QTimer):
            timer.stop()
        self._redraw.release()
        self.populations.close()
        tasks.end_all(self)
        self.exporting.drawing.close()
        self.session.close()
        if self.column is not None:
            self.column.clear_plots()
        self.viewports.shut_down()
        self._collector.close()
        self.closed.emit()


def _column_of(stack: QWidget) -> QVBoxLayout:
    layout = stack.layout()
    assert isinstance(layout, QVBoxLayout)
    return layout


def _accept_as_copies(event: QDropEvent | None) -> list[Path]:
    """The dragged files. After a move, the file manager would delete the originals."""
    if event is None:
        return []
    data, copy = event.mimeData(), Qt.DropAction.CopyAction
    urls = data.urls() if data is not None and copy in event.possibleActions() else []
    if paths := [Path(url.toLocalFile()) for url in urls if url.isLocalFile()]:
        event.setDropAction(copy)
    event.setAccepted(bool(paths))
    return paths
