"""The colours around the bodies, for the scene and the plots alike."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

from ellipsoid_gui.model.look import PAINTS, Paint


@dataclass(frozen=True)
class Theme:
    background: str
    text: str
    faint: str
    nucleus: str
    line: str
    warning: str


LIGHT = Theme("#ffffff", "#1c2430", "#7b8798", "#e9eef5", "#1f6fc0", "#c2410c")
DARK = Theme("#1d2127", "#e6eaf0", "#8d99aa", "#333b47", "#6cb2f5", "#fb923c")

# Six of Okabe and Ito's, which colour-blind readers can tell apart, and then three of Tol's muted
# ones; lighter on dark.
_POPULATIONS = {
    LIGHT: (
        "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9",
        "#882255", "#999933", "#332288",
    ),
    DARK: (
        "#56B4E9", "#F5893B", "#2FC79B", "#E296C0", "#F0E442", "#9AA7FF",
        "#D9536F", "#A8A83E", "#E6E6E6",
    ),
}  # fmt: skip
CHOSEN = tuple(PAINTS.values())[:6]  # for the selected chromosomes of a population
# The field's usual pair looks the same on every side, whichever of the two is chosen first.
_USUAL = Paint("18", CHOSEN[0]), Paint("19", CHOSEN[1])
NUCLEOLUS = "#6d6a8c"
SHARED, INSCRIBED = "#4a3f8f", "#f0442e"
OBSTACLE = "#54402f"
OPEN_SPACE, CLOSED_SPACE = "#666b73", "#ff1f8f"  # greyer, and harsher, than any territory


def population(theme: Theme, number: int) -> str:
    return _POPULATIONS[theme][number % len(_POPULATIONS[theme])]


def apart(numbers: Sequence[int]) -> list[int]:
    """The populations' colours by number. One that would look like an earlier one takes a spare."""
    count, taken = len(_POPULATIONS[LIGHT]), list[int]()
    own = [number % count for number in numbers]
    for ink in own:
        spare = (each for each in range(count) if each not in own and each not in taken)
        taken.append(next(spare, ink) if ink in taken else ink)
    return taken


def paints(names: Sequence[str], *earlier: Iterable[Paint]) -> tuple[Paint, ...]:
    """A colour for each chosen chromosome: the first that it has had, if free, or else a spare."""
    names, colors = names[: len(CHOSEN)], dict[str, str]()
    for paint in chain(*earlier, _USUAL):
        if paint.name in names and paint.color not in colors.values():
            colors.setdefault(paint.name, paint.color)
    spare = (color for color in CHOSEN if color not in list(colors.values()))
    return tuple(Paint(name, colors.get(name) or next(spare)) for name in names)
