"""The two decorators that compile a function."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

from ellipsoid_gui.base import kernel_cache

Function = TypeVar("Function", bound=Callable[..., object])

# Division by zero gives inf, as in NumPy. Sums may be reordered, which lets them vectorise;
# NaN and inf keep their meaning.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract", "reassoc"}, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls: cached on disk, and without the GIL."""
    before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(kernel_cache.folder())
    try:
        return cast(Function, numba.njit(function, nogil=True, cache=True, **_OPTIONS))
    except RuntimeError:  # no folder can be written: compile at every start
        return cast(Function, numba.njit(function, nogil=True, **_OPTIONS))
    finally:
        numba.config.CACHE_DIR = before


def helper(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    return cast(Function, numba.extending.register_jitable(forceinline=True, **_OPTIONS)(function))
