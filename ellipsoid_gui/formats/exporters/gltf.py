"""Binary glTF 2.0, for Blender, slides and the web: one unit sphere, and a node a territory."""

import json
import math
import struct
from typing import Any

import numpy as np

from ellipsoid_gui.base.arrays import Ints
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.native import provenance
from ellipsoid_gui.geometry import surfaces
from ellipsoid_gui.geometry.rotations import quaternions
from ellipsoid_gui.model.configuration import Configuration

_FLOAT, _UNSIGNED = 5126, 5125
_VERTICES, _INDICES = 34962, 34963
_Z_UP_TO_Y_UP = [-math.sqrt(0.5), 0, 0, math.sqrt(0.5)]  # −90° about x: (x, y, z) → (x, z, −y)
_NUCLEUS, _OBSTACLES = [0.6, 0.65, 0.75, 0.15], [0.15, 0.16, 0.2, 1]


class _Document:
    def __init__(self) -> None:
        self.binary = b""
        self.lists: dict[str, list[Any]] = {}

    def add(self, kind: str, **entry: Any) -> int:
        self.lists.setdefault(kind, []).append(entry)
        return len(self.lists[kind]) - 1

    def _accessor(self, data: bytes, target: int, **entry: Any) -> int:
        view = self.add(
            "bufferViews",
            buffer=0,
            byteOffset=len(self.binary),
            byteLength=len(data),
            target=target,
        )
        self.binary += data
        return self.add("accessors", bufferView=view, **entry)

    def shape(self, surface: surfaces.Surface, smooth: bool) -> dict[str, Any]:
        points, faces = surface[0].astype("<f4"), surface[1].astype("<u4")
        positions = self._accessor(
            points.tobytes(), _VERTICES, componentType=_FLOAT, count=len(points), type="VEC3",
            min=points.min(axis=0).tolist(), max=points.max(axis=0).tolist(),
        )  # fmt: skip
        indices = self._accessor(
            faces.tobytes(), _INDICES, componentType=_UNSIGNED, count=faces.size, type="SCALAR"
        )
        attributes = {"POSITION": positions}
        if smooth:
            normals = surfaces.normals(surface).astype("<f4").tobytes()
            attributes["NORMAL"] = self._accessor(
                normals, _VERTICES, componentType=_FLOAT, count=len(points), type="VEC3"
            )
        return {"attributes": attributes, "indices": indices}

    def node(self, name: str, shape: dict[str, Any], color: list[float], **pose: Any) -> int:
        material = self.add(
            "materials",
            pbrMetallicRoughness={
                "baseColorFactor": color,
                "metallicFactor": 0,
                "roughnessFactor": 0.6,
            },
            alphaMode="OPAQUE" if color[3] == 1 else "BLEND",
        )
        mesh = self.add("meshes", name=name, primitives=[shape | {"material": material}])
        return self.add("nodes", name=name, mesh=mesh, **pose)

    def encoded(self, **top: Any) -> bytes:
        self.add("buffers", byteLength=len(self.binary))
        text = json.dumps(top | self.lists).encode()
        chunks = (b"JSON", text + b" " * (-len(text) % 4)), (b"BIN\0", self.binary)
        body = b"".join(struct.pack("<I", len(data)) + kind + data for kind, data in chunks)
        return b"glTF" + struct.pack("<II", 2, 12 + len(body)) + body


def write(configuration: Configuration, colors: Ints, path: files.PathLike) -> None:
    problem, document = configuration.problem, _Document()
    placement = surfaces.in_three_dimensions(configuration.placed_in_image())
    ball, turns = document.shape(surfaces.unit_ball(3), True), quaternions(placement.rotations)
    shares = colors / 255  # glTF's colours are linear, not sRGB
    linear = np.where(shares <= 0.04045, shares / 12.92, ((shares + 0.055) / 1.055) ** 2.4)
    nodes = [
        document.node(
            body.name,
            ball,
            [*linear[i].clip(0, 1).tolist(), 1],
            translation=placement.centers[i].tolist(),
            rotation=turns[i].tolist(),
            scale=placement.semi_axes[i].tolist(),
        )
        for i, body in enumerate(problem.bodies)
    ]
    if problem.dimension == 3:
        shape, origin = (
            document.shape(*problem.nucleus.surface()),
            problem.container.origin.tolist(),
        )
        scale = problem.container.semi_axes
        nodes.append(document.node("nucleus", shape, _NUCLEUS, scale=scale, translation=origin))
        if (obstacles := problem.nucleus.obstacles()) is not None:
            shape = document.shape(obstacles, True)
            nodes.append(document.node("obstacles", shape, _OBSTACLES, translation=origin))
    # glTF has y up. Only the root is turned, so that the territories keep their coordinates.
    root = document.add("nodes", name="cell", rotation=_Z_UP_TO_Y_UP, children=nodes)
    asset = {
        "version": "2.0",
        "generator": provenance.MADE_WITH,
        "extras": provenance.record(configuration),
    }
    files.write_bytes(path, document.encoded(asset=asset, scene=0, scenes=[{"nodes": [root]}]))
