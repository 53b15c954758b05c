"""How a SuperPlot's strips are laid out in rows, and what is written above and below them."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.populations.differences import LEVEL, Verdict
from ellipsoid_gui.rendering.figures.strips import Strips
from ellipsoid_gui.rendering.figures.style import Lettering, literal
from ellipsoid_gui.rendering.names import columns, shortened
from ellipsoid_gui.report.experiments import geometry_text

_GAP = 0.35  # between groups, in strips
_ROW, _FRAME = 13, 8  # lines of text: the least height of a row, and of the legend and caption
_MOST_BRACKETED = 4  # conditions


def per_row(strips: Strips, letters: Lettering, verdicts: bool) -> int:
    """How many groups fit side by side; 0 if not even one does."""
    count = len(strips.experiment.conditions)
    slot = (
        letters.width("q = 0.000") + 3
        if verdicts
        else (1.1 if count == 1 else 2.2) * letters.points
    )
    return int(letters.room // (slot * (count + _GAP * (count > 1))))


def rows_in(letters: Lettering, inches: float) -> int:
    """How many rows a figure of this height holds."""
    return max(int((72 * inches / letters.line - _FRAME) // _ROW), 1)


def height_for(letters: Lettering, rows: float) -> float:
    """The height in inches that this number of rows needs."""
    return (_FRAME + 0.5 + _ROW * rows) * letters.line / 72


def code(number: int) -> str:
    """The code A, B, … Z, AA, AB that stands for a condition whose name has no room."""
    return (code(number // 26 - 1) if number >= 26 else "") + chr(ord("A") + number % 26)


class Labels:
    """The layout of strips that are 1 wide. Above them stand `verdicts`, or else each q."""

    def __init__(
        self,
        strips: Strips,
        letters: Lettering,
        inches: float,
        verdicts: bool = False,
        chosen: tuple[str, ...] = (),
    ) -> None:
        self.strips, self.letters, self.verdicts = strips, letters, verdicts
        self._conditions = strips.experiment.conditions
        self._is_tall = inches > height_for(letters, 1.6)  # enough for a long caption
        most = max(per_row(strips, letters, verdicts), 1)
        shown = strips.clearest(most * rows_in(letters, inches), chosen)
        self._across = -(-len(shown) // -(-len(shown) // most))
        self.rows = [shown[k : k + self._across] for k in range(0, len(shown), self._across)]
        self._noun = "Chromosomes" if strips.noun == "pairs" else "Chromosome"
        self._shown, self._chosen = shown, bool(set(chosen) & set(strips.titles))
        self._pitch = len(self._conditions) + _GAP * (len(self._conditions) > 1)
        self.slot = letters.room / (self._across * self._pitch)  # a strip's width, in points

    def xs(self, place: int) -> Floats:
        """The middles of the strips of the group at this place in its row."""
        return place * self._pitch + np.arange(len(self._conditions), dtype=float)

    def write(self, axes: Any, groups: Sequence[int]) -> None:
        letters, count = self.letters, len(self._conditions)
        lines = max(self._tests(axes, group, self.xs(k)) for k, group in enumerate(groups))
        titles = self._titles(groups)
        if count == 1:
            names, upright = titles, letters.fits(titles, self.slot)
        else:
            names, upright = self._names[0] * len(groups), self._names[1]
            for k, title in enumerate(titles):
                title = letters.wrapped(title, self.slot * count)
                letters.above(axes, self.xs(k).mean(), lines + 0.15, title, fontweight="bold")
        if upright and self._counted:
            counts = (self._count(g, c, self._counted) for g in groups for c in range(count))
            names = [f"{name}\n{n}" for name, n in zip(names, counts, strict=True)]
        xs = np.concatenate([self.xs(k) for k in range(len(groups))])
        every = int(np.ceil(letters.points / self.slot))
        axes.set_xticks(xs[::every], map(literal, names[::every]), rotation=0 if upright else 90)
        axes.tick_params(labelsize=letters.size, length=2, pad=2)
        axes.set_xlim(-0.55, self.xs(self._across - 1)[-1] + 0.55)

    def _titles(self, groups: Sequence[int]) -> list[str]:
        titles = [self.strips.titles[group] for group in groups]
        whole = [f"{self._noun} {title}" for title in titles]
        return whole if self._are_titled else titles

    @cached_property
    def _are_titled(self) -> bool:
        """Whether each group has the room to be called a chromosome."""
        titles, room = self.strips.titles, self.slot * len(self._conditions) / 1.15
        plain = all(titles) and all(len(word) <= 3 for title in titles for word in title.split())
        return plain and self.letters.fits([f"{self._noun} {title}" for title in titles], room)

    # Below the strips

    @cached_property
    def _names(self) -> tuple[list[str], bool, bool]:
        """What stands for each condition, whether it is upright, and whether it is a code."""
        names, letters = self._conditions, self.letters
        if not self._by_codes:
            words = [word for name in names for word in name.split() if columns(word) == len(word)]
            wrapped = [letters.wrapped(name, self.slot - 2) for name in names]
            lines = max(name.count("\n") for name in wrapped)
            if letters.fits(words, self.slot) and lines < (3 if len(self.rows) == 1 else 2):
                return [name + "\n" * (lines - name.count("\n")) for name in wrapped], True, False
            if len(self.rows) == 1 and letters.fits(names, 6.5 * letters.points):
                return names, False, False
        codes = list(map(code, range(len(names))))
        return codes, letters.fits(codes, self.slot), True

    def _count(self, group: int, condition: int, form: str) -> str:
        cells, replicates = self.strips.counts[condition, :, group]
        return form.format(cells, replicates, "s" * int(cells != 1), "s" * int(replicates != 1))

    @cached_property
    def _counted(self) -> str:
        """The longest form of each strip's counts that fits under it; empty if none does."""
        forms = ["{0:,.0f} cell{2}", "{0:,.0f}"]
        if self.strips.is_replicated:
            forms = ["{0:,.0f} cell{2}\n{1:.0f} replicate{3}", "{0:,.0f} ({1:.0f})"]
        single = len(self._conditions) == 1
        if not (
            self.letters.fits(self._titles(self._shown), self.slot) if single else self._names[1]
        ):
            return ""
        every = [(g, c) for g in self._shown for c in range(len(self._conditions))]
        for form in forms:
            if self.letters.fits([self._count(*each, form) for each in every], self.slot):
                return form
        return ""

    # Above the strips

    @cached_property
    def _bracketed(self) -> bool:
        most = _MOST_BRACKETED - (len(self.rows) > 1 or self.strips.experiment.control is not None)
        wide = len(self._conditions) == 2 or self.letters.fits(["<0.001"], self.slot + 4)
        return len(self._conditions) <= most and wide

    @cached_property
    def _by_codes(self) -> bool:
        """Whether there are too many pairs of conditions to give each q."""
        return not (self.verdicts or self._bracketed or self.strips.experiment.control)

    @cached_property
    def _named(self) -> bool:
        """Whether each q has the room for its letter."""
        strips = 2 if len(self._conditions) == 2 else 1
        return self.letters.fits(["q = 0.000"], strips * self.slot)

    def _tests(self, axes: Any, group: int, xs: Floats) -> float:
        """Write the tests of a group. Returns how many lines they take."""
        letters, strips = self.letters, self.strips
        if self.verdicts:
            for condition, x in enumerate(xs):
                if found := strips.expected.get((group, condition)):
                    word = verdict_word(found.verdict, strips.ranged)
                    letters.above(axes, x, 0, f"{word}\n{q_value(found.q)}".strip())
            return 2
        own = {(i, j): q for (g, i, j), q in strips.q.items() if g == group}
        if self._bracketed:
            return self._brackets(axes, own, xs)
        if self._by_codes:
            found_in = [pair for pair, q in own.items() if q < LEVEL]
            others = [[code(sum(p) - k) for p in found_in if k in p] for k in range(len(xs))]
            texts = ["".join(sorted(each)) if len(each) < 8 else "many" for each in others]
            texts = [letters.wrapped(text, max(self.slot - 3, letters.points)) for text in texts]
            upright, lines = True, max(text.count("\n") + 1 for text in texts)
        else:
            texts = [
                q_value(own[0, k], self._named) if (0, k) in own else "" for k in range(len(xs))
            ]
            upright = letters.fits(["<0.001"], self.slot)
            lines = 1 if upright else 3 + any(text.startswith("<") for text in texts)
        for x, text in zip(xs, texts, strict=True):
            letters.above(axes, x, 0, text, rotation=0 if upright else 90)
        return lines

    def _brackets(self, axes: Any, own: dict[tuple[int, int], float], xs: Floats) -> float:
        levels: list[list[tuple[int, int]]] = []
        for i, j in sorted(own, key=lambda pair: pair[1] - pair[0]):
            free = (each for each in levels if all(j <= a or b <= i for a, b in each))
            if (level := next(free, None)) is None:
                levels.append(level := [])
            level.append((i, j))
            height = 1.3 * levels.index(level) + 0.2
            self.letters.bracket(axes, xs[i] + 0.05, xs[j] - 0.05, height)
            text = q_value(own[i, j], self._named)
            self.letters.above(axes, (xs[i] + xs[j]) / 2, height + 0.1, text)
        return 1.3 * len(levels)

    # The caption

    def caption(self) -> Iterator[str]:
        strips, names = self.strips, shortened(self._conditions, 56 if self._is_tall else 30)
        if len(names) > 1 and self._names[2]:
            yield (
                "; ".join(f"{code(k)}:\N{NO-BREAK SPACE}{name}" for k, name in enumerate(names))
                + "."
            )
        if len(strips.titles) > 2 and not self._are_titled:
            yield f"{'In bold' if len(names) > 1 else 'Along the axis'}: {strips.noun}."
        if not self._counted:
            yield sample(strips, self._shown)
        elif "cell" not in self._counted:
            yield f"Below: cells{' (replicates)' * strips.is_replicated}."
        if self.verdicts:
            yield verdict_key(strips.ranged)
        elif strips.q:
            yield self._test(names[0])
        if len(self._shown) < len(strips.titles):
            tested = strips.q or strips.expected
            rule = "those with the least q" if tested else "the first"
            rule = f"the selected ones, then {rule}" if self._chosen else rule
            yield f"Shown: {len(self._shown)} of {len(strips.titles)} {strips.noun}, {rule}."

    def _test(self, control: str) -> str:
        replicated = {len(own) > 1 for own in self.strips.experiment.replicates}
        test = "Welch's t-test" if len(replicated) == 1 else "a t-test"
        test = "the paired t-test" if self.strips.experiment.paired else test
        test += " of replicate means" if self.strips.is_replicated else " of cells"
        if self._by_codes:
            return f"Above each: any from which it differs (q < {LEVEL}; {test})."
        against = "" if self._bracketed else f" against {code(0) if self._names[2] else control}"
        return f"{'q' if self._named else 'Above: q'} is the FDR-adjusted p of {test}{against}."


def sample(strips: Strips, groups: Sequence[int]) -> str:
    """The counts of many strips in one sentence."""
    cells, replicates = strips.counts[:, :, groups].transpose(1, 0, 2)
    cells, replicates = cells[cells > 0], replicates[cells > 0]
    text = f"n = {geometry_text.span(cells.min(), cells.max(), ',.0f')} cells"
    if strips.is_replicated:
        text += f" in {geometry_text.span(replicates.min(), replicates.max(), '.0f')} replicates"
    return f"{text} each."


def verdict_word(verdict: Verdict | None, ranged: bool) -> str:
    """The word for a verdict.

    One geometry is no range that anything could be beyond.
    """
    return "differs" if verdict is Verdict.BEYOND and not ranged else str(verdict or "")


def verdict_key(ranged: bool) -> str:
    if not ranged:
        return f"Differs: q < {LEVEL} (t-test, FDR-adjusted)."
    return (
        f"Beyond: differs from the whole band (q < {LEVEL}); depends: from part; within: from "
        "none. q is for the whole band."
    )


def q_value(q: float, named: bool = True) -> str:
    """Word a q as "q = 0.012" or "q < 0.001"; or without the letter."""
    if np.isnan(q):
        return "no test" if named else "–"
    if q < 0.001:
        return "q < 0.001" if named else "<0.001"
    # Never rounded onto the level, from either side.
    text = f"{q:.4f}"[:-1] if 0.045 <= q < 0.055 else f"{q:.3f}" if q < 0.1 else f"{q:.2f}"
    return f"q = {text}" if named else text
