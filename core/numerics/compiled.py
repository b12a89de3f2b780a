"""How the shipped kernels are compiled."""

from functools import cache, partial
from typing import Any

from numba import njit
from numba.core import ccallback, sigutils

from .compile_cache import cache_for


def kernel(function: Any = None, **options: Any) -> Any:
    """A decorator, with or without numba's options, for a function that is cached on disk."""
    if function is None:
        return partial(kernel, **options)
    compiled: Any = njit(function, nogil=True, error_model="numpy", **options)
    compiled._cache = cache_for(function)
    return compiled


def inlined(function: Any) -> Any:
    """A decorator for a part of a kernel."""
    return njit(function, forceinline=True, error_model="numpy")


@cache
def c_function(function: Any, signature: Any) -> Any:
    """`function` compiled for C's calling convention, and cached on disk. It has an `address`."""
    options = {"error_model": "numpy"}
    compiled: Any = ccallback.CFunc(function, sigutils.normalize_signature(signature), {}, options)
    compiled._cache = cache_for(function)
    compiled.compile()
    return compiled
