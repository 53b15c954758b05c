"""VTK's XML PolyData, for ParaView: the surfaces, with each triangle's territory and name."""

import base64
from collections.abc import Sequence
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from ellipsoid_gui.base.arrays import Ints
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.native import provenance
from ellipsoid_gui.geometry import surfaces
from ellipsoid_gui.model.configuration import Configuration

_TYPES = {"Float32": "<f4", "Float64": "<f8", "Int32": "<i4", "UInt8": "u1"}


def _add(parent: Element, tag: str, data: bytes, **attributes: Any) -> None:
    element = SubElement(parent, tag, {k: str(v) for k, v in attributes.items()}, format="binary")
    element.text = base64.b64encode(len(data).to_bytes(4, "little") + data).decode()


def _numbers(parent: Element, name: str, kind: str, values: Any) -> None:
    array = np.asarray(values, _TYPES[kind]).reshape(len(values), -1)
    rows, width = array.shape
    _add(
        parent,
        "DataArray",
        array.tobytes(),
        type=kind,
        Name=name,
        NumberOfComponents=width,
        NumberOfTuples=rows,
    )


def _texts(parent: Element, name: str, texts: Sequence[str], each: int = 1) -> None:
    data = b"".join((text.encode() + b"\0") * each for text in texts)
    _add(parent, "Array", data, type="String", Name=name, NumberOfTuples=each * len(texts))


def write(configuration: Configuration, colors: Ints, path: files.PathLike) -> None:
    problem, placement = (
        configuration.problem,
        surfaces.in_three_dimensions(configuration.placed_in_image()),
    )
    count = len(problem.bodies)
    unit = surfaces.unit_ball(surfaces.detail_for(count))
    points = (placement.centers[:, None] + unit[0] @ placement.stretches.mT).reshape(-1, 3)
    normals = (unit[0] / placement.semi_axes[:, None] @ placement.rotations.mT).reshape(-1, 3)
    faces, each = surfaces.copied_faces(unit, count), len(unit[1])

    root = Element(
        "VTKFile", type="PolyData", version="1.0", byte_order="LittleEndian", header_type="UInt32"
    )
    data = SubElement(root, "PolyData")
    facts = SubElement(data, "FieldData")
    _texts(facts, "provenance", [provenance.line(configuration)])
    _numbers(facts, "nucleus_semi_axes", "Float64", problem.container.semi_axes)
    piece = SubElement(
        data, "Piece", NumberOfPoints=str(len(points)), NumberOfPolys=str(len(faces))
    )
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    _numbers(SubElement(piece, "PointData", Normals="Normals"), "Normals", "Float32", normals)
    cells = SubElement(piece, "CellData", Scalars="territory_id")
    _numbers(cells, "territory_id", "Int32", np.repeat(np.arange(count), each))
    _numbers(cells, "color", "UInt8", np.repeat(colors, each, axis=0))
    _texts(cells, "name", [body.name for body in problem.bodies], each)
    _numbers(SubElement(piece, "Points"), "Points", "Float64", points)
    polygons = SubElement(piece, "Polys")
    _numbers(polygons, "connectivity", "Int32", faces.ravel())
    _numbers(polygons, "offsets", "Int32", 3 * np.arange(1, len(faces) + 1))
    indent(root)
    files.write_bytes(path, tostring(root, xml_declaration=True))
