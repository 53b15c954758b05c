"""A paragraph on a population for the methods of a paper, and the command that repeats it."""

import shlex
from collections.abc import Sequence

from ellipsoid_gui.base.errors import some
from ellipsoid_gui.model.history import History
from ellipsoid_gui.model.settings import Settings
from ellipsoid_gui.populations.convergence import convergence
from ellipsoid_gui.report import run_methods, study_text
from ellipsoid_gui.sampling.model import Model, Sampling
from ellipsoid_gui.studies import fitting
from ellipsoid_gui.studies.plan import Plan
from ellipsoid_gui.studies.summary import Summary
from ellipsoid_gui.version import __version__

_DIAGNOSTICS = (
    "Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. and Bürkner, P.-C. (2021). "
    "Rank-normalization, folding, and localization: an improved R-hat for assessing convergence "
    "of MCMC. Bayesian Analysis 16, 667–718."
)


def paragraph(plan: Plan, summaries: Sequence[Summary]) -> str:
    """The methods paragraph of a study.

    `summaries` are those of the study's leaves.
    """
    problem, sweep = plan.scenario.problem, plan.sweep
    found = [
        run_methods.bodies(History(plan.scenario, measured=plan.measured)),
        run_methods.nucleus(problem),
    ]
    if plan.others:
        found.append(f"The same territories were also placed in {len(plan.others)} other nuclei.")
    if pinned := [body.name for body in problem.bodies if body.pinned]:
        found.append(f"Held in place: {some(pinned, 30)}.")
    found += _sampled(plan, plan.sampling) if plan.sampling else _packed(plan)
    if sweep is not None:
        values = ", ".join(f"{value:g}" for value in sweep.values)
        found.append(f"This was done with {sweep.parameter.replace('_', ' ')} set to {values}.")
    for value, summary in zip(sweep.values if sweep else [None], summaries, strict=True):
        text = f"The results rest on {study_text.counted(summary)}."
        if plan.sampling is not None:
            text = convergence(summary.results).text
        found.append(text if value is None else f"At {value:g}: {text}")
    notes = dict.fromkeys(note for s in summaries for note in s.results.population.notes)
    return " ".join([*found, *(notes if plan.sampling else ())])


def _sampled(plan: Plan, sampling: Sampling) -> list[str]:
    terms = "; ".join(sampling.terms(plan.scenario)) or "no term, so that only the envelope acted"
    starts = f"{sampling.start} starts" if sampling.start else "uniform and central starts"
    return [
        "Cells were drawn with probability proportional to exp(−E), with every territory keeping "
        f"its shape inside the nucleus. For a nucleus scaled to 1000 µm³, E held: {terms}.",
        *_fit(plan),
        f"They were sampled by {plan.chains} Metropolis chains from {starts} "
        f"(seed {plan.scenario.settings.seed}), with ellipsoid-gui {__version__}.",
        "The copies of a chromosome were averaged in each cell, and 95% intervals rest on the "
        "effective number of cells (Vehtari et al. 2021).",
    ]


def _fit(plan: Plan) -> list[str]:
    if fitting.attractions_of(plan) is None:
        return []
    return [
        "The attractions were chosen so that the mean volume shared by two chromosomes follows "
        "their Hi-C contacts, up to one factor a chromosome. They were found by ridge-regularised "
        f"Newton steps on the covariance of shared volumes, in {len(fitting.ROUNDS)} rounds with "
        f"{fitting.CELLS:,} cells in all, none of which is among the results.",
        "Intervals take the attractions as given, and leave out the error of the fit and the map.",
        *(["They were fitted once, and held throughout the sweep."] if plan.sweep else []),
    ]


def _packed(plan: Plan) -> list[str]:
    found = [
        *run_methods.packing(History(plan.scenario), ran_here=True),
        f"Each trial had its own start, from that seed, with ellipsoid-gui {__version__}.",
    ]
    if plan.spread:
        found.append("Each drew its volumes (sd 2%) and axis ratios (sd 10%) anew.")
    if plan.screen:
        found.append("Trials that ended far above the best were dropped, as by Uhler and Wright.")
    return [*found, "95% intervals were taken over trials."]


def _options(plan: Plan) -> list[str] | None:
    """The options that make the plan without a file, if any do."""
    cell, sampling = plan.scenario, plan.sampling
    words, drawn = run_methods.cell_flags(cell.problem, cell.settings.seed) or ([], False)
    if not words or drawn or cell.placement is not None or plan.others or plan.measured:
        return None
    if plan.sweep is not None:
        words += ["--sweep", f"{plan.sweep.parameter}={','.join(map(repr, plan.sweep.values))}"]
    if sampling is None:
        words += ["--spread" if plan.spread else "--no-spread"]
        return (
            words
            + (["--screen"] if plan.screen else [])
            + run_methods.flags(cell.settings, Settings())
        )
    if sampling.affinity is not None or sampling.tables or sampling.hic is not None:
        return None
    words += ["--seed", str(cell.settings.seed)]
    if sampling.strengths["homolog_push"]:
        words += ["--lambda", repr(cell.settings.homolog_lambda)]
    model = None if sampling.model is Model.FULL else sampling.model
    choices = {"model": model, "genome": sampling.genome, "start": sampling.start}
    for name, value in (choices | sampling.changed).items():
        words += [] if value is None else [f"--{name.replace('_', '-')}", str(value)]
    return words


def command(plan: Plan, folder: str) -> list[str]:
    """The command that repeats a study.

    Where options cannot say what the plan is, it is read from the `folder`.
    """
    name, count = ("study", "--trials") if plan.sampling is None else ("sample", "--cells")
    words = _options(plan) or [folder, "--repeat"]
    return ["ellipsoid-gui", name, *words, count, str(plan.trials), "--out", "repeated"]


def text(plan: Plan, summaries: Sequence[Summary], folder: str | None) -> str:
    """The methods of a study, with the command that repeats it.

    `folder` is the one that holds the study, if one does.
    """
    words = command(plan, folder or "FOLDER")
    parts = [paragraph(plan, summaries), run_methods.CITATION]
    parts += [_DIAGNOSTICS] if plan.sampling else []
    parts.append(f"To repeat it:\n{shlex.join(words)}")
    if folder is None and "--repeat" in words:
        parts.append("First save the population as a folder, and put its name for FOLDER.")
    return "\n\n".join(parts)
