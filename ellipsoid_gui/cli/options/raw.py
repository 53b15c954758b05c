"""What `preview` prints of a raw image."""

import argparse

from ellipsoid_gui.base.errors import InputError, at
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.cli.progress import say
from ellipsoid_gui.formats.images import calibration
from ellipsoid_gui.formats.raw import opening
from ellipsoid_gui.formats.raw.headers import Header
from ellipsoid_gui.formats.tables import units


def preview(options: argparse.Namespace) -> None:
    """Print each field's axes, channels and voxel size. Fields that are alike share their lines."""
    headers, given = opening.headers(options.file), units.voxel_size(options.voxel_size or "")
    if all(header.fault for header in headers):
        with at(options.file):
            raise InputError(headers[0].fault)
    alike: dict[tuple[str, ...], list[Header]] = {}
    for header in headers:
        alike.setdefault(tuple(_described(header, given)), []).append(header)
    say(f"An image with {len(headers):,} field{'s' * (len(headers) > 1)}.")
    for lines, own in alike.items():
        if len(headers) > 1:
            shown = [f"{each.number + 1} ({each.title})" for each in own[:6]]
            more = f" and {len(own) - 6:,} more" * (len(own) > 6)
            say(f"Field{'s' * (len(own) > 1)} {', '.join(shown)}{more}:")
        say(*lines)
    say("`ellipsoid-gui segment` finds its nuclei and territories.")


def _described(header: Header, given: tuple[float, ...] | None) -> list[str]:
    if header.fault:
        return [f"  Cannot be used: it {header.fault}."]
    sizes = (len(header.channels), *header.shape)[-len(header.axes) :]
    try:
        size = header.voxel_size(given)
        why = f" ({header.doubt})" if header.doubt else ""
        unknown = Note("in-pixels", f"not given{why}, so lengths are in pixels", voxel_size="X,Y")
    except InputError as error:
        if given is not None:
            raise
        size, unknown = None, error.note
    return [
        f"  Axes: {header.axes}, {' × '.join(map(str, sizes))}",
        f"  Channels: {header.listed_channels}",
        f"  Voxel size: {calibration.sides(size)}" if size else unknown.within("  Voxel size: "),
        *(note.within("  ") for note in header.notes),
    ]
