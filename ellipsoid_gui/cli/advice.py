"""Notes and errors in the command line's words: each option that answers one becomes its flag."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ellipsoid_gui.base.notes import advising

_command: ContextVar[argparse.ArgumentParser | None] = ContextVar("command", default=None)


@contextmanager
def advice_for(command: argparse.ArgumentParser) -> Iterator[None]:
    """Make the messages inside advise only the flags that this command takes."""
    token = _command.set(command)
    try:
        yield
    finally:
        _command.reset(token)


def flag(option: str, example: str = "") -> str:
    """Word an option as its flag, with an example.

    Empty if the running command lacks it, or has only a switch of that name.
    """
    name = f"--{option.replace('_', '-')}"
    if (command := _command.get()) is not None:
        action = command._option_string_actions.get(name)
        if action is None or (example and action.nargs == 0):
            return ""
    return f"{name} {example}".rstrip()


def with_flags(text: str) -> str:
    return advising(text, flag)


def about(place: str, text: str) -> str:
    """A message with its flags, led by the population or file that it concerns."""
    return f"{place}: {with_flags(text)}"
