"""What the user knows of the geometry of their cells. Each narrows the range of a test."""

from dataclasses import dataclass
from enum import StrEnum
from numbers import Real
from typing import Any

from ellipsoid_gui.base.checks import choice, flag, number
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.model.genome.human import axis_ratios


class Assume(StrEnum):
    RANGE = "range"  # every plausible geometry
    PAPER = "paper"  # one alone: the paper's, but for what the user sets


@dataclass(frozen=True, kw_only=True)
class Assumptions:
    """What the user assumes of the model's geometry.

    What is left as it is spans its whole range. A pair of numbers is the lowest and highest.
    """

    assume: Assume = Assume.RANGE
    ratios: tuple[float, ...] | None = None  # of every territory's axes; or a shape's name
    fill: tuple[float, ...] = ()
    stiffness: float | None = None
    thickness: tuple[float, ...] = ()  # of nuclei seen from above, as a share of their width
    z_error: float | None = None  # µm, at most
    outline_error: float | None = None  # µm, at most, either way
    merged: bool | None = None  # False if homologs that touch were told apart

    def __post_init__(self) -> None:
        checked: dict[str, Any] = {
            "assume": choice(Assume, self.assume, "what to assume"),
            "fill": _span(self.fill, "the fill", 0.01, 3.0),
            "thickness": _span(self.thickness, "the thickness, as a share of the width,", 0.1, 1.0),
        }
        for key, most in (("stiffness", 100.0), ("z_error", 5.0), ("outline_error", 1.0)):
            if (value := getattr(self, key)) is not None:
                checked[key] = number(value, f"the {key.replace('_', ' ')}", 0.0, most)
        if self.ratios is not None:
            checked["ratios"] = axis_ratios(self.ratios)
            if len(checked["ratios"]) != 3:
                raise InputError("the axis ratios need 3 numbers")
        if self.merged is not None:
            flag(self.merged, "merged")
        for key, value in checked.items():
            object.__setattr__(self, key, value)


def _span(given: Any, key: str, lowest: float, highest: float) -> tuple[float, ...]:
    values = () if given is None else (given,) if isinstance(given, Real | str) else tuple(given)
    if len(values) > 2:
        raise InputError(f"{key} takes one number, or its lowest and highest")
    return tuple(sorted({number(value, key, lowest, highest) for value in values}))
