"""The command that finds nuclei and territories in raw images."""

import argparse
from typing import Any

from ellipsoid_gui.cli.commands import command, interruption
from ellipsoid_gui.cli.exit_codes import INTERRUPTED
from ellipsoid_gui.cli.progress import progress_bar, say
from ellipsoid_gui.formats.raw import opening
from ellipsoid_gui.formats.tables import units


def add_to(subparsers: Any) -> None:
    parser = command(subparsers, "segment", _segment)
    add = parser.add_argument
    add("images", nargs="+", metavar="IMAGE",
        help=f"{opening.FORMATS}; or a folder, perhaps as CONDITION/REPLICATE/IMAGE")  # fmt: skip
    add("--channels", default="", metavar="1=nucleus,2=NAME,…",
        help="by number from 1, or by name; see `ellipsoid-gui preview IMAGE`")  # fmt: skip
    add("--out", required=True, metavar="DIR", help="a second run there redoes only what changed")
    add("--overwrite", action="store_true", help="replace files of other origin; never an input")
    add = parser.add_argument_group("finding nuclei and territories").add_argument
    add("--voxel-size", metavar="X,Y[,Z]", help="in µm (default: the file's)")
    add("--diameter", type=float, metavar="D",
        help="of a typical nucleus, in µm; without a pixel size, in pixels "
             "(default: guessed)")  # fmt: skip
    add("--sensitivity", type=float, default=1.0, metavar="S",
        help="from 0.25 to 4; above 1, fainter territories are found (default 1)")  # fmt: skip
    add("--copies", type=int, metavar="N", help="keep only nuclei with N signals of each paint")
    add("--nuclei", metavar="LABELS",
        help="from Cellpose, StarDist or ilastik: an image, or a folder of them")  # fmt: skip
    add = parser.add_argument_group("the experiment (default: by folders)").add_argument
    add("--condition", metavar="NAME", help="of all images")
    add("--replicate", metavar="NAME", help="of all images")
    add("--layout", metavar="TABLE", help="with the columns file, condition and replicate")
    add = parser.add_argument_group("where it runs").add_argument
    add(
        "--jobs",
        type=int,
        metavar="N",
        help="fields at a time (default: as cores and memory allow)",
    )
    add("--scheduler", metavar="ADDRESS", help="of dask, whose workers see the same files")


def _segment(options: argparse.Namespace) -> int:
    """Find and measure nuclei and chromosome territories in raw images."""
    from ellipsoid_gui.batches import counts, planning, running
    from ellipsoid_gui.batches.request import Request, channels_from
    from ellipsoid_gui.imaging.records import Settings
    from ellipsoid_gui.report.experiments import segment_text

    request = Request(
        options.images,
        channels_from(options.channels),
        units.voxel_size(options.voxel_size or ""),
        Settings(options.diameter, options.sensitivity, options.copies),
        options.nuclei,
        options.condition,
        options.replicate,
        options.layout,
    )
    plan, done = planning.plan(request), list[int]()
    with progress_bar() as update, interruption() as interrupted:

        def progress(state: running.Progress) -> None:
            done.append(state.done)
            update(state.done / state.total, str(state))

        batch = running.run(
            plan,
            options.out,
            jobs=options.jobs,
            scheduler=options.scheduler,
            overwrite=options.overwrite,
            progress=progress,
            cancelled=interrupted,
        )
    account = counts.account(batch)
    lines = [*batch.notes, *segment_text.summary(account), segment_text.territories(account)]
    again = f" ({done[0]:,} from an earlier run)" if done[0] else ""
    say(*filter(None, lines), f"Fields in {options.out}: {len(batch.fields):,}{again}.")
    return INTERRUPTED if batch.waiting else 0
