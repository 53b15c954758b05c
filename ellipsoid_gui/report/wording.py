"""The sentences about an arrangement that window and command line share."""

from collections import Counter
from collections.abc import Sequence

from ellipsoid_gui.analysis import territories
from ellipsoid_gui.analysis.space import Space
from ellipsoid_gui.base.errors import some
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.chromosomes import UNKNOWN, Part
from ellipsoid_gui.model.homologs import reach
from ellipsoid_gui.model.iterate import Iterate
from ellipsoid_gui.model.problem import Container, Measure, Problem
from ellipsoid_gui.model.settings import Settings
from ellipsoid_gui.model.units import length, nucleus_volume

MEASURES = {
    Measure.TRACE: "the sum of the semi-axes of the largest ellipsoid inside both territories",
    Measure.DEPTH: "how far two spheres reach into each other",
}


def overlap(problem: Problem, iterate: Iterate, digits: int = 3) -> str:
    if (worst := iterate.overlaps.worst_pair) is None:
        return "no overlap"
    kind = "depth" if problem.measure is Measure.DEPTH else "overlap"
    size = length(iterate.max_overlap, problem.units, digits)
    if (tied := len(iterate.overlaps.tied)) > 1:
        return f"largest {kind} {size}, shared by {tied:,} pairs"
    return f"largest {kind} {size}, {problem.pair_name(worst)}"


def homologs(problem: Problem, settings: Settings, placement: Placement) -> str:
    targets = problem.homolog_targets(settings.homolog_lambda)
    if not len(targets):
        return ""
    met = territories.reached(placement.distances(problem.homolog_pairs), targets).sum()
    return f"{met} of {len(targets)} homolog pairs reach their distance"


def shapes(problem: Problem, placement: Placement) -> str:
    changed = territories.distorted(problem, placement)
    return f"{changed.sum()} of {len(changed)} shapes changed by over {territories.DISTORTED:.0%}"


def unreachable(problem: Problem, settings: Settings, plain: bool = False) -> str:
    """Names the homologs that the nucleus is too small to keep apart; empty if there are none.

    Each comes with the largest λ that it could reach, unless the words are to be `plain`.
    """
    if not settings.homologs or not len(problem.homolog_pairs):
        return ""
    limits = reach(problem, settings)
    rows = limits.unreachable
    if not len(rows):
        return ""
    factors = limits.reachable[rows]
    names = [problem.pair_name(pair) for pair in limits.pairs[rows]]
    if plain:
        return (
            f"This nucleus is too small to keep these homologs far enough apart: {some(names, 6)}. "
            "The others may then fall as far short."
        )
    named = [f"{name} (λ at most {most:.2f})" for name, most in zip(names, factors, strict=True)]
    return (
        f"This nucleus is too small for λ = {settings.homolog_lambda:g}. "
        f"These homologs cannot get that far apart: {some(named, 6)}."
    )


def space(problem: Problem, found: Space) -> str:
    cut_off = [body.name for body, on in zip(problem.bodies, found.reached, strict=True) if not on]
    others = f", but not {some(cut_off)}" if cut_off else ""
    return (
        f"{found.free_share:.1%} of the nucleus is free (the fill counts shared volume twice). "
        f"{found.connected_share:.1%} of that "
        f"connects to the envelope, and reaches {found.reached.sum()} of {len(found.reached)} "
        f"territories{others} (on a grid of {length(found.grid.spacing, problem.units, 2)})."
    )


def counted(problem: Problem) -> str:
    """Count the bodies of a packing that need not be a cell, as in "200 spheres"."""
    flat, solid = (
        ("circle", "sphere") if problem.measure is Measure.DEPTH else ("ellipse", "ellipsoid")
    )
    count, noun = len(problem.bodies), flat if problem.dimension == 2 else solid
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def cell(problem: Problem) -> str:
    pairs = len(problem.homolog_pairs)
    noun = "pair" if pairs == 1 else "pairs"
    return (
        f"{len(problem.bodies):,} territories, with {pairs:,} {noun} of "
        f"homologs, fill {problem.fill:.0%} of a nucleus of {nucleus_volume(problem)}."
    )


def made_of(parts: Sequence[Part]) -> str:
    """What a derivative holds, such as 21.4 Mb of 22 + 5.45 Mb of 9; empty for a normal one."""
    lengths = Counter[str]()
    for part in parts:
        lengths["unknown origin" if part.chromosome == UNKNOWN else part.chromosome] += part.length
    return " + ".join(f"{float(f'{n / 1e6:.3g}'):g} Mb of {name}" for name, n in lengths.items())


def image(container: Container) -> str:
    """Describe a nucleus from an image, in a sentence."""
    voxels = container.image
    assert voxels is not None
    size, axes = (
        " × ".join(f"{x:.3g}" for x in each)
        for each in (voxels.voxel_size, container.fitted().semi_axes)
    )
    solid = voxels.obstacle_volume
    beside = f", beside {solid:.3g} µm³ of obstacles" if solid else ""
    return (
        f"The nucleus is {voxels.title}, in voxels of {size} µm. It holds {voxels.volume:.4g} µm³"
        f"{beside}. Its fitted ellipsoid has the semi-axes {axes} µm."
    )


def sticking_out(problem: Problem, placement: Placement) -> str:
    outside = ~problem.nucleus.holds(placement.centers, placement.sigmas, 1e-6)
    text = f"{outside.sum()} of the territories stick out. A run first moves them inside."
    return text if outside.any() else ""


def thinned(left_out: int) -> str:
    if not left_out:
        return ""
    return f"This history was thinned to fit its file: {left_out:,} steps are left out."
