"""How long work tells of its progress."""

from collections.abc import Callable

Progress = Callable[[float], None]  # told the share that is done; it may raise, to cancel
