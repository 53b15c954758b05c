"""Fitting a plan's attractions to its Hi-C map, over chains that keep running."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.populations.attractions import Response, Target
from ellipsoid_gui.populations.hic import HiC
from ellipsoid_gui.populations.shared_volume import SharedVolume
from ellipsoid_gui.sampling.needs import Table
from ellipsoid_gui.sampling.terms.pairs import ATTRACTIONS, per_volume
from ellipsoid_gui.studies import plan_file
from ellipsoid_gui.studies.plan import Plan

# The blocks of each chain in a round, and the share of all earlier cells that then still counts.
ROUNDS = ((2, 1.0), (2, 0.3), (3, 0.3), (4, 0.5), (6, 0.7), (8, 1.0), (8, 1.0))
CHAINS, BLOCK = 4, 50
CELLS = CHAINS * BLOCK * sum(blocks for blocks, _ in ROUNDS)
_SETTLING = 3  # cells that are passed over after the attractions have changed
_FIRST_CHAIN = 10**6  # so that no cell of the population shares a random number with the fit


def target_of(plan: Plan) -> Target | None:
    """What the plan's map asks of its cell. Raises an InputError if it is not one of this cell."""
    if plan.sampling is None or plan.sampling.hic is None:
        return None
    return Target.of(HiC.of_saved(plan.sampling.hic), plan.scenario.problem)


def notes(plan: Plan) -> tuple[Note, ...]:
    """What was fitted and what was not, and what is doubtful in the plan's map."""
    if plan.sampling is None or plan.sampling.hic is None:
        return ()
    name, target = plan.sampling.hic.name, target_of(plan)
    assert target is not None
    text = f"Fitted to {name}: agreement with that map is no prediction."
    if is_due(plan):
        text = f"The fit to {name} has not ended, so there are no cells. Going on begins it anew."
    return Note("fit-due" if is_due(plan) else "fitted", text), *target.notes


def attractions_of(plan: Plan) -> Table | None:
    """The attractions that were fitted to the plan's map, if they have been."""
    sampling = plan.sampling
    return sampling.tables.get(ATTRACTIONS.name) if sampling and sampling.hic else None


def is_due(plan: Plan) -> bool:
    return bool(plan.sampling and plan.sampling.hic) and attractions_of(plan) is None


def with_attractions(plan: Plan, table: Table | None) -> Plan:
    """The plan with the outcome of a fit; with None, as it was asked for. One with no map stays."""
    if plan.sampling is None or plan.sampling.hic is None:
        return plan
    tables = {name: each for name, each in plan.sampling.tables.items() if name != ATTRACTIONS.name}
    tables |= {} if table is None else {ATTRACTIONS.name: table}
    return replace(plan, sampling=replace(plan.sampling, tables=tables))


def differences(saved: Plan, asked: Plan) -> list[str]:
    """The settings in which two plans differ. Attractions count only once both have them."""
    if is_due(saved) or is_due(asked):
        saved, asked = with_attractions(saved, None), with_attractions(asked, None)
    return plan_file.differences(saved, asked)


def resumed(plan: Plan, path: Path) -> Plan:
    """The plan, with the attractions of the one saved at `path` if that is the same."""
    with suppress(InputError):  # a damaged plan is for its folder to report
        if is_due(plan) and not differences(saved := plan_file.read_plan(path), plan):
            return with_attractions(plan, attractions_of(saved))
    return plan


def fit(
    plan: Plan, target: Target, jobs: int = 1, pause: Callable[[], None] = lambda: None
) -> Iterator[tuple[float, Table]]:
    """Fit attractions to a map. Yields the share done and those so far; the last are the answer.

    They depend on the plan's seed, but not on its number of cells or on `jobs`. A sweep is fitted
    once, without its values. Stop asking to stop it.
    """
    from ellipsoid_gui.sampling.chain import Chain  # loads numba

    assert plan.sampling is not None
    sampling, response = replace(plan.sampling, hic=None), Response(target)
    scenarios = [plan.scenario_of(k * plan.chains // CHAINS) for k in range(CHAINS)]
    measures = [SharedVolume(each.problem) for each in scenarios]

    def start(k: int) -> Chain:
        return Chain(scenarios[k], sampling, _FIRST_CHAIN + k, checkpoint=pause)

    def draw(index: int, skipped: int, k: int) -> Floats:
        cells = chains[k].block(index, skipped + BLOCK)
        return per_volume(scenarios[k].problem) * measures[k](cells)[skipped:]

    done = 0
    yield 0.0, {}
    with ThreadPoolExecutor(min(jobs, CHAINS)) as threads:
        chains = list(threads.map(start, range(CHAINS)))
        for blocks, kept in ROUNDS:
            response.fade(kept)
            table = response.table()
            for chain in chains:
                chain.change(replace(sampling, tables={**sampling.tables, ATTRACTIONS.name: table}))
            for block in range(blocks):
                yield done * CHAINS * BLOCK / CELLS, table
                for shared in threads.map(
                    partial(draw, done, _SETTLING * (not block)), range(CHAINS)
                ):
                    response.add(shared)
                done += 1
            response.step()
    yield 1.0, response.table()
