"""DeltaVision's DV, whose channels have wavelengths for names."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ellipsoid_gui.formats.raw.series import Place, Series, scale_of


@contextmanager
def read(path: Path) -> Iterator[list[Series]]:
    """The one image of a DV file."""
    from mrc import DVFile

    with DVFile(path) as file:

        def plane(place: Place) -> np.ndarray:
            # Its rows run upwards. Fiji turns them over, and the labels must overlay that.
            return np.array(file.data[tuple(place[axis] for axis in file.axes[:-2])][::-1])

        waves = [getattr(file.hdr, f"wave{k + 1}", 0) for k in range(file.sizes["C"])]
        names = [f"{wave} nm" if wave else "" for wave in waves]
        fault = "holds complex numbers, not an image" if file.dtype.kind == "c" else ""
        yield [Series("", file.sizes, plane, scale_of(file.voxel_size, "µm"), names, fault=fault)]
