"""What a population shows, in words that the window and the command line share."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ellipsoid_gui.base.errors import some
from ellipsoid_gui.model.population import Origin, Population
from ellipsoid_gui.model.problem import Problem
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.model.units import nucleus_volume
from ellipsoid_gui.populations.differences import Contrast, Pair, chromosome_named
from ellipsoid_gui.populations.statistics import Statistics
from ellipsoid_gui.populations.tally import Means

_AGREED = 1.05  # R̂
_ENOUGH = 100  # effective cells, below which neither R̂ nor an interval is to be trusted
_COPIES = {0: "no", 1: "monosomy", 3: "trisomy", 4: "tetrasomy"}


@dataclass(frozen=True)
class Convergence:
    settled: bool  # if not, more cells are needed
    text: str
    effective: float = np.nan  # of the slowest chromosome's radial position
    r_hat: float = np.nan  # of the worst


def convergence(statistics: Statistics) -> Convergence:
    cells = statistics.cells
    if statistics.population.origin is not Origin.SAMPLED:
        return Convergence(True, f"{cells:,} independent cells.", cells)
    effective, r_hat = statistics.means().effective, statistics.r_hat()
    if np.isnan(r_hat).any():
        return Convergence(False, f"Too few cells ({cells:,}) to give intervals. Sample more.")
    slowest, worst = int(effective.argmin()), int(r_hat.argmax())
    worth = (
        f"The {cells:,} cells are worth at least {effective[slowest]:,.0f} independent ones "
        f"(chromosome {statistics.chromosomes[slowest]} moves slowest)"
    )
    if r_hat[worst] > _AGREED and (cells >= 4 * _ENOUGH or r_hat[worst] > 1.2):
        text = (
            f"The chains disagree on where chromosome {statistics.chromosomes[worst]} lies "
            f"(R-hat {r_hat[worst]:.2f}; it should be under {_AGREED}). The result still depends "
            "on the start, so do not quote it. Sample more cells."
        )
    elif r_hat[worst] > _AGREED or effective[slowest] < _ENOUGH:
        text = f"{worth}: too few to tell whether the start matters. Sample more cells."
    else:
        shown = np.floor(1000 * r_hat[worst]) / 1000  # so that it reads as under the limit
        text = f"The result does not depend on the start (R-hat {shown:.3f}). {worth}."
        return Convergence(True, text, effective[slowest], r_hat[worst])
    return Convergence(False, text, effective[slowest], r_hat[worst])


def interval(means: Means, style: str = ".3f", units: str = "") -> str:
    text = f"{means.mean:{style}}{' ' if units not in ('', '°') else ''}{units}"
    if np.isnan(means.margin):
        return text
    return f"{text} (95% interval {means.low:{style}} to {means.high:{style}})"


def order(statistics: Statistics) -> str:
    means = statistics.means()
    ranked = [k for k in np.argsort(means.mean) if means.count[k]]
    few = min(3, len(ranked) // 2)
    if not few:
        return ""

    def listed(chosen: list[int]) -> str:
        margins = [f" ± {m:.3f}" if m > 0 else "" for m in means.margin[chosen]]
        parts = zip(chosen, margins, strict=True)
        return ", ".join(f"{statistics.chromosomes[k]} ({means.mean[k]:.3f}{m})" for k, m in parts)

    return f"Furthest in: {listed(ranked[:few])}. Furthest out: {listed(ranked[::-1][:few])}."


def pair(found: Pair) -> str:
    (first, second), quantity, d = found.names, found.quantity, found.difference
    if not d.count:
        return f"No cell has a {quantity.label.lower()} for both {first} and {second}."
    share, low, high = found.share
    relation = "lies inside" if quantity.is_radial else f"has a lower {quantity.label.lower()} than"
    within = "" if np.isnan(low) else f" ({low:.0%} to {high:.0%}; chance alone gives 50%)"
    cells = f"{d.count:,.0f} cells"
    if d.count < len(found.population):
        cells = f"the {cells} that have both"
    units = quantity.units(found.population.scenario.problem)
    text = (
        f"{first} {relation} {second} in {share:.0%} of {cells}{within}. "
        f"{quantity.label}: {found.first.mean:.3f} against {found.second.mean:.3f}, "
        f"a difference of {interval(d, '+.3f', units)}."
    )
    if found.nuclei is None:
        text += " These cells cannot tell the two apart."
    else:
        text += f" An experiment would need about {found.nuclei:,} nuclei to see it."
    return text + _source(found.population)


def _source(population: Population) -> str:
    """So that nobody takes the full model for geometry, or a model for a measurement."""
    if population.origin is Origin.MEASURED or not population.model:
        return ""
    plain = any("crowding alone" in note for note in population.notes)
    more = ", not geometry alone" if population.model.startswith("full") and not plain else ""
    return f" Simulated: {population.model}{more}."


def contrast(found: Contrast, chromosome: str | None = None, titles: Sequence[str] = ()) -> str:
    """Of one chromosome, or else of the one that differs most."""
    a, b = titles or names([found.a.population, found.b.population])
    d, quantity = found.difference, found.quantity
    k = int(np.abs(d.mean).argmax())
    text = f"{(np.abs(d.mean) > d.margin).sum()} of {len(d.mean)} chromosomes differ by more than "
    text += (
        "their interval (one in twenty would by chance). The largest difference is in chromosome"
    )
    if np.isnan(d.margin).all():
        text = "There are too few cells for intervals. The largest difference is in chromosome"
    if chromosome is not None:
        k, text = chromosome_named(found.chromosomes, chromosome), "Chromosome"
    relation = "more central" if quantity.is_radial else "lower"
    text += (
        f" {found.chromosomes[k]}. {quantity.label}: {found.first.mean[k]:.3f} in “{a}” against "
        f"{found.second.mean[k]:.3f} in “{b}”, a difference of "
        f"{interval(d[k], '+.3f', quantity.units(found.a.problem))}. Take one cell of each: "
        f"{found.lower[k]:.0%} of the time it is {relation} in the first."
    )
    if (nuclei := found.nuclei(k)) is None:
        text += " These cells cannot tell the two apart."
    else:
        text += f" An experiment would need about {nuclei:,} nuclei of each to see it."
    if _other_genomes(found):
        text += " The genomes differ: chromosomes are paired by name alone, and may be unrelated."
    return text + (f" Only one of the two has {some(found.left_out)}." if found.left_out else "")


def _other_genomes(found: Contrast) -> bool:
    """Measured sizes are too rough to tell."""
    if Origin.MEASURED in (found.a.population.origin, found.b.population.origin):
        return False
    a, b = (
        each.volumes[[chromosome_named(each.chromosomes, name) for name in found.chromosomes]]
        for each in (found.a, found.b)
    )
    return bool(np.log(a / b).std() > 0.1 or len(found.left_out) > len(found.chromosomes))


def names(populations: list[Population]) -> list[str]:
    """By what differs between them; by their own names where that does not tell them apart."""
    facets = [_facets(population) for population in populations]
    # Measured cells go by their own name, their first facet.
    models = [
        f for f, p in zip(facets, populations, strict=True) if p.origin is not Origin.MEASURED
    ]
    differing = [k for k, values in enumerate(zip(*models, strict=True)) if len(set(values)) > 1]
    if len(models) < len(facets):
        differing = sorted({0, *differing})
    differing = (
        differing[:-1] if len(differing) > 1 and differing[-1] == len(facets[0]) - 1 else differing
    )
    found = [", ".join(filter(None, (each[k] for k in differing[:3]))) for each in facets]
    for candidates in (found, [each.name for each in populations]):
        if all(candidates) and len(set(candidates)) == len(candidates):
            return candidates
    return [f"{each.name} ({k + 1})" for k, each in enumerate(populations)]


def shape(problem: Problem) -> str:
    """Of the nucleus."""
    if not problem.container.is_ellipsoid:
        return problem.nucleus.title.lower()
    axes = np.sort(problem.nucleus.axes)[::-1]
    kind = "flat" if axes[-2:].min() < 0.8 * axes[-2:].max() else "long"
    proportions = ":".join(f"{float(f'{axis:.2g}'):g}" for axis in axes / axes[-1])
    return "round" if axes[0] < 1.1 * axes[-1] else f"{kind} ({proportions})"


def _facets(population: Population) -> list[str]:
    if population.origin is Origin.MEASURED:
        return [population.name, *[""] * 7]
    problem = population.scenario.problem
    copies = Counter(body.group or body.name for body in problem.bodies)
    usual = Counter(copies.values()).most_common(1)[0][0]
    odd = [
        f"{_COPIES.get(n, f'{n} ×') if usual == 2 else f'{n} ×'} {name}"
        for name, n in copies.items()
        if n != usual and name not in "XYZW"
    ]
    sex = "".join(name * n for name, n in sorted(copies.items()) if name in ("X", "Y", "Z", "W"))
    sex = "" if "IX" in copies else sex  # in yeast, X is the tenth
    sets = "normal" if usual == 2 else f"{usual}n"
    size = f"{nucleus_volume(problem)}"
    pinned = some([body.name for body in problem.bodies if body.pinned], 3)
    marked = [body.group or body.name for body in problem.bodies if body.organiser]
    organisers = (
        f"organisers {some(list(dict.fromkeys(marked)), 5)}" if marked else "usual organisers"
    )
    pins = f"{pinned} pinned" if pinned else "none pinned"
    # The fill is last: most other differences change it a little, and it is then left unsaid.
    return [
        shape(problem),
        some(odd, 3) or sets,
        sex,
        population.model,
        size,
        pins,
        organisers,
        f"{problem.fill:.0%} full",
    ]


def facts(statistics: Statistics) -> dict[str, str]:
    """Of any population."""
    found = {"Cells": convergence(statistics).text}
    found |= {f"Note {k + 1}": note for k, note in enumerate(statistics.population.notes)}
    if ranked := order(statistics):
        found[Quantity.RADIAL.label] = f"{ranked} 0 is the middle, 1 the envelope."
    return found
