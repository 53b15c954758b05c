"""The configuration file: one JSON format for problems, starts and results."""

import json
import math
from dataclasses import MISSING, fields, replace
from typing import Any

import numpy as np

from ellipsoid_gui.base import limits, schema
from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.checks import described, flag, members, numbers, text
from ellipsoid_gui.base.errors import InputError, at, quoted
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.native import json_text
from ellipsoid_gui.formats.native.versions import Migrations, check_format, header, upgraded
from ellipsoid_gui.formats.tables.units import length_unit
from ellipsoid_gui.geometry import rotations
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.configuration import Configuration, Result
from ellipsoid_gui.model.iterate import Status
from ellipsoid_gui.model.measurements import Measurement
from ellipsoid_gui.model.problem import Body, Container, Problem, check_count, lengths
from ellipsoid_gui.model.settings import Settings

__all__ = [
    "IMPLIED",
    "check_format",
    "checked_rotation",
    "decode",
    "from_document",
    "save",
    "to_document",
]

FORMAT = "ellipsoid-gui/configuration"
# Each only adds keys, which have defaults: version 3 the karyotype, and the parts of derivatives.
MIGRATIONS: Migrations = {1: dict, 2: dict}
_KEYS = (
    "format", "version", "made_with", "units", "container", "bodies", "settings", "result",
    "measured", "scaled", "iscn",
)  # fmt: skip
_BODY_KEYS = (*schema.names(Body), "prescribed_semi_axes", "center", "rotation", "points")
_BODY_DEFAULTS = {each.name: each.default for each in fields(Body)}
# Left out where they say nothing new; "trial" is a study's own record.
_OPTIONAL = (key for key, default in _BODY_DEFAULTS.items() if default is not MISSING)
IMPLIED = (*_OPTIONAL, "prescribed_semi_axes", "measured", "scaled", "trial")
_TYPED_ROTATION = 2e-3  # a rotation typed with three decimals is still one

Pose = tuple[list[float], Floats, tuple[float, ...]]  # centre, rotation, actual semi-axes


def save(configuration: Configuration, path: files.PathLike) -> list[Note]:
    """Write a configuration, whole or not at all. Returns what the user must be told."""
    document = to_document(configuration)
    data = json_text.encode(document)
    if len(data) > limits.MAX_FILE_BYTES:
        data = _compact(document)
    files.write_bytes(path, data)
    return files.too_large_to_open(path, len(data), limits.MAX_FILE_BYTES)


def _compact(document: dict[str, Any]) -> bytes:
    """Encode a document as tightly as it can be.

    Without spaces, defaults, or the rotations of spheres: in 16 dimensions, most of the file.
    """
    for body in document["bodies"]:
        if len(set(body["semi_axes"])) == 1:
            body.pop("rotation", None)
        if list(body.get("prescribed_semi_axes", ())) == body["semi_axes"]:
            del body["prescribed_semi_axes"]
    return json.dumps(document, ensure_ascii=False, separators=(",", ":")).encode()


def decode(data: bytes, notes: list[Note]) -> Configuration:
    document = json_text.decode(data)
    read = from_document(document)
    notes += json_text.not_kept(document, to_document(read), IMPLIED)
    return read


def to_document(configuration: Configuration) -> dict[str, Any]:
    problem, placement = configuration.problem, configuration.placement
    measurement = configuration.measurement
    origin, bodies = problem.container.origin, []
    karyotypes = {body.iscn for body in problem.bodies}
    iscn = karyotypes.pop() if len(karyotypes) == 1 else None  # written once, if all share it
    defaults = _BODY_DEFAULTS | {"iscn": iscn}
    for i, body in enumerate(problem.bodies):
        entry = schema.write(body, [k for k, v in defaults.items() if getattr(body, k) == v])
        if placement is not None:
            entry |= {
                "semi_axes": placement.semi_axes[i].tolist(),
                "prescribed_semi_axes": body.semi_axes,
                "center": (placement.centers[i] + origin).tolist(),
                "rotation": placement.rotations[i].tolist(),
            }
        if measurement is not None and len(points := measurement.points[measurement.owners == i]):
            entry["points"] = (
                (points + origin).round(5 - math.floor(math.log10(problem.size))).ravel().tolist()
            )
        bodies.append(entry)
    document = header(FORMAT, MIGRATIONS) | {
        "units": problem.units,
        "container": {k: v for k, v in schema.write(problem.container).items() if v is not None},
        "settings": schema.write(configuration.settings),
    }
    if iscn is not None:
        document["iscn"] = iscn
    if measurement is not None:
        document |= {"measured": True, "scaled": measurement.scaled}
    if (result := configuration.result) is not None:
        document["result"] = schema.write(result) | {"message": result.message}
    return document | {"bodies": bodies}


def from_document(document: Any) -> Configuration:
    top = members(upgraded(document, FORMAT, MIGRATIONS), _KEYS, required=("container", "bodies"))
    with at("container"):
        container = schema.read(Container, top["container"])
        if container.image and not np.allclose(container.semi_axes, container.image.half_sides):
            raise InputError("its semi_axes are not those of its image, whose size is fixed")
    if not isinstance(top["bodies"], list):
        raise InputError(f"bodies must be a list, not {described(top['bodies'])}")
    check_count(len(top["bodies"]))
    read = [_body(entry, i, len(container.semi_axes)) for i, entry in enumerate(top["bodies"])]
    units = text(top.get("units", "µm"), "units")
    if len(units) > 20:
        raise InputError(f"units must be a short name such as µm, not {quoted(units)}")
    units = length_unit(units) or units
    bodies = [body for body, _ in read]
    if iscn := text(top.get("iscn", ""), "iscn"):
        bodies = [replace(body, iscn=body.iscn or iscn) for body in bodies]
    problem = Problem(container, tuple(bodies), units)
    placement = _placement(problem, [pose for _, pose in read])
    placement = placement and placement.shifted(-container.origin)
    with at("settings"):
        settings = schema.read(Settings, top.get("settings", {}))
    with at("result"):
        result = _result(top["result"], problem) if "result" in top and placement else None
    measurement = None
    if placement is not None and flag(top.get("measured", False), "measured"):
        measurement = _measurement(
            placement, container.origin, top["bodies"], flag(top.get("scaled", False), "scaled")
        )
    return Configuration(problem, settings, placement, result, measurement)


def _measurement(
    placement: Placement, origin: Floats, bodies: list[Any], scaled: bool
) -> Measurement:
    dimension, clouds = placement.centers.shape[1], []
    for i, entry in enumerate(bodies):
        with at(f"body {i + 1}"):
            flat = numbers(entry.get("points") or [], "points")
            if len(flat) % dimension:
                raise InputError(f"points needs {dimension} numbers for each point")
        clouds.append(np.reshape(flat, (-1, dimension)))
    owners = np.repeat(np.arange(len(clouds)), list(map(len, clouds)))
    return Measurement(placement, np.concatenate(clouds) - origin, owners, scaled)


def _body(entry: Any, index: int, dimension: int) -> tuple[Body, Pose | None]:
    name = entry.get("name") if isinstance(entry, dict) else None
    with at(f"body {index + 1}" + (f" ({quoted(name)})" if isinstance(name, str) else "")):
        keys = members(entry, _BODY_KEYS, required=("semi_axes",))
        axes = {
            key: lengths(numbers(keys[key], key, dimension), key)
            for key in keys
            if key.endswith("semi_axes")
        }
        body = schema.build(
            Body,
            keys,
            name=text(keys.get("name", ""), "name") or str(index + 1),
            semi_axes=axes.get("prescribed_semi_axes", axes["semi_axes"]),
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
    keys = members(entry, schema.names(Result), required=("max_overlap",))
    usual = {"measure": problem.measure, "status": Status.UNFINISHED, "iterations": 0, "seconds": 0}
    return schema.build(Result, usual | {"objective": keys["max_overlap"]} | keys)
