"""Whether sampled cells have forgotten their starts."""

from dataclasses import dataclass

import numpy as np

from ellipsoid_gui.base.limits import MAX_TRIALS
from ellipsoid_gui.populations.statistics import Statistics

_AGREED = 1.05  # R̂
_ENOUGH = 100  # effective cells, below which neither R̂ nor an interval is to be trusted


@dataclass(frozen=True)
class Convergence:
    settled: bool  # if not, more cells are needed
    text: str
    effective: float = np.nan  # of the slowest chromosome's radial position
    r_hat: float = np.nan  # of the worst
    wanted: int = 0  # about so many cells would settle it

    @property
    def plain(self) -> str:
        """The text for a reader who need not know how the cells were checked."""
        if np.isnan(self.r_hat):
            return self.text
        if self.settled:
            return f"Enough cells: they are worth at least {self.effective:,.0f} independent ones."
        return f"Too few cells to trust the result. It takes about {self.wanted:,}, or more."


def convergence(statistics: Statistics) -> Convergence:
    cells = statistics.cells
    if statistics.population.independent:
        return Convergence(True, f"{cells:,} independent cells.", cells)
    effective, r_hat = statistics.means().effective, statistics.r_hat()
    if np.isnan(r_hat).any():
        text = f"Too few cells ({cells:,}) to give intervals. Sample more."
        return Convergence(False, text, wanted=_ENOUGH)
    slowest, worst = int(effective.argmin()), int(r_hat.argmax())
    worth = (
        f"The {cells:,} cells are worth at least {effective[slowest]:,.0f} independent ones "
        f"(chromosome {statistics.chromosomes[slowest]} moves slowest)"
    )
    if r_hat[worst] > _AGREED and (cells >= 4 * _ENOUGH or r_hat[worst] > 1.2):
        text = (
            f"The chains disagree on where chromosome {statistics.chromosomes[worst]} lies "
            f"(R-hat {r_hat[worst]:.2f}; it should be under {_AGREED}). The result still depends "
            "on the start, so do not quote it. Sample more cells."
        )
    elif r_hat[worst] > _AGREED or effective[slowest] < _ENOUGH:
        text = f"{worth}: too few to tell whether the start matters. Sample more cells."
    else:
        shown = np.floor(1000 * r_hat[worst]) / 1000  # so that it reads as under the limit
        text = f"The result does not depend on the start (R-hat {shown:.3f}). {worth}."
        return Convergence(True, text, effective[slowest], r_hat[worst])
    # Effective cells grow as the cells do, and R̂ − 1 falls as their inverse.
    factor = max(_ENOUGH / max(effective[slowest], 1), (r_hat[worst] - 1) / (_AGREED - 1), 1.5)
    wanted = round(float(f"{min(factor * cells, MAX_TRIALS):.1g}"))
    return Convergence(False, text, effective[slowest], r_hat[worst], wanted)
