"""Where the bodies are, as a polynomial for each day. Units are km and TDB seconds."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numpy.polynomial import polynomial

from ....core.arrays import Floats
from ....core.errors import InputError
from ....core.formats.ephemeris.planets import open_kernel
from ....core.units import DAY
from .table_kernel import TERMS, body_states

NEAR_BODIES = ("Earth", "Moon", "Sun")  # every table begins with these
# A day's highest power is about 1e-5 km in DE421. A jump shows in it, enlarged 30 times.
_ROUGHEST_KM = 0.01
_NODES = -np.cos(np.linspace(0, np.pi, TERMS))


@dataclass(frozen=True, eq=False)
class BodyTable:
    """`terms[piece, body, axis]` is a polynomial over -1 to 1, lowest power first, of a position
    from the body `origin`. Piece p lasts from `edges[p]` to `edges[p + 1]` after the `epoch`."""

    kernel_name: str
    epoch: datetime
    bodies: tuple[str, ...]
    origin: str
    edges: Floats
    terms: Floats
    is_users: bool = False  # from a kernel that is not the shipped one

    def states(self, times: Floats | float) -> Floats:
        """Of the near bodies, as (..., 3, 6)."""
        flat = np.array(times, dtype=np.float64).ravel()
        states = np.empty((len(flat), len(NEAR_BODIES), 6))
        body_states(self.terms, self.edges, flat, states)
        return states.reshape(*np.shape(times), len(NEAR_BODIES), 6)

    def fitted(self, function: Callable[[Floats], Floats]) -> Floats:
        """The `terms` of a function that takes times (P, T) and gives rows (P, T, R, 3)."""
        return _fitted(function(self.edges[:-1, None] + _offsets(self.edges)))


def read_table(
    kernel: str | None,
    epoch: datetime,
    bodies: tuple[str, ...],
    origin: str,
    times: tuple[float, float],
    margin: float,
) -> BodyTable:
    """From the first of `times` to the last, and what the kernel has of a `margin` either side."""
    with open_kernel(kernel, epoch) as opened:
        first, last = opened.coverage(bodies, *times)
        first = max(first, times[0] - margin)
        last = min(last, times[1] + margin)
        edges = np.linspace(first, last, 1 + max(1, math.ceil((last - first) / DAY)))
        days, seconds = np.divmod(edges[:-1, None], DAY)
        seconds = seconds + _offsets(edges)
        places = np.stack([opened.positions(body, days, seconds) for body in bodies], axis=2)
    with np.errstate(all="ignore"):  # a damaged kernel may hold anything
        terms = _fitted(places - places[:, :, [bodies.index(origin)]])
    if not (np.abs(terms[..., -1]) < _ROUGHEST_KM).all():
        raise InputError(f"{opened.name} is damaged: its bodies do not move smoothly")
    return BodyTable(opened.name, epoch, bodies, origin, edges, terms, kernel is not None)


def _offsets(edges: Floats) -> Floats:
    return np.diff(edges)[:, None] * (_NODES + 1) / 2


def _fitted(rows: Floats) -> Floats:
    # Fitting the change from a day's start keeps the rounding small.
    fit = np.linalg.inv(polynomial.polyvander(_NODES, TERMS - 1))
    terms = np.moveaxis(rows - rows[:, :1], 1, -1) @ fit.T
    terms[..., 0] += rows[:, 0]
    return np.ascontiguousarray(terms)
