"""The work of a sampled study: blocks of cells, each a file. The chains take turns."""

import io
from collections.abc import Callable
from functools import cached_property, partial
from itertools import takewhile
from pathlib import Path

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.limits import MAX_TABLE_BYTES
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats import files
from ellipsoid_gui.model.population import Block, Cells, Origin, Population
from ellipsoid_gui.sampling.driver import Bookmark, draw_blocks
from ellipsoid_gui.studies import fitting, workers
from ellipsoid_gui.studies.gaps import gap_notes
from ellipsoid_gui.studies.plan import Plan

BLOCK = 25  # cells
Arrays = dict[str, Floats]


def run_block(plan: Plan, number: int, size: int, saved: Floats | None) -> Arrays:
    """Sample one block of cells, in a worker."""
    assert plan.sampling is not None
    index, which = divmod(number - 1, plan.chains)
    scenario, after = plan.scenario_of(which), Bookmark(index, saved)
    ((cells, left),) = draw_blocks(
        scenario, plan.sampling, which, [size], after, workers.checkpoint
    )
    assert cells.rotations is not None and cells.nucleoli is not None and left.state is not None
    origin = cells.container.origin
    return {
        "centers": cells.centers + origin,
        "rotations": cells.rotations,
        "nucleoli": cells.nucleoli + np.append(origin, 0),
        "saved": left.state,
    }


class Chains:
    folder, unit, in_threads = "blocks", "cells", True

    def __init__(self, plan: Plan, path: Path) -> None:
        self._plan, self._path = plan, path / self.folder
        self._stored: dict[int, int] = {}  # the cells in each file
        self._damaged: set[int] = set()
        self._numbers = range(1, plan.chains * -(-plan.trials // (plan.chains * BLOCK)) + 1)

    def scan(self) -> None:
        present = set(self._path.glob("*.npz"))
        for number in self._numbers:
            if self._file(number) in present:
                try:
                    self._stored[number] = len(self._read(number)["centers"])
                except InputError:  # it is then missing, and is sampled again
                    self._damaged.add(number)

    def size(self, number: int) -> int:
        """The cells that are wanted of a block."""
        index, chain = divmod(number - 1, self._plan.chains)
        of_chain = len(range(chain, self._plan.trials, self._plan.chains))
        return min(max(of_chain - index * BLOCK, 0), BLOCK)

    def missing(self) -> list[int]:
        return [number for number in self._numbers if not self._has(number)]

    def is_ready(self, number: int) -> bool:
        return number <= self._plan.chains or self._has(number - self._plan.chains)

    def task(self, number: int) -> Callable[[], Arrays]:
        before = number - self._plan.chains
        saved = self._read(before)["saved"] if before > 0 else None
        return partial(run_block, self._plan, number, self.size(number), saved)

    def lost(self, number: int, error: BaseException) -> Arrays:
        """Raise the error of a lost block, since a chain cannot go on without it."""
        raise error

    def store(self, number: int, arrays: Arrays) -> bool:
        data = io.BytesIO()
        np.savez(data, allow_pickle=False, **arrays)
        files.write_bytes(self._file(number), data.getvalue())
        self._stored[number] = len(arrays["centers"])
        self._damaged.discard(number)
        return True

    def population(self, name: str, growing: bool = False) -> Population:
        """All good cells, with a note on the others.

        While it is `growing` it ends at the first gap, so that later cells only add to its end.
        """
        plan = self._plan
        assert plan.sampling is not None
        numbers = takewhile(self._has, self._numbers) if growing else self._numbers
        sizes = {n: min(self._stored.get(n, 0), self.size(n)) for n in numbers}
        blocks = tuple(Block(k, partial(self._cells, n, k)) for n, k in sizes.items() if k)
        lacking = [] if growing else self.missing()
        damaged = [self._file(n) for n in lacking if n in self._damaged]
        missing = [self._file(n) for n in lacking if n not in self._damaged]
        notes = (
            *gap_notes(sum(sizes.values()), plan.trials, self.unit, damaged, missing),
            *plan.sampling.notes(plan.scenario),
            *self._fit_notes,
        )
        model, hic = plan.sampling.title, plan.sampling.hic
        return Population(
            name, Origin.SAMPLED, plan.scenario, blocks, model, notes,
            fitted_to=hic.name if hic else "",
        )  # fmt: skip

    @cached_property
    def _fit_notes(self) -> tuple[Note, ...]:
        return fitting.notes(self._plan)

    def _has(self, number: int) -> bool:
        return self._stored.get(number, 0) >= self.size(number)

    def _file(self, number: int) -> Path:
        return self._path / f"{number:06d}.npz"

    def _cells(self, number: int, size: int) -> Cells:
        arrays, chain = self._read(number), (number - 1) % self._plan.chains
        problem = self._plan.scenario_of(chain).problem
        centers, rotations, nucleoli = (
            arrays[k][:size] for k in ("centers", "rotations", "nucleoli")
        )
        origin = problem.container.origin
        centers, nucleoli = centers - origin, nucleoli - np.append(origin, 0)
        semi_axes = np.broadcast_to(problem.semi_axes, centers.shape)
        return Cells(problem.container, centers, rotations, semi_axes, nucleoli, chain=chain)

    def _read(self, number: int) -> Arrays:
        path, count = self._file(number), len(self._plan.scenario.problem.bodies)
        data = files.read_bytes(path, MAX_TABLE_BYTES)
        try:
            with np.load(io.BytesIO(data), allow_pickle=False) as archive:
                if sum(entry.file_size for entry in archive.zip.infolist()) > MAX_TABLE_BYTES:
                    raise ValueError
                arrays = {key: np.asarray(archive[key], float) for key in archive}
            size, extra, _ = arrays["nucleoli"].shape
            shapes = {
                "centers": (size, count, 3), "rotations": (size, count, 3, 3),
                "nucleoli": (size, extra, 4), "saved": (count + extra, 18),
            }  # fmt: skip
            if any(
                arrays[k].shape != s or not np.isfinite(arrays[k]).all() for k, s in shapes.items()
            ):
                raise ValueError
        except Exception:  # zipfile and NumPy have a dozen ways to fail on a changed byte
            raise InputError(f"{path} is damaged; resume the sampling to make it again") from None
        return arrays
