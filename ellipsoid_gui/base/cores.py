"""How much of the machine to use."""

import os


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def thread_count() -> int:
    """ELLIPSOID_GUI_THREADS, or else every core that this process may use."""
    asked = os.environ.get("ELLIPSOID_GUI_THREADS", "")
    return int(asked) if asked.isdecimal() and int(asked) > 0 else core_count()
