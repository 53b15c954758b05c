"""Zeiss's CZI. Each scene is an image, with its tiles put together."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from ellipsoid_gui.formats.raw.series import Place, Series, scale_of, with_colours

_UNPROCESSED = (
    "holds the phases or views of an Airyscan, Apotome, SIM or light-sheet image; process it in ZEN"
)


@contextmanager
def read(path: Path) -> Iterator[list[Series]]:
    """The scenes of a CZI file."""
    from pylibCZIrw import czi

    with czi.open_czi(str(path)) as file:
        yield _scenes(file)


def _scenes(file: Any) -> list[Series]:
    root = ElementTree.fromstring(file.raw_metadata or "<none/>")
    sides = [root.findtext(f".//Scaling/Items/Distance[@Id='{axis}']/Value") for axis in "XYZ"]
    scale = scale_of([float(side or 0) for side in sides], "m")
    spans = {axis: span for axis, span in file.total_bounding_box.items() if axis not in "XY"}
    sizes = {axis: end - start for axis, (start, end) in spans.items()}
    if any(sizes.get(axis, 1) > 1 for axis in "HIRV"):
        return [Series(fault=_UNPROCESSED)]
    dimensions = ".//Information/Image/Dimensions"
    names = [each.get("Name", "") for each in root.findall(f"{dimensions}/Channels/Channel")]
    titles = {
        each.get("Index"): each.get("Name", "")
        for each in root.findall(f"{dimensions}/S/Scenes/Scene")
    }
    colours = {kind.startswith("Bgr") for kind in file.pixel_types.values()}
    if len(colours) > 1:
        return [Series(fault="mixes colour and grey channels; export the grey ones from ZEN")]
    samples = 3 if True in colours else 1
    if samples > 1:
        names = with_colours((names + [""] * sizes["C"])[: sizes["C"]])
    sizes["C"] *= samples

    def plane(scene: int | None, box: Any, place: Place) -> np.ndarray:
        channel, colour = divmod(place["C"], samples)
        where = {axis: spans[axis][0] + at for axis, at in {**place, "C": channel}.items()}
        return np.asarray(file.read(tuple(box), where, scene)[..., -1 - colour])  # blue is first

    boxes = file.scenes_bounding_rectangle_no_pyramid or {
        None: file.total_bounding_rectangle_no_pyramid
    }
    return [
        Series(
            titles.get(str(scene), ""),
            sizes | {"Y": box.h, "X": box.w},
            partial(plane, scene, box),
            scale,
            names,
        )
        for scene, box in boxes.items()
    ]
