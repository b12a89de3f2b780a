"""The least and the greatest of a quantity over a whole torus, carried along its flow.

Each of the torus's angles makes hills in such a quantity, often many of nearly one height. A survey
finds the high ground, and climbs start from all over it until several have met on the highest top.
They use an outline of the torus's series, and the best are finished on the whole of it.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ..arrays import Floats, Integers
from ..dynamics.flow import Motion
from ..dynamics.paths import followed
from ..numerics.hills import climb, spread_out
from ..numerics.series import even_points
from .carried_torus import CarriedTorus
from .fourier_series import FourierSeries
from .torus import Torus

Quantity = Callable[[Floats, Floats], Floats]  # of the flow's states (..., n) and times (...)
Range = tuple[float, float]

_PATHS = 2048  # of the survey; more would find narrower hills, at a cost in proportion
_NODES = 14  # each way along a path, so that it covers about a lap
_RADIANS_A_NODE = 0.35
_HIGH_GROUND = 0.25  # the share of the paths among which the climbs start
_CLIMBS = (24, 48, 96)  # at each try
_ENOUGH_ON_TOP = 4  # a hill that so many climbs found is seldom beside a higher one that none did
_FINISHED = 4  # of the tops, since the outline may rank nearly equal ones wrongly
_OUTLINE_ERROR = 1e-6  # of each coordinate's own swing
_SAME_HEIGHT = 1e-8  # of the quantity's spread
_CONSTANT = 1e-12  # a spread, over the quantity's size, that is only rounding


class Extremes:
    """`states` (F, N, n) at `times` (F, N) are the survey's, along N short paths."""

    def __init__(self, carried: CarriedTorus) -> None:
        torus = carried.torus
        self._whole = CarriedTorus(strongest(torus, 0.0), carried.section)
        self._outline = CarriedTorus(strongest(torus, _OUTLINE_ERROR), carried.section)
        points = even_points(_PATHS, torus.dimension + 1)
        self._theta = points[:, :-1]
        self._islands = np.arange(_PATHS) * torus.period // _PATHS
        # Flying is the dearer part of a climb, so the paths keep as near the section as they can.
        spans = (points[:, -1] - 0.5) * carried.iterate_time
        middle = _flown(self._outline, self._islands, self._theta, spans)
        before, after = (_nodes_from(carried.flow, *middle, sense) for sense in (-1, 1))
        self.states, self.times = map(np.array, zip(*before[::-1], middle, *after, strict=True))
        self._spans = self.times - middle[1] + spans

    def range_of(self, quantity: Quantity) -> Range:
        values = quantity(self.states, self.times)
        least = -self._greatest(lambda *at: -quantity(*at), -values)
        return least, self._greatest(quantity, values)

    def least(self, quantity: Quantity) -> float:
        return -self.greatest(lambda *at: -quantity(*at))

    def greatest(self, quantity: Quantity) -> float:
        return self._greatest(quantity, quantity(self.states, self.times))

    def _greatest(self, quantity: Quantity, values: Floats) -> float:
        level = float(values.max())
        spread = float(np.ptp(values))
        if spread <= _CONSTANT * abs(level):
            return level
        paths = np.argsort(-_peak_heights(values, self.times))[: round(_HIGH_GROUND * _PATHS)]
        nodes = values.argmax(axis=0)[paths]
        states = self.states[nodes, paths]
        times = self.times[nodes, paths]
        a_turn = 2 * np.pi / self._whole.flow.pace(states, times)
        islands = self._islands[paths]

        def heights(
            carried: CarriedTorus, starts: Integers, points: Floats, some: Integers
        ) -> Floats:
            """A point is the torus's angles and then a span, in turns at its start's pace."""
            own = np.repeat(starts[some], points.shape[1])
            rows = points.reshape(len(own), -1)
            flown = _flown(carried, islands[own], rows[:, :-1], rows[:, -1] * a_turn[own])
            return (quantity(*flown).reshape(points.shape[:2]) - level) / spread

        points = np.column_stack([self._theta[paths], self._spans[nodes, paths] / a_turn])
        places = self._places(states, times)
        reached = np.full(len(paths), -np.inf)
        for count in _CLIMBS:
            fresh = np.flatnonzero(np.isinf(reached))
            starts = fresh[spread_out(places[fresh], count)]
            points[starts], reached[starts] = climb(
                partial(heights, self._outline, starts), points[starts]
            )
            if np.sum(reached > reached.max() - _SAME_HEIGHT) >= _ENOUGH_ON_TOP:
                break
        climbed = np.flatnonzero(np.isfinite(reached))
        exact = heights(self._whole, climbed, points[climbed, None], np.arange(len(climbed)))[:, 0]
        order = np.argsort(-exact)
        best = climbed[order[np.diff(exact[order], prepend=np.inf) < -_SAME_HEIGHT][:_FINISHED]]
        _, final = climb(partial(heights, self._whole, best), points[best])
        return level + spread * float(final.max())

    def _places(self, states: Floats, times: Floats) -> Floats:
        """Points of the continuous torus, which are near each other where these are."""
        if (period := self._whole.flow.forcing_period) is None:
            return states
        phases = 2 * np.pi * times / period
        return np.column_stack([states, np.cos(phases), np.sin(phases)])


def _nodes_from(
    flow: Motion, states: Floats, times: Floats, sense: int
) -> list[tuple[Floats, Floats]]:
    nodes = []
    for _ in range(_NODES):
        steps = sense * _RADIANS_A_NODE / flow.pace(states, times)
        states = followed(flow.carry(states, times, steps))
        times = times + steps
        nodes.append((states, times))
    return nodes


def _peak_heights(values: Floats, times: Floats) -> Floats:
    """Of each path: the top of the parabola through its highest node and the two beside it."""
    highest = values.argmax(axis=0)
    rows = np.clip(highest, 1, len(values) - 2) + np.arange(-1, 2)[:, None]
    gaps = np.diff(np.take_along_axis(times, rows, axis=0), axis=0)
    before, after = np.diff(np.take_along_axis(values, rows, axis=0), axis=0) / gaps
    bend = (before - after) / gaps.sum(axis=0)
    slope = before - bend * gaps[0]
    is_peak = (highest == rows[1]) & (bend > 0)
    return values.max(axis=0) + np.divide(slope**2, 4 * bend, out=0 * bend, where=is_peak)


def _flown(
    carried: CarriedTorus, islands: Integers, theta: Floats, spans: Floats
) -> tuple[Floats, Floats]:
    """The state and the time of each point (N, d) of its island, after its own span."""
    states = np.empty((len(theta), len(carried.flow.coordinates)))
    times = np.empty(len(theta))
    for island in np.unique(islands).tolist():
        own = islands == island
        times[own], states[own] = carried.after(theta[own], spans[own], island)
    return states, times


def strongest(torus: Torus, error: float) -> Torus:
    """The torus without its faintest modes, which add up to this share of any column's swing.

    It is only for evaluating: its series is `folded`, so its `extent` is not the torus's.
    """
    if torus.stations:
        return torus
    series = FourierSeries(torus.wavenumbers, torus.coefficients).folded()
    numbers = series.wavenumbers
    powers = np.sum(np.abs(series.coefficients) ** 2, axis=0)
    swings = powers[numbers.any(axis=1)].sum(axis=0)
    shares = np.max(powers / np.maximum(swings, _CONSTANT * swings.max() + 1e-300), axis=1)
    faintest_first = np.argsort(shares)
    kept = faintest_first[np.cumsum(shares[faintest_first]) >= error**2]
    return replace(torus, wavenumbers=numbers[kept], coefficients=series.coefficients[:, kept])
