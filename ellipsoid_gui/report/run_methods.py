"""A paragraph for the methods of a paper, and the command that repeats a run."""

import shlex
from dataclasses import asdict

from ellipsoid_gui.analysis import territories
from ellipsoid_gui.model import presets
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.genome import human, karyotype_titles
from ellipsoid_gui.model.history import History
from ellipsoid_gui.model.iterate import Stage, Status
from ellipsoid_gui.model.problem import Measure, Problem, listed
from ellipsoid_gui.model.settings import Norm, Settings, Shapes, Start
from ellipsoid_gui.model.units import length, nucleus_volume
from ellipsoid_gui.report import wording
from ellipsoid_gui.version import __version__

CITATION = "Uhler, C. and Wright, S. J. Packing ellipsoids with overlap. arXiv:1204.0235."
_CUT_SHORT = Status.CANCELLED, Status.UNFINISHED, Status.TIME_LIMIT
_FLAGS = {"homolog_lambda": "lambda", "homolog_penalty": "penalty"}


def paragraph(history: History) -> str:
    """The methods paragraph for the shown iterate."""
    start, shown = history.configuration, history.shown
    assert shown is not None
    problem = start.problem
    sentences = [
        bodies(history),
        nucleus(problem),
        f"Overlap was measured as {wording.MEASURES[problem.measure]} (Uhler and Wright), with "
        f"ellipsoid-gui {__version__}.",
    ]
    largest = length(shown.max_overlap, problem.units)
    if steps := shown.number or (start.result.iterations if start.result else 0):
        sentences += packing(history, ran_here=bool(shown.number))
        some_rejected = 0 < history.position < steps and not history.left_out
        accepted = f" ({history.position} accepted)" if some_rejected else ""
        sentences.append(f"After {steps} steps{accepted}, the largest overlap was {largest}.")
    else:
        sentences.append(f"In {_origin(start)}, the largest overlap was {largest}.")
    if changed := territories.distorted(problem, shown.placement).sum():
        sentences.append(f"The semi-axes of {changed} had changed by over 10%.")
    return " ".join(sentences)


def nucleus(problem: Problem) -> str:
    room = f"{problem.nucleus.described} of {listed(problem.container.semi_axes)} {problem.units}"
    if (image := problem.container.image) is not None:
        solid = (
            f" beside {image.obstacle_volume:.3g} µm³ of obstacles" if image.obstacle_volume else ""
        )
        room = f"{image.title} (voxels of {listed(image.voxel_size)} µm), with "
        room += f"{image.volume:.4g} µm³{solid}"
    return f"The nucleus was {room.strip()}, which they filled to {problem.fill:.0%}."


def bodies(history: History) -> str:
    problem, seed = history.configuration.problem, history.configuration.settings.seed
    count = len(problem.bodies)
    found = human.iscn_of(problem.bodies)
    if recipe := human.recognise(problem, seed):
        cell = f"cell with the karyotype {found.clone}" if found else f"{recipe.sex.upper()} cell"
        ratios = recipe.ratios or human.AXIS_RATIOS
        source = " (as in the structures of Tan et al. 2018)" * (
            human.shape_name(ratios) == "measured"
        )
        spread = ", drawn with standard deviations of 2% in volume and 10% in the ratios"
        return (
            f"The {count} chromosome territories of a human {cell} were modelled as ellipsoids of "
            f"{human.UM3_PER_MBP} µm³ per Mbp with axis ratios of {_ratios(ratios)}{source}"
            f"{spread if recipe.spread else ''}.{_derivatives(problem)}"
        )
    if (real := history.measured) is not None and real.measurement is not None:
        scaled = f", which was scaled to a nucleus of {nucleus_volume(real.problem)}"
        return (
            f"{count} chromosome territories were modelled as the ellipsoids with the same second "
            f"moments as in a measured cell{scaled if real.measurement.scaled else ''}."
        )
    kind = "spheres" if problem.measure is Measure.DEPTH else "ellipsoids"
    text = f"{count} territories were modelled as {kind} in {problem.dimension} dimensions"
    shape = human.common_ratios(problem.bodies)
    text += f", with axis ratios of {_ratios(shape)}." if shape and kind == "ellipsoids" else "."
    if found:
        text += f" They were those of a human cell with the karyotype {found.clone}."
    else:
        organism, written = karyotype_titles.organism_and_karyotype(problem.bodies)
        if organism == "Human":
            text += f" They were those of a human cell ({written})."
    return text + _derivatives(problem)


def _ratios(ratios: tuple[float, ...]) -> str:
    return " : ".join(f"{ratio:.4g}" for ratio in sorted(ratios))


def _derivatives(problem: Problem) -> str:
    """Sentences on how rearranged chromosomes were made, and all that was assumed."""
    found = human.iscn_of(problem.bodies)
    text = "".join(f" {note}" for note in (found.notes if found else ()))
    if any(body.parts for body in problem.bodies):
        return (
            " Each rearranged chromosome was one territory with the volume of its parts, broken in "
            "the middle of the named bands (hg38, UCSC Genome Browser). Each part had the mean GC "
            f"content of the whole chromosome that it came from.{text}"
        )
    return text


def _origin(start: Configuration) -> str:
    if start.settings.start is Start.SAMPLED and start.measurement is None:
        return "a cell sampled from the full population model"
    if start.placement is not None:
        return "the measured arrangement" if start.measurement else "a given arrangement"
    central = start.settings.start is Start.CENTRAL
    return "a random start near the centre" if central else "a uniformly random start"


def packing(history: History, ran_here: bool) -> list[str]:
    start = history.configuration
    problem, settings = start.problem, start.settings
    goal = (
        "largest overlap" if settings.norm is Norm.MAX else f"{settings.norm} norm of the overlaps"
    )
    if problem.measure is Measure.DEPTH:
        how = "Uhler and Wright's Algorithm 1"
    elif settings.shapes is Shapes.EXACT:
        how = "trust-region steps, first on smooth models of it, with every semi-axis held fixed"
    else:
        how = "Uhler and Wright's trust-region method, whose relaxation lets the shapes change"
    # A saved result does not say where it began.
    origin = f", from {_origin(start)}" if ran_here else ""
    restarts = f", keeping the best of {history.attempt + 1} attempts" if history.attempt else ""
    sentences = [
        f"The {goal} was locally minimised by {how}{origin} (seed {settings.seed}){restarts}."
    ]
    if settings.homologs and len(problem.homolog_pairs):
        sentences.append(
            f"Homologs were penalised (c = {settings.homolog_penalty:g}) for lying closer than "
            f"{settings.homolog_lambda:g} times the sum of their longest semi-axes; "
            f"{wording.homologs(problem, settings, history.placement).replace('reach', 'reached')}."
        )
    if pinned := [body.name for body in problem.bodies if body.pinned]:
        sentences.append(f"Held in place: {', '.join(pinned)}.")
    return sentences


def _from_scratch(history: History) -> tuple[list[str], Settings] | None:
    """Options that make the start without a file, and the settings that they bring."""
    start = history.configuration
    problem, seed = start.problem, start.settings.seed
    named = [history.source] if history.source in presets.PRESETS else []
    for name in [*named, presets.DEFAULT]:
        preset = presets.preset(name, seed)
        if preset.problem == problem and _same_centers(preset, start):
            return ["--preset", name], preset.settings
    cell = cell_flags(problem, seed)
    if cell is None or start.placement:
        return None
    words, spread = cell
    return words if spread else [*words, "--no-spread"], Settings()


def cell_flags(problem: Problem, seed: int) -> tuple[list[str], bool] | None:
    """The options that make this nucleus and its human territories, and whether those are drawn."""
    recipe = human.recognise(problem, seed)
    if recipe is None or not problem.container.is_ellipsoid:
        return None
    if (recipe.ratios or recipe.iscn) and not recipe.gives(problem, seed):
        return None  # a rounding error is enough to end elsewhere
    words = ["--nucleus", ",".join(map(repr, problem.container.semi_axes))]
    words += ["--iscn", recipe.iscn] if recipe.iscn else ["--sex", recipe.sex]
    if recipe.ratios:
        words += ["--ratios", human.shape_name(recipe.ratios) or ",".join(map(repr, recipe.ratios))]
    return words, recipe.spread


def _same_centers(a: Configuration, b: Configuration) -> bool:
    if a.placement is None or b.placement is None:
        return a.placement is b.placement
    return bool((a.placement.centers == b.placement.centers).all())


def _repairs(history: History) -> int:
    """Count the steps in which a start had to be moved inside, as the window counts them."""
    return sum(frame.stage is Stage.START for frame in history.frames[1 : history.position + 1])


def flags(settings: Settings, usual: Settings) -> list[str]:
    """The flags for the seed, and for each setting that differs from the `usual` ones."""
    words = []
    for key, value in asdict(settings).items():
        flag = _FLAGS.get(key, key.replace("_", "-"))
        if value is None or (key != "seed" and value == getattr(usual, key)):
            continue
        if isinstance(value, bool):
            words.append(f"--{flag}" if value else f"--no-{flag}")
        else:
            words += [f"--{flag}", str(value)]
    return words


def command(history: History, project: str) -> list[str]:
    """The command that repeats a run.

    Where options cannot say what the start was, it is read from the `project` file.
    """
    settings, shown = history.configuration.settings, history.shown
    scratch = _from_scratch(history)
    words = [*scratch[0], *flags(settings, scratch[1])] if scratch else [project, "--repeat"]
    if shown and not shown.attempt and (history.status in _CUT_SHORT or not history.is_at_end):
        words += ["--max-iterations", str(shown.number - _repairs(history))]
        if settings.restarts:
            words += ["--restarts", "0"]
    return ["ellipsoid-gui", "solve", *words, "--out", "repeated.json"]


def text(history: History, project: str | None) -> str:
    """The methods of a run, with the command that repeats it.

    `project` is the file that holds this history, if one does.
    """
    name = project or "PROJECT.ellipsoid"
    if not history.tried:
        return f"{paragraph(history)}\n\n{CITATION}"
    words = command(history, name)
    parts = [paragraph(history), CITATION, f"To repeat the run:\n{shlex.join(words)}"]
    if project is None and name in words:
        parts.append(f"First save the project as {name}: it holds the start.")
    if history.runs > 1:
        parts.append(
            "This run was continued after it had ended, which one command cannot repeat. "
            "The project file holds every iteration."
        )
    elif history.attempt and history.status in _CUT_SHORT:
        parts.append("The search was cut short, so a repeat may go on to another result.")
    return "\n\n".join(parts)
