"""The configuration file: one JSON format for problems, starts and results."""

import json
import math
from dataclasses import asdict, fields
from typing import Any

import numpy as np

from ellipsoid_gui.base import limits
from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.checks import choice, flag, number, whole
from ellipsoid_gui.base.errors import InputError, at, quoted
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.native import json_text
from ellipsoid_gui.formats.native.json_text import members, numbers, text
from ellipsoid_gui.formats.native.provenance import MADE_WITH
from ellipsoid_gui.formats.tables.units import length_unit
from ellipsoid_gui.geometry import rotations
from ellipsoid_gui.geometry.nuclei import Shape
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.configuration import Configuration, Result
from ellipsoid_gui.model.iterate import Status
from ellipsoid_gui.model.measurements import Measurement
from ellipsoid_gui.model.problem import Body, Container, Measure, Problem, check_count, lengths
from ellipsoid_gui.model.settings import Settings

FORMAT, VERSION = "ellipsoid-gui/configuration", 1
_KEYS = (
    "format", "version", "made_with", "units", "container", "bodies", "settings", "result",
    "measured", "scaled",
)  # fmt: skip
_BODY_KEYS = (
    "name", "group", "semi_axes", "prescribed_semi_axes", "mean_semi_axes",
    "center", "rotation", "pinned", "color", "points",
)  # fmt: skip
# Left out where they say nothing new; "trial" is a study's own record.
IMPLIED = ("group", "pinned", "color", "prescribed_semi_axes", "measured", "scaled", "trial")
_TYPED_ROTATION = 2e-3  # a rotation typed with three decimals is still one

Pose = tuple[list[float], Floats, tuple[float, ...]]  # centre, rotation, actual semi-axes


def save(configuration: Configuration, path: files.PathLike) -> list[str]:
    """Write a configuration, whole or not at all. Returns what the user must be told."""
    document = to_document(configuration)
    data = json_text.encode(document)
    if len(data) > limits.MAX_FILE_BYTES:
        data = _compact(document)
    files.write_bytes(path, data)
    return files.too_large_to_open(path, len(data), limits.MAX_FILE_BYTES)


def _compact(document: dict[str, Any]) -> bytes:
    """Without spaces, defaults, or the rotations of spheres: in 16 dimensions, most of the file."""
    for body in document["bodies"]:
        if len(set(body["semi_axes"])) == 1:
            body.pop("rotation", None)
        if list(body.get("prescribed_semi_axes", ())) == body["semi_axes"]:
            del body["prescribed_semi_axes"]
    return json.dumps(document, ensure_ascii=False, separators=(",", ":")).encode()


def decode(data: bytes, notes: list[str]) -> Configuration:
    document = json_text.decode(data)
    read = from_document(document)
    notes += json_text.not_kept(document, to_document(read), IMPLIED)
    return read


def to_document(configuration: Configuration) -> dict[str, Any]:
    problem, placement = configuration.problem, configuration.placement
    measurement = configuration.measurement
    bodies = []
    for i, body in enumerate(problem.bodies):
        entry: dict[str, Any] = {
            "name": body.name,
            "group": body.group,
            "semi_axes": body.semi_axes,
        }
        if placement is not None:
            entry |= {
                "semi_axes": placement.semi_axes[i].tolist(),
                "prescribed_semi_axes": body.semi_axes,
                "center": placement.centers[i].tolist(),
                "rotation": placement.rotations[i].tolist(),
            }
        entry |= {"mean_semi_axes": body.mean_semi_axes, "pinned": body.pinned or None}
        entry["color"] = body.color
        if measurement is not None and len(points := measurement.points[measurement.owners == i]):
            entry["points"] = (
                points.round(5 - math.floor(math.log10(problem.size))).ravel().tolist()
            )
        bodies.append({key: value for key, value in entry.items() if value is not None})
    document = {
        "format": FORMAT,
        "version": VERSION,
        "made_with": MADE_WITH,
        "units": problem.units,
        "container": {"shape": problem.container.shape, "semi_axes": problem.container.semi_axes},
        "settings": asdict(configuration.settings),
    }
    if measurement is not None:
        document |= {"measured": True, "scaled": measurement.scaled}
    if (result := configuration.result) is not None:
        document["result"] = asdict(result) | {"message": result.message}
    return document | {"bodies": bodies}


def from_document(document: Any) -> Configuration:
    check_format(document, FORMAT, VERSION)
    top = members(document, _KEYS, required=("container", "bodies"))
    with at("container"):
        entry = members(top["container"], ("shape", "semi_axes"), required=("semi_axes",))
        shape = choice(Shape, entry.get("shape", Shape.ELLIPSOID), "shape")
        container = Container(tuple(numbers(entry["semi_axes"], "semi_axes")), shape)
    if not isinstance(top["bodies"], list):
        raise InputError(f"bodies must be a list, not {json_text.described(top['bodies'])}")
    check_count(len(top["bodies"]))
    read = [_body(entry, i, len(container.semi_axes)) for i, entry in enumerate(top["bodies"])]
    units = text(top.get("units", "µm"), "units")
    if len(units) > 20:
        raise InputError(f"units must be a short name such as µm, not {quoted(units)}")
    units = length_unit(units) or units
    problem = Problem(container, tuple(body for body, _ in read), units)
    placement = _placement(problem, [pose for _, pose in read])
    with at("settings"):
        settings = Settings(**members(top.get("settings", {}), [f.name for f in fields(Settings)]))
    with at("result"):
        result = _result(top["result"], problem) if "result" in top and placement else None
    measurement = None
    if placement is not None and flag(top.get("measured", False), "measured"):
        measurement = _measurement(
            placement, top["bodies"], flag(top.get("scaled", False), "scaled")
        )
    return Configuration(problem, settings, placement, result, measurement)


def _measurement(placement: Placement, bodies: list[Any], scaled: bool) -> Measurement:
    dimension, clouds = placement.centers.shape[1], []
    for i, entry in enumerate(bodies):
        with at(f"body {i + 1}"):
            flat = numbers(entry.get("points") or [], "points")
            if len(flat) % dimension:
                raise InputError(f"points needs {dimension} numbers for each point")
        clouds.append(np.reshape(flat, (-1, dimension)))
    owners = np.repeat(np.arange(len(clouds)), list(map(len, clouds)))
    return Measurement(placement, np.concatenate(clouds), owners, scaled)


def check_format(document: Any, name: str, newest: int) -> None:
    """Before anything else: a newer file may differ in any way."""
    if not isinstance(document, dict):
        raise InputError(f"must hold an object in braces, not {json_text.described(document)}")
    if text(document.get("format") or name, "format").lower() != name:
        raise InputError(f'the format is {quoted(document["format"])}, not "{name}"')
    version = document.get("version")
    if version is not None and whole(version, "version", 1, 10**9) > newest:
        raise InputError(
            f"format version {version} is newer than this program's {newest}; "
            "update ellipsoid-gui to open it"
        )


def _body(entry: Any, index: int, dimension: int) -> tuple[Body, Pose | None]:
    name = entry.get("name") if isinstance(entry, dict) else None
    with at(f"body {index + 1}" + (f" ({quoted(name)})" if isinstance(name, str) else "")):
        keys = members(entry, _BODY_KEYS, required=("semi_axes",))
        axes = {
            key: lengths(numbers(keys[key], key, dimension), key)
            for key in keys
            if key.endswith("semi_axes")
        }
        body = Body(
            text(keys.get("name", ""), "name") or str(index + 1),
            axes.get("prescribed_semi_axes", axes["semi_axes"]),
            text(keys.get("group", ""), "group") or None,
            flag(keys.get("pinned", False), "pinned"),
            axes.get("mean_semi_axes"),
            text(keys.get("color", ""), "color") or None,
        )
        Body(body.name, axes["semi_axes"])  # the actual shape has the same limits
        rotation = (
            _rotation(keys["rotation"], dimension) if "rotation" in keys else np.eye(dimension)
        )
        if "center" not in keys:
            return body, None
        return body, (numbers(keys["center"], "center", dimension), rotation, axes["semi_axes"])


def _rotation(rows: Any, dimension: int) -> Floats:
    if not isinstance(rows, list) or len(rows) != dimension:
        raise InputError(f"rotation must be a list of {dimension} rows")
    return checked_rotation(
        np.array([numbers(row, "each row of rotation", dimension) for row in rows])
    )


def checked_rotation(matrix: Floats) -> Floats:
    dimension = len(matrix)
    error = (
        np.inf if np.abs(matrix).max() > 2 else np.abs(matrix.T @ matrix - np.eye(dimension)).max()
    )
    if error > _TYPED_ROTATION:
        raise InputError("rotation is no rotation: its columns must be perpendicular, of length 1")
    if np.linalg.det(matrix) < 0:
        raise InputError("rotation is a reflection (determinant −1): flip the sign of one column")
    return matrix if error < 1e-12 else rotations.nearest(matrix)


def _placement(problem: Problem, poses: list[Pose | None]) -> Placement | None:
    if not any(poses):
        return None
    farthest = limits.MAX_SCALE_RANGE * problem.size
    for i, (body, pose) in enumerate(zip(problem.bodies, poses, strict=True)):
        with at(f"body {i + 1} ({quoted(body.name)})"):
            if pose is None:
                raise InputError("has no center, though others have; give all one, or none")
            if max(map(abs, (*pose[0], *pose[2]))) > farthest:
                raise InputError("lies far beyond the container; are both in the same units?")
    return Placement(*map(np.array, zip(*filter(None, poses), strict=True)))


def _result(entry: Any, problem: Problem) -> Result:
    keys = members(entry, [f.name for f in fields(Result)], required=("max_overlap",))
    overlap = number(keys["max_overlap"], "max_overlap", 0, 1e300)
    return Result(
        measure=choice(Measure, keys.get("measure", problem.measure), "measure"),
        max_overlap=overlap,
        objective=number(keys.get("objective", overlap), "objective", 0, 1e300),
        status=choice(Status, keys.get("status", Status.UNFINISHED), "status"),
        iterations=whole(keys.get("iterations", 0), "iterations", 0, 10**15),
        seconds=number(keys.get("seconds", 0), "seconds", 0, 1e300),
    )
