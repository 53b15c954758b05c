"""`ellipsoid-gui`: choose the command, and turn errors into messages and exit codes."""

import argparse
import difflib
import os
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from ellipsoid_gui.base.errors import GraphicsError, InputError
from ellipsoid_gui.cli import streams
from ellipsoid_gui.cli.advice import advice_for, with_flags
from ellipsoid_gui.cli.exit_codes import BAD_INPUT, CLOSED_PIPE, INTERRUPTED, NO_GRAPHICS
from ellipsoid_gui.version import __version__


def main(arguments: Sequence[str] | None = None) -> int:
    # Our matrices are tiny: BLAS threads would only spin. Set before NumPy loads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    streams.prepare()
    with ExitStack() as stack:
        return _run(list(sys.argv[1:] if arguments is None else arguments), stack)


def _run(arguments: list[str], stack: ExitStack) -> int:
    try:
        options = _parse(arguments)
        stack.enter_context(advice_for(options.command))  # which lasts until an error is printed
        code = int(options.run(options))
        sys.stdout.flush()  # here, where a closed pipe can still be caught
        return code
    except BrokenPipeError:
        # The reader has gone, as after `| head`. Python flushes once more at exit.
        for stream in (sys.stdout, sys.stderr):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        return CLOSED_PIPE
    except InputError as error:
        print(f"ellipsoid-gui: {with_flags(error.note)}", file=sys.stderr)
        return BAD_INPUT
    except GraphicsError as error:
        print(f"ellipsoid-gui: {error}", file=sys.stderr)
        return NO_GRAPHICS
    except (ArithmeticError, MemoryError) as error:
        print(f"ellipsoid-gui: could not be computed: {error or 'out of memory'}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("ellipsoid-gui: interrupted", file=sys.stderr)
        return INTERRUPTED


def build_parser() -> tuple[argparse.ArgumentParser, dict[str, argparse.ArgumentParser]]:
    """The whole parser, and that of each command."""
    from ellipsoid_gui.cli import (
        commands,
        comparing,
        exporting,
        outputs,
        populations,
        segmenting,
        studies,
    )

    parser = argparse.ArgumentParser(
        prog="ellipsoid-gui",
        usage="%(prog)s [FILE]\n       %(prog)s COMMAND [OPTIONS]",
        description="Pack and sample chromosome territories in a nucleus, and test experiments. "
        "Without a command, the window opens.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", prog="ellipsoid-gui")
    commands.add_to(subparsers)
    outputs.add_to(subparsers)
    exporting.add_to(subparsers)
    populations.add_to(subparsers)
    segmenting.add_to(subparsers)
    comparing.add_to(subparsers)
    studies.add_to(subparsers)
    return parser, subparsers.choices


def _parse(arguments: list[str]) -> argparse.Namespace:
    parser, commands = build_parser()
    if not arguments or arguments[0] not in (*commands, "-h", "--help", "--version"):
        word = arguments[0] if arguments and not Path(arguments[0]).exists() else ""
        for meant in difflib.get_close_matches(word, commands, n=1, cutoff=0.75):
            raise InputError(f"there is no command or file {word!r}; did you mean {meant}?")
        arguments.insert(0, "window")
    return parser.parse_args(arguments)
