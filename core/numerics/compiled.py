"""How the shipped kernels are compiled."""

from contextlib import suppress
from functools import cache, partial
from typing import Any

from numba import cfunc, njit

# The cache is built on numba's private classes. Should they change, kernels compile without it.
_CHANGED_INTERFACE = (ImportError, AttributeError, TypeError)


def kernel(function: Any = None, **options: Any) -> Any:
    """A decorator, with or without numba's options, for a function that is cached on disk.

    The cache's key is a digest of the function's file and of all that it reaches by relative
    imports. An edit to any of them recompiles it, so keep a large kernel in a file that imports
    little.
    """
    if function is None:
        return partial(kernel, **options)
    compiled: Any = njit(function, nogil=True, error_model="numpy", **options)
    with suppress(*_CHANGED_INTERFACE):
        compiled._cache = _cache_for(function)
    return compiled


def inlined(function: Any) -> Any:
    """A decorator for a part of a kernel. It has no wrapper, so Python must not call it."""
    unwrapped: Any = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return njit(function, forceinline=True, error_model="numpy", **unwrapped)


def part(function: Any) -> Any:
    """A decorator for a larger part. Counting references to its arrays would cost more than it."""
    return kernel(function, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)


@cache
def c_function(function: Any, signature: Any) -> Any:
    """`function` compiled for C's calling convention, and cached on disk. It has an `address`."""
    options: Any = {"error_model": "numpy"}
    with suppress(*_CHANGED_INTERFACE):
        from numba.core import ccallback, sigutils

        kinds = sigutils.normalize_signature(signature)
        compiled: Any = ccallback.CFunc(function, kinds, {}, options)
        compiled._cache = _cache_for(function)
        compiled.compile()
        return compiled
    return cfunc(signature, **options)(function)


def _cache_for(function: Any) -> Any:
    from .compile_cache import cache_for

    return cache_for(function)
