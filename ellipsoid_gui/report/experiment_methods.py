"""The methods paragraph of a test of measured cells, and the command that repeats it."""

from ellipsoid_gui.measured.comparing import Comparison
from ellipsoid_gui.report import verdicts


def text(comparison: Comparison, command: str | None = None) -> str:
    """The methods of a test, ending with the `command` that repeats it if one is given."""
    return "\n\n".join(filter(None, [" ".join(verdicts.caveats(comparison)), command]))
