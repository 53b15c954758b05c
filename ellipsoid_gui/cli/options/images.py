"""The options that take a nucleus from a label image, and the list of an image's nuclei."""

import argparse
import math
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from time import monotonic

from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.cli.progress import note, progress_bar, say
from ellipsoid_gui.formats.images import calibration, nuclei
from ellipsoid_gui.formats.images.nuclei import Choices, Holes, LabelImage
from ellipsoid_gui.formats.tables import units
from ellipsoid_gui.model.genome import human
from ellipsoid_gui.model.problem import Container
from ellipsoid_gui.report import wording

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
    add("--channel", type=int, metavar="N", help="that holds the nuclei, from 1")
    add("--time-point", type=int, metavar="N", help="from 1")
    add("--names", metavar="1=NAME,…", help="the chromosomes, where FILE is a painted image")


def choices_from(options: argparse.Namespace) -> Choices:
    given = {key: value for key in _OF_AN_IMAGE if (value := getattr(options, key)) is not None}
    return Choices(voxel_size=units.voxel_size(options.voxel_size or ""), **given)


def shape_of(text: str) -> str | list[float] | Path:
    """Parse --nucleus as a named shape, semi-axes or the path of an image."""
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
    """The nucleus that --nucleus gives, with an image read; with `every`, all its whole nuclei."""
    shape = None if options.nucleus is None else shape_of(options.nucleus)
    if not isinstance(shape, Path):
        for key in _OF_AN_IMAGE:
            if getattr(options, key) is not None:
                raise InputError(f"--{key.replace('_', '-')} needs --nucleus IMAGE")
        return [shape]
    notes: list[Note] = []
    with reading(options.nucleus) as progress:
        found = nuclei.read(options.nucleus, choices_from(options), notes, every, progress)
    if len(found) > 1:
        text = f"All {len(found)} whole nuclei are used, unless you choose one."
        notes.append(Note("all-nuclei", text, label="N"))
    note(*notes)
    return list(found)


@contextmanager
def reading(name: str) -> Iterator[nuclei.Progress]:
    """Yield a progress callback that shows a bar once the reading has taken a while."""
    began, updates = monotonic(), list[Callable[[float, str], None]]()
    with ExitStack() as stack:

        def progress(share: float) -> None:
            if not updates and monotonic() - began > _PATIENCE:
                updates.append(stack.enter_context(progress_bar()))
            for update in updates:
                update(share, f"reading {name}: {share:.0%}")

        yield progress


def preview(options: argparse.Namespace) -> None:
    """Print each label with its volume. What is known is shown even without a voxel size."""
    choices = choices_from(options)
    with reading(options.file) as progress:
        image = LabelImage.of_nuclei(options.file, choices.channel, choices.time_point, progress)
    unknown = []
    try:
        image = image.sized(choices.voxel_size)
    except InputError as error:
        if choices.voxel_size is not None or image.size is not None:
            raise
        unknown.append(error.note.within("No volumes yet: ", "."))
    shape, regions = " × ".join(map(str, image.labels.shape)), image.labels.regions
    size = image.size
    say(
        f"A label image of {shape} voxels" + (f" of {calibration.sides(size)}." if size else "."),
        *image.notes,
        f"Labels: {len(regions):,}. Whole nuclei among them: {len(image.whole):,}.",
    )
    for label, region in regions.items():
        volume = f"{region.voxels * math.prod(size):10,.1f} µm³" if size else ""
        line = f"  label {label:<5} {region.voxels:12,} voxels {volume}  {image.remark(region)}"
        print(line.rstrip())
    if size and (choices.label is not None or (len(regions) == 1 and not image.doubts())):
        notes: list[Note] = []
        (container,) = image.nuclei(choices, notes)
        say(*notes[len(image.notes) :], wording.image(container))
    elif last := [*image.doubts(), *unknown]:
        say(*last)
    if options.names:
        say(Note("idle-names", "The names are for paints, which need nuclei.", nucleus="IMAGE"))
