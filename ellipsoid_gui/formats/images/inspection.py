"""Whether each label can be one whole nucleus, and if not, why."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from enum import Enum
from statistics import median_low
from typing import NamedTuple

import numpy as np

from ellipsoid_gui.base.arrays import Mask
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.images import shapes
from ellipsoid_gui.formats.images.labels import Labels, Region
from ellipsoid_gui.formats.images.numbering import FEWEST_VOXELS, SPECK
from ellipsoid_gui.geometry.voxels.mask import moments

_LOBED = 0.85  # in roundness; two balls that touch are below it
_BUNCHED, _SCATTERED = 0.75, 0.2  # likewise
_NO_DEBRIS = 100.0  # µm³. A round object of this size is taken for a nucleus
_CLUMP, _LOBED_CLUMP = 3.0, 1.7  # times the usual size. Before it divides, a nucleus has 2
_FRAGMENT = 0.25  # of the usual size
_MISSED = 0.1  # of a label: to have lost so much behind a flat face makes it no longer whole
_AROUND = 0.4  # of the field's four sides
_RESOLVED = 2000  # voxels. A round object of so many may be a nucleus, however large a clump is
_FEW = 0.05  # of all labelled voxels
_WAIST = 0.6  # of the greatest width, seen from above
_SHORTEST, _LONGEST = 1.0, 60.0  # µm, from yeast to the largest ordinary nuclei
JOIN_THE_PLANES = (
    "A nucleus needs one label through all its planes: segment in 3D, or join the planes "
    "(in Cellpose, with a stitch threshold)"
)


class Flaw(Enum):
    """Why a label is not whole. Each value tells the user what that means, and what to do."""

    BACKGROUND = (
        "It covers much of the field's sides, so the mask may be inverted. If so, invert it in "
        "Fiji (Edit ▸ Invert)."
    )
    NESTED = (
        "The labels seem to be classes, such as nucleolus, nucleus and cytoplasm, and the "
        "file does not say which is the nucleus. Choose a label, or keep only the nuclei's value "
        "in Fiji (Image ▸ Adjust ▸ Threshold)."
    )
    THIN = f"{JOIN_THE_PLANES}."
    FLAT = (
        "Labels that meet in a flat face are most likely one nucleus, cut in parts. Merge them, or "
        "segment again in 3D."
    )
    CLUMP = "That is most likely several nuclei that touch. Label them apart, as with a watershed."
    SCATTERED = "It is not in one piece. Choose another label, or segment again."
    CUT = "Part of it lies outside the image, so its shape is wrong there. Choose another label."
    SPECK = "It is far smaller than the nuclei. Choose another label."


class Remark(NamedTuple):
    flaw: Flaw
    text: str  # follows "Label 3 is"


_SPECK = Remark(Flaw.SPECK, "a speck")


def remarks(
    labels: Labels, origins: Mapping[int, int], voxel_size: Sequence[float] | None
) -> dict[int, Remark]:
    """A remark on each label that is not whole. `origins` has those split from another."""
    regions, round_ = labels.regions, shapes.roundness(labels)
    found = dict(_remarks_on_form(labels, round_))
    clear = [r for k, r in regions.items() if k not in found and r.voxels >= FEWEST_VOXELS]
    usual = _usual_voxels(clear, round_, voxel_size)
    for region in clear:
        times = region.voxels / usual
        if times >= (_LOBED_CLUMP if round_[region.label] < _LOBED else _CLUMP):
            found[region.label] = Remark(Flaw.CLUMP, f"a clump, {times:.1f} times the usual size")
        elif region.label in origins and times < _FRAGMENT:
            found[region.label] = Remark(Flaw.SPECK, f"a fragment of {origins[region.label]}")
    # Parts and classes show how large a nucleus is, too, even where none is whole.
    sized = (
        region.voxels
        for k, region in regions.items()
        if k not in found or (found[k].flaw in (Flaw.FLAT, Flaw.NESTED) and not region.is_cut)
    )
    least = max(FEWEST_VOXELS, SPECK * max(sized, default=0))
    if voxel_size is not None:
        least = max(FEWEST_VOXELS, min(least, _NO_DEBRIS / math.prod(voxel_size)))
    for label, region in regions.items():
        if region.voxels < least and not region.is_cut:
            found[label] = _SPECK
    return found


def is_plane_by_plane(labels: Labels, found: Mapping[int, Remark]) -> bool:
    """Whether each plane was labelled by itself.

    Numbers then recur by chance from plane to plane, so that a few slabs may look whole.
    """
    regions = labels.regions.values()
    thin = sum(region.voxels for region in regions if region.is_thin)
    flat = sum(labels.regions[k].voxels for k, remark in found.items() if remark.flaw is Flaw.FLAT)
    whole = sum(region.voxels for region in regions if region.label not in found)
    total = sum(region.voxels for region in regions)
    return thin + flat > total / 2 and whole < _FEW * total < thin


def _remarks_on_form(labels: Labels, round_: Mapping[int, float]) -> Iterable[tuple[int, Remark]]:
    """The remarks that need no usual size. A later one overrules an earlier."""
    regions = labels.regions
    for label, region in regions.items():
        if round_[label] < _SCATTERED:
            yield label, Remark(Flaw.SCATTERED, "scattered")
        if region.is_cut:
            yield label, Remark(Flaw.CUT, "cut by the border")
    for pair in shapes.flat_faces(labels):
        for own, other in (pair, pair[::-1]):
            if regions[other].voxels >= max(FEWEST_VOXELS, _MISSED * regions[own].voxels):
                yield own, Remark(Flaw.FLAT, f"cut flat against label {other}")
    for label, region in regions.items():
        if region.is_thin and not region.is_cut:
            yield label, Remark(Flaw.THIN, "one plane thick")
    for inner, outer in shapes.enclosed(labels).items():
        if regions[inner].voxels < SPECK * regions[outer].voxels:
            yield inner, _SPECK
        elif not regions[inner].is_thin:
            yield inner, Remark(Flaw.NESTED, f"inside label {outer}")
            yield outer, Remark(Flaw.NESTED, f"around label {inner}")
    for label, share in labels.side_shares.items():
        if share >= _AROUND:
            yield label, Remark(Flaw.BACKGROUND, "perhaps the background")


def _usual_voxels(
    clear: Sequence[Region], round_: Mapping[int, float], voxel_size: Sequence[float] | None
) -> float:
    """The voxels of one nucleus, though specks may be most labels, and clumps most voxels."""
    if not clear:
        return math.inf
    single = [region for region in clear if round_[region.label] >= _LOBED]
    if voxel_size is not None:
        volume = math.prod(voxel_size)
        if sizes := [r.voxels for r in single if r.voxels * volume >= _NO_DEBRIS]:
            return median_low(sizes)
    middle = _median_by_voxels(clear)
    single = [r for r in single if r.voxels >= min(SPECK * middle.voxels, _RESOLVED)]
    return (
        _median_by_voxels(single) if single and round_[middle.label] < _BUNCHED else middle
    ).voxels


def _median_by_voxels(regions: Sequence[Region]) -> Region:
    """The region with which the smaller ones reach half of all voxels."""
    ordered = sorted(regions, key=lambda region: region.voxels)
    totals = np.cumsum([region.voxels for region in ordered])
    return ordered[int(np.searchsorted(totals, totals[-1] / 2))]


def doubts(name: str, mask: Mask, size: Sequence[float], is_flawed: bool) -> Iterator[Note]:
    """Notes on what a nucleus's own size and shape give away, with no others to compare it with."""
    from scipy import ndimage

    semi_axes = np.sqrt(5 * np.linalg.eigvalsh(moments(mask, np.array(size))[1]))
    if not _SHORTEST <= (length := 2 * semi_axes[-1]) <= _LONGEST:
        text = f"{name} is {length:.3g} µm long, as few nuclei are. Check the voxel size."
        yield Note("unlikely-size", text, voxel_size="X,Y,Z")
    outline = ndimage.binary_fill_holes(np.pad(mask.any(axis=2), 1))
    depths = ndimage.distance_transform_edt(outline, size[:2])
    cores = ndimage.label(depths > _WAIST * depths.max(), np.ones((3, 3)))[0]
    lobes = len(np.unique(cores[depths > (1 + _WAIST) / 2 * depths.max()]))
    roundness = mask.sum() * math.prod(size) / (4 * np.pi / 3 * semi_axes.prod())
    if (lobes > 1 or roundness < _BUNCHED) and not is_flawed:
        text = f"{name} is deeply lobed. Look at the image: it may be several nuclei that touch."
        yield Note("lobed", text)
