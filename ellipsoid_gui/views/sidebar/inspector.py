"""The selected territory, or pair, in words and numbers."""

from collections.abc import Mapping
from html import escape

import numpy as np
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QHBoxLayout, QLabel, QVBoxLayout, QWidget

from ellipsoid_gui.analysis import intersections, territories
from ellipsoid_gui.base.errors import some
from ellipsoid_gui.geometry.placement import ellipsoid_volume
from ellipsoid_gui.model.iterate import Iterate
from ellipsoid_gui.model.problem import Measure
from ellipsoid_gui.model.units import length, titled, volume_units
from ellipsoid_gui.views.state.session import Session
from ellipsoid_gui.views.widgets.common import button_for
from ellipsoid_gui.views.widgets.fields import Choice, add_row, new_form

_LISTED = 12
_MOST_NEIGHBOURS = 100
_HINT = (
    "Click a territory to see its size and overlaps, or Ctrl+click several. "
    "Ctrl+drag moves one and Shift+drag turns it; the rest then settle around it."
)


class Inspector(QWidget):
    def __init__(self, session: Session, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._session = session
        layout, fields = QVBoxLayout(self), QWidget()
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(fields)
        form = new_form(fields)
        self.chooser = Choice(
            {}, lambda body: session.display.select(*([] if body is None else [body]))
        )
        add_row(form, "Territory", self.chooser, "Select one by name, also if others hide it.")
        buttons = QHBoxLayout()
        for name in ("worst", "isolate", "pin"):
            buttons.addWidget(button_for(actions[name]))
        buttons.addStretch()
        form.addRow(buttons)
        self.details = QLabel()
        self.details.setTextFormat(Qt.TextFormat.RichText)  # every name in it is escaped
        self.details.setWordWrap(True)
        self.details.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        layout.addWidget(self.details)  # a form would underestimate wrapped text, and cut it off
        session.replaced.connect(self._list_bodies)
        self._list_bodies()

    def _list_bodies(self) -> None:
        names = {i: body.name for i, body in enumerate(self._session.problem.bodies)}
        self.chooser.offer({None: "None"} | names)

    def refresh(self) -> None:
        session = self._session
        selection, shown = session.display.selection, session.history.shown
        self.chooser.display(selection[0] if selection else None)
        if not selection or shown is None:
            self.details.setText(_HINT)
            return
        title, below = session.problem.pair_name(selection), ""
        if len(selection) == 1:
            rows, below = self._of_body(shown, *selection), self._neighbours(shown, *selection)
        elif len(selection) == 2:
            rows = self._of_pair(shown, *selection)
        else:
            title, rows = f"{len(selection):,} territories", self._of_several(shown, selection)
        cells = "".join(
            f"<tr><td style='padding-right:8px'>{escape(title)}</td><td>{escape(text)}</td></tr>"
            for title, text in rows.items()
        )
        self.details.setText(f"<b>{escape(title)}</b><table>{cells}</table>{escape(below)}")

    def _length(self, *values: float) -> str:
        numbers = ", ".join(length(value, "") for value in values)
        return f"{numbers} {self._session.problem.units}".strip()

    def _of_body(self, shown: Iterate, body: int) -> dict[str, str]:
        problem, placement = self._session.problem, shown.placement
        actual, prescribed = (
            np.sort(axes[body])[::-1] for axes in (placement.semi_axes, problem.semi_axes)
        )
        volume, usual = ellipsoid_volume(np.array([actual, prescribed]))
        size = "Volume" if problem.dimension == 3 else "Area"
        rows = {size: length(volume, volume_units(problem))}
        if abs(volume / usual - 1) > 0.005:
            rows[size] += f" ({volume / usual - 1:+.0%})"
        if problem.measure is Measure.DEPTH:
            rows["Radius"] = self._length(actual[0])
        else:
            rows["Semi-axes"], rows["Prescribed"] = self._length(*actual), self._length(*prescribed)
            if (change := territories.shape_changes(problem, placement)[body]) > 0.005:
                rows["Shape"] = f"changed by {change:.0%}"
        rows["From centre"] = self._length(territories.distances_from_center(placement)[body])
        if problem.groups:
            others = territories.homologs_of(problem, body)[:_LISTED]
            distances = placement.distances(
                np.array([(body, other) for other in others], int).reshape(-1, 2)
            )
            rows["Homolog"] = (
                "; ".join(
                    f"{problem.bodies[other].name}, {self._length(distance)} away"
                    for other, distance in zip(others, distances, strict=True)
                )
                or "none"
            )
        return rows

    def _neighbours(self, shown: Iterate, body: int) -> str:
        """Under the table, where it has the whole width."""
        problem = self._session.problem
        listed = [
            f"{problem.bodies[other].name}\u00a0({length(value, '')})"
            for other, value in shown.overlaps.of(body)
        ]
        title = titled("Overlaps", problem.units)
        return f"{title}: {some(listed, _MOST_NEIGHBOURS)}" if listed else "Overlaps: none"

    def _of_several(self, shown: Iterate, selection: tuple[int, ...]) -> dict[str, str]:
        problem, chosen = self._session.problem, shown.placement.only(np.array(selection))
        volume = ellipsoid_volume(chosen.semi_axes).sum()
        radial = problem.nucleus.radial(chosen.centers)
        size = "Volume" if problem.dimension == 3 else "Area"
        overlapping = np.isin(shown.overlaps.pairs, selection).all(axis=1).sum()
        return {
            "Names": some([problem.bodies[body].name for body in selection], _LISTED),
            size: f"{length(volume, volume_units(problem))} in all",
            "Radial position": f"{radial.min():.2f} to {radial.max():.2f}",
            "Overlaps": f"{overlapping:,} among them",
        }

    def _of_pair(self, shown: Iterate, first: int, second: int) -> dict[str, str]:
        problem, pair = self._session.problem, np.array([[first, second]])
        rows = {
            "Overlap": self._length(dict(shown.overlaps.of(first)).get(second, 0.0)),
            "Shared": length(
                intersections.volumes(shown.placement, pair)[0], volume_units(problem)
            ),
            "Centres": f"{self._length(*shown.placement.distances(pair))} apart",
        }
        targets = problem.homolog_targets(self._session.settings.homolog_lambda)
        for target in targets[(problem.homolog_pairs == np.sort(pair)).all(axis=1)]:
            rows["Target"] = self._length(target)
        return rows
