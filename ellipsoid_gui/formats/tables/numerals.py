"""Numbers as spreadsheets write them, with a decimal point or a decimal comma."""

import math
import re
from collections.abc import Iterable

from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.formats.tables.units import NARROW

MISSING = {
    "", "na", "n/a", "null", "none", "-", "--", ".", "#n/a", "<na>", "n.d.", "nd", "n.a.",
    "nan", "-nan", "+nan", "nan(ind)", "-nan(ind)", "1.#qnan", "-1.#ind",  # as C libraries print it
}  # fmt: skip
# Fewer than for a number: "none", "null" and "-" are names of conditions.
NO_LABEL = {"", "na", "n/a", "nan", "#n/a", "<na>"}
_TIDY = str.maketrans("−–", "--", " \u00a0\u202f\u2009'’") | NARROW


def _written_with(mark: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}(?:[{thousands}]\d{{3}})+|\d+)"
    return re.compile(rf"[-+]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?")


_FORMS = {".": _written_with(".", ","), ",": _written_with(",", ".")}


def readings(text: str) -> dict[str, float]:
    """By decimal mark, what the text can mean: 1,234 can be two numbers, and 1,5 only one."""
    text = text[:100].translate(_TIDY) if len(text) <= 100 else ""
    return {
        mark: float(text.replace("," if mark == "." else ".", "").replace(",", "."))
        for mark, form in _FORMS.items()
        if form.fullmatch(text)
    }


def is_number(text: str) -> bool:
    return bool(readings(text))


class Numerals:
    """Reads the numbers of one table. Those that can be read only one way decide the others."""

    def __init__(self, sample: Iterable[str], delimiter: str, chosen: str | None) -> None:
        shown = {next(iter(found)) for text in sample if len(found := readings(text)) == 1}
        self.mark = chosen or (shown.pop() if len(shown) == 1 else None)
        # With no evidence, a file with semicolons can be trusted on its commas, any other on its
        # points; but not on the other mark, which may as well part the thousands.
        self._trusted = None if shown else "," if delimiter == ";" else "."
        self._plain = "." in (self.mark, self.mark or self._trusted)

    def __call__(self, text: str) -> float:
        if self._plain:
            try:
                if math.isfinite(value := float(text)) and "_" not in text:
                    return value
            except ValueError:
                pass
        found = readings(text)
        if not found or not all(map(math.isfinite, found.values())):
            raise InputError(f"{quoted(text)} is not a number" if text else "a number is missing")
        if self.mark in found:
            return found[self.mark]
        if len(set(found.values())) == 1:
            return found.popitem()[1]
        if self._trusted is not None and self._trusted in text.translate(_TIDY):
            return found[self._trusted]
        raise InputError(
            f"{quoted(text)} could be {min(found.values(), key=abs):g} or "
            f"{max(found.values(), key=abs):g}; say which is the decimal mark",
            decimal="point or comma",
        )
