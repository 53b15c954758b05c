"""The project file: a zip of project.json and the arrays of every iterate, as plain bytes."""

import io
import math
import zipfile
import zlib
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any

import numpy as np

from ellipsoid_gui.base import limits
from ellipsoid_gui.base.checks import choice, flag, number, whole
from ellipsoid_gui.base.errors import InputError, at
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.native import configuration, json_text
from ellipsoid_gui.formats.native.json_text import members, numbers, text
from ellipsoid_gui.formats.native.provenance import MADE_WITH
from ellipsoid_gui.geometry.neighbours import Overlaps
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.history import History
from ellipsoid_gui.model.iterate import Iterate, Stage, Status
from ellipsoid_gui.model.look import Camera, Coloring, Look
from ellipsoid_gui.model.measurements import Values

FORMAT, VERSION, SUFFIX = "ellipsoid-gui/project", 1, ".ellipsoid"
_INDEX = "project.json"
_POSES = ("centers", "rotations", "semi_axes")
_STEP_KEYS = (
    "number",
    "accepted",
    "stage",
    "attempt",
    "radius",
    "predicted",
    "actual",
    "seconds",
    "objective",
)
_COUNTS = ("position", "attempt", "tried", "runs")
_ARRAYS = (*_POSES, "pairs", "overlaps")
_MARGIN, _RECORD = 2**16, 256  # bytes for the zip's own records: in all, and for each entry
_DAMAGED = "the project is damaged"


@dataclass(frozen=True, eq=False)
class Project:
    """A whole document. Change it with `replace`, so that every other field is carried along."""

    history: History
    look: Look = field(default_factory=Look)
    camera: Camera | None = None
    values: Values = field(default_factory=Values)
    compared: bool = False  # the measured cell is shown beside it
    earlier: tuple[History, ...] = ()  # runs that `history` does not continue, the oldest first

    @property
    def shown(self) -> Configuration:
        return self.history.to_save() if self.history.frames else self.history.configuration

    def showing(self, history: History, keep: bool = True) -> "Project":
        """With another history. The present one joins the earlier runs, if it holds any work."""
        look = self.look if history.has_bodies_of(self.history) else self.look.for_other_bodies()
        earlier = [each for each in self.earlier if each is not history]
        if keep and self.history.is_work:
            earlier.append(self.history)
        return replace(self, history=history, look=look, earlier=tuple(earlier))


def save(project: Project, path: files.PathLike) -> list[str]:
    """Thinned, if it could not be opened again otherwise. Returns what the user must be told."""
    whole_runs = runs = [*project.earlier, project.history]
    parts = _parts(project)
    while (size := _size(parts)) > limits.MAX_TABLE_BYTES and (fewer := _thinned(runs)):
        runs = fewer
        parts = _parts(replace(project, history=runs[-1], earlier=tuple(runs[:-1])))
    with files.replacing(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, data, zipfile.ZIP_DEFLATED if name == _INDEX else None)
    notes = files.too_large_to_open(path, size, limits.MAX_TABLE_BYTES)
    if runs is not whole_runs:
        kept, had = (sum(len(run.steps) for run in some) for some in (runs, whole_runs))
        notes.append(
            f"To stay within {limits.MAX_TABLE_BYTES // 2**20} MB, the history in {path} was "
            f"thinned to {kept:,} of {had:,} steps. The start, the shown iteration and the result "
            "are kept."
        )
    if dropped := len(whole_runs) - len(runs):
        notes.append(f"Of its earlier runs, the oldest {dropped:,} did not fit at all.")
    return notes


def _thinned(runs: list[History]) -> list[History]:
    """All runs alike; when that gains no more, less the oldest. Empty if nothing can go."""
    thinner = [run.thinned() for run in runs]
    if any(new.left_out > old.left_out for new, old in zip(thinner, runs, strict=True)):
        return thinner
    return runs[1:]


def _size(parts: dict[str, bytes]) -> int:
    return _MARGIN + sum(len(data) + _RECORD for data in parts.values())


def _folder(number: int) -> str:
    return f"earlier/{number}/"


def _parts(project: Project) -> dict[str, bytes]:
    parts = {_INDEX: json_text.encode(_document(project)), **_arrays(project.history)}
    for k, run in enumerate(project.earlier):
        parts |= {_folder(k) + name: data for name, data in _arrays(run).items()}
    return parts


def _document(project: Project) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "version": VERSION,
        "made_with": MADE_WITH,
        "look": asdict(project.look),
        "camera": project.camera and asdict(project.camera),
        "compared": project.compared,
        # As lists, because keys lose their letter case when they are read.
        "values": [
            {"title": title, "names": list(column), "numbers": list(column.values())}
            for title, column in project.values.columns.items()
        ],
        **_run_document(project.history),
        "earlier": [_run_document(run) for run in project.earlier],
    }


def _run_document(history: History) -> dict[str, Any]:
    return {
        "source": history.source,
        "status": history.status,
        "seconds": history.seconds,
        **{key: getattr(history, key) for key in _COUNTS},
        "left_out": history.left_out,
        "configuration": configuration.to_document(history.configuration),
        "measured": None
        if history.measured in (None, history.configuration)
        else configuration.to_document(history.measured),
        "steps": [
            {key: getattr(step, key) for key in _STEP_KEYS}
            | {"pairs": len(step.overlaps.values) if step.accepted else 0}
            for step in history.steps
        ],
    }


def _arrays(history: History) -> dict[str, bytes]:
    frames = history.frames
    return {
        **{key: _bytes([getattr(f.placement, key) for f in frames], "<f8") for key in _POSES},
        "pairs": _bytes([frame.overlaps.pairs for frame in frames], "<i4"),
        "overlaps": _bytes([frame.overlaps.values for frame in frames], "<f8"),
    }


def _bytes(arrays: list[Any], kind: str) -> bytes:
    return b"".join(np.asarray(array, kind).tobytes() for array in arrays)


def recognises(data: bytes) -> bool:
    """By its first entry, so that a file which was cut short is still known for what it is."""
    if data[:2] != b"PK":
        return False
    return data[30:42] == _INDEX.encode() or _INDEX.encode() in data[-4096:]


def decode(data: bytes, notes: list[str] | None = None) -> Project:
    """What the user must be told is added to `notes`."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(entry.file_size for entry in archive.infolist())
            if _MARGIN + size > limits.MAX_TABLE_BYTES:
                raise InputError(
                    f"the project is larger than the limit of {limits.MAX_TABLE_BYTES // 2**20} MB"
                )
            document = json_text.decode(archive.read(_INDEX))
            configuration.check_format(document, FORMAT, VERSION)
            with at(_DAMAGED):
                project = _project(document, archive)
        if notes is not None:
            notes += json_text.not_kept(document, _document(project), configuration.IMPLIED)
        return project
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError):
        raise InputError(f"{_DAMAGED} or cut short") from None
    except (KeyError, TypeError, ValueError, AttributeError):
        raise InputError(f"{_DAMAGED}: a part of it is missing or of the wrong size") from None


def _run(document: dict[str, Any], archive: zipfile.ZipFile, folder: str = "") -> History:
    arrays = {name: archive.read(folder + name) for name in _ARRAYS}
    start, measured = configuration.from_document(document["configuration"]), document["measured"]
    history = History(
        start, str(document["source"]), measured and configuration.from_document(measured)
    )
    for step in _steps(document["steps"], arrays, start):
        history.add(step)
    for key in _COUNTS:
        most = max(len(history.frames) - 1, 0) if key == "position" else 10**15
        setattr(history, key, whole(document[key], key, 0, most))
    history.status = choice(Status, document["status"], "status")
    history.seconds = number(document["seconds"], "seconds", 0, 1e300)
    history.left_out = whole(document.get("left_out", 0), "left_out", 0, 10**15)
    return history


def _project(document: dict[str, Any], archive: zipfile.ZipFile) -> Project:
    history = _run(document, archive)
    start = history.configuration
    earlier = tuple(
        _run(entry, archive, _folder(k)) for k, entry in enumerate(document.get("earlier", ()))
    )
    values = Values(
        {
            text(each["title"], "title"): dict(
                zip(map(str, each["names"]), numbers(each["numbers"], "values"), strict=True)
            )
            for each in document["values"]
        }
    )
    look = Look(**members(document["look"], [each.name for each in fields(Look)]))
    if max((*look.selection, *look.hidden, *look.faded), default=0) >= len(start.problem.bodies):
        raise InputError("its look names a territory that is not there")
    if len(look.selection) > 2 or (
        look.coloring is Coloring.COLUMN and look.column not in values.columns
    ):
        raise InputError("its look asks for what is not there")
    camera = document["camera"] and _camera(document["camera"])
    return Project(history, look, camera, values, flag(document["compared"], "compared"), earlier)


def _camera(entry: dict[str, Any]) -> Camera:
    sight, up, focus = (tuple(numbers(entry[key], key, 3)) for key in ("sight", "up", "focus"))
    if max(map(abs, sight + up + focus)) > 1e15 or not np.cross(sight, up).any():
        raise InputError("its camera looks nowhere")
    height = entry["half_height"] and number(entry["half_height"], "half_height", 1e-30, 1e30)
    return Camera(sight, up, focus, height or None)  # type: ignore[arg-type]


def _steps(entries: list[Any], arrays: dict[str, bytes], start: Configuration) -> list[Iterate]:
    count, d = start.problem.semi_axes.shape
    frames = sum(flag(entry["accepted"], "accepted") for entry in entries)
    centers, turns, semi_axes = (
        np.frombuffer(arrays[key], "<f8").reshape(frames, *shape)
        for key, shape in zip(_POSES, ((count, d), (count, d, d), (count, d)), strict=True)
    )
    ends = np.cumsum([0] + [whole(e["pairs"], "pairs", 0, 10**9) for e in entries if e["accepted"]])
    pairs = np.frombuffer(arrays["pairs"], "<i4").reshape(ends[-1], 2)
    overlaps = np.frombuffer(arrays["overlaps"], "<f8").reshape(ends[-1])
    sound = all(
        np.abs(array).max(initial=0) < 1e30 for array in (centers, turns, semi_axes, overlaps)
    )
    if not (
        sound
        and np.all(semi_axes > 0)
        and np.all((pairs >= 0) & (pairs < count))
        and np.allclose(turns @ turns.mT, np.eye(d), atol=1e-6)
        and (not entries or entries[0]["accepted"])
    ):
        raise InputError("its iterations hold impossible numbers")
    steps, k = [], -1
    for entry in entries:
        if entry["accepted"]:
            k += 1
            placement = Placement(centers[k], turns[k], semi_axes[k])
            if k == 0 and start.placement and np.array_equal(centers[0], start.placement.centers):
                placement = start.placement  # which keeps a measured cell measured
            found = Overlaps(pairs[ends[k] : ends[k + 1]], overlaps[ends[k] : ends[k + 1]])
        steps.append(_step(entry, placement, found))
    return steps


def _step(entry: dict[str, Any], placement: Placement, overlaps: Overlaps) -> Iterate:
    def optional(key: str, low: float) -> float | None:
        return None if entry[key] is None else number(entry[key], key, low, 1e300)

    return Iterate(
        number=whole(entry["number"], "number", 0, 10**15),
        placement=placement,
        overlaps=overlaps,
        objective=number(entry["objective"], "objective", 0, 1e300),
        accepted=entry["accepted"],
        stage=choice(Stage, entry["stage"], "stage"),
        attempt=whole(entry["attempt"], "attempt", 0, 10**15),
        radius=optional("radius", math.ulp(0)),
        predicted=optional("predicted", -1e300),
        actual=optional("actual", -1e300),
        seconds=number(entry["seconds"], "seconds", 0, 1e300),
    )
