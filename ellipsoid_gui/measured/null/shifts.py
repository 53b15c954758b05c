"""How far each geometry of the range moves what is expected, beside the reference geometry.

The reference runs in every cell's own nucleus. To do that at each corner of the range would take a
dozen times as long. So a corner runs in a few nuclei that stand for a condition's, and is seen as
some of its cells were. Only its difference to the reference in those cells is used, in which their
choice cancels. The errors of a microscope are tried one at a time, and added up.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Mask
from ellipsoid_gui.measured.null import proportions
from ellipsoid_gui.measured.null.expectation import Expectation, Match, Progress, expect, stage
from ellipsoid_gui.measured.null.geometries import FLAWLESS, Flaws, Geometry, GeometryRange, Ratios
from ellipsoid_gui.measured.null.matching import FILL_LIMITS, scatter_ratio
from ellipsoid_gui.measured.null.model_cells import BLOCK, ModelCells, Node
from ellipsoid_gui.measured.null.templates import Templates
from ellipsoid_gui.measured.questions import Questions
from ellipsoid_gui.model.population import Cells

_DRAWS, _REFERENCE_DRAWS = 64, 256  # model cells that are seen for each template
_PER_CELL, _FEWEST, _MOST = 1.25, 320, 512  # model cells in a corner: for each real one, in all


@dataclass(frozen=True, eq=False)
class Shifts:
    """What each geometry adds to the reference's expectation. The reference comes first."""

    geometries: Sequence[Geometry]
    means: Floats  # (conditions, geometries, columns)
    errors: Floats  # of the expectation in each geometry, for having only so many model cells
    cells: Mapping[Node, int] = field(default_factory=dict)  # that were drawn for the corners
    r_hat: float = 1.0


@dataclass(frozen=True, eq=False)
class Shifter:
    """Runs the model at the corners of a range, for the `real` cells that `match` was made for."""

    real: Sequence[Cells]
    known: Mask  # (cells, columns): the answers that they have
    questions: Questions
    match: Match
    source: ModelCells
    span: GeometryRange
    progress: Progress

    def shifts(self, plain: Shifts, members: Sequence[Mask], watched: Sequence[str]) -> Shifts:
        """Find how each geometry shifts the `plain` reference, in conditions of these `members`."""
        axes = np.array([each.container.fitted().semi_axes for each in self.match.cells])
        shapes, reference = self.match.weights @ proportions.of_axes(axes), plain.geometries[0]
        rows = [np.flatnonzero(each) for each in members]
        conditions = [
            Templates.of(
                [self.real[k] for k in own.tolist()], shapes[own], self.known[own], self.questions
            )
            for own in rows
        ]
        corners = []
        for ratios in self.span.shapes:
            fills = self.span.fills or (self._fill_shown(conditions[0], reference, ratios),)
            corners += self.span.corners(ratios, fills)
        total = float(np.clip(_PER_CELL * max(map(len, rows)), _FEWEST, _MOST))
        groups: list[dict[Node, float]] = [{} for _ in corners]
        for (group, geometry), each in product(zip(groups, corners, strict=True), conditions):
            wanted = each.wanted(geometry, total)
            group |= {node: max(count, group.get(node, 0)) for node, count in wanted.items()}
        told = stage(self.progress, "Drawing cells of other geometries", 0.4, 0.5)
        cells, r_hat = self.source.settled_cells(groups, watched, told)

        found = []
        for k, (each, own) in enumerate(zip(conditions, rows, strict=True)):
            same = replace(self.match, weights=self.match.weights[own[each.places]])
            base = self._expect(each, same, _REFERENCE_DRAWS)
            found.append(self._shifts_with_flaws(each, base, base[0], plain.errors[k, 0]))
            for j, geometry in enumerate(corners):
                done = (k + j / len(corners)) / len(conditions)
                self.progress(0.9 + 0.1 * done, "Observing cells of other geometries")
                match = self._widened_to_measured(each, each.match(geometry, self.source, cells))
                seen = self._expect(each, match, _DRAWS)
                found[-1] += self._shifts_with_flaws(each, seen, base[0], seen[0].error())
        mixtures = [flaws for flaws, _ in self._mixtures()]
        geometries = [g._replace(flaws=f) for g in (reference, *corners) for f in mixtures]
        means, errors = np.moveaxis(np.array(found), 2, 0)
        return Shifts(geometries, means, errors, {n: len(c) for n, c in cells.items()}, r_hat)

    def _scatter_ratio(self, templates: Templates, match: Match) -> float:
        return scatter_ratio(templates.cells, self.questions, match, self.source.settings.seed)

    def _fill_shown(
        self, templates: Templates, reference: Geometry, ratios: Ratios | None
    ) -> float:
        """The fill at which territories of this shape are as wide as the measured ones."""
        geometry = reference._replace(ratios=ratios)
        for _ in range(2):  # scatter goes as fill^(2/3), but for the wall
            wanted = dict.fromkeys(templates.nodes(geometry), BLOCK)
            cells = self.source.cells(wanted, stage(self.progress, "Trying shapes", 0.4, 0))
            ratio = self._scatter_ratio(templates, templates.match(geometry, self.source, cells))
            fill = min(max(geometry.fill * ratio**1.5, FILL_LIMITS[0]), FILL_LIMITS[1])
            geometry = geometry._replace(fill=round(20 * fill) / 20)
        return geometry.fill

    def _widened_to_measured(self, templates: Templates, match: Match) -> Match:
        """The match, with territories that look as wide as measured ones that show their width."""
        for _ in range(0 if self.span.fills else 2):
            ratio = self._scatter_ratio(templates, match)
            match = replace(match, widening=match.widening * math.sqrt(ratio))
        return match

    def _expect(self, templates: Templates, match: Match, draws: int) -> list[Expectation]:
        """The templates' expectations: without flaws, and then with each flaw."""
        return expect(
            templates.cells, self.questions, match, self.source.settings.seed,
            flaws=(FLAWLESS, *self.span.flaws), draws=draws, alone=templates.alone,
        )  # fmt: skip

    def _mixtures(self) -> list[tuple[Flaws, Floats]]:
        """Every combination of the flaws, and how many times each counts in it."""
        flaws, found = self.span.flaws, []
        for times in product(*((0, 1, -1) if each.outline_error else (0, 1) for each in flaws)):
            z, outline, merged, over_stain = np.array(times) @ np.reshape(flaws, (-1, 4))
            mixed = Flaws(float(z), float(outline), bool(merged), bool(over_stain))
            found.append((mixed, np.array(times, float)))
        return found

    def _shifts_with_flaws(
        self, templates: Templates, seen: list[Expectation], reference: Expectation, error: Floats
    ) -> list[tuple[Floats, Floats]]:
        """For each mixture of flaws in one geometry, its shift, and its `error` with theirs."""
        plain, *flawed = (each.means for each in seen)
        shift = templates.mean(plain - reference.means)[0]
        # A cell that could never be seen with a flaw keeps what is expected of it without.
        changes = [templates.mean(np.where(np.isnan(f), 0 * plain, f - plain)) for f in flawed]
        means, errors = np.reshape(changes, (-1, 2, len(shift))).swapaxes(0, 1)
        return [
            (shift + times @ means, np.sqrt(error**2 + times**2 @ errors**2))
            for _, times in self._mixtures()
        ]
