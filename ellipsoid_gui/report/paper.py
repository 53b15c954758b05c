"""The figures that Uhler and Wright publish for their twelve scenarios, and ours beside them."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from ellipsoid_gui.model.genome.human import UM3_PER_MBP
from ellipsoid_gui.model.presets import preset
from ellipsoid_gui.model.settings import Start, Stopping
from ellipsoid_gui.studies.folder import Study
from ellipsoid_gui.studies.plan import Plan
from ellipsoid_gui.studies.summary import Summary


class Sample(NamedTuple):
    trials: int
    mean: float
    sd: float


class Published(NamedTuple):
    before: Sample  # screening
    after: Sample
    slope: float
    distorted: int  # territories whose semi-axes changed by over 10%, on average


def _row(
    before: tuple[int, float, float], after: tuple[int, float, float], *rest: Any
) -> Published:
    return Published(Sample(*before), Sample(*after), *rest)


PUBLISHED = {
    "sphere-500": _row((100, 3.0889, 0.0533), (100, 3.0889, 0.0533), -0.0050562, 8),
    "flat-500": _row((100, 3.2769, 0.0660), (100, 3.2769, 0.0660), -0.0047345, 5),
    "sphere-1000": _row((200, 1.8927, 0.4409), (195, 1.8233, 0.0657), -0.0029405, 7),
    "flat-1000": _row((200, 1.9723, 0.0714), (200, 1.9723, 0.0714), -0.0025045, 3),
    "sphere-1600": _row((100, 0.6342, 1.4325), (89, 0.1349, 0.0362), -0.0020672, 11),
    "flat-1600": _row((100, 0.1338, 0.0291), (100, 0.1338, 0.0291), -0.0018849, 5),
    "sphere-500-apart": _row((100, 294.0617, 46.8185), (1, 184.0292, 0.0), 0.0031803, 26),
    "flat-500-apart": _row((100, 3.6556, 0.2691), (95, 3.5987, 0.0879), 0.0081768, 12),
    "sphere-1000-apart": _row((200, 15.0885, 20.7260), (114, 1.8993, 0.0833), 0.0078299, 11),
    "flat-1000-apart": _row((200, 2.0088, 0.5118), (192, 1.9060, 0.0691), 0.0102088, 4),
    "sphere-1600-apart": _row((100, 0.4424, 1.2293), (94, 0.1369, 0.0213), 0.0072028, 17),
    "flat-1600-apart": _row((100, 0.2752, 0.8097), (97, 0.1343, 0.0251), 0.0145001, 9),
}


def create(
    folder: Path, trials: int, seed: int, overwrite: bool = False
) -> dict[tuple[str, Start], Study]:
    """Create the studies of the paper's twelve scenarios, from both starts.

    They have the paper's own stopping rules and screening.
    """
    return {
        (name, start): Study.create(
            Plan(
                preset(name, seed).with_settings(start=start, stopping=Stopping.PAPER),
                trials,
                screen=True,
            ),
            folder / f"{name}-{start}",
            overwrite,
            plots=(),
        )
        for name in PUBLISHED
        for start in (Start.UNIFORM, Start.CENTRAL)
    }


@dataclass(frozen=True, eq=False)
class Reproduction:
    """Our trials of one of the paper's scenarios, beside its published figures."""

    scenario: str
    summary: Summary

    @property
    def published(self) -> Published:
        return PUBLISHED[self.scenario]

    @property
    def start(self) -> Start:
        return self.summary.plan.scenario.settings.start

    @property
    def sign(self) -> str:
        """Whether our slope has the paper's sign, in a word; unclear if our interval holds zero."""
        ours = self.summary.estimate("slope")
        if ours is None or ours.sign == 0:
            return "unclear"
        return "same" if ours.sign * self.published.slope > 0 else "opposite"

    def excess(self, screened: bool = True) -> float | None:
        """Our mean objective less the paper's, in standard errors of that difference."""
        ours = self.summary.estimate("objective") if screened else self.summary.before
        theirs = self.published.after if screened else self.published.before
        before = self.summary.before
        if ours is None or before is None or before.count < 2:
            return None
        # A single survivor of screening has no spread of its own: use that of all trials.
        our_sd = before.sd if ours.count < 2 else ours.sd
        their_sd = self.published.before.sd if theirs.trials == 1 else theirs.sd
        error = math.hypot(our_sd / math.sqrt(ours.count), their_sd / math.sqrt(theirs.trials))
        return float(ours.mean - theirs.mean) / error

    def disagreements(self) -> list[str]:
        found = [f"{len(self.summary.failed)} of the trials failed."] if self.summary.failed else []
        return found + self._of_objective() + self._of_slope() + self._of_shapes()

    def _of_objective(self) -> list[str]:
        found = []
        for when, ours, theirs in (
            ("before", self.summary.before, self.published.before),
            ("after", self.summary.estimate("objective"), self.published.after),
        ):
            excess = self.excess(screened=when == "after")
            if ours is None or (excess is not None and abs(excess) <= 2):
                continue
            verdict = "lower (better)" if ours.mean < theirs.mean else "higher (worse)"
            by = ", where a single trial allows no test"
            if excess is not None:
                by = f", by {abs(excess):.1f} standard errors"
            found.append(
                f"The objective {when} screening is {verdict}: "
                f"{ours.mean:.4g} against {theirs.mean:.4g}{by}."
            )
        return found

    def _of_slope(self) -> list[str]:
        ours, theirs = self.summary.estimate("slope"), self.published.slope
        if ours is None:
            return []
        both = f"{ours.text('+.4f')} µm per µm³ against {theirs:+.4f}"
        if ours.count < 2:
            return [f"The slope rests on one trial, so its sign is not established: {both}."]
        if self.sign == "unclear":
            return [f"The slope cannot be told from zero: {both}."]
        if self.sign == "opposite":
            return [f"The slope has the opposite sign: {both}."]
        if all(abs(ours.mean - theirs / unit) > ours.margin for unit in (1, UM3_PER_MBP)):
            return [f"The slope has the same sign but another size, per µm³ or per Mbp: {both}."]
        return []

    def _of_shapes(self) -> list[str]:
        ours, theirs = self.summary.estimate("distorted"), self.published.distorted
        if ours is None or ours.count < 2 or abs(ours.mean - theirs) <= ours.margin + 0.5:
            return []
        return [f"Shapes changed by over 10%: {ours.text('.1f')} against about {theirs}."]
