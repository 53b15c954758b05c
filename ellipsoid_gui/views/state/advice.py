"""Notes and errors in the window's words: an option that answers one becomes its control."""

from ellipsoid_gui.base.notes import advising

_CONTROLS = dict.fromkeys(("ratios", "sex", "ploidy", "copies", "iscn"), "see Karyotype…")
# The titles of the Experiment side's controls, by the option that each sets.
OF_A_TEST = {
    "control": "Control", "paired": "Paired", "genome": "Genome", "nucleus": "Nucleus, µm",
    "quantity": "Measure", "model": "Test against", "assume": "Geometry", "ratios": "Shape",
    "fill": "Fill, %", "stiffness": "Crowding", "thickness": "Thickness, %",
    "z_error": "Error in z, µm", "outline_error": "Outline error, µm", "merged": "Touching copies",
    "seed": "Seed", "iscn": "Karyotype",
}  # fmt: skip
SAME_CONTROL = dict.fromkeys(("karyotype", "sex", "ploidy", "copies"), "genome")


def with_controls(text: str) -> str:
    """Options that have no control in the main window are left out; a dialog shows its own."""
    return advising(text, lambda option, _: _CONTROLS.get(option, ""))
