"""Standard output and error, made to behave alike on every system."""

import errno
import io
import os
import sys
from typing import Any


class Redirected(io.FileIO):
    """Windows reports a pipe whose reader has gone as an invalid argument."""

    def write(self, data: Any, /) -> int:
        try:
            return super().write(data)
        except OSError as error:
            if error.errno == errno.EINVAL:
                raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from None
            raise


def prepare() -> None:
    for name in ("stdout", "stderr"):
        if not isinstance(stream := getattr(sys, name), io.TextIOWrapper):
            continue
        stream.reconfigure(errors="replace")  # a terminal may lack λ
        if (
            sys.platform == "win32"
            and stream is getattr(sys, f"__{name}__")
            and not stream.isatty()
        ):
            # Windows would write files and pipes in its local code page, which lacks ρ and −.
            encoding = stream.encoding if os.environ.get("PYTHONIOENCODING") else "utf-8"
            file = io.BufferedWriter(Redirected(stream.fileno(), "w", closefd=False))
            new = io.TextIOWrapper(file, encoding, "replace", line_buffering=name == "stderr")
            setattr(sys, name, new)
