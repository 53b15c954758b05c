"""A few cells and a few nuclei that stand for those of a whole condition."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints, Mask
from ellipsoid_gui.measured.null import proportions
from ellipsoid_gui.measured.null.expectation import Match, representatives
from ellipsoid_gui.measured.null.geometries import Geometry
from ellipsoid_gui.measured.null.model_cells import ModelCells, Node, joined
from ellipsoid_gui.measured.questions import Questions
from ellipsoid_gui.model.chromosomes import name_key
from ellipsoid_gui.model.population import Cells
from ellipsoid_gui.populations.estimates import Estimate

_TEMPLATES = 20
_ALIKE = 0.3  # nuclei whose log proportions spread by less are stood for by one
_GRID = 0.05  # of those proportions, so that like conditions share their nuclei


@dataclass(frozen=True, eq=False)
class Templates:
    """Some of a condition's cells, chosen so that every number of copies is among them."""

    cells: list[Cells]
    places: Ints  # of those among the condition's
    nuclei: Floats  # (nuclei, 2): their proportions
    weights: Floats  # (templates, nuclei)
    kinds: Ints  # (the condition's cells, columns): how many copies each has; 0 if it has no answer
    alone: dict[str, float]  # see `Merging`

    @classmethod
    def of(
        cls, real: Sequence[Cells], shapes: Floats, known: Mask, questions: Questions
    ) -> "Templates":
        """Choose the templates among a condition's `real` cells.

        `shapes` are the proportions of the cells' nuclei, and `known` the answers they have.
        """
        present, chromosomes = np.vstack([c.present for c in real]), questions.problem.chromosomes
        copies = {n: present[:, chromosomes.copies(n)].sum(axis=1) for n in chromosomes.names}
        alone = {
            name_key(n): float((k == 1).sum() / max((k > 0).sum(), 1)) for n, k in copies.items()
        }
        kinds = known * np.transpose(
            [16 * copies[names[0]] + copies[names[-1]] for _, names in questions.columns]
        )
        singles = np.transpose([count == 1 for count in copies.values()])
        places = representatives(real, np.hstack([known, singles]), _TEMPLATES)
        groups = [group for group in _clusters(shapes) if group[places].any()]
        nuclei = _GRID * np.round([shapes[group].mean(axis=0) / _GRID for group in groups])
        weights = np.transpose(groups)[places] * 1.0
        return cls([real[k] for k in places.tolist()], places, nuclei, weights, kinds, alone)

    def mean(self, values: Floats) -> tuple[Floats, Floats]:
        """The condition's mean of each column, and its error, from the templates' `values`.

        Each kind of cell counts as often as the condition has it (post-stratification).
        """
        total, mean, variance = np.zeros((3, values.shape[1]))
        for kind in np.unique(self.kinds[self.kinds > 0]):
            own = Estimate.of_columns(np.where(self.kinds[self.places] == kind, values, np.nan))
            count = (self.kinds == kind).sum(axis=0) * (own.count > 0)
            total += count
            mean += count * np.nan_to_num(own.mean)
            variance += (count * np.nan_to_num(own.error)) ** 2
        return mean / np.maximum(total, 1), np.sqrt(variance) / np.maximum(total, 1)

    def nodes(self, geometry: Geometry) -> list[Node]:
        """The nodes of a geometry: two chains in each nucleus, one after the other."""
        shapes = self.nuclei.copy()
        if geometry.thickness is not None:
            shapes[:, 1] = -math.log(geometry.thickness)
        nuclei, (ratios, fill, stiffness, *_) = map(proportions.nucleus, shapes), geometry
        return [Node(each, fill, ratios, stiffness, twin) for each in nuclei for twin in (0, 1)]

    def wanted(self, geometry: Geometry, total: float) -> dict[Node, float]:
        """Share out a `total` of model cells among the chains."""
        shares = np.repeat(self.weights.mean(axis=0) / 2, 2)
        return dict(zip(self.nodes(geometry), total * shares, strict=True))

    def match(self, geometry: Geometry, source: ModelCells, cells: Mapping[Node, Cells]) -> Match:
        nodes = self.nodes(geometry)
        twins = [joined([cells[a], cells[b]]) for a, b in zip(nodes[::2], nodes[1::2], strict=True)]
        return Match(source.problem(nodes[0]), twins, self.weights)


def _clusters(shapes: Floats, depth: int = 2) -> list[Mask]:
    """Cluster like nuclei, by halving across their widest spread for as long as that is wide."""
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
