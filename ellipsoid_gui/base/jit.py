"""The decorators that compile a function. Numba is imported only with the first `kernel`."""

import sys
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

from ellipsoid_gui.base import kernel_cache

Function = TypeVar("Function", bound=Callable[..., object])

# Division by zero gives inf, as in NumPy. Sums may be reordered, which lets them vectorise;
# NaN and inf keep their meaning.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract", "reassoc"}, "no_cfunc_wrapper": True}
# Counting references to arrays would cost as much as a Monte Carlo move.
_LEAN = _OPTIONS | {"_nrt": False}

_unregistered: list[tuple[Callable[..., object], dict[str, Any]]] = []
_lock = threading.Lock()


def helper(function: Function) -> Function:
    """A function that compiled functions call. Python can call it too, slowly."""
    return _registered(function, _OPTIONS)


def lean(function: Function) -> Function:
    """A helper that allocates nothing."""
    return _registered(function, _LEAN)


def kernel(function: Function) -> Function:
    """A function that Python calls: cached on disk, and without the GIL."""
    return _compiled(function, _OPTIONS)


def lean_kernel(function: Function) -> Function:
    return _compiled(function, _LEAN)


def compile_for(function: Any, *arguments: object) -> None:
    """Compile a kernel for arguments like these, or load it from the cache."""
    function.compile(tuple(map(function.typeof_pyval, arguments)))


def _registered(function: Function, options: dict[str, Any]) -> Function:
    _unregistered.append((function, options))
    if "numba" in sys.modules:
        _register()
    return function


def _register() -> None:
    import numba  # first the package: another thread may be half way through importing it

    from ellipsoid_gui.base.unlinked import Unlinked

    with _lock:
        while _unregistered:
            function, options = _unregistered.pop()
            jitable = numba.extending.register_jitable
            jitable(forceinline=True, pipeline_class=Unlinked, **options)(function)


def _compiled(function: Function, options: dict[str, Any]) -> Function:
    import numba

    _register()
    before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(kernel_cache.folder())
    try:
        return cast(Function, numba.njit(function, nogil=True, cache=True, **options))
    except RuntimeError:  # no folder can be written: compile at every start
        return cast(Function, numba.njit(function, nogil=True, **options))
    finally:
        numba.config.CACHE_DIR = before
