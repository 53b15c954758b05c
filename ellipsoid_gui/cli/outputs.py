"""The command that draws pictures and movies, and the colours that `export` shares with it."""

import argparse
import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ellipsoid_gui.analysis import territories
from ellipsoid_gui.base.errors import InputError, quoted, some
from ellipsoid_gui.cli.advice import about
from ellipsoid_gui.cli.commands import command
from ellipsoid_gui.cli.options import sources
from ellipsoid_gui.cli.options.problem import words
from ellipsoid_gui.cli.options.writing import (
    add_font_options,
    add_overwrite_option,
    guard_from,
    typeface_from,
)
from ellipsoid_gui.cli.progress import note
from ellipsoid_gui.formats import files, opening
from ellipsoid_gui.model.look import (
    PAINTS,
    VIEWS,
    Axis,
    Coloring,
    Inside,
    Isolation,
    Look,
    Shared,
    View,
)
from ellipsoid_gui.model.problem import Problem, check_drawable
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.project.publishing import PAGE_MM
from ellipsoid_gui.rendering.publish import layout as layouts
from ellipsoid_gui.rendering.publish.layout import Background, Layout, Motion
from ellipsoid_gui.solver.run import history_of

if TYPE_CHECKING:
    from ellipsoid_gui.rendering.publish.panels import Composition
    from ellipsoid_gui.rendering.publish.specimens import Specimen

_SWITCHES = {
    "names": "on the territories",
    "legend": "the caption, and the key to the colours",
    "scale_bar": "a true scale",
    "translucent": "see through all territories",
    "outlines": "a line around each territory",
    "homolog_lines": "marked where too short",
    "arrows": "the moves of the shown step",
    "ties": "lines between the pairs that share the largest overlap",
    "points": "those of a measured cell",
    "space": "the interchromatin space",
}


def add_output_options(parser: argparse.ArgumentParser, suffixes: str) -> None:
    parser.add_argument("file", metavar="RESULT.json", help="or a project, or measured cells")
    parser.add_argument("--out", required=True, metavar=f"X.{{{suffixes}}}")
    add_overwrite_option(parser)
    parser.add_argument("--color-by", metavar="WHAT",
        help=f"{', '.join(words(Coloring)[:-1])}, or a column of --values")  # fmt: skip
    parser.add_argument("--paint", metavar="NAME[=COLOUR],…",
        help=f"and the rest pale; {', '.join(PAINTS)} or #rrggbb")  # fmt: skip
    parser.add_argument("--values", metavar="TABLE", help="numbers for each chromosome")


def add_to(subparsers: Any) -> None:
    render = command(subparsers, "render", _render)
    add_output_options(render, "png,tif,svg,pdf,mp4,gif")
    render.conflict_handler = "resolve"  # here --names is a switch, and names no paints
    sources.add_cell_options(render)

    add = render.add_argument_group("the picture").add_argument
    add("--size", metavar="W[xH][mm]",
        help="in pixels, or in mm at --dpi; without H, as high as its content")  # fmt: skip
    add("--dpi", type=float, default=300.0, help="(default 300)")
    add_font_options(add)
    add("--background", choices=words(Background), default="white")
    add("--transparent", dest="background", action="store_const", const="transparent")
    add("--view", choices=words(View), help="(default: a project's own, or oblique)")
    add(
        "--figure",
        choices=("scene", "panels", "composed"),
        help="(default: the scene; as SVG or PDF, composed)",
    )
    add("--panel", nargs="+", action="append", metavar=("KIND", "OF"), dest="panels",
        help="once for each panel: scene, cut, overlap, …; of another file, of the folder of a "
        "population, or of earlier=N or population=N, which the project keeps")  # fmt: skip
    add("--quantity", choices=words(Quantity), metavar="WHAT",
        help=f"in plots of populations: {', '.join(Quantity)}")  # fmt: skip
    add("--titles", metavar="TITLE,…", help="of the panels (default: what differs between them)")
    add("--across", type=int, metavar="N", help="panels in a row (default: as many as fit)")
    add("--movie", choices=words(Motion), help="as MP4, GIF, or numbered PNG frames")
    add("--seconds", type=float, help="of a movie (default 6)")

    add = render.add_argument_group("the look; a project brings its own").add_argument
    for key, explanation in _SWITCHES.items():
        add(f"--{key.replace('_', '-')}", action=argparse.BooleanOptionalAction, help=explanation)
    add("--label-size", type=float, metavar="FACTOR", help="of all text in the scene (default 1)")
    add("--select", metavar="NAME,…", help="territories or chromosomes")
    add("--isolate", dest="isolation", choices=words(Isolation), help="fade all but the selection")
    add("--hide", metavar="NAME,…")
    add("--shared", choices=words(Shared), help="draw shared regions and inscribed ellipsoids")
    add("--cut", metavar="AXIS[=AT]", help="cut across x, y or z, at −1 to 1 from wall to wall")
    add("--section", metavar="AXIS[=AT]", help="show that plane alone")
    add(
        "--explode",
        dest="explosion",
        type=float,
        metavar="E",
        help="centres 1 + E times as far out",
    )


def colored(project: Project, options: argparse.Namespace) -> Project:
    values = sources.open_values(options.values, options) if options.values else project.values
    note(opening.unmatched(values, project.shown.problem))
    look, wanted = project.look, options.color_by
    if wanted is None and options.values:
        wanted = next(iter(values.columns))
    if wanted in values.columns:
        look = replace(look, coloring=Coloring.COLUMN, column=wanted)
    elif wanted in words(Coloring)[:-1]:
        look = replace(look, coloring=wanted)
    elif wanted is not None:
        known = ", ".join([*words(Coloring)[:-1], *values.columns])
        raise InputError(f"--color-by must be one of {known}, not {quoted(wanted)}")
    if options.paint is not None:
        if options.color_by not in (None, Coloring.PAINT):
            raise InputError("give --paint or --color-by, not both")
        look = _painted(look, project.shown.problem, options.paint)
    if wanted == look.coloring == Coloring.PAINT and not look.paints:
        raise InputError("--color-by paint needs --paint, or a project that has paints")
    return replace(project, look=look, values=values)


def _bodies(problem: Problem, names: str) -> tuple[int, ...]:
    found: list[int] = []
    for name in names.split(","):
        if not (bodies := territories.named(problem, name.strip())):
            known = some([body.name for body in problem.bodies])
            raise InputError(f"there is no territory {quoted(name)}; there are {known}")
        found += bodies
    return tuple(dict.fromkeys(found))


def _painted(look: Look, problem: Problem, paints: str) -> Look:
    look = replace(look, paints=())
    for paint in paints.split(","):
        name, _, color = map(str.strip, paint.partition("="))
        _bodies(problem, name)  # which refuses an unknown name
        look = look.painted(name, color)
    return look


def _look(project: Project, options: argparse.Namespace) -> Look:
    keys = (*_SWITCHES, "isolation", "shared", "explosion", "label_size")
    changes = {key: value for key in keys if (value := getattr(options, key)) is not None}
    for key, names in (("selection", options.select), ("hidden", options.hide)):
        if names:
            changes[key] = _bodies(project.shown.problem, names)
    for inside, text in ((Inside.CUT, options.cut), (Inside.SECTION, options.section)):
        if text:
            if not (found := re.fullmatch(r"([xyz])(?:=([-+]?\d*\.?\d+))?", text.strip().lower())):
                raise InputError(f"--{inside} must look like z or z=0.25, not {quoted(text)}")
            changes |= {"inside": inside, "axis": Axis(found[1]), "plane": float(found[2] or 0)}
    look, measured = replace(project.look, **changes), project.shown.measurement
    if options.cut and options.section:
        raise InputError("give --cut or --section, not both")
    if (
        options.isolation not in (None, "off") or options.shared == "selected"
    ) and not look.selection:
        raise InputError("--isolate and --shared selected need --select")
    if options.points and not (project.compared or (measured and len(measured.points))):
        raise InputError("--points needs a cell as it was measured; this file has no points")
    return look


def _layout(options: argparse.Namespace, usual: str) -> Layout:
    side = r"(\d{1,9}(?:\.\d{1,9})?)"
    size = re.fullmatch(rf"{side}(?:[xX×]{side})? ?(mm)?", (options.size or usual).strip())
    if not size:
        raise InputError(
            f"--size must look like 3000x2000, 180x120mm or 180mm, not {quoted(options.size)}"
        )
    sides: Any = [float(size[1]), float(size[2] or size[1])]
    if size[3]:
        sides = [layouts.pixels(each, options.dpi) for each in sides]
    return Layout(
        tuple(sides), options.dpi, options.background, size[2] is None, typeface_from(options)
    )


def _render(options: argparse.Namespace) -> int:
    """Draw a picture, a figure or a movie, with no display needed."""
    suffix = files.suffix_of(options.out, *layouts.PICTURES, *layouts.DRAWINGS, *layouts.MOVIES)
    figure = options.figure or ("composed" if suffix in layouts.DRAWINGS else "scene")
    moving = options.movie is not None or suffix in layouts.MOVIES
    on_paper = figure != "scene" or options.panels
    layout = _layout(options, "960x640" if moving else f"{PAGE_MM}mm" if on_paper else "1500")
    if options.seconds is not None and not moving:
        raise InputError("--seconds is for a movie")
    if options.font_size is not None and (moving or options.label_size is not None):
        raise InputError("--font-size is not for a movie, and takes the place of --label-size")
    if options.panels and options.figure:
        raise InputError("give --panel or --figure, not both")
    if moving and (layout.cropped or options.panels or options.titles or options.across):
        raise InputError("a movie shows one scene, and its --size needs a width and a height")

    from ellipsoid_gui.rendering import graphics
    from ellipsoid_gui.rendering.publish import movies
    from ellipsoid_gui.rendering.publish.panels import KINDS
    from ellipsoid_gui.rendering.publish.specimens import Specimen

    guard = guard_from(options)
    movies.check_destination(options.out, guard) if moving else guard.check(options.out)
    population = Specimen.of_path(options.file) if Path(options.file).is_dir() else None
    reading = argparse.Namespace(**vars(options) | {"names": None})
    project = Project(population.history) if population else sources.open_result(reading, False)
    project = colored(project, options)
    check_drawable(project.shown.problem)
    camera = project.camera if options.view is None else VIEWS[View(options.view)]
    look = _look(project, options)
    if options.view is None and (options.section or options.cut):
        camera = None
    survey = replace(project.survey, quantity=Quantity(options.quantity or project.survey.quantity))
    if options.paint or options.select:
        survey = replace(survey, chromosomes=(), open=False)
    project = replace(project, look=look, camera=camera, survey=survey)
    if moving:
        if population:
            raise InputError(f"{options.file}: a movie is of one cell, not of a population")
        if not project.history.frames and look != Look():
            project = replace(project, history=history_of(project.shown))
        graphics.prepare_offscreen()
        _movie(project, layout, options)
        return 0
    specimen = population or Specimen(Path(options.file).stem, project.history)
    composition = _composition(project, specimen, figure, options)
    shown = {each: each.series for panel in composition.panels for each in panel.specimens}
    for each, series in shown.items():
        notes = series.population.notes if series else ()
        note(*(about(each.name, line) for line in notes))
    if any(KINDS[panel.kind].is_scene for panel in composition.panels):
        graphics.prepare_offscreen()

    from ellipsoid_gui.rendering.publish import composed

    composed.save(composition, layout, options.out)
    return 0


def _composition(
    project: Project, first: "Specimen", figure: str, options: argparse.Namespace
) -> "Composition":
    from ellipsoid_gui.rendering.publish import panels
    from ellipsoid_gui.rendering.publish.specimens import Specimen

    specimens = {options.file: first}
    for number, run in enumerate(project.earlier, 1):
        specimens[f"earlier={number}"] = Specimen(f"Earlier run {number}", run)
    chosen = []
    for kind, *names in options.panels or ():
        for name in names:
            if name in specimens:
                continue
            if name.startswith("earlier="):
                raise InputError(f"{name}: the project keeps {len(project.earlier)} earlier runs")
            if kept := re.fullmatch(r"population=([0-9]{1,9})", name):
                specimens[name] = Specimen.kept_in(project, int(kept[1]))
            else:
                specimens[name] = Specimen.of_path(name)
        chosen.append(panels.Panel(kind, tuple(specimens[name] for name in names) or (first,)))
    chosen = chosen or panels.usual(first, scene=figure != "panels", plots=figure != "scene")
    if options.titles is not None:
        if len(titles := options.titles.split(",")) > len(chosen):
            raise InputError(f"--titles has {len(titles)} titles for {len(chosen)} panels")
        for k, title in enumerate(titles):
            chosen[k] = replace(chosen[k], title=title.strip())
    return panels.Composition(project, tuple(chosen), options.across)


def _movie(project: Project, layout: Layout, options: argparse.Namespace) -> None:
    from ellipsoid_gui.cli.progress import progress_bar
    from ellipsoid_gui.rendering.publish import movies

    usual = Motion.RUN if len(project.history.frames) > 1 else Motion.TURNTABLE
    movie = movies.Movie(
        project,
        layout,
        Motion(options.movie or usual),
        6.0 if options.seconds is None else options.seconds,
        Path(options.out),
    )
    with progress_bar() as update:
        movie.write(lambda share: update(share, f"drawing, {share:.0%}"))
