"""A study as a project keeps it: its files in memory, and what they say."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.limits import MAX_TABLE_BYTES
from ellipsoid_gui.formats import files
from ellipsoid_gui.model.genome import karyotype_titles
from ellipsoid_gui.model.population import Population, held
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.populations.statistics import Statistics
from ellipsoid_gui.project.populations import STUDY_FILE, Files
from ellipsoid_gui.report import population_text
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
    """If they fit into a project beside so many bytes."""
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


@dataclass(frozen=True, eq=False)
class Part:
    """A population whose cells are in memory. `summary` is there for a study's."""

    statistics: Statistics
    verdict: population_text.Convergence
    summary: Summary | None = None

    @classmethod
    def of(cls, statistics: Statistics, summary: Summary | None = None) -> "Part":
        for quantity in Quantity:  # now, so that other threads only read
            statistics.means(quantity)
        return cls(statistics, population_text.convergence(statistics), summary)

    @property
    def population(self) -> Population:
        return self.statistics.population


@dataclass(frozen=True, eq=False)
class Findings:
    """A study at one moment. They outlast its folder."""

    parts: Sequence[Part]
    files: Files
    study: Study | None = None
    complete: bool = True

    @classmethod
    def of(cls, study: Study, kept: Files, name: str, earlier: "Findings | None") -> "Findings":
        """`name` serves where nothing tells it from another population."""
        parts, sweep = [], study.plan.sweep
        for leaf, value, before in zip_longest(
            study.leaves, study.parts, earlier.parts if earlier else ()
        ):
            summary, problem = (
                summarise(leaf, before.summary if before else None),
                leaf.plan.scenario.problem,
            )
            population = summary.results.population
            blocks = before.population.blocks if before and leaf.plan.sampling else ()
            blocks += tuple(held(block.read()) for block in population.blocks[len(blocks) :])
            title = (
                name
                or f"{karyotype_titles.title(problem.bodies)}, {population_text.shape(problem)}"
            )
            if sweep is not None:
                title = f"{name}{', ' if name else ''}{sweep.parameter.replace('_', ' ')} {value:g}"
            summary.results.population = replace(population, name=title, blocks=blocks)
            parts.append(Part.of(summary.results, replace(summary, name=title)))
        # A trial that failed has been run: it is counted, and tried again with any further ones.
        lacking = any(set(leaf.missing()) - leaf.rows.keys() for leaf in study.leaves)
        return cls(parts, kept, study, not lacking)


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
