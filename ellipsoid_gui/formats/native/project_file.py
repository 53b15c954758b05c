"""The project file: a zip of project.json and the arrays of every iterate, as plain bytes."""

import io
import re
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from ellipsoid_gui.base import limits, schema
from ellipsoid_gui.base.checks import flag, numbers, require, text, whole
from ellipsoid_gui.base.errors import InputError, at
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.native import configuration, experiment, json_text, populations
from ellipsoid_gui.formats.native.versions import Migrations, header, upgraded
from ellipsoid_gui.geometry.neighbours import Overlaps
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.history import History
from ellipsoid_gui.model.iterate import Iterate
from ellipsoid_gui.model.look import Camera, Coloring, Look
from ellipsoid_gui.model.measurements import Values
from ellipsoid_gui.project.document import Project

FORMAT, SUFFIX = "ellipsoid-gui/project", ".ellipsoid"
MIGRATIONS: Migrations = {
    1: lambda old: {"earlier": [], "left_out": 0} | old,
    2: experiment.from_version_2,
}
_INDEX = "project.json"
_POSES = ("centers", "rotations", "semi_axes")
_RUN_KEYS = ("source", "status", "seconds", "position", "attempt", "tried", "runs")
_RUN_PARTS = ("configuration", "measured", "steps", "frames")
# The other fields of a project go by their annotations.
_BY_HAND = ("history", "earlier", "values", "populations", "experiment")
_ARRAYS = (*_POSES, "pairs", "overlaps")
_MARGIN, _RECORD = 2**16, 256  # bytes for the zip's own records: in all, and for each entry
_NUMERIC = "biuf"  # NumPy's kinds: bool, signed, unsigned, float
_DAMAGED = "the project is damaged"


def save(project: Project, path: files.PathLike) -> list[Note]:
    """Write a project, and return what the user must be told.

    It is thinned, if it could not be opened again otherwise.
    """
    whole_runs = runs = [*project.earlier, project.history]
    parts, untested = _parts(project), False
    if project.experiment.tests and _size(parts) > limits.MAX_TABLE_BYTES:
        # A test can be run again; a run that was thinned cannot be had back.
        project, untested = replace(project, experiment=replace(project.experiment, tests=())), True
        parts = _parts(project)
    while (size := _size(parts)) > limits.MAX_TABLE_BYTES and (fewer := _thinned(runs)):
        runs = fewer
        parts = _parts(replace(project, history=runs[-1], earlier=tuple(runs[:-1])))
    with files.replacing(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, data, zipfile.ZIP_DEFLATED if name == _INDEX else None)
    notes = files.too_large_to_open(path, size, limits.MAX_TABLE_BYTES)
    if untested:
        text = f"The experiment's tests did not fit into {path}. Its cells are all there."
        notes.append(Note("tests-not-saved", text))
    if runs is not whole_runs:
        kept, had = (sum(len(run.steps) for run in some) for some in (runs, whole_runs))
        text = (
            f"To stay within {limits.MAX_TABLE_BYTES // 2**20} MB, the history in {path} was "
            f"thinned to {kept:,} of {had:,} steps. The start, the shown iteration and the result "
            "are kept."
        )
        notes.append(Note("history-thinned", text))
    if dropped := len(whole_runs) - len(runs):
        text = f"Of its earlier runs, the oldest {dropped:,} did not fit at all."
        notes.append(Note("runs-not-saved", text))
    return notes


def _thinned(runs: list[History]) -> list[History]:
    """Thin all runs alike; when that gains no more, drop the oldest. Empty if nothing can go."""
    thinner = [run.thinned() for run in runs]
    if any(new.left_out > old.left_out for new, old in zip(thinner, runs, strict=True)):
        return thinner
    return runs[1:]


def _size(parts: dict[str, bytes]) -> int:
    return _MARGIN + sum(len(data) + _RECORD for data in parts.values())


def _folder(number: int) -> str:
    return f"earlier/{number}/"


def _parts(project: Project) -> dict[str, bytes]:
    stored: dict[str, bytes] = {}
    index = json_text.encode(_document(project, stored))
    parts = {_INDEX: index, **_arrays(project.history), **stored}
    for k, run in enumerate(project.earlier):
        parts |= {_folder(k) + name: data for name, data in _arrays(run).items()}
    return parts


def _document(project: Project, stored: dict[str, bytes]) -> dict[str, Any]:
    return {
        **header(FORMAT, MIGRATIONS),
        **_stowed(schema.write(project, _BY_HAND), stored),
        # As lists, because keys lose their letter case when they are read.
        "values": [
            {"title": title, "names": list(column), "numbers": list(column.values())}
            for title, column in project.values.columns.items()
        ],
        **_run_document(project.history),
        "earlier": [_run_document(run) for run in project.earlier],
        "populations": _stowed(populations.to_documents(project.populations, stored), stored),
        "experiment": _stowed(experiment.to_document(project.experiment), stored),
    }


def _run_document(history: History) -> dict[str, Any]:
    return {
        **schema.write(history, _RUN_PARTS),
        "configuration": configuration.to_document(history.configuration),
        "measured": None
        if history.measured in (None, history.configuration)
        else configuration.to_document(history.measured),
        "steps": [
            schema.write(step, ("placement", "overlaps"))
            | {"pairs": len(step.overlaps.values) if step.accepted else 0}
            for step in history.steps
        ],
    }


def _arrays(history: History) -> dict[str, bytes]:
    frames, origin = history.frames, history.configuration.problem.container.origin
    placements = [frame.placement.shifted(origin) for frame in frames]
    return {
        **{key: _bytes([getattr(each, key) for each in placements], "<f8") for key in _POSES},
        "pairs": _bytes([frame.overlaps.pairs for frame in frames], "<i4"),
        "overlaps": _bytes([frame.overlaps.values for frame in frames], "<f8"),
    }


def _bytes(arrays: list[Any], kind: str) -> bytes:
    return b"".join(np.asarray(array, kind).tobytes() for array in arrays)


def _stowed(value: Any, stored: dict[str, bytes]) -> Any:
    """The value with each array moved to `stored`, and a reference to it in its place."""
    if isinstance(value, np.ndarray):
        name, kind = f"arrays/{len(stored)}", value.dtype.newbyteorder("<").str
        if value.dtype.kind not in _NUMERIC:
            raise TypeError(f"a project cannot hold an array of {value.dtype}")
        stored[name] = _bytes([value], kind)
        return {"array": name, "dtype": kind, "shape": value.shape}
    if isinstance(value, dict):
        return {key: _stowed(each, stored) for key, each in value.items()}
    return [_stowed(each, stored) for each in value] if isinstance(value, list) else value


def _fetched(value: Any, entry: Callable[[str], bytes]) -> Any:
    """The value with each reference that `_stowed` left replaced by its array."""
    if not isinstance(value, dict):
        return [_fetched(each, entry) for each in value] if isinstance(value, list) else value
    if value.keys() != {"array", "dtype", "shape"}:
        return {key: _fetched(each, entry) for key, each in value.items()}
    if not re.fullmatch(f"[<|][{_NUMERIC}][1248]", value["dtype"]):
        raise InputError("one of its arrays does not hold numbers")
    return np.frombuffer(entry(value["array"]), value["dtype"]).reshape(value["shape"])


def recognises(data: bytes) -> bool:
    """Whether these bytes are a project.

    It goes by the first entry, so that a file which was cut short is still known for what it is.
    """
    if data[:2] != b"PK":
        return False
    return data[30:42] == _INDEX.encode() or _INDEX.encode() in data[-4096:]


def is_at(path: files.PathLike) -> bool:
    """Whether the file is a project, whatever its name. One that was zipped anew needs ours."""
    start = files.first_bytes(path)
    return recognises(start) or (start[:2] == b"PK" and str(path).lower().endswith(SUFFIX))


def decode(data: bytes, notes: list[Note] | None = None) -> Project:
    """Read a project from its bytes. What the user must be told is added to `notes`."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(entry.file_size for entry in archive.infolist())
            if _MARGIN + size > limits.MAX_TABLE_BYTES:
                raise InputError(
                    f"the project is larger than the limit of {limits.MAX_TABLE_BYTES // 2**20} MB"
                )
            document = upgraded(json_text.decode(archive.read(_INDEX)), FORMAT, MIGRATIONS)
            with at(_DAMAGED):
                project = _project(document, archive)
        if notes is not None:
            implied = *configuration.IMPLIED, *experiment.IMPLIED
            notes += json_text.not_kept(document, _document(project, {}), implied)
        return project
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError):
        raise InputError(f"{_DAMAGED} or cut short") from None
    except (KeyError, TypeError, ValueError, AttributeError, IndexError):
        raise InputError(f"{_DAMAGED}: a part of it is missing or of the wrong size") from None


def _run(document: dict[str, Any], archive: zipfile.ZipFile, folder: str = "") -> History:
    arrays = {name: archive.read(folder + name) for name in _ARRAYS}
    start, measured = configuration.from_document(document["configuration"]), document["measured"]
    require(document, _RUN_KEYS)
    run = History(start, measured=measured and configuration.from_document(measured))
    for step in _steps(document["steps"], arrays, start):
        run.add(step)
    position = whole(document["position"], "position", 0, max(len(run.frames) - 1, 0))
    parts = {key: getattr(run, key) for key in _RUN_PARTS}
    return schema.build(History, document, position=position, **parts)


def _project(document: dict[str, Any], archive: zipfile.ZipFile) -> Project:
    history = _run(document, archive)
    start = history.configuration
    earlier = tuple(_run(entry, archive, _folder(k)) for k, entry in enumerate(document["earlier"]))
    values = Values(
        {
            text(each["title"], "title"): dict(
                zip(map(str, each["names"]), numbers(each["numbers"], "values"), strict=True)
            )
            for each in document["values"]
        }
    )
    look = schema.read(Look, document["look"])
    if max((*look.selection, *look.hidden, *look.faded), default=0) >= len(start.problem.bodies):
        raise InputError("its look names a territory that is not there")
    if look.coloring is Coloring.COLUMN and look.column not in values.columns:
        raise InputError("its look asks for what is not there")
    camera = document["camera"] and _camera(document["camera"])
    given = {"history": history, "earlier": earlier, "values": values, "look": look}
    entry = cache(archive.read)
    kept = _fetched(document.get("populations") or [], entry)
    given["populations"] = populations.from_documents(kept, entry)
    given["experiment"] = experiment.from_document(_fetched(document["experiment"] or {}, entry))
    others = {key: document.get(key) for key in schema.names(Project) if key not in given}
    return schema.build(Project, _fetched(others, entry), camera=camera, **given)


def _camera(entry: dict[str, Any]) -> Camera:
    camera = schema.build(Camera, entry)
    farthest = np.abs([camera.sight, camera.up, camera.focus]).max()
    if farthest > 1e15 or not np.cross(camera.sight, camera.up).any():
        raise InputError("its camera looks nowhere")
    return camera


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
    centers, steps, k = centers - start.problem.container.origin, [], -1
    for entry in entries:
        if entry["accepted"]:
            k += 1
            placement = Placement(centers[k], turns[k], semi_axes[k])
            if k == 0 and start.placement and np.array_equal(centers[0], start.placement.centers):
                placement = start.placement  # which keeps a measured cell measured
            found = Overlaps(pairs[ends[k] : ends[k + 1]], overlaps[ends[k] : ends[k + 1]])
        steps.append(schema.build(Iterate, entry, placement=placement, overlaps=found))
    return steps
