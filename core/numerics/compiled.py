"""How the shipped kernels are compiled."""

from typing import Any

from numba import njit


def kernel(function: Any = None, **options: Any) -> Any:
    """A decorator, with or without numba's options, for a function that is cached on disk."""
    return njit(function, cache=True, nogil=True, error_model="numpy", **options)


def inlined(function: Any) -> Any:
    """A decorator for a part of a kernel."""
    return njit(function, forceinline=True, error_model="numpy")
