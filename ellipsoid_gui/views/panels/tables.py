"""The territories and the overlapping pairs as sortable tables, which share the selection."""

from collections.abc import Iterable

import numpy as np
from PyQt6.QtCore import QItemSelection, QItemSelectionModel
from PyQt6.QtGui import QColor

from ellipsoid_gui.analysis import colors, intersections, territories
from ellipsoid_gui.geometry.placement import ellipsoid_volume
from ellipsoid_gui.model.iterate import Iterate
from ellipsoid_gui.model.units import volume_units
from ellipsoid_gui.views.state.session import Activity, Session
from ellipsoid_gui.views.widgets.common import tip
from ellipsoid_gui.views.widgets.rows import AnyRow, RowsView

_MOST_PAIRS = 1000
_HINT = "Hold Ctrl or Shift to select several. Click a title to sort by it, or press Space."
Contents = tuple[list[AnyRow], dict[str, str]]


def _title_with_units(title: str, units: str) -> str:
    return f"{title}\n({units.replace('model units', 'units')})" if units else title


class _Table(RowsView):
    """Each row has the "bodies" that a click on it selects."""

    _following = False  # while the table follows the selection, it must not set it

    def __init__(self, session: Session, name: str, explanation: str) -> None:
        super().__init__()
        self._session, self.rows.digits = session, 3
        self._listed: object = None
        self.setAccessibleName(name)
        self.setToolTip(tip(f"{explanation} {_HINT}"))
        self.setSelectionMode(self.SelectionMode.ExtendedSelection)
        self.rows.modelReset.connect(self._follow)

    def contents(self, shown: Iterate) -> Contents:
        return [], {}

    def refresh(self) -> None:
        display, shown = self._session.display, self._session.history.shown
        state = (
            shown,
            self._session.activity,
            display.values,
            display.look.coloring,
            display.look.column,
            display.look.paints,
        )
        if state != self._listed:
            self._listed = state
            self.rows.display(*(self.contents(shown) if shown else ([], {})))
        self._follow()

    def _bodies(self, rows: Iterable[int]) -> list[int]:
        return [body for row in rows for body in self.rows.rows[row]["bodies"]]

    def _chosen_rows(self) -> list[int]:
        return list(dict.fromkeys(index.row() for index in self.selectedIndexes()))

    def _follow(self) -> None:
        """Rows that already make up the selection stay, so that Shift can go on from them."""
        selection, model = set(self._session.display.selection), self.selectionModel()
        assert model is not None
        self._following = True
        if set(self._bodies(self._chosen_rows())) != selection:
            places = [k for k, row in enumerate(self.rows.rows) if set(row["bodies"]) <= selection]
            if places and self.currentIndex().row() not in places:
                column = max(self.currentIndex().column(), 0)
                self.setCurrentIndex(self.rows.index(places[0], column))
            rows, flag = QItemSelection(), QItemSelectionModel.SelectionFlag
            for place in places:
                rows.select(self.rows.index(place, 0), self.rows.index(place, 0))
            model.select(rows, flag.ClearAndSelect | flag.Rows)
        self._following = False

    def selectionChanged(self, selected: QItemSelection, deselected: QItemSelection) -> None:
        super().selectionChanged(selected, deselected)
        if (selected.count() or deselected.count()) and not self._following:  # nor on a reset
            rows = self._chosen_rows()
            bodies = self._bodies(rows)
            self._session.display.select(*bodies, isolated=len(bodies) > len(rows))


class TerritoryTable(_Table):
    def __init__(self, session: Session) -> None:
        super().__init__(
            session, "Territories",
            "Each territory's volume, largest overlap, radial position (0 at the centre, 1 at the "
            "wall), how much of its volume lies in any other, and any change of shape.",
        )  # fmt: skip

    def contents(self, shown: Iterate) -> Contents:
        problem, display, placement = self._session.problem, self._session.display, shown.placement
        size = "Volume" if problem.dimension == 3 else "Area"
        numbers = {
            _title_with_units(size, volume_units(problem)): ellipsoid_volume(placement.semi_axes),
            _title_with_units("Overlap", problem.units): territories.largest_overlaps(
                shown.overlaps, len(problem.bodies)
            ),
            "Radial\nposition": problem.nucleus.radial(placement.centers),
        }
        if self._session.activity is not Activity.RUNNING:
            numbers[_title_with_units("Shared", volume_units(problem))] = intersections.by_body(
                placement, shown.overlaps
            )
        if (changes := territories.shape_changes(problem, placement).round(3)).any():
            numbers["Shape\nchange\n(%)"] = 100 * changes
        own = {name: display.values.of_bodies(name, problem) for name in display.values.columns}
        colored = {name: own[name] for name in own if name == display.look.column}
        numbers = colored | numbers | own  # first, so that there is always room for it
        rgb = colors.colored(problem, placement, shown.overlaps, display.look, display.values)[0]
        rows: list[AnyRow] = [
            {"bodies": (i,), "swatch": QColor(*rgb[i].tolist()), "name": body.name}
            | {
                str(k): None if np.isnan(each[i]) else float(each[i])
                for k, each in enumerate(numbers.values())
            }
            for i, body in enumerate(problem.bodies)
        ]
        return rows, {"name": "Name"} | {str(k): title for k, title in enumerate(numbers)}


class PairTable(_Table):
    def __init__(self, session: Session) -> None:
        super().__init__(
            session, "Overlapping pairs",
            f"The pairs that overlap, up to the {_MOST_PAIRS:,} worst: their overlap as the paper "
            "measures it, and the volume that they share.",
        )  # fmt: skip

    def contents(self, shown: Iterate) -> Contents:
        problem, overlaps = self._session.problem, shown.overlaps
        worst = np.argsort(-overlaps.values, kind="stable")[:_MOST_PAIRS]
        pairs = overlaps.pairs[worst]
        running = self._session.activity is Activity.RUNNING  # volumes would hold up every frame
        volumes = (
            [None] * len(pairs)
            if running
            else intersections.volumes(shown.placement, pairs).tolist()
        )
        rows: list[AnyRow] = [
            {"bodies": pair, "name": problem.pair_name(pair), "overlap": overlap, "volume": volume}
            for pair, overlap, volume in zip(
                pairs.tolist(),
                overlaps.values[worst],
                volumes,
                strict=True,
            )
        ]
        return rows, {
            "name": "Pair",
            "overlap": _title_with_units("Overlap", problem.units),
            "volume": _title_with_units("Shared", volume_units(problem)),
        }
