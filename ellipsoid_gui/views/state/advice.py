"""Notes and errors in the window's words: an option that answers one becomes its control."""

from collections.abc import Mapping

from ellipsoid_gui.base.notes import advising

_CONTROLS = {
    **dict.fromkeys(("ratios", "sex", "ploidy", "copies"), "see Karyotype…"),
    **dict.fromkeys(("genome", "karyotype"), "see the genome beside Test"),
}
OF_A_TEST = _CONTROLS | {"fill": "see the fill beside Test"}


def with_controls(text: str, controls: Mapping[str, str] = _CONTROLS) -> str:
    """Options that have no control in the main window are left out; a dialog shows its own."""
    return advising(text, lambda option, _: controls.get(option, ""))
