"""Lines over the picture that tell of the run: a step's moves, and the overlaps that are equal."""

from collections.abc import Callable

import numpy as np

from ellipsoid_gui.analysis.colors import rgb
from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.geometry import surfaces
from ellipsoid_gui.rendering import palette
from ellipsoid_gui.rendering.scene.frame import Frame
from ellipsoid_gui.rendering.scene.overlay import Overlay

_LONGEST = 0.25  # of the nucleus's diameter: shorter moves are drawn longer, up to this
_SHORTEST, _HEAD = 4, 7  # pixels, before scaling
_MOST_TIES, _MOST_ARROWS = 2000, 120

Projection = Callable[[Floats], Floats]


def draw_ties(overlay: Overlay, to_pixels: Projection, frame: Frame, theme: palette.Theme) -> None:
    """From centre to centre."""
    if frame.iterate is not None:
        tied = frame.iterate.overlaps.tied
        pairs = tied[frame.solid[tied].all(axis=1)][:_MOST_TIES]
        ends = to_pixels(surfaces.in_three_dimensions(frame.drawn).centers[pairs])
        _stroke(overlay, ends[:, 0], ends[:, 1], theme.line, theme, 1.2)


def movers(frame: Frame) -> Ints:
    """The bodies that get an arrow if they can be seen."""
    if frame.move is None:
        return np.empty(0, int)
    order = np.argsort(-frame.move[0].moves_to(frame.move[1]), kind="stable")
    return order[frame.solid[order]][:_MOST_ARROWS]


def draw_moves(
    overlay: Overlay, to_pixels: Projection, frame: Frame, theme: palette.Theme,
    bodies: Ints, spots: Floats,
) -> None:  # fmt: skip
    """Each from a spot on its body; from the centre it would seem to belong to the one in front."""
    assert frame.move is not None
    moves = (frame.move[1].centers - frame.move[0].centers)[bodies]
    tips = spots + _magnification(frame) * np.pad(moves, ((0, 0), (0, 3 - moves.shape[1])))
    lines = _arrows(to_pixels(spots), to_pixels(tips), overlay.scale)
    _stroke(overlay, *lines, theme.text, theme, 1.8)


def _stroke(
    overlay: Overlay, starts: Floats, ends: Floats, color: str, theme: palette.Theme, width: float
) -> None:
    overlay.lines(starts, ends, rgb(theme.background)[0], width + 1.6)  # clear on any colour
    overlay.lines(starts, ends, rgb(color)[0], width)


def legend(frame: Frame, theme: palette.Theme) -> list[tuple[str, Ints]]:
    entries = []
    if frame.look.ties and frame.iterate is not None:
        overlaps = frame.iterate.overlaps
        text = f"overlaps within {overlaps.TIE:.0%} of the largest: {len(overlaps.tied):,}"
        entries.append((text, rgb(theme.line)))
    if frame.look.arrows:
        factor = _magnification(frame)
        entries.append((f"moves ×{factor:,.0f}" if factor > 1 else "moves", rgb(theme.text)))
    return entries


def _magnification(frame: Frame) -> float:
    """1, 3, 10, 30 and so on."""
    longest = frame.move[0].moves_to(frame.move[1]).max() if frame.move else 0.0
    at_most = max(_LONGEST * frame.problem.container.diameter / longest, 1.0) if longest else 1.0
    power = 10 ** np.floor(np.log10(at_most))
    return float(3 * power if 3 * power <= at_most else power)


def _arrows(tails: Floats, tips: Floats, scale: float) -> tuple[Floats, Floats]:
    """A shaft and two barbs for each that is long enough to show a direction."""
    lengths = np.linalg.norm(tips - tails, axis=1, keepdims=True)
    shown = lengths[:, 0] > _SHORTEST * scale
    tails, tips, lengths = tails[shown], tips[shown], lengths[shown]
    back = (tails - tips) * np.minimum(_HEAD * scale / lengths, 0.6)
    across = 0.55 * back[:, ::-1] * [1, -1]
    return np.vstack([tails, tips + back + across, tips + back - across]), np.tile(tips, (3, 1))
