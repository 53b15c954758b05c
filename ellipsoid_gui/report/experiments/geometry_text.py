"""The geometries of a test in words: what was assumed, and what a verdict depends on."""

from collections.abc import Callable, Hashable, Sequence

import numpy as np

from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.measured.comparing import Comparison
from ellipsoid_gui.measured.null.geometries import Flaws, Geometry, GeometryRange, Ratios
from ellipsoid_gui.model.genome.human import AXIS_RATIOS
from ellipsoid_gui.populations.differences import Difference, Verdict

# Each assumption: its words, its value in a geometry, and the option that settles it.
_FACTORS: list[tuple[str, Callable[[Geometry], Hashable], dict[str, str]]] = [
    ("the shape of the territories", lambda g: g.ratios, {"ratios": "A,B,C"}),
    ("how full the nucleus is", lambda g: g.fill, {"fill": "F"}),
    ("how strongly territories resist overlap", lambda g: g.stiffness, {"stiffness": "X"}),
    ("the thickness of the nucleus", lambda g: g.thickness, {"thickness": "SHARE"}),
    ("the error in z", lambda g: g.flaws.z_error, {"z_error": "UM"}),
    ("the error of the outline", lambda g: g.flaws.outline_error, {"outline_error": "UM"}),
    ("whether homologs that touch were seen as one", lambda g: g.flaws.merged, {"merged": ""}),
    ("whether the shells were divided by the DNA stain", lambda g: g.flaws.over_stain, {}),
]


def span(low: float, high: float, style: str) -> str:
    """Two numbers as "0.55 to 0.65", or one if they read alike."""
    return " to ".join(dict.fromkeys(f"{value:{style}}" for value in (low, high)))


def nuclear_titles(flat: bool) -> tuple[str, str]:
    """The titles for the size and the flatness of nuclei; `flat` if they are seen from above."""
    return ("area", "length over width") if flat else ("volume", "longest over shortest axis")


def _main_factors(comparison: Comparison, found: Difference, k: int) -> list[int]:
    """The one or two of `_FACTORS` that move what is expected of a column most."""
    assert found.band is not None and comparison.span is not None
    # The reference has values of its own, which would pass for effects.
    rows = [
        (geometry, expected)
        for geometry, expected in zip(comparison.geometries, found.band.expected[:, k], strict=True)
        if geometry.stiffness in comparison.span.stiffnesses
    ]
    spreads = []
    for _, value, options in _FACTORS:
        levels = {value(geometry) for geometry, _ in rows}
        means = [np.mean([x for g, x in rows if value(g) == level]) for level in levels]
        follows_shape = "fill" in options and not comparison.span.fills
        spreads.append(0.0 if follows_shape else float(np.ptp(means)))
    first, second = np.argsort(spreads)[::-1][:2]
    return [first, second] if spreads[second] > spreads[first] / 2 else [first]


def causes(comparison: Comparison, found: Difference, k: int) -> str:
    """Name the assumptions on which the verdict on one column depends most."""
    if comparison.span is None:
        return "the small difference in their sizes"
    return " and on ".join(_FACTORS[place][0] for place in _main_factors(comparison, found, k))


def settling(text: str, comparison: Comparison, found: Difference, k: int) -> str:
    """Add to a finding that depends on the geometry the options that would settle it."""
    if found.verdicts[k] is not Verdict.DEPENDS or comparison.span is None:
        return text
    options = {
        key: x for p in _main_factors(comparison, found, k) for key, x in _FACTORS[p][2].items()
    }
    return (
        Note("depends", f"{text.removesuffix('.')}, so narrow the range if you can.", **options)
        if options
        else text
    )


def shape(ratios: Ratios | None) -> str:
    return " : ".join(
        f"{ratio / min(ratios or AXIS_RATIOS):.2g}" for ratio in ratios or AXIS_RATIOS
    )


def _ends(values: Sequence[float | None], style: str) -> str:
    known = [value for value in values if value is not None]
    return span(min(known), max(known), style)


def _flaw(flaws: Flaws) -> str:
    if flaws.z_error:
        return f"an error in z of up to {flaws.z_error:g} µm"
    if flaws.outline_error:
        return f"an outline up to {flaws.outline_error:g} µm too wide or too narrow"
    if flaws.merged:
        return "homologs that touch seen as one or apart"
    return "shells divided by the DNA stain or not"


def of_range(whole: GeometryRange) -> str:
    """List all that a range of geometries spans, for a sentence."""
    shapes = list(dict.fromkeys(map(shape, whole.shapes)))
    axes = shapes[0] if len(shapes) == 1 else f"{shapes[0]} to {shapes[-1]}"
    parts = [
        f"territories with axes of {axes}",
        f"a fill of {_ends(whole.fills, '.0%')}" if whole.fills else "the fill that the cells show",
        f"a crowding strength of {_ends(whole.stiffnesses, 'g')}",
    ]
    if whole.thicknesses != (None,):
        parts.append(f"nuclei {_ends(whole.thicknesses, '.0%')} as thick as they are wide")
    return "; ".join([*parts, *map(_flaw, whole.flaws)])


def assumed(comparison: Comparison) -> str:
    """Describe the geometry, or the range of them, that the model of a test had."""
    hypothesis, reference = comparison.hypothesis, comparison.geometries[0]
    assert hypothesis is not None
    if comparison.span is not None:
        return f"Geometry is taken as a range: {of_range(comparison.span)}."
    ratios, stiffness = hypothesis.assumptions.ratios, hypothesis.assumptions.stiffness
    stiffness = hypothesis.sampling.strengths["stiffness"] if stiffness is None else stiffness
    axes = (
        "their given axes" if hypothesis.chromosomes and not ratios else f"axes of {shape(ratios)}"
    )
    thick = (
        reference.thickness and f", in nuclei {reference.thickness:.0%} as thick as they are wide"
    )
    return (
        f"This assumes one geometry: territories with {axes} that fill {reference.fill:.0%}"
        f"{thick or ''}, a crowding strength of {stiffness:g}, and a microscope without error."
    )


def assumptions(comparison: Comparison) -> Note:
    """A note on what a test's model assumed, with a warning if that is one geometry."""
    if comparison.span is not None:
        return Note("geometry-range", assumed(comparison))
    return Note(
        "one-geometry",
        f"{assumed(comparison)} Real cells may differ from it through geometry alone, so test "
        "the whole range before you call a difference a discovery.",
        assume="range",
    )
