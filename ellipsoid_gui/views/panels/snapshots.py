"""Plots of the shown iterate alone."""

import numpy as np
import pyqtgraph as pg

from ellipsoid_gui.analysis import colors, spheres, territories
from ellipsoid_gui.model.problem import Measure
from ellipsoid_gui.model.units import titled
from ellipsoid_gui.rendering import palette
from ellipsoid_gui.views.panels.base import Panel
from ellipsoid_gui.views.state.session import Session

_MAX_LABELS, _MAX_BARS = 24, 500
_BINS = 20


class HomologPanel(Panel):
    def __init__(self, session: Session, theme: palette.Theme) -> None:
        super().__init__(
            session, theme,
            "For each chromosome, the distance between the centres of its copies. The line across "
            "a bar is its target; a triangle marks a pair that falls short. Click to see a pair, "
            "and hold Ctrl or Shift for several.",
        )  # fmt: skip
        self.distances = self.bars()
        self.targets = pg.PlotCurveItem(pen=pg.mkPen(theme.text, width=2), connect="pairs")
        self.plot.addItem(self.targets)
        self.short = self.points("t", theme.warning, 8)
        self.plot.getAxis("bottom").setHeight(38)
        self.plot.getAxis("bottom").setStyle(hideOverlappingLabels=False, textFillLimits=[(0, 9)])
        problem = session.problem
        self._pairs = problem.homolog_pairs[:_MAX_BARS]
        self._colored_for: object = None
        self.title.setText(titled("Homolog distances", problem.units))
        self.plot.setXRange(-0.7, len(self._pairs) - 0.3, padding=0)
        # On two lines by turns, so that all 23 names fit.
        every = -(-len(self._pairs) // _MAX_LABELS)
        names = [(k, (problem.bodies[i].group or "")[:5]) for k, i in enumerate(self._pairs[:, 0])]
        ticks = [(k, f"\n{name}" if k // every % 2 else name) for k, name in names[::every]]
        self.plot.getAxis("bottom").setTicks([ticks])

    def refresh(self) -> None:
        session, count = self.session, len(self._pairs)
        problem, settings, x = session.problem, session.settings, np.arange(count)
        distances = session.placement.distances(problem.homolog_pairs)
        targets = problem.homolog_targets(settings.homolog_lambda)
        met = territories.reached(distances, targets)
        count_text = f"▼ {(~met).sum()} of {len(met)} too close"
        count_text = f"{len(met)} of {len(met)} at target" if met.all() else count_text
        self.remark.setText(count_text if settings.homologs else "not kept apart")
        distances, targets, short = (
            distances[:count],
            targets[:count],
            ~met[:count] & settings.homologs,
        )
        look = session.display.look
        if (coloring := (look.coloring, look.paints)) != self._colored_for:
            hues = colors.of_chromosomes(problem, look)[self._pairs[:, 0]]
            self._colored_for, self._brushes = coloring, [pg.mkBrush(*hue) for hue in hues.tolist()]
        chosen = np.isin(self._pairs, session.display.selection).sum(axis=1)
        pens = [pg.mkPen(self.theme.text if each else None, width=2) for each in chosen]
        self.distances.setOpts(x=x, height=distances, brushes=self._brushes, pens=pens)
        self.targets.setData((x[:, None] + [-0.42, 0.42]).ravel(), np.repeat(targets, 2))
        step = problem.container.diameter / 4  # so that the scale seldom changes
        top = step * np.ceil(max(3 * step, distances.max(), 1.08 * targets.max()) / step - 1e-9)
        self.short.setData(x[short], targets[short] + 0.06 * top)
        self.set_height(top)

    def click(self, x: float, y: float) -> None:
        if 0 <= round(x) < len(self._pairs):
            self.session.display.pick(self._pairs[round(x)].tolist(), self.keys, isolated=True)


class NeighbourPanel(Panel):
    def __init__(self, session: Session, theme: palette.Theme) -> None:
        super().__init__(
            session, theme,
            "How many others each one touches or overlaps. The coloured bars count them all, in "
            "the colours that they have in the picture. The narrow dark bars count only those "
            "that do not touch the wall.",
        )  # fmt: skip
        self.everyone, self.interior = self.bars(), self.bars(brush=theme.text)
        self.title.setText("Neighbour counts")
        self.label_bottom("Neighbours")

    def refresh(self) -> None:
        problem, placement = self.session.problem, self.session.placement
        counts, inner = (
            spheres.neighbour_counts(problem, placement),
            spheres.interior(problem, placement),
        )
        x = np.arange(max(counts.max(), 6 * problem.dimension - 6) + 2)
        heights = np.bincount(counts, minlength=len(x))
        brushes = [
            pg.mkBrush(*color) for color in colors.count_colors(x, problem.dimension).tolist()
        ]
        self.everyone.setOpts(x=x, height=heights, brushes=brushes)
        self.interior.setOpts(x=x, height=np.bincount(counts[inner], minlength=len(x)), width=0.25)
        self.plot.setXRange(-0.6, len(x) - 0.4, padding=0)
        self.set_ticks("bottom", 0, len(x) - 1, whole=True, count=7)
        self.set_height(heights.max(), whole=True)
        self.remark.setText(f"all {len(counts)}    ▮ interior {inner.sum()}")


class SpreadPanel(Panel):
    def __init__(self, session: Session, theme: palette.Theme) -> None:
        super().__init__(
            session, theme,
            "How many pairs overlap by how much. Lowering the largest overlap evens them out, so "
            "that in the end many pairs share it.",
        )  # fmt: skip
        self.counts = self.bars(brush=theme.line)
        self.title.setText("Overlapping pairs")
        self.label_bottom("Depth" if session.problem.measure is Measure.DEPTH else "Overlap")

    def refresh(self) -> None:
        shown = self.session.history.shown
        values = np.empty(0) if shown is None else shown.overlaps.values
        top = 1.0001 * values.max(initial=0.0) or self.session.problem.size
        heights, edges = np.histogram(values, _BINS, (0, top))
        self.counts.setOpts(x=edges[:-1] + top / _BINS / 2, height=heights, width=0.9 * top / _BINS)
        self.plot.setXRange(0, top, padding=0.03)
        self.set_ticks("bottom", 0, top)
        self.set_height(heights.max(), whole=True)
        self.remark.setText(f"{len(values):,} pairs" if shown else "")
