"""One segmented nucleus for the eye: its thumbnail, and its planes around its ellipsoids."""

from collections import OrderedDict
from collections.abc import Mapping
from dataclasses import replace
from itertools import cycle
from weakref import WeakKeyDictionary

import numpy as np

from ellipsoid_gui.analysis.colors import rgb
from ellipsoid_gui.base.arrays import Ints
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.batches import cells, packing
from ellipsoid_gui.batches.gallery import Gallery
from ellipsoid_gui.model.look import Paint
from ellipsoid_gui.project.review import Segmented
from ellipsoid_gui.rendering import palette
from ellipsoid_gui.rendering.scene.frame import Crowd, Frame, Planes
from ellipsoid_gui.views.experiment.reviewing import Key, nucleus_of

_FIELDS_HELD = 48
_STAIN = 70, 90, 160
_galleries: WeakKeyDictionary[Segmented, OrderedDict[str, Gallery]] = WeakKeyDictionary()


def _pictures(key: Key) -> tuple[Gallery, int] | None:
    """Its field's pictures and its row there, unless they are damaged."""
    held = _galleries.setdefault(key.images, OrderedDict())
    try:
        if key.field not in held:
            held[key.field] = packing.gallery_in(key.images.fields[key.field])
        held.move_to_end(key.field)
        if len(held) > _FIELDS_HELD:
            held.popitem(last=False)
        return held[key.field], held[key.field].row(key.label)
    except (InputError, IndexError):
        return None


def thumbnail(key: Key) -> Ints:
    """RGB bytes: the nucleus from above, with its outlines."""
    found = _pictures(key)
    if found is None or found[0].thumbnails.shape[-1] != 3:
        return np.zeros((1, 1, 3), np.uint8)
    return np.ascontiguousarray(found[0].thumbnails[found[1]], np.uint8)


def paints(key: Key) -> tuple[Paint, ...]:
    """The colours of its thumbnail."""
    from ellipsoid_gui.imaging.pictures import PAINT_COLORS  # SciPy

    names = nucleus_of(key)[0].findings.chromosomes
    return tuple(map(Paint, names, (f"#{bytes(color).hex()}" for color in PAINT_COLORS)))


def with_planes(frame: Frame, key: Key) -> Frame:
    """The nucleus's frame with the image's own planes, each paint in its ellipsoids' colour."""
    field, nucleus = nucleus_of(key)
    if not field.findings.copies[nucleus.label]:  # its one territory is a stand-in
        frame = replace(frame, look=replace(frame.look, hidden=(0,), selection=()))
    found, names = _pictures(key), field.findings.chromosomes
    if found is None or found[0].planes.shape[2] != 1 + len(names):
        return frame
    (gallery, row), pose = found, cells.pose_of(nucleus)
    shares = gallery.planes[row] / 255
    left, right, low, high = gallery.bounds[row]
    rows, columns = ((np.arange(n) + 0.5) / n for n in shares.shape[-2:])
    z, y, x = np.meshgrid(
        gallery.heights[row], low + rows * (high - low), left + columns * (right - left),
        indexing="ij",
    )  # fmt: skip
    points = (np.stack([x, y, z], axis=-1) - pose.center) @ pose.frame
    own: Mapping[str, Ints] = {
        body.chromosome: frame.coloring[0][k] for k, body in enumerate(frame.problem.bodies)
    }
    usual = zip(names, cycle(rgb(*(paint.color for paint in paints(key)), *palette.CHOSEN)))
    tints = np.array([_STAIN, *(own.get(name, color) for name, color in usual)], float)
    # Above its median in the nucleus, so that a paint's background does not tint all of that.
    inside = ((points / pose.container.semi_axes) ** 2).sum(axis=-1) <= 1
    signals = shares[:, 1:]
    if inside.any():
        floor = np.median(signals.swapaxes(0, 1)[:, inside], axis=1).clip(max=0.8)[:, None, None]
        signals = ((signals - floor) / (1 - floor)).clip(0) ** 2
    weights = np.concatenate([0.35 * shares[:, :1], signals], axis=1)
    total = weights.sum(axis=1)[..., None]
    colors = np.einsum("pcyx,ck->pyxk", weights, tints) / total.clip(1e-9)
    opacity = 255 * (total * (1.3 if len(shares) == 1 else 0.6)).clip(0, 1)
    planes = Planes(points, np.concatenate([colors, opacity], axis=-1).astype(np.uint8))
    look = replace(frame.look, translucent=True)
    return replace(frame, look=look, crowd=replace(frame.crowd or Crowd(None), planes=planes))
