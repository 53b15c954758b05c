"""What the benchmarks share. Each prints Markdown tables, and exits 1 if it misses a target."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import argparse
import math
import sys
import time
from inspect import signature
from statistics import median

import ellipsoid_gui as eg
from ellipsoid_gui.solver import warmup

_missed = []


def table(*header):
    print("\n| " + " | ".join(header) + " |\n|" + "---|" * len(header), flush=True)


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def duration(times):
    """The median, in seconds or milliseconds."""
    middle = median(times)
    return f"{middle:.3g} s" if middle >= 1 else f"{1e3 * middle:.3g} ms"


def ratio(slow, quick):
    """The median over pairs of timings, and the range."""
    ratios = sorted(a / b for a, b in zip(slow, quick, strict=True))
    return f"{median(ratios):.3g} ({ratios[0]:.3g} to {ratios[-1]:.3g})"


def target(name, met):
    if not met:
        _missed.append(name)
    return "yes" if met else "**no**"


def seconds(function, repeats=1):
    """The median over the repeats."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        function()
        times.append(time.perf_counter() - began)
    return median(times)


def seconds_to(overlap, configuration):
    """By the wall clock, until a run first has no more overlap than this; inf if it never does."""
    began = time.perf_counter()
    for iterate in eg.Run(configuration):
        if iterate.max_overlap <= overlap:
            return time.perf_counter() - began
    return math.inf


def verified(configuration):
    result = eg.solve(configuration)
    verification = eg.verify(result)
    if not verification:
        sys.exit(f"a result failed verification:\n{verification}")
    return result


def main(*parts):
    """Run the parts that the command line names, or all. Their keywords are its options."""
    by_name = {part.__name__: part for part in parts}
    keywords = {name: signature(part).parameters for name, part in by_name.items()}
    parser = argparse.ArgumentParser(description=sys.modules["__main__"].__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(by_name))
    for key in sorted(set().union(*keywords.values())):
        usual = (f"{n}: {keys[key].default}" for n, keys in keywords.items() if key in keys)
        parser.add_argument(f"--{key}", type=int, help=f"(default for {', '.join(usual)})")
    given = vars(parser.parse_args())
    if unknown := set(given["parts"]) - set(by_name):
        parser.error(f"unknown: {', '.join(unknown)}; the parts are {', '.join(by_name)}")
    warmup.compile_all()
    for name in given["parts"] or by_name:
        by_name[name](**{key: given[key] for key in keywords[name] if given[key] is not None})
    sys.exit(f"\nMissed: {'; '.join(_missed)}" if _missed else 0)
