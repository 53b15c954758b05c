"""What the user can change. Each edit begins a new history, so each can be undone."""

from dataclasses import replace
from typing import Any

import numpy as np

from ellipsoid_gui.analysis import spheres
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model import presets
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.genome import human, karyotype
from ellipsoid_gui.model.problem import Container
from ellipsoid_gui.model.settings import MAX_SEED
from ellipsoid_gui.model.starts import start_of
from ellipsoid_gui.project import remedies
from ellipsoid_gui.project.populations import Side
from ellipsoid_gui.sampling.starts import new_start
from ellipsoid_gui.views.state.session import Activity, Session


def _current(session: Session) -> Configuration:
    """The shown arrangement to go on from; but a start that nobody has touched is drawn anew."""
    history = session.history
    return history.configuration if history.is_untouched else history.to_edit()


def _continue_from(session: Session, configuration: Configuration, settle: bool = False) -> None:
    if configuration.placement is not None and configuration.measurement is None:
        configuration = replace(configuration, placement=start_of(configuration))
    run = settle or session.activity is Activity.RUNNING
    session.load(configuration, run=run and not configuration.problem.misfit)


def change_settings(session: Session, **changes: Any) -> None:
    _continue_from(session, _current(session).with_settings(**changes))


def choose_method(session: Session, paper: bool) -> None:
    """The paper's method has the whole way to go, as from a packed cell it would show nothing."""
    if paper:
        start = session.history.configuration
        if start.problem.container.image is not None:
            start = start.with_container(start.problem.container.fitted())
        _continue_from(session, start.with_settings(shapes="relaxed"))
    else:
        change_settings(session, shapes="exact")


def change_container(session: Session, container: Container) -> None:
    """A packed cell settles into it, unless another side shows, where nobody would see that."""
    settle = not session.history.is_untouched and session.project.survey.side is Side.ONE
    _continue_from(session, _current(session).with_container(container), settle)


def unplaced(session: Session) -> Configuration:
    """The territories and the settings, for a nucleus in which no place or pin has a meaning."""
    bodies = tuple(replace(body, pinned=False) for body in session.problem.bodies)
    room = session.problem.container
    if session.problem.misfit:  # as in a measured cell
        room = karyotype.fitting_nucleus(bodies)
    return Configuration(replace(session.problem, container=room, bodies=bodies), session.settings)


def remedy(session: Session, chosen: remedies.Remedy) -> None:
    _continue_from(session, chosen.apply(_current(session)))


def human_recipe(session: Session) -> human.Recipe | None:
    """What makes the territories, if they are the built-in human ones of this seed."""
    return human.recognise(session.problem, session.settings.seed)


def choose_human(session: Session, **changes: Any) -> None:
    """Change the `Recipe` of a cell that is the built-in human one already."""
    recipe, settings = human_recipe(session), session.settings
    assert recipe is not None
    problem = recipe._replace(**changes).problem(session.problem.container, settings.seed)
    session.load(Configuration(problem, settings), source="")


def choose_shape(session: Session, name: str) -> None:
    """Give every territory one of the named shapes, at the volume that it has."""
    chromosomes = karyotype.karyotype_of(session.problem.bodies)
    changes = karyotype.Changes(ratios=human.TERRITORY_SHAPES[name])
    change_karyotype(session, changes.applied(chromosomes), False)


def change_karyotype(session: Session, chromosomes: karyotype.Karyotype, keep_fill: bool) -> None:
    """Territories that keep their names keep their places and pins. New ones start at random."""
    before = _current(session)
    old, settings = before.problem, before.settings
    problem = karyotype.with_karyotype(old, chromosomes, settings.seed)
    if recipe := human.recognise(problem, settings.seed):
        # Edits leave rounding errors, with which no command would repeat the run.
        ratios = None if recipe.ratios == human.AXIS_RATIOS else recipe.ratios
        made = recipe._replace(ratios=ratios).problem(old.container, settings.seed).bodies
        shaped = zip(problem.bodies, made, strict=True)
        bodies = (
            replace(body, semi_axes=new.semi_axes, mean_semi_axes=new.mean_semi_axes)
            for body, new in shaped
        )
        problem = replace(problem, bodies=tuple(bodies))
    if keep_fill and old.container.image is not None:  # which keeps its size
        problem = problem.filled(old.fill)
    elif keep_fill:
        problem = replace(
            problem, container=old.container.resized(problem.volumes.sum() / old.fill)
        )
    changed = Configuration(problem, settings)
    if before.placement is not None:
        places = {body.name: i for i, body in enumerate(old.bodies)}
        source = np.array([places.get(body.name, -1) for body in problem.bodies])
        stretch = problem.container.semi_axes[0] / old.container.semi_axes[0]
        kept = Placement(
            stretch * before.placement.centers[source],
            before.placement.rotations[source],
            problem.semi_axes,
        )
        changed = replace(changed, placement=start_of(changed).taking(source >= 0, kept))
        changed = _with_pins(
            changed, tuple(np.flatnonzero((source >= 0) & old.pinned[source])), True
        )
        changed = replace(changed, placement=start_of(changed))
    session.load(changed, source="")


def from_measured(session: Session, anew: bool) -> None:
    """Pack the measured shapes, from a random start or from where they are, beside the cell."""
    measured = session.history.measured
    assert measured is not None
    start = replace(measured, settings=session.settings, result=None)
    now, then = session.problem, measured.problem
    if len(now.bodies) == len(then.bodies) and not np.isclose(now.size, then.size):
        start = start.with_container(now.container, now.fill)  # they have been scaled since
    elif now.container != then.container:
        start = start.with_container(now.container)
    start.problem.check_fit()
    session.load(new_start(start) if anew else start, run=True)
    session.display.compare(True)


def restart(session: Session, **changes: Any) -> None:
    """From a random start. A new seed also draws the human cell anew, unless it has pins."""
    history, recipe = session.history, human_recipe(session)
    configuration = history.to_edit().with_settings(**changes)
    problem, settings = configuration.problem, configuration.settings
    if recipe is not None and not problem.pinned.any():
        problem = recipe.problem(problem.container, settings.seed)
        configuration = Configuration(problem, settings)
    elif history.source in presets.EXAMPLES and "start" not in changes:
        example = presets.preset(history.source, settings.seed)  # it may have a start of its own
        if example.problem == problem:
            session.load(replace(example, settings=settings))
            return
    session.load(new_start(configuration))


def next_start(session: Session) -> None:
    restart(session, seed=(session.settings.seed + 1) % MAX_SEED)


def pack_anew(session: Session) -> None:
    """Run, and from the next start if this one has been packed already."""
    if session.history.tried:
        next_start(session)
    session.run()


def _with_pins(
    configuration: Configuration, bodies: tuple[int, ...], pinned: bool
) -> Configuration:
    problem = configuration.problem
    changed = (
        replace(b, pinned=pinned) if i in bodies else b for i, b in enumerate(problem.bodies)
    )
    return replace(configuration, problem=replace(problem, bodies=tuple(changed)))


def pin(session: Session, bodies: tuple[int, ...], pinned: bool) -> None:
    _continue_from(session, _with_pins(session.history.to_edit(), bodies, pinned))


def place(session: Session, body: int, placement: Placement) -> None:
    """Pin a body where the user left it, and let the rest settle around it."""
    moved = replace(session.history.to_edit(), placement=placement)
    _continue_from(session, _with_pins(moved, (body,), True), settle=True)


def show_earlier_run(session: Session) -> None:
    """The present one becomes the oldest, so that all come up in turn."""
    project = session.project
    *others, latest = project.earlier
    session.commit(replace(project.showing(latest), earlier=(project.history, *others)))


def forget_earlier_runs(session: Session) -> None:
    session.commit(replace(session.project, earlier=()))


def shrink(session: Session) -> None:
    session.load(spheres.shrunk(session.history.to_edit()))
