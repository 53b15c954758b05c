"""A study's findings in words, for the window and the command line alike."""

from collections.abc import Sequence

from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.genome.human import UM3_PER_MBP
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.model.problem import Measure
from ellipsoid_gui.model.settings import Shapes
from ellipsoid_gui.model.units import length, nucleus_volume, volume_units
from ellipsoid_gui.populations.estimates import Estimate
from ellipsoid_gui.report import baseline_text, neighbour_text, population_text
from ellipsoid_gui.report.naming import origin
from ellipsoid_gui.report.wording import unreachable
from ellipsoid_gui.sampling.model import Sampling
from ellipsoid_gui.studies.baselines import Question
from ellipsoid_gui.studies.summary import Summary

_WHERE = {
    1: "Large territories lie further out than small ones.",
    0: "Large and small territories lie equally far out, as far as these trials can tell.",
    -1: "Large territories lie further in than small ones.",
}
_BESIDE_STARTS = {
    1: "They lie further out than in the random starts",
    0: "That cannot be told from the random starts",
    -1: "They lie further in than in the random starts",
}


def _cell(configuration: Configuration) -> str:
    problem = configuration.problem
    axes, image = problem.container.semi_axes, problem.container.image
    parts = [
        f"{len(problem.bodies)} {'territories' if problem.units else 'bodies'}",
        f"{problem.fill:.0%} of {nucleus_volume(problem)}",
        image.title if image else f"axes {' : '.join(f'{axis / min(axes):.3g}' for axis in axes)}",
    ]
    return ", ".join(parts)


def scenario(configuration: Configuration) -> str:
    problem, settings, parts = configuration.problem, configuration.settings, [_cell(configuration)]
    if len(problem.homolog_pairs):
        apart = (
            f"homologs apart (λ = {settings.homolog_lambda:g}, c = {settings.homolog_penalty:g})"
        )
        parts.append(apart if settings.homologs else "homologs free")
    if problem.measure is Measure.TRACE:
        parts.append("exact shapes" if settings.shapes is Shapes.EXACT else "shapes may change")
    return ", ".join([*parts, f"{settings.start} start"])


def trials(count: int) -> str:
    return "1 trial" if count == 1 else f"{count} trials"


def counted(summary: Summary) -> str:
    """How many trials a figure rests on, and what became of the others."""
    others = {"failed": len(summary.failed), "dropped by screening": summary.screened_out}
    return ", ".join([trials(len(summary.kept)), *(f"{n} {why}" for why, n in others.items() if n)])


def caption(summary: Summary) -> str:
    """A population's name, with all that a figure of it rests on."""
    if summary.has_trials:
        return f"{summary.name}: {counted(summary)}"
    doubt = "" if summary.convergence.settled else ", too few to trust"
    cells = f"{summary.results.cells:,} {origin(summary.population)} cells"
    return f"{summary.name}: {cells}{fitted(summary.population, summary.name)}{doubt}"


def fitted(population: Population, name: str = "") -> str:
    """Name the map that the cells were fitted to, for a caption; unless `name` has it already."""
    return "" if population.fitted_to in name else f", fitted to {population.fitted_to}"


def size_and_position(summary: Summary) -> str:
    """Say where the large territories are, and only then what packing has changed."""
    slope, change = summary.estimate("slope"), summary.slope_change
    if slope is None or change is None or change.count == 1:
        return "There are too few trials to tell."
    compared = _BESIDE_STARTS[change.sign]
    if slope.sign * change.sign < 0:
        compared = "That is less so than in the random starts"
    return f"{_WHERE[slope.sign]} {compared} (the slopes differ by {change.text('+.3g')})."


def _mean_and_sd(estimate: Estimate, units: str) -> str:
    sd = "" if estimate.count < 2 else f", sd {estimate.sd:.3g}"
    return f"{length(float(estimate.mean), units, 5)}{sd} ({trials(int(estimate.count))})"


def _sampled_facts(
    summary: Summary, sampling: Sampling, question: Question | None
) -> dict[str, str]:
    cell, results = summary.plan.scenario, summary.results
    nuclei = f", and {len(summary.plan.others)} other nuclei" if summary.plan.others else ""
    found = {
        "Scenario": f"{_cell(cell)}{nuclei}, seed {cell.settings.seed}",
        "Model": "; ".join(sampling.terms(cell)) or "none: only the envelope acts",
    } | population_text.facts(results)
    if results.slope.count:
        units = (
            f"{cell.problem.units} per {volume_units(cell.problem)}" if cell.problem.units else ""
        )
        found["Slope of distance on volume"] = population_text.interval(
            results.slope, "+.4f", units
        )
    if sampling.hic is not None and (agreement := summary.neighbourhood().agreement):
        found["Hi-C"] = neighbour_text.against_hic(agreement)
    return found | baseline_text.agreement_facts(summary, question)


def facts(summary: Summary, question: Question | None = None) -> dict[str, str]:
    """What is known of a population, by title. ± is half of a 95% interval, taken over trials."""
    if summary.study is None:
        return population_text.facts(summary.results)
    if (sampling := summary.plan.sampling) is not None:
        return _sampled_facts(summary, sampling, question)
    problem, units = summary.plan.scenario.problem, summary.plan.scenario.problem.units
    found = {
        "Scenario": f"{scenario(summary.plan.scenario)}, "
        f"seed {summary.plan.scenario.settings.seed}",
        "Trials": f"{len(summary.rows)} of {summary.plan.trials} run, {len(summary.failed)} failed",
    }
    if summary.plan.screen:
        found["Trials"] += f", {summary.screened_out} dropped by the paper's screening"
    if summary.gaps:
        found["Note"] = " ".join(summary.gaps)
    if warning := unreachable(problem, summary.plan.scenario.settings):
        found["Warning"] = f"{warning} Their shortfall then dominates the objective."
    if summary.failed:
        found["First failure"] = f"trial {summary.failed[0].trial}: {summary.failed[0].error}"
    before, after = summary.before, summary.estimate("objective")
    if before is None or after is None:
        return found
    found["Objective, all trials"] = _mean_and_sd(before, units)
    if summary.plan.screen:
        found["Objective, after screening"] = _mean_and_sd(after, units)
    if overlap := summary.estimate("max_overlap"):
        found[f"Largest overlap ({problem.measure})"] = _mean_and_sd(overlap, units)
    if problem.measure is Measure.TRACE and (distorted := summary.estimate("distorted")):
        found["Shapes changed by over 10%"] = (
            f"{round(float(distorted.mean), 1):g} of {len(problem.bodies)}"
        )
    if summary.slope_change:
        found["Size and position"] = size_and_position(summary)
    per_volume = f" {units} per {volume_units(problem)}" if units else ""
    for title, column in (
        ("Slope of distance on volume", "slope"),
        ("The same for the starts", "start_slope"),
    ):
        if slope := summary.estimate(column):
            in_mbp = (
                f" ({slope.mean * UM3_PER_MBP:+.4f} per Mbp)" if per_volume.endswith("µm³") else ""
            )
            found[title] = f"{slope.text('+.3g')}{per_volume}{in_mbp}"
    same, other = (summary.results.mean_distance(homologs) for homologs in (True, False))
    if same is not None and other is not None:
        found["Mean distance"] = f"homologs {length(same, units)}, others {length(other, units)}"
    found |= baseline_text.measured_cell_facts(summary)
    return found | baseline_text.agreement_facts(summary, question)


def report(summaries: Sequence[Summary], question: Question | None = None) -> str:
    lines = []
    for summary in summaries:
        lines += [f"{summary.name}:", *(f"  {k}: {v}" for k, v in facts(summary, question).items())]
    return "\n".join(lines)
