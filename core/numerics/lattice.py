"""Integer lattice reduction, by fpylll where it is installed."""

import signal
import sys
import threading
from functools import cache
from typing import Any

import numpy as np

from ..arrays import Integers
from . import lattice_exact
from .lattice_exact import Rows
from .signals import action_of, handled_by, handlers_kept


def lll(basis: Rows) -> Rows:
    fpylll = load_fpylll()
    if fpylll is None:
        return lattice_exact.lll(basis)
    return _reduced(fpylll.LLL, basis)


def korkine_zolotarev(basis: Rows) -> Rows:
    fpylll = load_fpylll()
    if fpylll is None:
        return lattice_exact.korkine_zolotarev(basis)
    # Block reduction with one block that spans the lattice is KZ reduction.
    whole = fpylll.BKZ.Param(block_size=len(basis), delta=0.999999)
    return _reduced(fpylll.BKZ, basis, whole)


def unimodular_to_axis(vector: Integers) -> Integers:
    """A unimodular U for which U @ vector is zero but for its last entry."""
    rest = vector.copy()
    transform = np.eye(len(vector), dtype=np.int64)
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
    return _import_fpylll()[0] if threading.current_thread() is threading.main_thread() else None


@cache
def _import_fpylll() -> tuple[Any, Any]:
    """The module, and cysignals' handler of SIGABRT.

    Importing cysignals takes over Ctrl-C and the crash signals, and a crash anywhere would then
    leave a log in the current folder. The host program keeps them.
    """
    if sys.platform == "win32":
        return None, None
    with handlers_kept():
        try:
            import fpylll
        except ImportError:
            return None, None
        return fpylll, action_of(signal.SIGABRT)


def _reduced(method: Any, basis: Rows, *options: Any) -> Rows:
    fpylll, on_abort = _import_fpylll()
    # fplll gives up by aborting, which this handler turns into an exception.
    with handled_by(signal.SIGABRT, on_abort):
        matrix = method.reduction(fpylll.IntegerMatrix.from_matrix(basis), *options)
    rows = [[0] * matrix.ncols for _ in range(matrix.nrows)]
    matrix.to_matrix(rows)
    return rows
