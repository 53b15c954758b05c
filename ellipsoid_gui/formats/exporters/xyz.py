"""Extended XYZ, for OVITO and ASE: a block for each iterate."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import asdict

import numpy as np

from ellipsoid_gui.base.arrays import Ints
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.native import provenance
from ellipsoid_gui.formats.tables import units
from ellipsoid_gui.geometry.rotations import quaternions
from ellipsoid_gui.geometry.surfaces import in_three_dimensions
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.iterate import Iterate

_PROPERTIES = "species:S:1:pos:R:3:aspherical_shape:R:3:orientation:R:4:color:R:3:chrom:S:1"


def _word(text: str) -> str:
    """A name as one word, since readers split at spaces, and some at quotation marks."""
    return re.sub(r"""[\s"'\\]""", "_", text) or "_"


def write(
    configuration: Configuration, iterates: Sequence[Iterate], colors: Ints, path: files.PathLike
) -> None:
    with files.replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="\n") as out:
        for iterate in iterates:
            out.writelines(f"{line}\n" for line in _block(configuration, iterate, colors))


def _block(configuration: Configuration, iterate: Iterate, colors: Ints) -> Iterator[str]:
    problem = configuration.problem
    placement = in_three_dimensions(iterate.placement.shifted(problem.container.origin))
    facts = {
        "Properties": _PROPERTIES,
        "pbc": '"F F F"',
        "iteration": iterate.number,
        "max_overlap": iterate.max_overlap,
        "measure": problem.measure,
        "units": f'"{_word(units.in_ascii(problem.units))}"',
        "nucleus_shape": problem.container.shape,
        "nucleus_semi_axes": f'"{" ".join(map(str, problem.container.semi_axes))}"',
        "made_with": f'"{provenance.MADE_WITH}"',
    }
    for key, value in asdict(configuration.settings).items():
        facts[key] = json.dumps(json.dumps(value)) if isinstance(value, dict) else value
    yield str(len(problem.bodies))
    yield " ".join(f"{key}={value}" for key, value in facts.items() if value is not None)
    numbers = np.hstack(
        [placement.centers, placement.semi_axes, quaternions(placement.rotations), colors / 255]
    )
    for body, row in zip(problem.bodies, numbers, strict=True):
        # ASE takes only elements as species, and X for none.
        yield f"X {' '.join(f'{value:.10g}' for value in row)} {_word(body.name)}"
