"""From a request to a job for each field. Only the files' headers are read."""

import hashlib
import math
import os
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

from ellipsoid_gui.base.errors import InputError, at, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.batches import finding, naming
from ellipsoid_gui.batches.request import Request
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.raw import opening
from ellipsoid_gui.formats.raw.headers import Header
from ellipsoid_gui.imaging.records import Point, Settings
from ellipsoid_gui.model.observed import Place
from ellipsoid_gui.version import __version__

MAX_BATCH_FIELDS = 20_000


@dataclass(frozen=True)
class Job:
    """All that it takes to segment one field, on any machine that sees the same files.

    Attributes:
        name: The field's, in the batch.
        source: The path of its file, as it was given.
        path: The same, from the root.
        stain: The place of the DNA stain among the channels; None in a grey picture in colour.
        paints: Each chromosome, with the place of its channel.
        labels: A file of nuclei from another program, and the field in it.
        stamps: The size and time of those files, when the job was made.
    """

    name: str
    source: str
    place: Place
    path: str
    header: Header
    stain: int | None
    paints: tuple[tuple[str, int], ...]
    voxel_size: Point | None
    settings: Settings
    labels: tuple[str, int] | None
    stamps: tuple[tuple[int, int] | None, ...]

    @property
    def key(self) -> str:
        """A digest of all that its result depends on. Its condition is no part of that."""
        what = self.path, self.header.number, self.stain, self.paints, self.voxel_size
        settings = [
            None if value is None else float(value) for value in vars(self.settings).values()
        ]
        text = ascii((__version__, *what, settings, self.labels, self.stamps))
        return hashlib.sha256(text.encode()).hexdigest()

    @property
    def title(self) -> str:
        return title_of(self.source, self.header)

    @property
    def voxels(self) -> int:
        return math.prod(self.header.shape)

    @property
    def label_files(self) -> list[str]:
        return naming.label_files(self.name, [name for name, _ in self.paints])


@dataclass(frozen=True, eq=False)
class Plan:
    """A job for each field that can be segmented, and a note for each that cannot."""

    request: Request
    inputs: tuple[Path, ...]
    jobs: tuple[Job, ...]
    failures: tuple[Note, ...]
    notes: tuple[Note, ...]


def title_of(source: str, header: Header) -> str:
    """A field, as a message names it."""
    return ", ".join(filter(None, (source, header.title)))


def plan(request: Request, progress: Progress = lambda _: None) -> Plan:
    """Read every header. Raises only if nothing at all can be segmented."""
    notes, failures = list[Note](), list[Note]()
    paths = finding.images_of(request, notes)
    places = finding.places_of(paths, request, notes)
    find = request.nuclei and finding.label_finder(Path(request.nuclei), paths)
    jobs: list[Job] = []
    for k, (path, name) in enumerate(zip(paths, naming.file_names(paths), strict=True)):
        progress(k / len(paths))
        try:
            headers = opening.headers(path)
        except InputError as error:
            failures.append(error.note)
            continue
        for header in headers:
            own = name if len(headers) == 1 else f"{name}_field{header.number + 1}"
            try:
                with at(title_of(str(path), header)):
                    job = _job(request, own, path, places[k], header)
                    jobs.append(_with_labels(job, *find(path, own), len(headers)) if find else job)
            except InputError as error:
                failures.append(error.note)
        if len(jobs) > MAX_BATCH_FIELDS:
            raise InputError(f"there are more fields than the limit of {MAX_BATCH_FIELDS:,}")
    if not jobs:
        raise all_failed(failures)
    names = naming.distinct([job.name for job in jobs])
    jobs = [replace(job, name=name) for job, name in zip(jobs, names, strict=True)]
    inputs = *paths, *(Path(job.labels[0]) for job in jobs if job.labels)
    return Plan(request, inputs, tuple(jobs), tuple(failures), (*notes, *_doubts(jobs, request)))


def all_failed(failures: list[Note]) -> InputError:
    """The first failure speaks for all."""
    more = len(failures) - 1
    rest = f"; nor can the other {'one' if more == 1 else f'{more:,}'} be segmented" * (more > 0)
    return InputError(failures[0].within("", rest))


def _job(request: Request, name: str, path: Path, place: Place, header: Header) -> Job:
    if header.fault:
        raise InputError(header.fault)
    stain, paints = request.channels_of(header)
    return Job(
        name,
        str(path),
        place,
        os.path.realpath(path),
        header,
        stain,
        tuple(paints.items()),
        header.voxel_size(request.voxel_size),
        request.settings,
        None,
        (files.stamp(path),),
    )


def _with_labels(job: Job, path: Path, is_own: bool, fields: int) -> Job:
    headers = opening.headers(path)
    with at(f"its labels, {path}"):
        if len(headers) != fields and not (is_own and len(headers) == 1):
            raise InputError(f"have {len(headers)} fields, but the image has {fields}")
        header = headers[job.header.number if len(headers) == fields else 0]
        if header.fault:
            raise InputError(header.fault)
        # A short stack whose writer named no axes passes for channels.
        shape = (len(header.channels),) * (len(header.channels) > 1) + header.shape
        if shape != job.header.shape or header.is_colour:
            own, wanted = (" × ".join(map(str, each[::-1])) for each in (shape, job.header.shape))
            raise InputError(f"must be one grey channel of {wanted}, but are {own}")
    labels = os.path.realpath(path), header.number
    return replace(job, labels=labels, stamps=(*job.stamps, files.stamp(path)))


def _doubts(jobs: list[Job], request: Request) -> list[Note]:
    """What the headers alone show to be amiss."""
    notes = []
    orders = Counter(
        tuple(job.header.channels[k] for k in (job.stain or 0, *dict(job.paints).values()))
        for job in jobs
    )
    if len(named := [order for order in orders if all(order)]) > 1:
        text = (
            "The chosen channels have other names in some files: "
            f"{some([' + '.join(order) for order in named], 4)}. If their order differs, give "
            "them by name."
        )
        notes.append(Note("unlike-channels", text, channels="NAME=nucleus,NAME=18"))
    overruled = [
        job.source
        for job in jobs
        for own, used in zip(job.header.sides, job.voxel_size or (), strict=False)
        if own and not math.isclose(own, used, rel_tol=0.02)
    ]
    if overruled and request.voxel_size:
        text = f"Your voxel size replaces another in {some(list(dict.fromkeys(overruled)), 4)}."
        notes.append(Note("voxel-size-overruled", text))
    return notes
