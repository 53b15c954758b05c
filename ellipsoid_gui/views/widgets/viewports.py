"""The middle of the window: the scene, and beside it the measured cell, with linked cameras."""

import math
from collections.abc import Callable
from dataclasses import replace

from PyQt6.QtWidgets import QHBoxLayout, QWidget

from ellipsoid_gui.model.history import History
from ellipsoid_gui.model.iterate import Iterate
from ellipsoid_gui.model.look import Camera
from ellipsoid_gui.rendering.palette import Theme
from ellipsoid_gui.rendering.scene.frame import Frame, side_by_side
from ellipsoid_gui.solver.run import history_of
from ellipsoid_gui.views.state.session import Activity, Session
from ellipsoid_gui.views.widgets.viewport import Viewport


class Viewports(QWidget):
    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__()
        self._session = session
        self.main = Viewport(session, theme)
        self.instead: Callable[[], Frame | None] = lambda: None  # of the session's own cell
        self.second: Viewport | None = None  # made when it is first wanted
        self._measured: History | None = None
        self._layout = QHBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(2)
        self._layout.addWidget(self.main, 1)
        session.camera = lambda: self.camera
        session.aimed.connect(self._aim_anew)

    @property
    def camera(self) -> Camera:
        return self.main.scene.camera.upright

    def aim(self, camera: Camera | None) -> None:
        """None for the usual view."""
        self.main.aim(camera)

    def _aim_anew(self, camera: Camera) -> None:
        self.refresh(self.main.scene.theme)  # first, as another kind of picture resets the view
        self.aim(camera)

    def refresh(self, theme: Theme) -> None:
        session, display, history = self._session, self._session.display, self._session.history
        placement = display.gliding or session.placement
        frames = [
            Frame(history.configuration, placement, history.shown, display.look, display.values)
        ]
        step = history.position + 1 if display.gliding else history.position
        frames = [replace(frames[0], move=history.move_to(step))]
        if display.compared and history.measured is not None and history.shown is not None:
            frames = side_by_side(history.measured, self._measured_iterate(), frames[0])
        frames = [self._with_space(frame) for frame in frames]
        if (other := self.instead()) is not None:
            frames = [other]
        self.main.display(frames[-1], frames[:-1], theme)
        if len(frames) > 1:
            self._second().display(frames[0], frames[1:], theme)
        if self.second is not None:
            self.second.setVisible(len(frames) > 1)

    def come_to_rest(self) -> None:
        for viewport in filter(None, (self.second, self.main)):
            viewport.come_to_rest()
            viewport.plotter.update()

    def shut_down(self) -> None:
        for viewport in filter(None, (self.second, self.main)):
            viewport.shut_down()

    def _with_space(self, frame: Frame) -> Frame:
        """Only at rest: it takes half a second."""
        at_rest = self._session.activity is not Activity.RUNNING and frame.placement is frame.real
        if not (frame.look.space and at_rest) or frame.explosion:
            return frame
        return replace(frame, space=self._session.display.space_of(frame.problem, frame.placement))

    def _measured_iterate(self) -> Iterate | None:
        measured = self._session.history.measured
        assert measured is not None
        if self._measured is None or self._measured.configuration is not measured:
            self._measured = history_of(measured)
        return self._measured.shown

    def _narrowest(self) -> float:
        """The halves can differ by a pixel, and must still have one scale."""
        shown = [each for each in (self.main, self.second) if each and each.isVisible()]
        return min((each.width() for each in shown), default=math.inf) * self.devicePixelRatioF()

    def _second(self) -> Viewport:
        if self.second is None:
            self.second = Viewport(self._session, self.main.scene.theme, editable=False)
            self._layout.insertWidget(0, self.second, 1)
            self.main.scene.camera.room = self.second.scene.camera.room = self._narrowest
            self.main.moved.connect(self.second.follow)
            self.second.moved.connect(self.main.follow)
        self.second.follow(self.camera)
        return self.second
