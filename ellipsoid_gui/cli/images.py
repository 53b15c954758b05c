"""The options that take a nucleus from a label image, and the list of an image's nuclei."""

import argparse
import math
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from time import monotonic

from ellipsoid_gui.analysis import wording
from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.cli.progress import note, progress_bar
from ellipsoid_gui.formats.images import nuclei
from ellipsoid_gui.formats.images.nuclei import Choices, Holes, LabelImage
from ellipsoid_gui.formats.tables import units
from ellipsoid_gui.model import human
from ellipsoid_gui.model.problem import Container

_OF_AN_IMAGE = "label", "obstacles", "holes", "channel", "time_point"
_PATIENCE = 1.0  # seconds before a bar is shown


def add_image_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("a nucleus from an image: --nucleus IMAGE").add_argument
    add("--label", type=int, metavar="N", help="which nucleus; see `ellipsoid-gui preview IMAGE`")
    add("--obstacles", metavar="IMAGE", help="a mask of nucleoli, which no territory may enter")
    add(
        "--holes",
        choices=list(map(str, Holes)),
        help="fill them (default), or take them as nucleoli",
    )
    add("--channel", type=int, metavar="N", help="of the labels, from 1")
    add("--time-point", type=int, metavar="N", help="from 1")
    add("--names", metavar="1=NAME,…", help="the chromosomes, where FILE is a painted image")


def choices_from(options: argparse.Namespace) -> Choices:
    given = {key: value for key in _OF_AN_IMAGE if (value := getattr(options, key)) is not None}
    return Choices(voxel_size=units.voxel_size(options.voxel_size or ""), **given)


def shape_of(text: str) -> str | list[float] | Path:
    """What --nucleus says."""
    if text.lower() in human.NUCLEUS_RATIOS:
        return text.lower()
    with suppress(ValueError):
        return [float(part) for part in text.split(",")]
    if (path := Path(text)).suffix[1:2].isalpha() or os.access(text, os.F_OK):
        return path
    raise InputError(
        "--nucleus: the nucleus must be sphere, flat, semi-axes such as 12,6,3, or a label image, "
        f"not {quoted(text)}"
    )


def nuclei_from(
    options: argparse.Namespace, every: bool = False
) -> list[str | list[float] | Container | None]:
    """What --nucleus says, with an image read. With `every`, all its whole nuclei."""
    shape = None if options.nucleus is None else shape_of(options.nucleus)
    if not isinstance(shape, Path):
        for key in _OF_AN_IMAGE:
            if getattr(options, key) is not None:
                raise InputError(f"--{key.replace('_', '-')} needs --nucleus IMAGE")
        return [shape]
    notes: list[str] = []
    with reading(options.nucleus) as progress:
        found = nuclei.read(options.nucleus, choices_from(options), notes, every, progress)
    if len(found) > 1:
        notes.append(f"All {len(found)} whole nuclei are used; --label chooses one.")
    note(*notes)
    return list(found)


@contextmanager
def reading(name: str) -> Iterator[nuclei.Progress]:
    """A bar, once it has taken a while."""
    began, updates = monotonic(), list[Callable[[float, str], None]]()
    with ExitStack() as stack:

        def progress(share: float) -> None:
            if not updates and monotonic() - began > _PATIENCE:
                updates.append(stack.enter_context(progress_bar()))
            for update in updates:
                update(share, f"reading {name}: {share:.0%}")

        yield progress


def preview(options: argparse.Namespace) -> None:
    """Each label with its volume. What is known is shown even without a voxel size."""
    choices = choices_from(options)
    with reading(options.file) as progress:
        image = LabelImage.of_nuclei(options.file, choices.channel, choices.time_point, progress)
    known = choices.voxel_size is not None or image.description.voxel_size is not None
    size = image.voxel_size(choices.voxel_size) if known else None
    shape, regions = " × ".join(map(str, image.labels.shape)), image.labels.regions
    print(f"A label image of {shape} voxels" + (f" of {nuclei.sides(size)}." if size else "."))
    print(
        *image.notes,
        f"Labels: {len(regions):,}, of which {len(image.whole):,} are whole.",
        sep="\n",
    )
    for label, region in regions.items():
        volume = f"{region.voxels * math.prod(size):10,.1f} µm³" if size else ""
        line = f"  label {label:<5} {region.voxels:12,} voxels {volume}  {image.remark(region)}"
        print(line.rstrip())
    if not known:
        print("The file does not give its whole voxel size; say it, in µm (--voxel-size X,Y,Z).")
    if known and (choices.label is not None or len(regions) == 1):
        notes: list[str] = []
        (container,) = image.nuclei(choices, notes)
        print(*notes[len(image.notes) :], wording.image(container), sep="\n")
