"""A ChimeraX command file that draws the territories and the nucleus."""

import re
from collections.abc import Iterable

import numpy as np

from ellipsoid_gui.analysis.colors import hex_code
from ellipsoid_gui.base.arrays import Ints
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.native import provenance
from ellipsoid_gui.geometry.rotations import quaternions
from ellipsoid_gui.geometry.surfaces import in_three_dimensions
from ellipsoid_gui.model.configuration import Configuration


def _listed(values: Iterable[float]) -> str:
    return ",".join(f"{value:.10g}" for value in values)


def _name(text: str) -> str:
    """Quote a name, with only characters that cannot end or begin a command, or mean a model."""
    return '"' + re.sub(r"[^\w .()+-]", "_", text) + '"'


def write(configuration: Configuration, colors: Ints, path: files.PathLike) -> None:
    problem, placement = configuration.problem, in_three_dimensions(configuration.placed_in_image())
    lines = [f"# {provenance.line(configuration).replace(';', ',')}"]
    for i, turn in enumerate(quaternions(placement.rotations)):
        sine = np.linalg.norm(turn[:3])
        axis = turn[:3] / sine if sine else (0, 0, 1)
        lines.append(
            f"shape ellipsoid radius {_listed(placement.semi_axes[i])} "
            f"center {_listed(placement.centers[i])} "
            f"rotation {_listed([*axis, np.degrees(2 * np.arctan2(sine, turn[3]))])} "
            f"color {hex_code(colors[i])} name {_name(problem.bodies[i].name)}"
        )
    if problem.dimension == 3 and problem.container.is_ellipsoid:
        lines.append(
            f"shape ellipsoid radius {_listed(problem.container.semi_axes)} center 0,0,0 "
            'color #7b8798 mesh true name "nucleus"'
        )
    files.write_bytes(path, "\n".join([*lines, "camera ortho", "view", ""]).encode())
