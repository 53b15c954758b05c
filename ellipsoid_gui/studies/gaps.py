"""The note on the cells or trials that a study's folder lacks."""

from collections.abc import Sequence
from pathlib import Path

from ellipsoid_gui.base.errors import some
from ellipsoid_gui.base.notes import Note

INCOMPLETE = "incomplete-study"


def gap_notes(
    remaining: int, planned: int, unit: str, damaged: Sequence[Path], missing: Sequence[Path]
) -> tuple[Note, ...]:
    """One note that names the files, or none if the folder is whole."""
    causes = [f"{_listed(damaged)} damaged"] if damaged else []
    if missing:
        causes.append(f"{_listed(missing)} missing or unfinished, as after a run that was stopped")
    if not causes:
        return ()
    text = (
        f"Only {remaining:,} of {planned:,} {unit} remain: {', and '.join(causes)}. "
        "Resuming the run makes the rest again."
    )
    return (Note(INCOMPLETE, text),)


def _listed(paths: Sequence[Path]) -> str:
    names = [f"{path.parent.name}/{path.name}" for path in paths]
    return f"{some(names, 4)} {'is' if len(names) == 1 else 'are'}"
