"""The overlap of every two territories, as a grid of colours."""

import numpy as np
import pyqtgraph as pg

from ellipsoid_gui.analysis import colors
from ellipsoid_gui.model.units import titled
from ellipsoid_gui.rendering.palette import Theme
from ellipsoid_gui.views.panels.base import Panel
from ellipsoid_gui.views.state.session import Session

_MOST_BODIES, _LABELS = 1000, 8


class MatrixPanel(Panel):
    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__(
            session, theme,
            "The overlap of each pair, darkest where there is none. Click a square to see it.",
        )  # fmt: skip
        self.image = pg.ImageItem()
        self.plot.addItem(self.image)
        self.plot.invertY()
        self.marks = pg.PlotCurveItem(pen=pg.mkPen("#ff5a4a", width=2), connect="pairs")
        self.plot.addItem(self.marks)
        scale = pg.ColorMap(None, colors.on_scale(np.linspace(0, 1, 32)))
        self.key = pg.ColorBarItem(colorMap=scale, interactive=False, width=10, pen=theme.faint)
        self.key.setImageItem(self.image, insert_in=self.plot.getPlotItem())
        self.key.axis.setTextPen(theme.text)
        self.key.axis.setWidth(36)
        self.key.axis.setStyle(maxTickLevel=0)
        self.plot.getAxis("left").setWidth(40)
        self.plot.scene().sigMouseMoved.connect(self._hover)

    def refresh(self) -> None:
        problem, shown = self.session.problem, self.session.history.shown
        count = len(problem.bodies)
        self.title.setText(titled("Overlaps", problem.units))
        self.plot.setVisible(count <= _MOST_BODIES)
        if count > _MOST_BODIES:
            self.remark.setText(f"drawn for up to {_MOST_BODIES:,}")
            return
        matrix = np.zeros((count, count))
        if shown is not None:
            i, j = shown.overlaps.pairs.T
            matrix[i, j] = matrix[j, i] = shown.overlaps.values
        top = (shown and shown.max_overlap) or problem.size
        self.image.setImage(matrix, levels=(0, top))
        self.key.setLevels((0, top))
        self.plot.setRange(xRange=(0, count), yRange=(0, count), padding=0.01)
        ticks = [
            (k + 0.5, problem.bodies[k].name[:4]) for k in range(0, count, -(-count // _LABELS))
        ]
        for side in ("left", "bottom"):
            self.plot.getAxis(side).setTicks([ticks])
        self._mark(self.session.display.selection, count)

    def _mark(self, selection: tuple[int, ...], count: int) -> None:
        """A box around a pair's two squares, or else around each territory's row and column."""
        spans = [(body, body + 1) for body in selection]
        boxes = [(spans[0], spans[1])] if len(spans) == 2 else [(s, (0, count)) for s in spans]
        ends = []
        for xs, ys in boxes + [box[::-1] for box in boxes]:
            ends += [(x, y) for x in xs for y in ys] + [(x, y) for y in ys for x in xs]
        self.marks.setData(*np.array(ends, float).reshape(-1, 2).T)

    def _pair_at(self, x: float, y: float) -> tuple[int, ...]:
        inside = min(x, y) >= 0 and max(x, y) < len(self.session.problem.bodies)
        return tuple(sorted({int(x), int(y)})) if inside else ()

    def _hover(self, position: object) -> None:
        point = self.plot.getViewBox().mapSceneToView(position)
        self.remark.setText(self.session.problem.pair_name(self._pair_at(point.x(), point.y())))

    def click(self, x: float, y: float) -> None:
        if pair := self._pair_at(x, y):
            self.session.display.pick(pair, self.keys, isolated=True)
