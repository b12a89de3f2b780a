"""Integer lattice reduction, by fpylll where it is installed."""

import signal
import threading
from functools import cache
from typing import Any

import numpy as np

from ..arrays import Integers
from . import lattice_exact
from .lattice_exact import Rows


def lll(basis: Rows) -> Rows:
    fpylll = load_fpylll()
    if fpylll is None:
        return lattice_exact.lll(basis)
    return _rows(fpylll.LLL.reduction(fpylll.IntegerMatrix.from_matrix(basis)))


def korkine_zolotarev(basis: Rows) -> Rows:
    fpylll = load_fpylll()
    if fpylll is None:
        return lattice_exact.korkine_zolotarev(basis)
    # Block reduction with one block that spans the lattice is KZ reduction.
    whole = fpylll.BKZ.Param(block_size=len(basis), delta=0.999999)
    return _rows(fpylll.BKZ.reduction(fpylll.IntegerMatrix.from_matrix(basis), whole))


def unimodular_to_axis(vector: Integers) -> Integers:
    """A unimodular U for which U @ vector is zero but for its last entry."""
    rest, transform = vector.copy(), np.eye(len(vector), dtype=np.int64)
    for index in range(len(vector) - 1):
        while rest[index]:
            quotient = rest[-1] // rest[index]
            rest[[index, -1]] = rest[-1] - quotient * rest[index], rest[index]
            transform[[index, -1]] = transform[-1] - quotient * transform[index], transform[index]
    return transform


def lattice_index(rows: Integers) -> int:
    """The index in Zⁿ of the lattice that `rows` generate; 0 if they span too few dimensions."""
    index = 1
    for column in range(rows.shape[1]):
        pivot = None
        while len(live := np.flatnonzero(rows[:, column])):
            smallest = rows[live[np.abs(rows[live, column]).argmin()]]
            rows = rows if pivot is None else np.vstack([rows, pivot])
            pivot = smallest
            rows = rows - np.outer(rows[:, column] // pivot[column], pivot)
        if pivot is None:
            return 0
        index *= abs(int(pivot[column]))
    return index


def unimodular_inverse(matrix: Integers) -> Integers:
    return np.rint(np.linalg.inv(matrix)).astype(np.int64)


def load_fpylll() -> Any:
    """fpylll, or None where it is missing or, off the main thread, unsafe.

    It runs under cysignals, whose signal handling belongs to the main thread.
    """
    return _import_fpylll() if threading.current_thread() is threading.main_thread() else None


@cache
def _import_fpylll() -> Any:
    # Importing cysignals takes over these signals; the host program keeps them.
    names = [name for name in ("SIGINT", "SIGHUP", "SIGALRM") if hasattr(signal, name)]
    handlers = {getattr(signal, name): signal.getsignal(getattr(signal, name)) for name in names}
    try:
        import fpylll
    except ImportError:
        return None
    finally:
        for number, handler in handlers.items():
            if handler is not None:
                signal.signal(number, handler)
    return fpylll


def _rows(matrix: Any) -> Rows:
    rows = [[0] * matrix.ncols for _ in range(matrix.nrows)]
    matrix.to_matrix(rows)
    return rows
