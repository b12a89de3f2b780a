"""A torus's unstable or stable manifold, and its cuts with the smaller body's plane."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ....core.arrays import Complexes, Floats
from ....core.dynamics.crossings import Nodes, crossings
from ....core.errors import InputError
from ....core.newton.mesh import wavenumbers
from ....core.newton.stability import departures, growth_factors
from ...bodies.influence import hill_radius
from ...three_body.flow import ThreeBodyFlow
from ..orbits.manifold import LEAST_GROWTH
from .ends import TorusEnd
from .sweeps import sampled

_OFFSET = 1e-6  # of the Hill radius's usual size; the linear direction errs by its square
_LEAVING = 0.01  # of the Hill radius: a path so far from the torus's own has left it
_CUT_TOLERANCE = 1e-7  # of a step; the cuts are only first guesses for Newton's method
_DIRECTIONS = 65  # round the mode, from which the others are interpolated
_GRIDS = {1: (2048, 1), 2: (64, 64)}  # along the orbit and round the mode, by dimension
_TO_FIRST = 5.0  # in the primaries' radians: how long a crossing is waited for
_TO_NEXT = 2.5  # and each later one
_RADIANS_A_NODE = 0.7  # as in `sweeps`, no two turning points are so close
_NODES_A_CROSSING = 30  # a path that needs more is dropped
_PATHS_AT_ONCE = 4096  # bounds the memory of their nodes


@dataclass(frozen=True, eq=False)
class TubeCut:
    """For each start of a `grid` (..., 3): the span to one crossing, and the state there, or
    NaN."""

    grid: Floats
    spans: Floats
    states: Floats


@dataclass(frozen=True, eq=False)
class Tube:
    """A start is (side, laps, angle): at that angle of the first station, it lies to that side by
    the offset that grows in so many laps. `way` is -1 for a stable manifold, which runs
    backward."""

    flow: ThreeBodyFlow
    way: int
    period: float
    growth: float
    dimension: int
    terms: Complexes  # of the first station's states and directions, by the angle

    @classmethod
    def of(cls, end: TorusEnd, way: int) -> "Tube":
        flow = end.flow
        stations = end.extrusion.torus.stations
        growth = float(growth_factors(stations, flow)[0]) if stations else 1.0
        if stations is None or growth < LEAST_GROWTH:
            raise InputError(
                f"the {'first' if way > 0 else 'second'} torus is stable, so it has no manifold to "
                "travel on; use transfer"
            )
        natural = replace(stations, basis=np.eye(end.size, dtype=np.int64))
        count = 1 if end.size == 1 else max(_DIRECTIONS, len(stations.wavenumbers))
        angles = np.column_stack([np.zeros(count), np.arange(count) / count])[:, : end.size]
        states = natural.states(flow, angles, 0.0)
        directions = departures(natural, flow, angles, 0.0, growth, way < 0)
        terms = np.fft.fft(np.hstack([states, directions]), axis=0, norm="forward")
        return cls(flow, way, stations.period, growth, end.size, terms)

    @property
    def offset(self) -> float:
        return _OFFSET * min(1.0, 6 * hill_radius(self.flow.frame.mu))

    @property
    def leaving(self) -> float:
        """The distance at which a path counts as gone, rounded in km."""
        km = self.flow.frame.units[0]
        return float(f"{_LEAVING * hill_radius(self.flow.frame.mu) * km:.1g}") / km

    def starts(self, grid: Floats) -> tuple[Floats, Floats, Floats]:
        """The states on the torus, those beside it, and the latter's slopes by laps and angle."""
        rates = 2j * np.pi * wavenumbers(len(self.terms))
        waves = np.exp(grid[..., 2:] * rates)
        values = (waves @ self.terms).real
        slopes = (waves * rates @ self.terms).real
        size = grid[..., :1] * self.offset * self.growth ** grid[..., 1:2]
        by_laps = size * values[..., 6:] * math.log(self.growth)
        by_angle = slopes[..., :6] + size * slopes[..., 6:]
        return (
            values[..., :6],
            values[..., :6] + size * values[..., 6:],
            np.stack([by_laps, by_angle], -1),
        )

    def cuts(self, count: int) -> list[TubeCut]:
        """At each of its first so many crossings after leaving."""
        along, around = _GRIDS[self.dimension]
        axes = [-1.0, 1.0], np.arange(along) / along - 0.5, np.arange(around) / around
        grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
        parts = np.array_split(grid.reshape(-1, 3), grid[..., 0].size // _PATHS_AT_ONCE)
        found = np.concatenate([self._crossings(part, count) for part in parts], axis=1)
        found = found.reshape(count, *grid.shape[:-1], 7)
        return [TubeCut(grid, each[..., 0], each[..., 1:]) for each in found]

    def from_plane(self, states: Floats, _: Floats | None = None) -> Floats:
        return states[..., :1] - self.flow.frame.body_states[1, 0]

    def _crossings(self, grid: Floats, count: int) -> Floats:
        laps = math.log(self.leaving / self.offset) / math.log(self.growth) - grid[:, 1]
        gone = self.way * laps * self.period
        starts = self.flow.carry(self.starts(grid)[1], 0.0, gone)
        spans = np.full(len(grid), self.way * (_TO_FIRST + _TO_NEXT * (count - 1)))
        nodes = sampled(
            self.flow, starts, gone, spans, _RADIANS_A_NODE, _NODES_A_CROSSING * (count + 1)
        )
        paths = Nodes(self.flow, nodes[..., 0], nodes[..., 1:])
        hits = crossings(paths, self.from_plane, tolerance=_CUT_TOLERANCE, most=count)
        found = np.full((count, len(grid), 7), np.nan)
        found[hits.numbers, hits.path] = np.column_stack(
            [gone[hits.path] + hits.times, hits.states]
        )
        return found
