"""Checks that the app installs from wheels alone on the systems that the tests do not run on.

pip takes the newest version that is allowed, and compiles it if it has no wheel, which fails on
most users' machines. So allowing source packages must not change what is chosen. The package index
is uv's default, or the one in UV_DEFAULT_INDEX.
"""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path

from uv import find_uv_bin

PROJECT = Path(__file__).parents[1] / "pyproject.toml"
UV = find_uv_bin()  # before any thread starts: it reads sysconfig, which is not thread-safe in 3.11
PYTHONS = "3.11", "3.13"
MACOS = "14.0"  # the oldest that the newest Qt has wheels for
SYSTEMS = {
    "Windows": "x86_64-pc-windows-msvc",
    "Intel Mac": "x86_64-apple-darwin",
    "Apple silicon Mac": "aarch64-apple-darwin",
}


def chosen(system: str, python: str, *options: str) -> set[str]:
    command = [UV, "pip", "compile", PROJECT, "--quiet", "--no-header", "--no-annotate"]
    command += ["--python-platform", SYSTEMS[system], "--python-version", python, *options]
    variables = os.environ | {"MACOSX_DEPLOYMENT_TARGET": MACOS}
    done = subprocess.run(command, capture_output=True, text=True, env=variables, check=True)
    return set(done.stdout.splitlines())


def fault(system: str, python: str) -> str:
    try:
        wheels = chosen(system, python, "--only-binary", ":all:")
        newest = chosen(system, python)
    except subprocess.CalledProcessError as error:
        return error.stderr
    if newest == wheels:
        return ""
    return (
        f"pip would choose {', '.join(sorted(newest - wheels))}, but from wheels there is only "
        f"{', '.join(sorted(wheels - newest))}. Bound what lacks a wheel in pyproject.toml."
    )


def main() -> int:
    cases = list(product(SYSTEMS, PYTHONS))
    with ThreadPoolExecutor() as pool:
        faults = list(pool.map(lambda case: fault(*case), cases))
    for (system, python), text in zip(cases, faults, strict=True):
        print(f"{system}, Python {python}: {text or 'all from wheels'}")
    return int(any(faults))


if __name__ == "__main__":
    sys.exit(main())
