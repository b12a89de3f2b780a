"""Birkhoff reduced rank extrapolation: the palindromic filter that best averages a trajectory."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft
from scipy.linalg import get_lapack_funcs, solve_triangular

from ...arrays import Complexes, Floats
from ...numerics.blas import one_blas_thread
from ...numerics.cores import in_shares
from ..classify.evidence import birkhoff_weights

_EQUATIONS_AN_UNKNOWN = 8  # as in the paper
_QR_BLOCK = 96  # LAPACK's block size, which sets only the speed
_SLIDES = 32  # windows from one FFT to the next; more are quicker, and gather more rounding
_MOST_SHARES = 4  # their triangles are merged in turn, which with more costs what they save
_LEAST_SHARE = 500_000  # entries of the system; fewer are factored in a few milliseconds


@dataclass(frozen=True, eq=False)
class Filter:
    """c_0 to c_J of a filter with c_-j = c_j and sum 1, its R_RRE, and the samples it used."""

    taps: Floats
    residual: float
    length: int


def samples_for(half_length: int, columns: int) -> int:
    """N = T + 2J + 1, with the paper's T of eight equations an unknown."""
    columns = min(columns, _EQUATIONS_AN_UNKNOWN)  # so that T is never below J
    return math.ceil(_EQUATIONS_AN_UNKNOWN * half_length / columns) + 2 * half_length + 1


def longest_filter(length: int, columns: int) -> int:
    """The largest J for which `samples_for` is at most `length`."""
    columns = min(columns, _EQUATIONS_AN_UNKNOWN)
    return (length - 1) * columns // (_EQUATIONS_AN_UNKNOWN + 2 * columns)


def solve_filter(values: Floats, half_length: int) -> Filter:
    """The filter with J = `half_length`, from all of `values`.

    It is expanded in the cosine basis of the paper's Appendix B, so that both constraints hold
    to rounding.
    """
    differences = np.diff(values, axis=0)
    size = 2 * half_length + 1
    shifts = len(differences) - 2 * half_length
    with one_blas_thread():
        triangle = _triangle(differences, half_length)
    # Exactly dependent columns, as on a circle with one mode, must not divide by zero.
    pivots = np.diagonal(triangle)[:-1]
    least = 1e-18 * np.abs(triangle).max() + 1e-300
    np.fill_diagonal(triangle[:-1], np.where(np.abs(pivots) < least, least, pivots))
    weights = solve_triangular(triangle[:-1, :-1], -triangle[:-1, -1], check_finite=False)

    taps = np.fft.irfft(np.append(1.0, np.sqrt(size / 2) * weights), size)[: half_length + 1]
    scale = birkhoff_weights(len(differences)) @ np.sum(differences**2, axis=1)
    residual = abs(triangle[-1, -1]) / np.sqrt(shifts * scale) if scale else 0.0
    return Filter(taps, float(residual), len(values))


def _triangle(differences: Floats, half_length: int) -> Floats:
    """R of the system's QR factorisation. Each core builds and factors a share of the rows."""
    order = half_length + 1
    shifts = len(differences) - 2 * half_length
    triangles: dict[int, Floats] = {}
    routines: Any = get_lapack_funcs(("geqrt", "geqrf", "tpqrt"), dtype=np.float64)
    geqrt, geqrf, tpqrt = routines

    def factor(share: slice) -> None:
        first, end, _ = share.indices(shifts)
        system = _cosine_system(differences[first : end + 2 * half_length], half_length)
        if end - first == shifts:
            factored = geqrt(min(_QR_BLOCK, *system.shape), system, overwrite_a=True)[0]
        else:  # geqrt is the quicker, but scipy lets no other thread run meanwhile
            factored = geqrf(system, lwork=_QR_BLOCK * order, overwrite_a=True)[0]
        triangles[first] = np.zeros((order, order))
        triangles[first][: len(factored)] = np.triu(factored[:order])

    least = max(shifts // _MOST_SHARES, _LEAST_SHARE // (order * differences.shape[1]), 1)
    in_shares(factor, shifts, least)
    whole, *others = (triangles[first] for first in sorted(triangles))
    for other in others:
        whole = tpqrt(order, min(_QR_BLOCK, order), whole, other)[0]
    return whole


def _cosine_system(differences: Floats, half_length: int) -> Floats:
    """The rows of [U Q, U 1 / (2J + 1)] in some order, as a Fortran array.

    A window's transform follows from the one before by a sliding update. Starting afresh with
    an FFT every few windows keeps the rounding small.
    """
    size = 2 * half_length + 1
    columns = np.ascontiguousarray(differences.T)
    windows = sliding_window_view(columns, size, axis=1)
    width, shifts = windows.shape[:2]
    orders = np.roll(np.arange(half_length + 1), -1)
    scales = np.where(orders, np.sqrt(2 / size), 1 / size)

    def turn(lag: int) -> Complexes:
        return np.exp(2j * np.pi * (orders * lag % size) / size)[:, None]

    firsts = np.arange(0, shifts, _SLIDES)
    transforms = np.asarray(fft.rfft(windows[:, firsts].swapaxes(0, 1).reshape(-1, size)))
    transforms = np.ascontiguousarray(transforms.T[orders])
    system = np.empty((half_length + 1, width * shifts))
    filled = 0
    for slide in range(min(_SLIDES, shifts)):
        times = firsts[firsts + slide < shifts] + slide
        live = transforms[:, : width * len(times)]
        if slide:
            exchange = columns[:, times - 1 + size] - columns[:, times - 1]
            live += turn(1 - slide) * exchange.T.ravel()
        centred = live * (turn(half_length + slide) * scales[:, None])
        system[:, filled : filled + live.shape[1]] = np.real(centred)
        filled += live.shape[1]
    return system.T
