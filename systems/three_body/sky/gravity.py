"""The force model: point masses that move as a kernel says. Units are km and TDB seconds.

The origin falls freely among the same masses, as it does in a propagator that is centred on it.
"""

import math
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numpy.polynomial import polynomial

from ....core.arrays import Floats, Integers
from ....core.errors import InputError
from ..dynamics.tableau import packed_tableau
from . import gravity_kernel
from .gravity_kernel import TERMS
from .spk import DAY, open_kernel

# Those of DE421, in km³/s².
GM = {"Earth": 398_600.436233, "Moon": 4902.800076, "Sun": 132_712_440_040.944,
      "Jupiter": 126_712_764.8}  # fmt: skip
# A day's highest power is about 1e-5 km in DE421. A jump shows in it, enlarged 30 times.
_ROUGHEST_KM = 0.01


@dataclass(frozen=True, eq=False)
class Gravity:
    """`table` and `edges` are as `gravity_kernel` takes them."""

    kernel_name: str
    bodies: tuple[str, ...]
    table: Floats
    edges: Floats

    def body_states(self, times: Floats) -> Floats:
        """As (times, bodies, 6)."""
        states = np.empty((len(times), len(self.bodies), 6))
        gravity_kernel.body_states(self.table, self.edges, np.ascontiguousarray(times), states)
        return states

    def carry(
        self, times: Floats, states: Floats, sources: Integers, ends: Floats, vectors: int
    ) -> Floats:
        images = np.full((len(ends), vectors, 6), np.nan)
        arrays = map(np.ascontiguousarray, (masses_of(self.bodies), times, states, sources, ends))
        gravity_kernel.carry(packed_tableau(), self.table, self.edges, *arrays, images)
        return images


@dataclass(frozen=True, eq=False)
class Flight:
    """Ballistic arcs, each from one of `states` until the next of `times`."""

    gravity: Gravity
    times: Floats
    states: Floats

    def at(self, times: Floats) -> Floats:
        """The states at `times`, which cost least in rising order."""
        sources = np.maximum(np.searchsorted(self.times, times, side="right") - 1, 0)
        return self.gravity.carry(self.times, self.states, sources, times, 1)[:, 0]

    def gaps(self) -> tuple[Floats, Floats]:
        """By how much each arc misses the next state, and its Jacobian."""
        sources = np.arange(len(self.times) - 1)
        images = self.gravity.carry(self.times, self.states, sources, self.times[1:], 7)
        return images[:, 0] - self.states[1:], images[:, 1:].swapaxes(1, 2)


def masses_of(bodies: tuple[str, ...]) -> Floats:
    return np.array([GM[body] for body in bodies])


def mass_shares(bodies: tuple[str, ...], members: tuple[str, ...]) -> Floats:
    """The weights over `bodies` that give the barycentre of `members`."""
    masses = masses_of(bodies) * np.isin(bodies, members)
    return masses / masses.sum()


def read_gravity(
    path: str | None,
    bodies: tuple[str, ...],
    origin: tuple[str, ...],
    epoch: datetime,
    span: float,
    margin: float,
) -> Gravity:
    """About the barycentre of `origin`, over `span` and what the kernel has of either `margin`."""
    nodes = -np.cos(np.linspace(0, np.pi, TERMS))
    with open_kernel(path, epoch) as kernel:
        first, last = kernel.coverage(bodies, span)
        first, last = max(first, -margin), min(last, span + margin)
        edges = np.linspace(first, last, 1 + math.ceil((last - first) / DAY))
        days, seconds = np.divmod(edges[:-1, None], DAY)
        seconds = seconds + np.diff(edges)[:, None] * (nodes + 1) / 2
        places = np.stack([kernel.positions(body, days, seconds) for body in bodies], axis=2)

        shares = mass_shares(bodies, origin)
        offsets = places[:, :, None] - places[:, :, :, None]
        distances = np.linalg.norm(offsets, axis=-1) + np.diag([np.inf] * len(bodies))
        pulls = shares[:, None] * masses_of(bodies) / distances**3
        fall = np.einsum("ptij,ptijk->ptk", pulls, offsets)
        rows = np.concatenate([places - (shares @ places)[:, :, None], fall[:, :, None]], axis=2)
        # Fitting the change from a day's start keeps the rounding small.
        fit = np.linalg.inv(polynomial.polyvander(nodes, TERMS - 1))
        terms = np.moveaxis(rows - rows[:, :1], 1, -1) @ fit.T
        terms[..., 0] += rows[:, 0]
    if not (np.abs(terms[..., -1]) < _ROUGHEST_KM).all():
        raise InputError(f"{kernel.name} is damaged: its bodies do not move smoothly")
    rates = np.roll(terms * np.arange(TERMS), -1, axis=-1) * 2 / (edges[1] - edges[0])
    return Gravity(kernel.name, bodies, np.concatenate([terms, rates], axis=2), edges)
