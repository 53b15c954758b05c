"""What has been solved of one problem, and which part of it is shown."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ellipsoid_gui.base.schema import Amount, Count
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.iterate import Iterate, Stage, Status
from ellipsoid_gui.model.starts import start_of


@dataclass(eq=False)
class History:
    configuration: Configuration  # as it was opened or set up
    source: str = ""  # the file or example that the bodies came from; empty for the human cell
    measured: Configuration | None = None  # the real cell that the shapes came from
    steps: list[Iterate] = field(default_factory=list)  # rejected ones too
    frames: list[Iterate] = field(default_factory=list)  # the accepted ones: the timeline
    position: int = 0
    status: Status = Status.UNFINISHED
    attempt: Count = 0
    tried: Count = 0  # steps, with those of a search that are not kept
    seconds: Amount = 0.0
    runs: Count = 0  # more than one if it was continued after it had ended
    left_out: Count = 0  # steps that were dropped, so that it fits in a file

    def __post_init__(self) -> None:
        if self.configuration.measurement is not None:
            self.measured = self.configuration

    @cached_property
    def start(self) -> Placement:
        return self.configuration.placement or start_of(self.configuration)

    @property
    def shown(self) -> Iterate | None:
        """The iterate that is shown; None until the start's overlaps have been measured."""
        return self.frames[self.position] if self.frames else None

    @property
    def placement(self) -> Placement:
        return self.start if self.shown is None else self.shown.placement

    def move_to(self, position: int) -> tuple[Placement, Placement] | None:
        """Where the step that leads to this iterate began and ended."""
        if not 0 < position < len(self.frames):
            return None
        return self.frames[position - 1].placement, self.frames[position].placement

    @property
    def is_at_end(self) -> bool:
        return self.position >= len(self.frames) - 1

    @property
    def is_untouched(self) -> bool:
        """Whether the history is still the random start that the seed gives."""
        return self.configuration.placement is None and len(self.frames) <= 1

    @property
    def is_work(self) -> bool:
        """Whether it holds iterations or a measured cell, which no setting or seed brings back."""
        return self.tried > 0 or self.measured is not None or self.configuration.result is not None

    def has_bodies_of(self, other: "History") -> bool:
        mine, theirs = self.configuration.problem.bodies, other.configuration.problem.bodies
        return [body.name for body in mine] == [body.name for body in theirs]

    def add(self, iterate: Iterate) -> None:
        """Add an iterate. The timeline follows it unless the user has gone back."""
        self.attempt, self.tried, self.seconds = iterate.attempt, iterate.number, iterate.seconds
        if iterate.stage is not Stage.SEARCH:
            self.steps.append(iterate)
        if iterate.accepted:
            following = self.is_at_end
            self.frames.append(iterate)
            if following:
                self.position = len(self.frames) - 1

    def copy(self) -> "History":
        """A copy of the history as it is now, whatever a run goes on to add."""
        return replace(self, steps=list(self.steps), frames=list(self.frames))

    def thinned(self) -> "History":
        """A copy without rejected steps; if there are none, without every other iterate.

        The first, the shown and the last one always stay.
        """
        kept = list(range(len(self.frames)))
        if len(self.steps) == len(kept):
            spare = [k for k in kept[1:-1] if k != self.position]
            kept = sorted({*kept} - {*spare[::2]})
        frames = [self.frames[k] for k in kept]
        return replace(
            self,
            steps=list(frames),
            frames=frames,
            position=kept.index(self.position) if kept else 0,
            left_out=self.left_out + len(self.steps) - len(frames),
        )

    def continuation(self, iterates: Iterable[Iterate]) -> Iterator[Iterate]:
        """Number a further run on from here. Its start counts only if it had to be repaired."""
        if not self.frames:
            return iter(iterates)
        return _numbered_on(iterates, self.frames[-1].placement, self.tried, self.seconds)

    def to_go_on_from(self) -> Configuration:
        if len(self.frames) <= 1:
            return self.configuration
        return replace(self.configuration, placement=self.frames[-1].placement)

    def to_edit(self) -> Configuration:
        return replace(self.configuration, placement=self.placement, result=None)

    def to_save(self) -> Configuration:
        """The shown iterate as a configuration. The last one also carries the run's ending."""
        if self.shown is None or (
            self.tried == 0 and self.status is Status.UNFINISHED and self.configuration.result
        ):
            return replace(self.configuration, placement=self.placement)
        if not self.is_at_end:
            return self.configuration.at(self.shown)
        last = replace(self.shown, number=self.tried, seconds=self.seconds)
        return self.configuration.at(last, self.status)


def _numbered_on(
    iterates: Iterable[Iterate], last: Placement, tried: int, seconds: float
) -> Iterator[Iterate]:
    for iterate in iterates:
        if iterate.number == 0:
            if _same(iterate.placement, last):
                continue
            tried += 1
        yield replace(iterate, number=tried + iterate.number, seconds=seconds + iterate.seconds)


def _same(a: Placement, b: Placement) -> bool:
    size = a.semi_axes.mean()
    return np.allclose(a.centers, b.centers, 0, 1e-7 * size) and np.allclose(
        a.sigmas, b.sigmas, 0, 1e-7 * size**2
    )
