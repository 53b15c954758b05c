"""Notes and errors in the command line's words: each option that answers one becomes its flag."""

from ellipsoid_gui.base.notes import advising


def flag(option: str, example: str = "") -> str:
    return f"--{option.replace('_', '-')} {example}".rstrip()


def with_flags(text: str) -> str:
    return advising(text, flag)
