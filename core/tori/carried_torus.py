"""A torus of a map, carried along the flow that the map is cut from.

A span is the flow's time past the section. Results are the flow's states.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..dynamics.flow import Section
from ..dynamics.paths import carry_through, followed, one_path
from .stations import Stations
from .torus import Torus


class CarriedTorus:
    def __init__(self, torus: Torus, section: Section) -> None:
        self.torus = torus
        self.section = section
        self.flow = section.flow
        stations = torus.stations
        self._carrier = _ByStations(stations, section) if stations else _ByFlow(torus, section)

    def start_times(self, theta: Floats, island: int = 0) -> Floats:
        """The flow's time at the points `theta` (N, d). On a return map each has its own."""
        return self._carrier.start_times(theta, island)

    def start_time(self, theta: Floats | None = None) -> float:
        """The same at one point, by default the torus's own start."""
        angles = np.zeros(self.torus.dimension) if theta is None else theta
        return float(self.start_times(angles.reshape(1, -1))[0])

    def states(self, theta: Floats, spans: Floats, island: int = 0) -> Floats:
        """The points at `theta` (N, d) after each of `spans`, (F,) or (F, N), as (F, N, n)."""
        starts = self.torus.states(theta, island)
        angles = theta.reshape(-1, self.torus.dimension)
        return self._carrier.through(angles, starts.reshape(len(angles), starts.shape[-1]), spans)

    def iterate(self, theta: Floats, shares: Floats, island: int = 0) -> tuple[Floats, Floats]:
        """The times (F, N) and states (F, N, n) at `shares` of the way to the next iterate."""
        starts = self.torus.states(theta, island)
        spans = np.outer(shares, self.section.return_times(starts))
        return self.section.start_times(starts) + spans, self._carrier.through(theta, starts, spans)

    def after(self, theta: Floats, spans: Floats, island: int = 0) -> tuple[Floats, Floats]:
        """The time (N,) and the state (N, n) of each point (N, d) after its own span."""
        return self._carrier.after(theta, spans, island)

    def path(self, theta: Floats, spans: Floats) -> Floats:
        """The one orbit through `theta` (d,), as (F, n)."""
        return self._carrier.path(theta, spans)

    @cached_property
    def iterate_time(self) -> float:
        """The mean over the torus, which a smooth function's few samples give closely."""
        torus = self.torus
        shape = [round(512 ** (1 / torus.dimension))] * torus.dimension
        grids = np.array([torus.grid(shape, island=island) for island in range(torus.period)])
        states = torus.observable.invert(grids.reshape(-1, grids.shape[-1]))
        # A point whose lap meets a body has no return.
        return float(np.nanmean(self.section.return_times(states)))

    @cached_property
    def quickest_pace(self) -> float:
        """The most radians that a path on the torus turns in unit time, roughly."""
        theta = np.arange(16)[:, None] * self.torus.rotation_vector
        return float(self.flow.pace(self.iterate(theta, np.linspace(0, 1, 129))[1]).max())


@dataclass(frozen=True)
class _ByFlow:
    """A stable torus's points can be integrated for as long as is asked."""

    torus: Torus
    section: Section

    def start_times(self, theta: Floats, island: int) -> Floats:
        return self.section.start_times(self.torus.states(theta, island))

    def through(self, theta: Floats, starts: Floats, spans: Floats) -> Floats:
        """`starts` are the map's states at `theta`."""
        section = self.section
        return carry_through(section.flow, section.lift(starts), section.start_times(starts), spans)

    def after(self, theta: Floats, spans: Floats, island: int) -> tuple[Floats, Floats]:
        section = self.section
        starts = self.torus.states(theta, island)
        times = section.start_times(starts)
        return times + spans, followed(section.flow.carry(section.lift(starts), times, spans))

    def path(self, theta: Floats, spans: Floats) -> Floats:
        section = self.section
        starts = self.torus.states(theta[None])
        time = float(section.start_times(starts)[0])
        return one_path(section.flow, section.lift(starts)[0], time, spans)


@dataclass(frozen=True)
class _ByStations:
    """An orbit would soon leave an unstable torus, so each point is flown from its last station."""

    stations: Stations
    section: Section

    def start_times(self, theta: Floats, island: int) -> Floats:
        return np.full(len(theta), self.section.time)

    def through(self, theta: Floats, starts: Floats, spans: Floats) -> Floats:
        return self._states(theta, spans[:, None] if spans.ndim == 1 else spans)

    def after(self, theta: Floats, spans: Floats, island: int) -> tuple[Floats, Floats]:
        return self.section.time + spans, self._states(theta, spans)

    def path(self, theta: Floats, spans: Floats) -> Floats:
        return self._states(theta[None], spans[:, None])[:, 0]

    def _states(self, theta: Floats, spans: Floats) -> Floats:
        return followed(self.stations.states(self.section.flow, theta, self.section.time, spans))
