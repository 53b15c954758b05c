"""A population as NumPy arrays, which open without pickle. They are written block by block."""

import zipfile
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.limits import MAX_NAME_LENGTH
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.native import provenance
from ellipsoid_gui.model.population import Cells, Population


def _name(text: str) -> NDArray:
    return np.array([text], f"U{MAX_NAME_LENGTH}")  # all pieces of an array are equally wide


_BY_CELL: dict[str, Callable[[Cells], NDArray | None]] = {
    "centers": lambda cells: cells.centers + cells.container.origin,
    "rotations": lambda cells: cells.rotations,
    "semi_axes": lambda cells: cells.semi_axes,
    "chain": lambda cells: np.full(len(cells), cells.chain),
    "cell_names": lambda c: None if c.observation is None else _name(c.observation.name),
    "point_counts": lambda c: None if c.observation is None else c.observation.counts[None],
    "nucleolus_centers": lambda cells: (
        None if cells.nucleoli is None else cells.nucleoli[..., :3] + cells.container.origin
    ),
    "nucleolus_radii": lambda cells: None if cells.nucleoli is None else cells.nucleoli[..., 3],
}


def parts(population: Population) -> Iterator[tuple[str, tuple[int, ...], Iterator[NDArray]]]:
    """Each array's name and shape, and its pieces along the first axis."""
    if not len(population):
        raise InputError(f"{population.name} has no cells yet")
    problem, first = population.scenario.problem, next(iter(population))
    seen = first.observation
    if seen is not None:
        seen.check_located()
    whole = {
        "names": np.array([body.name for body in problem.bodies]),
        "groups": np.array([body.chromosome for body in problem.bodies]),
        "units": np.array(problem.units),
        "origin": np.array(f"{population.origin}: {population.model}"),
        "made_with": np.array(provenance.line(population.scenario)),
    }
    by_cell = dict(_BY_CELL)
    containers = {cells.container for cells in population}
    known = seen is None or seen.known_axes == 3  # or some of their axes are stand-ins
    if known and all(container.is_ellipsoid for container in containers):
        if len(containers) == 1:
            whole["nucleus_semi_axes"] = first.container.nucleus.axes
        else:
            by_cell["nucleus_semi_axes"] = lambda c: np.tile(c.container.semi_axes, (len(c), 1))
    if all(container.image for container in containers):
        by_cell["nucleus_label"] = lambda c: np.full(
            len(c), c.container.image and c.container.image.label
        )
    for name, array in whole.items():
        yield name, array.shape, iter([array])
    for name, get in by_cell.items():
        if (example := get(first)) is not None:
            yield name, (len(population), *example.shape[1:]), map(np.asarray, map(get, population))


def write(population: Population, path: files.PathLike) -> None:
    with files.replacing(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        for name, shape, pieces in parts(population):
            with archive.open(f"{name}.npy", "w", force_zip64=True) as entry:
                for k, piece in enumerate(pieces):
                    if k == 0:
                        header = {"descr": piece.dtype.str, "fortran_order": False, "shape": shape}
                        np.lib.format.write_array_header_1_0(entry, header)
                    entry.write(piece.tobytes())
