"""A study as a project keeps it: its files in memory, and what they say."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path
from tempfile import TemporaryDirectory

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.limits import MAX_TABLE_BYTES
from ellipsoid_gui.formats import files
from ellipsoid_gui.model.genome import karyotype_titles
from ellipsoid_gui.model.genome.karyotype_titles import nucleus_title
from ellipsoid_gui.model.population import held
from ellipsoid_gui.populations.statistics import Statistics
from ellipsoid_gui.project.populations import STUDY_FILE, Files, SavedPopulation
from ellipsoid_gui.studies.folder import PLAN_FILE, Study
from ellipsoid_gui.studies.plan import Plan
from ellipsoid_gui.studies.summary import Summary, summarise

MAX_KEPT_BYTES = MAX_TABLE_BYTES * 3 // 4  # of one project; the rest is for its runs
_SAMPLED_BYTES, _PACKED_BYTES = 105, 1000  # about, for a territory in a cell


def check_room(size: int) -> None:
    if size > MAX_KEPT_BYTES:
        raise InputError(
            f"The populations would take about {size / 2**20:,.0f} MB, and a project holds "
            f"{MAX_KEPT_BYTES // 2**20}. Ask for fewer cells, or remove a population. The command "
            "line has no such limit."
        )


def expected_size(plan: Plan) -> int:
    each = _PACKED_BYTES if plan.sampling is None else _SAMPLED_BYTES
    parts = len(plan.sweep.values) if plan.sweep else 1
    return each * len(plan.scenario.problem.bodies) * plan.trials * parts


def files_in(study: Study, taken: int = 0) -> Files:
    """The files of a study, if they fit into a project that has `taken` so many bytes."""
    paths = [each.path / PLAN_FILE for each in {study, *study.leaves}]
    paths += [path for leaf in study.leaves for path in (leaf.path / leaf.work.folder).glob("*")]
    names = {path.relative_to(study.path).as_posix(): path for path in sorted(paths)}
    names = {n: path for n, path in names.items() if STUDY_FILE.fullmatch(n) and path.is_file()}
    check_room(taken + sum(path.stat().st_size for path in names.values()))
    return {name: files.read_bytes(path, MAX_TABLE_BYTES) for name, path in names.items()}


def unpack(kept: Files, folder: Path) -> Study:
    for name, data in kept.items():
        with files.writing(path := folder / name):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(data)
    return Study.open(folder)


def summaries(study: Study, name: str, earlier: Sequence[Summary] = ()) -> list[Summary]:
    """A summary for each part of a study, with its cells in memory, so that it outlasts the folder.

    `name` serves where nothing tells it from another population.
    """
    found, sweep = [], study.plan.sweep
    # A trial that failed has been run: it is counted, and tried again with any further ones.
    lacking = any(set(leaf.missing()) - leaf.rows.keys() for leaf in study.leaves)
    for leaf, value, before in zip_longest(study.leaves, study.parts, earlier):
        summary, problem = summarise(leaf, before), leaf.plan.scenario.problem
        population = summary.population
        known = before is not None and not (summary.has_trials or before.gaps)
        blocks = before.population.blocks if known else ()
        blocks += tuple(held(block.read()) for block in population.blocks[len(blocks) :])
        title = name or f"{karyotype_titles.title(problem.bodies)}, {nucleus_title(problem)}"
        if sweep is not None:
            title = f"{name}{', ' if name else ''}{sweep.parameter.replace('_', ' ')} {value:g}"
        summary.results.population = replace(population, name=title, blocks=blocks)
        found.append(_ready(replace(summary, name=title, whole=study, complete=not lacking)))
    return found


def summaries_of(saved: SavedPopulation) -> list[Summary]:
    """A summary for each part of a project's population."""
    if saved.population is not None:
        return [_ready(Summary.of(Statistics.of(saved.population)))]
    with TemporaryDirectory() as folder:
        return summaries(unpack(saved.files, Path(folder)), saved.source)


def _ready(summary: Summary) -> Summary:
    """The summary with its usual means worked out, so that other threads only read."""
    for quantity in summary.results.quantities:
        summary.results.means(quantity)
    assert summary.convergence
    return summary


class Reader:
    """Follows the folder of a running study, and reads only the files that have changed."""

    def __init__(self, folder: Path, kept: Files) -> None:
        self._folder, self._files = folder, kept
        self._stamps = self._scan()

    def files(self) -> Files:
        stamps = self._scan()
        if new := [name for name, stamp in stamps.items() if self._stamps.get(name) != stamp]:
            read = {name: files.read_bytes(self._folder / name, MAX_TABLE_BYTES) for name in new}
            self._files, self._stamps = {**self._files, **read}, stamps
        return self._files

    def _scan(self) -> dict[str, tuple[int, int]]:
        paths = {p.relative_to(self._folder).as_posix(): p for p in self._folder.rglob("*.*")}
        found = {name: path.stat() for name, path in paths.items() if STUDY_FILE.fullmatch(name)}
        return {name: (each.st_size, each.st_mtime_ns) for name, each in found.items()}
