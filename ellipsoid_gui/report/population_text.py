"""What a population shows, in words that the window and the command line share."""

from collections.abc import Mapping, Sequence

import numpy as np

from ellipsoid_gui.base.errors import some
from ellipsoid_gui.measured.comparing import Comparison
from ellipsoid_gui.model.chromosomes import index_of, name_key
from ellipsoid_gui.model.genome import genomes
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.populations import planning
from ellipsoid_gui.populations.convergence import convergence
from ellipsoid_gui.populations.differences import Difference, of_two_chromosomes
from ellipsoid_gui.populations.estimates import Estimate
from ellipsoid_gui.populations.statistics import Statistics
from ellipsoid_gui.report import naming

_ALIKE = "Crowding places two chromosomes of like size alike, whatever the geometry."


def interval(means: Estimate, style: str = ".3f", units: str = "") -> str:
    text = f"{means.mean:{style}}{' ' if units not in ('', '°') else ''}{units}"
    if np.isnan(means.margin):
        return text
    return f"{text} (95% interval {means.low:{style}} to {means.high:{style}})"


def order(statistics: Statistics) -> str:
    means = statistics.means(statistics.position)
    outwards = -means.mean if statistics.position.runs_inwards else means.mean
    ranked = [k for k in np.argsort(outwards) if means.count[k]]
    few = min(3, len(ranked) // 2)
    if not few:
        return ""

    def listed(chosen: list[int]) -> str:
        margins = [f" ± {m:.3f}" if m > 0 else "" for m in means.margin[chosen]]
        parts = zip(chosen, margins, strict=True)
        return ", ".join(f"{statistics.chromosomes[k]} ({means.mean[k]:.3f}{m})" for k, m in parts)

    return f"Furthest in: {listed(ranked[:few])}. Furthest out: {listed(ranked[::-1][:few])}."


def facts(statistics: Statistics) -> dict[str, str]:
    """What is known of any population, by title."""
    found = {"Cells": convergence(statistics).text}
    found |= {f"Note {k + 1}": note for k, note in enumerate(statistics.population.notes)}
    if ranked := order(statistics):
        position = statistics.position
        ends = "0 is the middle, 1 the envelope" if position.is_radial else position.ends
        found[position.label] = f"{ranked} {ends}."
    return found


def pair(found: Difference, population: Population) -> str:
    """Which of two chromosomes lies further in, and how many nuclei it takes to see that."""
    (first, second), quantity, d = found.sides[0], found.quantity, found.difference[0]
    if not d.count:
        return f"No cell has a {quantity.label.lower()} for both {first} and {second}."
    share, low, high = found.share_lower()
    relation = "lies inside" if quantity.is_radial else f"has a lower {quantity.label.lower()} than"
    if quantity.runs_inwards:
        relation = "lies outside"
    within = "" if np.isnan(low) else f" ({low:.0%} to {high:.0%}; chance alone gives 50%)"
    cells = f"{d.count:,.0f} cells"
    if d.count < len(population):
        cells = f"the {cells} that have both"
    return (
        f"{first} {relation} {second} in {share:.0%} of {cells}{within}. "
        f"{quantity.label}: {found.a.mean[0]:.3f} against {found.b.mean[0]:.3f}, "
        f"a difference of {interval(d, '+.3f', found.units)}. {_effort(d, 1)}{_source(population)}"
    )


def partner(statistics: Statistics, name: str, quantity: Quantity = Quantity.RADIAL) -> str:
    """Say of simulated cells which chromosome to paint beside this one, and the nuclei needed."""
    name = statistics.chromosomes[index_of(statistics.chromosomes, name)]
    volumes = planning.volumes_in(statistics)
    if (other := planning.partner(statistics, name, quantity)) is None:
        return planning.no_partner(volumes, name)
    found = of_two_chromosomes(statistics.population, name, other, quantity)
    alike = planning.like_sized(volumes, name)
    text = f"As a partner for {name}, take {other}, which has {_size(volumes, other, name)}"
    if len(alike) > 1 and found.difference[0].sign:
        text += f" and the clearest gap among those of its size ({some(alike, 12)})"
    text += "."
    if quantity.is_position:
        text += f" {_ALIKE}"
    return f"{text} {pair(found, statistics.population)}"


def partner_for(measured: Population, name: str) -> str:
    """Say of measured cells which chromosomes of this one's size could be painted beside it."""
    painted = measured.scenario.problem.chromosomes.names
    name = painted[index_of(painted, name)]
    genome = genomes.recognised(painted, measured.assembly)
    volumes = {each.name: each.volume for each in genomes.chromosomes(genome)} if genome else {}
    key = genomes.counterparts([name], volumes)[name]
    own = next((each for each in volumes if name_key(each) == key), None)
    if own is None or genomes.is_arm(name):
        return f"The size of {name} is not known, so no partner of its size can be named."
    if not (alike := planning.like_sized(volumes, own)):
        return planning.no_partner(volumes, own)
    if had := [each for each in alike if name_key(each) in map(name_key, painted)]:
        return f"Compare {name} with {had[0]}, which has {_size(volumes, had[0], own)}. {_ALIKE}"
    others = f" Also of its size: {some(alike[1:], 12)}." if alike[1:] else ""
    return (
        f"For an answer that needs no geometry, paint {alike[0]} beside {name}: in the {genome} "
        f"genome it has {_size(volumes, alike[0], own)}. {_ALIKE}{others}"
    )


def _size(volumes: Mapping[str, float], other: str, name: str) -> str:
    return f"{volumes[other] / volumes[name]:.0%} of its volume"


def _effort(difference: Estimate, groups: int) -> str:
    if (nuclei := planning.nuclei_needed(difference, groups)) is None:
        return "These cells cannot tell the two apart."
    return f"An experiment would need about {nuclei:,} nuclei{' of each' * (groups - 1)} to see it."


def _source(population: Population) -> str:
    """A sentence on where the cells come from.

    So that nobody takes the full model for geometry, or a model for a measurement.
    """
    if population.observations or not population.model:
        return ""
    plain = any(note.code == "crowding-alone" for note in population.notes)
    more = ", not geometry alone" if population.model.startswith("full") and not plain else ""
    return f" Simulated: {population.model}{more}."


def contrast(found: Difference, sides: Mapping[Statistics, str], chromosome: str = "") -> str:
    """How two named populations differ in one chromosome, or else in the one that differs most."""
    d, quantity, (a, b) = found.difference, found.quantity, sides.values()
    k = int(np.abs(d.mean).argmax())
    text = f"{(np.abs(d.mean) > d.margin).sum()} of {len(d.mean)} chromosomes differ by more than "
    text += (
        "their interval (one in twenty would by chance). The largest difference is in chromosome"
    )
    if np.isnan(d.margin).all():
        text = "There are too few cells for intervals. The largest difference is in chromosome"
    if chromosome:
        k, text = index_of(found.labels, chromosome), "Chromosome"
    relation = "more central" if quantity.is_radial else "lower"
    if quantity.runs_inwards:
        relation = "more peripheral"
    text += (
        f" {found.labels[k]}. {quantity.label}: {found.a.mean[k]:.3f} in “{a}” against "
        f"{found.b.mean[k]:.3f} in “{b}”, a difference of {interval(d[k], '+.3f', found.units)}. "
        f"Take one cell of each: {found.share_lower(k)[0]:.0%} of the time it is {relation} in the "
        f"first. {_effort(d[k], 2)}"
    )
    if _other_genomes(found, list(sides)):
        text += " The genomes differ: chromosomes are paired by name alone, and may be unrelated."
    return text + (f" Only one of the two has {some(found.left_out)}." if found.left_out else "")


def _other_genomes(found: Difference, sides: Sequence[Statistics]) -> bool:
    if any(each.population.observations for each in sides):  # their sizes are too rough to tell
        return False
    a, b = (s.volumes[[index_of(s.chromosomes, name) for name in found.labels]] for s in sides)
    return bool(np.log(a / b).std() > 0.1 or len(found.left_out) > len(found.labels))


def of_simulated(comparison: Comparison) -> list[str]:
    """All sentences of a comparison of simulated cells."""
    titles = naming.titles(comparison.simulated)
    return [
        *(f"{title}: {convergence(side).text}" for side, title in titles.items()),
        *(note.at(title) for side, title in titles.items() for note in side.population.notes),
        *(contrast(found, titles) for found in comparison.topics.values()),
        *(f"{titles[side]}: {pair(found, side.population)}" for side, found in comparison.pairs),
        *comparison.notes,
    ]
