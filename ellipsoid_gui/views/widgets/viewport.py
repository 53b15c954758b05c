"""A scene in the window, and what the mouse and the keys do in it."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from PyQt6.QtCore import QEvent, QObject, QPointF, Qt, QTimer, pyqtSignal
from PyQt6.QtGui import QMouseEvent
from PyQt6.QtWidgets import QApplication, QVBoxLayout, QWidget
from pyvistaqt import QtInteractor

from ellipsoid_gui.geometry import rotations
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.look import Camera
from ellipsoid_gui.model.problem import Problem
from ellipsoid_gui.rendering import graphics
from ellipsoid_gui.rendering.palette import Theme
from ellipsoid_gui.rendering.scene.camera import usual_camera
from ellipsoid_gui.rendering.scene.frame import Frame
from ellipsoid_gui.rendering.scene.scene import Scene
from ellipsoid_gui.views.state import edits
from ellipsoid_gui.views.state.session import Activity, Session

_RADIANS_PER_PIXEL = 0.01
_REST_MS, _SAMPLES = 300, 8  # after so long without a change, so many samples a pixel
_MOVE, _TURN = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier


@dataclass(frozen=True)
class _Grab:
    body: int
    placement: Placement
    turning: bool


class Viewport(QWidget):
    """Clicks select, Ctrl+drag moves a body, Shift+drag turns it; other drags move the camera."""

    moved = pyqtSignal(object, arguments=["camera"])
    drawn = pyqtSignal(arguments=[])

    def __init__(self, session: Session, theme: Theme, editable: bool = True) -> None:
        super().__init__()
        self._session, self._editable = session, editable
        self._pressed: QPointF | None = None
        self._grab: _Grab | None = None
        self._seen: Frame | None = None  # on the screen; the scene's may not be painted yet
        self._hit: tuple[Problem, int | None] | None = None  # where the button went down
        self._flat = False
        # While a population shows, its own way to select. Its cells cannot be edited.
        self.pick: Callable[[Problem, int | None, Qt.KeyboardModifier], None] | None = None
        self.hurried: Callable[[], bool] = lambda: False  # other work wants the cores
        self._told: Camera | None = None
        # VTK's own way to merge the samples of a pixel leaves thin dark lines ragged.
        os.environ.setdefault("VTK_FORCE_MSAA", "0")
        self.plotter: Any = QtInteractor(self, multi_samples=0, auto_update=False)
        self.plotter.setAcceptDrops(False)  # files are the main window's
        self.plotter.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.plotter.setAccessibleName("Nucleus and territories")
        self.plotter.installEventFilter(self)
        self.scene = Scene(self.plotter, theme)
        self.scene.camera.may_lean = True
        self._rest = QTimer(self)
        self._rest.setSingleShot(True)
        self._rest.timeout.connect(self.come_to_rest)
        self._observer = self.plotter.render_window.AddObserver("EndEvent", self._after_render)
        session.replaced.connect(self._end_drag)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.plotter)
        self.setMinimumSize(200, 200)

    def display(self, frame: Frame, beside: Sequence[Frame], theme: Theme) -> None:
        scene = self.scene
        same = len(beside) == len(scene.beside) and all(map(Frame.is_same_as, beside, scene.beside))
        if same and frame.is_same_as(scene.frame) and theme == scene.theme:
            return
        if frame.is_flat != self._flat:
            self._flat = frame.is_flat
            if self._flat:
                self.plotter.enable_custom_trackball_style(
                    left="pan", shift_left="pan", control_left="pan"
                )
            else:
                self.plotter.enable_trackball_style()
        if theme != scene.theme:
            scene.set_theme(theme)
        scene.overlay.scale, scene.beside = self.devicePixelRatioF(), tuple(beside)
        scene.show(frame)
        scene.shaded = False
        self._stir()
        self.plotter.update()

    def come_to_rest(self) -> None:
        """Smooth edges and shade, which would slow a view that moves, or hold up a run."""
        self._rest.stop()
        if self._session.activity is Activity.RUNNING or self.hurried():
            self._rest.start(_REST_MS)
        elif not (self.scene.shaded and self.plotter.render_window.GetMultiSamples()):
            self.scene.shaded = True
            self.plotter.render_window.SetMultiSamples(_SAMPLES)
            self.plotter.update()

    def _stir(self) -> None:
        """The shade stays while only the camera moves, as it is the same from every side."""
        self.plotter.render_window.SetMultiSamples(0)
        self._rest.start(_REST_MS)

    def aim(self, camera: Camera | None) -> None:
        if (frame := self.scene.frame) is not None:
            self.scene.camera.aim(camera or usual_camera(frame), frame)
            self._stir()
            self.plotter.update()

    def follow(self, camera: Camera) -> None:
        if not camera.is_close_to(self.scene.camera.upright):
            self.aim(camera)
            self._told = self.scene.camera.upright

    def turn(self, right: float, up: float) -> None:
        """By degrees; a flat picture slides instead."""
        camera = self.scene.camera
        pose, (across, upright, _) = camera.pose, camera.view
        if self._flat:
            shift = -(right * across + up * upright) * camera.half_height / 100
            self.aim(replace(pose, focus=tuple(pose.focus + shift), half_height=camera.half_height))
        else:
            self.aim(pose.turned(rotations.from_turns(np.radians(up * across - right * upright))))

    def zoom(self, factor: float) -> None:
        self.aim(
            replace(self.scene.camera.pose, half_height=self.scene.camera.half_height / factor)
        )

    def shut_down(self) -> None:
        self.plotter.removeEventFilter(self)
        self._rest.stop()
        self.plotter.render_window.RemoveObserver(self._observer)
        self.scene.close()
        self.plotter.close()

    def _end_drag(self) -> None:
        self._grab = None

    def _after_render(self, *_: object) -> None:
        graphics.match_the_window()
        self._seen = self.scene.frame
        if self.scene.frame is not None:
            if (camera := self.scene.camera.upright) != self._told:
                self._told = camera
                self.moved.emit(camera)
            self.drawn.emit()

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        assert event is not None
        kind = event.type()
        if kind in (QEvent.Type.KeyPress, QEvent.Type.KeyRelease):
            event.ignore()
            return True  # VTK's own keys would quit, or turn the bodies into wire
        if kind is QEvent.Type.Wheel:
            self.scene.camera.take_over()
        if kind in (QEvent.Type.Wheel, QEvent.Type.Resize):
            self._stir()
        if not isinstance(event, QMouseEvent):
            return False
        if kind is QEvent.Type.MouseMove:
            return self._move(event)
        if event.button() is not Qt.MouseButton.LeftButton:
            return self._grab is not None
        return (
            self._release(event) if kind is QEvent.Type.MouseButtonRelease else self._press(event)
        )

    def _hit_at(self, point: QPointF) -> tuple[Problem, int | None] | None:
        """What the user sees there. None while another cell, with its own zoom, is yet to show."""
        seen, frame, ratio = self._seen, self.scene.frame, self.devicePixelRatioF()
        if seen is None or frame is None or seen.problem != frame.problem:
            return None
        x, y = point.x() * ratio, (self.plotter.height() - point.y()) * ratio
        return seen.problem, self.scene.body_at(x, y, seen)

    def _own(self, problem: Problem, body: int | None) -> list[int]:
        """The session's body of that name, if any: its number may be another."""
        name = None if body is None else problem.bodies[body].name
        return [k for k, each in enumerate(self._session.problem.bodies) if each.name == name]

    def _is_drag(self, event: QMouseEvent) -> bool:
        if self._pressed is None:
            return True
        way = (event.position() - self._pressed).manhattanLength()
        return way >= QApplication.startDragDistance() / 2

    def _press(self, event: QMouseEvent) -> bool:
        self._pressed, self._hit = event.position(), self._hit_at(event.position())
        editing = self._editable and not self.pick and event.modifiers() & (_MOVE | _TURN)
        if self._hit is not None and editing and not self._session.problem.misfit:
            for body in self._own(*self._hit):
                self._grab = _Grab(body, self._session.placement, bool(event.modifiers() & _TURN))
        return self._grab is not None

    def _move(self, event: QMouseEvent) -> bool:
        if event.buttons() is Qt.MouseButton.NoButton or not self._is_drag(event):
            return self._grab is not None
        if self._grab is None or self._pressed is None:
            self.scene.camera.take_over()
            self._stir()
            return False
        display = self._session.display
        if display.dragged is None:
            display.select(self._grab.body)
        display.drag(self._dragged(self._grab, event.position() - self._pressed))
        return True

    def _release(self, event: QMouseEvent) -> bool:
        grip, display = self._grab, self._session.display
        if grip is not None and display.dragged is not None:
            edits.place(self._session, grip.body, display.dragged)
        elif self._hit is not None and not self._is_drag(event):
            if self.pick is not None:
                self.pick(*self._hit, event.modifiers())
            else:
                display.pick(self._own(*self._hit), event.modifiers())
        self._pressed = self._grab = self._hit = None
        return grip is not None

    def _dragged(self, grip: _Grab, by: QPointF) -> Placement:
        problem, camera, frame = self._session.problem, self.scene.camera, self.scene.frame
        assert frame is not None
        right, up, _ = camera.view
        centers, turns = grip.placement.centers.copy(), grip.placement.rotations.copy()
        if grip.turning:
            turn = by.x() * up + by.y() * right if problem.dimension == 3 else np.array([-by.x()])
            turns[grip.body] = rotations.from_turns(_RADIANS_PER_PIXEL * turn) @ turns[grip.body]
        else:
            move = (by.x() * right - by.y() * up) * camera.per_pixel * self.devicePixelRatioF()
            centers[grip.body] += move[: problem.dimension] / (1 + frame.explosion)
        moved = replace(grip.placement, centers=centers, rotations=turns)
        return problem.nucleus.move_inside(moved, problem.semi_axes)
