"""What can be done about a cell that cannot run, or not as it was asked to."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.homologs import reach
from ellipsoid_gui.model.measurements import Measurement
from ellipsoid_gui.model.units import volume_units

_OVERFULL = 1.05


class Remedy(NamedTuple):
    title: str
    explanation: str
    apply: Callable[[Configuration], Configuration]


def filled(cell: Configuration, fill: float) -> Configuration:
    """The territories scaled about their centres. A measured cell stays one, marked as scaled."""
    if (measured := cell.measurement) is None:
        return cell.with_container(cell.problem.container, fill)
    problem = cell.problem.filled(fill)
    placement = replace(measured.placement, semi_axes=problem.semi_axes)
    scaled = Measurement(placement, measured.points, measured.owners, scaled=True)
    return Configuration(problem, cell.settings, placement, measurement=scaled)


def overfull(cell: Configuration) -> str:
    """Why a fitted cell holds more than its nucleus; empty if it does not."""
    if cell.measurement is None or cell.problem.fill < _OVERFULL:
        return ""
    return (
        f"It is {cell.problem.fill:.0%} full because each ellipsoid spans all of its chromosome, "
        "with the gaps that others reach into, and what they share is counted more than once."
    )


def for_cell(cell: Configuration, measured: bool) -> dict[str, Remedy]:
    """The remedies for a cell. `measured` if its territories were fitted to a real cell."""
    problem, found = cell.problem, {}
    if problem.misfit and problem.container.is_ellipsoid:
        larger = problem.container.resized(problem.volume_to_fit)
        found["enlarge"] = Remedy(
            f"Enlarge the nucleus to {problem.volume_to_fit:g} {volume_units(problem)}",
            "The least that holds every territory, in the same proportions.",
            lambda each: each.with_container(larger),
        )
    too_much = problem.misfit or (measured and problem.fill >= _OVERFULL)
    if too_much and (fill := min(problem.fill_to_fit, 1.0)):
        found["fill"] = Remedy(
            f"Scale the territories to fill {fill:.0%}",
            "All by one factor, about their centres. The nucleus stays as it is.",
            lambda each: each.with_container(problem.container, fill),
        )
    if cell.settings.homologs and len(problem.homolog_pairs):
        limits = reach(problem, cell.settings)
        if len(limits.unreachable):
            factor = float(limits.reachable.min())
            found["lambda"] = Remedy(
                f"Keep homologs {factor / cell.settings.homolog_lambda:.0%} as far apart",
                f"λ = {factor:.2f}, the most that every pair can reach in this nucleus.",
                lambda each: each.with_settings(homolog_lambda=factor),
            )
    return found
