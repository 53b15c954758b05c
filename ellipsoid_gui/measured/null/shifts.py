"""How far each geometry of the range moves what is expected, beside the reference geometry.

The reference runs in every cell's own nucleus. To do that at each corner of the range would take a
dozen times as long. So all corners, and the reference again, run in a few nuclei that stand for a
condition's, and are seen as some of its cells were. Only their differences are used, in which what
is crude about that cancels. The errors of a microscope are tried one at a time, and added up.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Mask
from ellipsoid_gui.measured.null import proportions
from ellipsoid_gui.measured.null.expectation import (
    Expectation,
    Match,
    Progress,
    expect,
    representatives,
    stage,
)
from ellipsoid_gui.measured.null.geometries import FLAWLESS, Flaws, Geometry, GeometryRange, Ratios
from ellipsoid_gui.measured.null.matching import FILL_LIMITS, scatter_ratio
from ellipsoid_gui.measured.null.model_cells import BLOCK, ModelCells, Node, joined
from ellipsoid_gui.measured.questions import Questions
from ellipsoid_gui.model.chromosomes import name_key
from ellipsoid_gui.model.population import Cells
from ellipsoid_gui.populations.estimates import Estimate

_TEMPLATES, _DRAWS = 24, 32  # real cells of a condition, and model cells seen for each
_PER_CELL, _FEWEST, _MOST = 1.25, 256, 512  # model cells in a geometry: for each real one, in all
_ALIKE = 0.3  # nuclei whose log proportions spread by less are stood for by one
_GRID = 0.1  # of those proportions, so that like conditions share their nuclei


@dataclass(frozen=True, eq=False)
class Shifts:
    """What each geometry adds to the reference's expectation. The reference comes first."""

    geometries: Sequence[Geometry]
    means: Floats  # (conditions, geometries, columns)
    errors: Floats  # the standard errors of those
    cells: Mapping[Node, int] = field(default_factory=dict)  # that were drawn for them
    r_hat: float = 1.0

    @classmethod
    def none(cls, reference: Geometry, conditions: int, columns: int) -> "Shifts":
        return cls([reference], *np.zeros((2, conditions, 1, columns)))  # type: ignore[misc]


@dataclass(frozen=True, eq=False)
class _Condition:
    """Some cells of a condition, and the few nuclei that stand for theirs."""

    templates: list[Cells]
    nuclei: Floats  # (nuclei, 2): their proportions
    weights: Floats  # (templates, nuclei)
    alone: dict[str, float]  # see `Merging`

    @classmethod
    def of(
        cls, real: list[Cells], shapes: Floats, known: Mask, questions: Questions
    ) -> "_Condition":
        groups, chosen = _clusters(shapes), representatives(real, known, _TEMPLATES)
        members = [group for group in groups if group[chosen].any()]
        nuclei = np.array([shapes[group].mean(axis=0) for group in members])
        present, chromosomes = np.vstack([c.present for c in real]), questions.problem.chromosomes
        copies = {
            name: present[:, chromosomes.copies(name)].sum(axis=1) for name in chromosomes.names
        }
        alone = {
            name_key(k): float((n == 1).sum() / max((n > 0).sum(), 1)) for k, n in copies.items()
        }
        weights = np.transpose(members)[chosen] * 1.0
        return cls([real[k] for k in chosen], _GRID * np.round(nuclei / _GRID), weights, alone)

    def nodes(self, geometry: Geometry) -> list[Node]:
        """Two chains in each nucleus, one after the other."""
        shapes = self.nuclei.copy()
        if geometry.thickness is not None:
            shapes[:, 1] = -math.log(geometry.thickness)
        return [
            Node(
                proportions.nucleus(each), geometry.fill, geometry.ratios, geometry.stiffness, twin
            )
            for each in shapes
            for twin in (0, 1)
        ]

    def wanted(self, geometry: Geometry, total: float) -> dict[Node, float]:
        shares = np.repeat(self.weights.mean(axis=0) / 2, 2)
        return dict(zip(self.nodes(geometry), total * shares, strict=True))

    def match(self, geometry: Geometry, source: ModelCells, cells: Mapping[Node, Cells]) -> Match:
        nodes = self.nodes(geometry)
        twins = [joined([cells[a], cells[b]]) for a, b in zip(nodes[::2], nodes[1::2], strict=True)]
        return Match(source.problem(nodes[0]), twins, self.weights)


def _clusters(shapes: Floats, depth: int = 2) -> list[Mask]:
    """Groups of like nuclei: halves across their widest spread, for as long as that is wide."""
    centred = shapes - shapes.mean(axis=0)
    _, spreads, directions = np.linalg.svd(centred, full_matrices=False)
    if not depth or spreads[0] < _ALIKE * math.sqrt(len(shapes)):
        return [np.ones(len(shapes), bool)]
    groups, side = [], centred @ directions[0] > 0
    for half in (side, ~side):
        for part in _clusters(shapes[half], depth - 1):
            groups.append(half.copy())
            groups[-1][half] = part
    return groups


class Shifter:
    """Runs the model at the corners of a range."""

    def __init__(
        self, questions: Questions, source: ModelCells, span: GeometryRange, progress: Progress
    ) -> None:
        self._questions, self._source, self._span = questions, source, span
        self._progress, self._seed = progress, source.settings.seed

    def shifts(
        self,
        real: Sequence[Cells],
        shapes: Floats,
        known: Mask,
        members: Sequence[Mask],
        reference: Geometry,
        watched: Sequence[str],
    ) -> Shifts:
        """The shifts in each condition, whose cells are its `members`, in nuclei of `shapes`."""
        conditions = [
            _Condition.of(
                [real[k] for k in np.flatnonzero(m).tolist()], shapes[m], known[m], self._questions
            )
            for m in members
        ]
        corners = [reference]
        for ratios in self._span.shapes:
            fills = self._span.fills or (self._fill_shown(conditions[0], reference, ratios),)
            corners += self._span.corners(ratios, fills)
        corners = list(dict.fromkeys(corners))
        total = float(np.clip(_PER_CELL * max(m.sum() for m in members), _FEWEST, _MOST))
        groups: list[dict[Node, float]] = [{} for _ in corners]
        for (group, geometry), each in product(zip(groups, corners, strict=True), conditions):
            # The reference's own error is in every difference, so it gets more cells.
            wanted = each.wanted(geometry, total * (1 + (geometry is reference)))
            group |= {node: max(count, group.get(node, 0)) for node, count in wanted.items()}
        told = stage(self._progress, "Drawing cells of other geometries", 0.4, 0.5)
        cells, r_hat = self._source.settled_cells(groups, watched, told)
        found = []
        for k, each in enumerate(conditions):
            seen = []
            for j, geometry in enumerate(corners):
                done = (k + j / len(corners)) / len(conditions)
                self._progress(0.9 + 0.1 * done, "Observing cells of other geometries")
                seen.append(self._expect(each, each.match(geometry, self._source, cells)))
            found.append([row for own in seen for row in self._combined(own, seen[0][0])])
        geometries = [g._replace(flaws=flaws) for g in corners for flaws, _ in self._mixtures()]
        means, errors = np.moveaxis(np.array(found), 2, 0)
        return Shifts(geometries, means, errors, {n: len(c) for n, c in cells.items()}, r_hat)

    def _fill_shown(
        self, condition: _Condition, reference: Geometry, ratios: Ratios | None
    ) -> float:
        """The fill at which territories of this shape are as wide as the measured ones."""
        geometry = reference._replace(ratios=ratios)
        for _ in range(2):  # scatter goes as fill^(2/3), but for the wall
            wanted = dict.fromkeys(condition.nodes(geometry), BLOCK)
            cells = self._source.cells(wanted, stage(self._progress, "Trying shapes", 0.4, 0))
            match = condition.match(geometry, self._source, cells)
            ratio = scatter_ratio(condition.templates, self._questions, match, self._seed)
            fill = float(np.clip(geometry.fill * ratio**1.5, min(FILL_LIMITS), max(FILL_LIMITS)))
            geometry = geometry._replace(fill=round(20 * fill) / 20)
        return geometry.fill

    def _expect(self, condition: _Condition, match: Match) -> list[Expectation]:
        """Without flaws, and then with each."""
        real, questions = condition.templates, self._questions
        for _ in range(0 if self._span.fills else 2):
            ratio = scatter_ratio(real, questions, match, self._seed)
            match = replace(match, widening=match.widening * math.sqrt(ratio))
        flaws, alone = (FLAWLESS, *self._span.flaws), condition.alone
        return expect(real, questions, match, self._seed, flaws=flaws, draws=_DRAWS, alone=alone)

    def _mixtures(self) -> list[tuple[Flaws, Floats]]:
        """Every combination of the flaws, and how many times each counts in it."""
        flaws, found = self._span.flaws, []
        for times in product(*((0, 1, -1) if each.outline_error else (0, 1) for each in flaws)):
            z, outline, merged, over_stain = np.array(times) @ np.reshape(flaws, (-1, 4))
            mixed = Flaws(float(z), float(outline), bool(merged), bool(over_stain))
            found.append((mixed, np.array(times, float)))
        return found

    def _combined(
        self, own: list[Expectation], reference: Expectation
    ) -> list[tuple[Floats, Floats]]:
        """For each mixture of flaws in one geometry, its shift and the error of that."""
        plain, *flawed = own
        shift = np.nan_to_num(Estimate.of_columns(plain.means - reference.means).mean)
        variance = (plain.error() ** 2 + reference.error() ** 2) * (plain is not reference)
        # A cell that could never be seen with a flaw keeps what is expected of it without.
        changes = [
            np.where(np.isnan(f.means), 0 * plain.means, f.means - plain.means) for f in flawed
        ]
        each = list(map(Estimate.of_columns, changes))
        means, errors = (
            np.nan_to_num([getattr(e, key) for e in each]).reshape(-1, len(shift))
            for key in ("mean", "error")
        )
        return [
            (shift + times @ means, np.sqrt(variance + times**2 @ errors**2))
            for _, times in self._mixtures()
        ]
