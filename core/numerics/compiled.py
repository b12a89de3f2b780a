"""How the shipped kernels are compiled."""

from functools import partial
from typing import Any

from numba import njit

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
