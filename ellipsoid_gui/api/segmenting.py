"""The function of the public API that segments raw images."""

import os
import warnings
from collections.abc import Mapping, Sequence
from numbers import Real

from ellipsoid_gui.base.notes import advising, keyword
from ellipsoid_gui.batches import counts, planning, running
from ellipsoid_gui.batches.records import Batch
from ellipsoid_gui.batches.request import Request, channels_from
from ellipsoid_gui.formats import destinations
from ellipsoid_gui.formats.files import PathLike
from ellipsoid_gui.imaging.records import Settings
from ellipsoid_gui.report.experiments import segment_text


def segment(
    images: PathLike | Sequence[PathLike],
    out: PathLike,
    channels: Mapping[int | str, str] | str | None = None,
    *,
    voxel_size: Sequence[float] | float | None = None,
    diameter: float | None = None,
    sensitivity: float = 1.0,
    copies: int | None = None,
    nuclei: PathLike | None = None,
    condition: str | None = None,
    replicate: str | None = None,
    layout: PathLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
) -> Batch:
    """Find nuclei and territories in raw images, and write labels and tables into a folder.

    `load_cells` and `compare` take that folder. A second call redoes only what has changed. Doubts,
    and files that could not be read, come as warnings. Workers are started afresh, so a script
    calls this under `if __name__ == "__main__":`.

    Args:
        images: Files and folders. Subfolders are conditions, and theirs replicates.
        out: The folder for the results.
        channels: Such as {1: "nucleus", "FITC": "18"}: by number from 1, or by name.
        voxel_size: In µm, in place of the files': x and y, and for stacks z.
        diameter: Of a typical nucleus, in µm; in pixels where there is no pixel size.
        sensitivity: Above 1, fainter territories are found.
        copies: Keep only the nuclei in which each paint shows so many territories.
        nuclei: Labels from another program: an image, or a folder with one for each image.
        condition: Of all images.
        replicate: Of all images.
        layout: A table with the columns file, condition and replicate.
        jobs: Fields at a time; by default as many as cores and memory allow.
        scheduler: The address of a dask scheduler, whose workers see the same files.
        overwrite: Replace files of other origin too. An input is never replaced.
    """
    request = Request(
        [images] if isinstance(images, str | os.PathLike) else list(images),
        channels_from(channels) if isinstance(channels, str) else channels or {},
        [float(voxel_size)] if isinstance(voxel_size, Real | float) else voxel_size,
        Settings(diameter, sensitivity, copies),
        nuclei,
        condition,
        replicate,
        layout,
    )
    plan = planning.plan(request)
    batch = running.run(plan, out, jobs=jobs, scheduler=scheduler, overwrite=overwrite)
    destinations.opened.add(*plan.inputs, layout)
    for note in (*batch.notes, *segment_text.summary(counts.account(batch))):
        if note.code != "nuclei-kept":
            warnings.warn(advising(note, keyword), stacklevel=2)
    return batch
