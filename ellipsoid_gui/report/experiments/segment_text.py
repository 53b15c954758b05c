"""A segmentation in words: what was kept and left out, what to doubt, and the methods."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.errors import some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.imaging.records import Point, Reason, Settings

NO_SIGNAL = "no signal"  # a nucleus that is kept, but gives a test nothing
REASONS: Mapping[str, str] = {
    Reason.BORDER: "cut by the border",
    Reason.STACK: "cut by the top or bottom of the stack",
    Reason.DEBRIS: "too small",
    Reason.DIVIDING: "dividing",
    Reason.CLUMP: "in a clump",
    Reason.SIGNALS: "with a wrong number of signals",
    "by hand": "dropped by hand",
    NO_SIGNAL: "without a signal",
}
_DISTORTED = 0.05  # of a nucleus's diameter


class Count(NamedTuple):
    """The counts of one condition's nuclei, kept and left out."""

    condition: str
    replicates: int
    fields: int
    found: int
    left_out: Mapping[str, int]  # by reason
    blank: int  # kept, but with no territory

    @property
    def kept(self) -> int:
        return self.found - sum(self.left_out.values())


class Imbalance(NamedTuple):
    """A reason that leaves out more nuclei of one condition than of another."""

    reason: str  # "" for all together
    shares: Mapping[str, float]  # by condition
    p: float
    unit: str  # what the test took as independent: replicates, fields or nuclei


@dataclass(frozen=True)
class Account:
    """The facts of a segmented batch. Territories are counted in the nuclei that are kept."""

    version: str
    command: Sequence[str]
    settings: Settings
    own_nuclei: bool
    grids: Mapping[tuple[int, Point | None], int]  # fields, by dimension and voxel size
    diameters: Mapping[str, float]  # the median of the fields', by unit
    counts: Sequence[Count]
    imbalances: Sequence[Imbalance]
    copies: Mapping[str, int]  # by chromosome
    touching: int
    merged: int
    kept_by_hand: int
    dropped_by_hand: int
    remarks: Mapping[Note, Sequence[str]]  # each with the fields that it concerns
    failures: Sequence[Note]
    waiting: int


def _many(count: int, one: str, several: str = "") -> str:
    return f"{count:,} {one if count == 1 else several or f'{one}s'}"


def reason_text(reason: str) -> str:
    """Why a nucleus is left out, in a few words."""
    return REASONS.get(reason, reason)


def count_text(count: Count) -> str:
    """A sentence that counts one condition's nuclei: kept, and left out by reason."""
    where = _many(count.fields, "field")
    where += f" of {_many(count.replicates, 'replicate')}" * (count.replicates > 0)
    why = ", ".join(f"{n:,} {reason_text(reason)}" for reason, n in count.left_out.items())
    text = f"{count.kept:,} of {_many(count.found, 'nucleus', 'nuclei')} kept, in {where}"
    text += f"; left out: {why}" * bool(why)
    text += f"; {count.blank:,} of those kept show no signal" * (count.blank > 0)
    return f"{count.condition}: {text}." if count.condition else f"{text}."


def imbalance_note(found: Imbalance) -> Note:
    what = f"nuclei {reason_text(found.reason)}" if found.reason else "nuclei that are not tested"
    shares = ", ".join(f"{share:.0%} in {name}" for name, share in found.shares.items())
    p = "p < 0.001" if found.p < 0.001 else f"p = {found.p:.2g}"
    text = (
        f"The share of {what} differs between conditions: {shares} ({p}, over {found.unit}). The "
        "nuclei that remain may not be comparable: look at those left out."
    )
    return Note("uneven-losses", text)


def summary(account: Account) -> list[Note]:
    """The counts of each condition, and then all that the user should doubt."""
    notes = [Note("nuclei-kept", count_text(count)) for count in account.counts]
    notes += map(imbalance_note, account.imbalances)
    notes += [note.at(some(names, 3)) for note, names in account.remarks.items()]
    if any(count.kept for count in account.counts):
        for name in (name for name, count in account.copies.items() if not count):
            text = f"No territory of {_paint(name)} was found: check which channel shows it."
            notes.append(Note("no-territories", text))
    elif account.counts:
        text = "No nucleus is kept. Check the stain's channel, and give a nucleus's diameter."
        notes.append(Note("no-nuclei", text, diameter="D"))
    notes += [note.within("Not segmented: ", "." * (note[-1] != ".")) for note in account.failures]
    if account.waiting:
        text = f"Stopped with {_many(account.waiting, 'field')} to do. Segment again to finish."
        notes.append(Note("unfinished-batch", text))
    return notes


def _paint(name: str) -> str:
    return f"chromosome {name}" if name.isdecimal() or len(name) == 1 else name


def territories(account: Account) -> str:
    """A sentence on how many territories each paint gave; empty without paints."""
    listed = ", ".join(f"{count:,} of {_paint(name)}" for name, count in account.copies.items())
    return listed and f"Territories in the nuclei that were kept: {listed}."


def homologs(account: Account) -> list[Note]:
    """A note on the copies that touch, if there are any."""
    if not account.touching and not account.merged:
        return []
    text = (
        f"Of {_many(sum(account.copies.values()), 'territory', 'territories')}, "
        f"{account.touching:,} touch a homolog and were parted from it, and {account.merged:,} may "
        "be two homologs seen as one."
    )
    text += " Two that are seen as one seem to lie further in than they do." * (account.merged > 0)
    return [Note("touching-homologs", text)]


def measured(cells: int, copies: int) -> Note:
    text = (
        f"Measured: {_many(cells, 'cell')}, with {copies:,} chromosome copies and their shapes, "
        "from segmented images."
    )
    return Note("population-summary", text)


def moved(changes: Floats) -> list[Note]:
    """A warning where fitted ellipsoids change many distances, given in nuclear diameters."""
    if not len(changes) or (share := float(np.mean(changes > _DISTORTED))) < 0.1:
        return []
    text = (
        f"Many nuclei are far from ellipsoids. Radial positions are as measured, but {share:.0%} "
        f"of the distances between copies are off by over {_DISTORTED:.0%} of the nucleus's "
        "diameter. To quote distances, take them from pairs.csv in the results folder."
    )
    return [Note("distorted-distances", text)]


def nothing_to_test(account: Account) -> str:
    """Why a batch gives no cells."""
    if not account.counts:
        return "no field has been segmented yet; run `segment` again"
    if not account.copies:
        return "only nuclei were segmented; run `segment` again, and name each paint's channel"
    kept = sum(count.kept for count in account.counts)
    return "no nucleus that is kept shows a territory" if kept else "no nucleus is kept"


def left_out_table(account: Account) -> tuple[list[dict[str, object]], list[str]]:
    """The rows and columns of a table of each condition's nuclei, and those left out by reason."""
    reasons = [reason for reason in REASONS if reason != NO_SIGNAL]
    columns = ["condition", "replicates", "fields", "found", "kept", "kept_without_signal"]
    columns += [str(reason).replace(" ", "_") for reason in reasons]
    rows = [
        [c.condition, c.replicates, c.fields, c.found, c.kept, c.blank]
        + [c.left_out.get(reason, 0) for reason in reasons]
        for c in account.counts
    ]
    return [dict(zip(columns, row, strict=True)) for row in rows], columns


def _images(account: Account) -> str:
    kinds = []
    for (dimension, size), count in account.grids.items():
        sides = size and " × ".join(f"{side:.4g}" for side in size)
        what = _many(count, "z-stack" if dimension == 3 else "single plane")
        unit = "voxels" if dimension == 3 else "pixels"
        kinds.append(f"{what} with {unit} of {sides} µm" if sides else f"{what} of unknown scale")
    return some(kinds, 4) or "no images"


def _nuclei(account: Account) -> str:
    if not account.own_nuclei:
        return "Nuclei were taken from label images made with another program."
    sizes = " or ".join(f"{size:.3g} {units}" for units, size in account.diameters.items())
    if account.settings.diameter is not None:
        scale = f"a typical diameter of {sizes or account.settings.diameter}"
    else:
        scale = "a typical diameter estimated in each field" + f" (median {sizes})" * bool(sizes)
    return (
        f"Nuclei were found in the DNA stain, with {scale}: the stain was smoothed and its "
        "background subtracted; each bright patch was cut at about half of its own height; "
        "touching nuclei were parted by watershed, at necks and dark seams; and each "
        "edge was put where the stain falls to half of its height in that nucleus."
    )


def _paints(account: Account) -> str:
    copies, painted = account.settings.copies, " and ".join(map(_paint, account.copies))
    return (
        f"Territories of {painted} were found in each nucleus against that "
        f"nucleus's own background (sensitivity {account.settings.sensitivity:g}); a nucleus "
        "without signal gave none. "
        + f"Each paint had to show {_many(copies or 0, 'signal')}. "
        * (copies is not None)
        + "Centres, sizes and radial positions (0 in the middle, 1 at the edge) were measured on "
        "the voxels. For tests, each nucleus was replaced by the ellipsoid, or in 2D the ellipse, "
        "with its second moments, and each centre was kept at its measured radial position."
    )


def paragraph(account: Account) -> str:
    """The steps, settings and counts, as a paper's methods give them."""
    parts = [f"With ellipsoid-gui {account.version}, we segmented {_images(account)}."]
    parts += [_nuclei(account), *([_paints(account)] if account.copies else [])]
    parts += [*map(count_text, account.counts), territories(account)]
    if account.touching or account.merged:
        parts.append(
            f"Of these, {account.touching:,} were parted from a homolog that they touched, and "
            f"{account.merged:,} may be two homologs seen as one."
        )
    if account.kept_by_hand or account.dropped_by_hand:
        parts.append(
            f"On review, we dropped {_many(account.dropped_by_hand, 'nucleus', 'nuclei')} that the "
            f"rules had kept, and kept {account.kept_by_hand:,} that they had left out."
        )
    if account.failures:
        parts.append(f"Files or fields that could not be segmented: {len(account.failures):,}.")
    return " ".join(filter(None, parts))


def methods(account: Account) -> str:
    """The text of methods.txt: the paragraph, the doubts, and the command."""
    doubts = "\n".join(note for note in summary(account) if note.code != "nuclei-kept")
    command = f"To repeat it:\n{shlex.join(['ellipsoid-gui', *account.command])}"
    return "\n\n".join(filter(None, (paragraph(account), doubts, command))) + "\n"
