"""Where compiled kernels are kept. Free of numba, so that the window can ask at once."""

import hashlib
import os
import sys
from functools import cache
from importlib.metadata import version
from pathlib import Path

import platformdirs

_SOURCES = (
    "base/jit.py", "base/unlinked.py", "*/kernels/*.py", "sampling/sweep.py", "sampling/terms/*.py",
)  # fmt: skip


@cache
def folder() -> Path:
    """One folder for each state of the kernels and each kind of processor.

    Numba notices only changes to a kernel's own file, not to the files it calls into. The folder
    is outside the install, which may be read-only.
    """
    package = Path(__file__).parents[1]
    sources = sorted(path for pattern in _SOURCES for path in package.glob(pattern))
    state = [(str(path), path.stat().st_mtime_ns) for path in sources]
    compiler = sys.version, version("numba"), _processor()
    key = hashlib.sha256(repr((state, compiler)).encode()).hexdigest()
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("ellipsoid-gui")
    return Path(base) / f"kernels-{key[:16]}"


def _processor() -> list[str | None]:
    """What numba compiles for. One home folder can serve many machines, as on a cluster."""
    from llvmlite import binding

    try:
        features = binding.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell on every system
        features = ""
    overrides = map(os.environ.get, ("NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES", "NUMBA_ENABLE_AVX"))
    return [binding.get_process_triple(), binding.get_host_cpu_name(), features, *overrides]


def stamp(part: str) -> Path:
    """A file that exists once the kernels of this part have been compiled."""
    return folder() / f"{part}.done"
