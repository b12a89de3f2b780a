"""Closed curves on a torus, along which some functions of the state are zero.

A torus of dimension d is cut down to curves by d - 1 conditions. Each curve is followed as a
contour, so a condition may be on an angle that winds round the torus or on one that only librates.
"""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from ..arrays import Flags, Floats
from ..numerics.series import even_points, sum_series, wrapped
from .fourier_series import FourierSeries
from .torus import Torus

StateFunction = Callable[[Floats], Floats]  # from states (N, n) to values (N, m)

# Lengths on the torus are in turns of its angles.
_NUDGE = 1e-6  # for slopes by differences
_LONGEST_STEP = 1 / 20
_SHORTEST_STEP = 1e-4  # a contour that needs shorter steps meets another, and is given up
_ON_CONTOUR = 1e-4  # after a correction so small, the miss is about its square
_LEAST_COSINE = 0.85  # between successive tangents; a sharper turn may have jumped to a neighbour
_MOST_STEPS = 200  # from one seed to the next
_CORRECTIONS = 4  # of a step, by Newton's method
_SEED_CORRECTIONS = 8
_SEEDS = 48  # on each island; a contour that none of them reaches is too small to see
_FEWEST_POINTS = 160  # of a curve
_MOST_POINTS = 4000
_SMOOTH = 5e-4  # how far a curve may bulge from a chord, as a share of its own size
# Modes below one of these shares of the torus's extent are left out, if that moves no point by
# more than `_SMOOTH`. The later ones are for axes that magnify, as a small moon's Trojans need.
_NEGLIGIBLE = (1e-6, 1e-8, 1e-10)


def torus_slice(torus: Torus, offsets: StateFunction, placed: StateFunction) -> list[Floats]:
    """Cut a torus along the curves on which all the `offsets` are zero.

    Parameters
    ----------
    torus
        One that is held in stations is cut in its outline.
    offsets
        The conditions. If there are too few to leave a curve, some of the torus's own angles are
        also held at 0, which is their value at its start.
    placed
        Continuous coordinates of the picture. The angles that move them least are the ones held,
        and the points are close enough for the curves to look smooth in them.

    Returns
    -------
    list of ndarray
        The states along each curve, whose last is its first. If the torus's start meets the
        conditions, the first curve begins there. The list is empty if the conditions leave only
        points, or if a contour cannot be followed.
    """
    series = FourierSeries(torus.wavenumbers, torus.coefficients).folded()
    least = _least_mode(torus, series, offsets, placed)
    islands = [_Island(torus, series, number, offsets, least) for number in range(torus.period)]
    held = _angles_to_hold(islands[0], placed)
    if held is None:
        return []
    curves = []
    for island in islands:
        island.held = held
        contours = _contours(island)
        if contours is None:
            return []
        curves += [_smooth_states(island, contour, placed) for contour in contours]
    return curves


class _Island:
    """One torus of a chain, with the conditions as functions of its angles.

    `series` is the torus's, folded. Modes no larger than `least` are left out.
    """

    def __init__(
        self, torus: Torus, series: FourierSeries, number: int, offsets: StateFunction, least: float
    ) -> None:
        terms = series.coefficients[number]
        is_seen = np.abs(terms).max(axis=1) > 2 * least  # a folded term holds two modes
        is_kept = is_seen | ~series.wavenumbers.any(axis=1)
        self._wavenumbers = series.wavenumbers[is_kept]
        self._terms = terms[is_kept]
        self._observable = torus.observable
        self._offsets = offsets
        self.dimension = torus.dimension
        self.held: list[int] = []

    def states(self, angles: Floats) -> Floats:
        return self._observable.invert(sum_series(self._wavenumbers, self._terms, angles))

    def conditions(self, angles: Floats) -> Floats:
        return np.hstack([self._offsets(self.states(angles)), wrapped(angles[:, self.held])])

    def with_slopes(self, function: StateFunction, angles: Floats) -> tuple[Floats, Floats]:
        """A function of the angles (N, d), and its slopes (N, m, d)."""
        nudges = _NUDGE * np.eye(self.dimension + 1, self.dimension, -1)
        values = function((angles + nudges[:, None]).reshape(-1, self.dimension))
        values = np.nan_to_num(values).reshape(len(nudges), len(angles), -1)
        return values[0], np.moveaxis(values[1:] - values[0], 0, -1) / _NUDGE

    def corrected(self, angles: Floats, most: int) -> tuple[Floats, Floats, Flags]:
        """The nearest points of the contours, the unit tangents there, and which were reached."""
        angles = angles.copy()
        tangents = np.ones(angles.shape)
        moves = np.full(len(angles), np.inf if self.dimension > 1 else 0.0)
        for _ in range(most):
            due = np.flatnonzero(moves > _ON_CONTOUR)
            if not len(due):
                break
            misses, slopes = self.with_slopes(self.conditions, angles[due])
            steps = np.einsum("nij,nj->ni", np.linalg.pinv(slopes), misses)
            tangents[due] = _unit(_across(slopes))
            lengths = np.linalg.norm(steps, axis=1)
            # Where the slopes vanish or are parallel, a small step proves nothing.
            moves[due] = np.where(tangents[due].any(axis=1), lengths, np.inf)
            shrink = np.minimum(1.0, 4 * _LONGEST_STEP / np.maximum(lengths, _NUDGE))
            angles[due] -= steps * shrink[:, None]
        is_reached = moves <= _ON_CONTOUR
        return angles, tangents, is_reached


def _least_mode(
    torus: Torus, series: FourierSeries, offsets: StateFunction, placed: StateFunction
) -> float:
    """The size below which modes do not show in the picture."""
    angles = even_points(_SEEDS, torus.dimension)
    exact = placed(_Island(torus, series, 0, offsets, 0.0).states(angles))
    for share in _NEGLIGIBLE:
        rough = placed(_Island(torus, series, 0, offsets, share * torus.extent).states(angles))
        if (np.abs(rough - exact) <= _SMOOTH * np.ptp(exact, axis=0)).all():
            return share * torus.extent
    return 0.0


def _angles_to_hold(island: _Island, placed: StateFunction) -> list[int] | None:
    """Those that let the curve move furthest in the picture; None if there is no curve."""
    angles = even_points(_SEEDS, island.dimension)
    lacking = island.dimension - 1 - island.conditions(angles[:1]).shape[1]
    if lacking <= 0:
        return [] if lacking == 0 else None
    _, slopes = island.with_slopes(island.conditions, angles)
    _, motions = island.with_slopes(lambda at: placed(island.states(at)), angles)
    motions /= np.linalg.norm(motions, axis=(0, 2), keepdims=True) + np.finfo(float).tiny

    def speed(held: tuple[int, ...]) -> float:
        rows = np.tile(np.eye(island.dimension)[list(held)], (len(angles), 1, 1))
        tangents = _across(np.concatenate([_unit(slopes), rows], axis=1))
        return float(np.linalg.norm(np.einsum("nij,nj->ni", motions, tangents)))

    return list(max(combinations(range(island.dimension), lacking), key=speed))


def _contours(island: _Island) -> list[Floats] | None:
    """The angles along each, from seeds that begin with the torus's start."""
    seeds = even_points(_SEEDS, island.dimension) - 0.5
    spreads = np.ptp(island.conditions(seeds), axis=0)
    seeds, tangents, is_reached = island.corrected(seeds, _SEED_CORRECTIONS)
    # An offset that is an angle jumps at half a turn, where its slope is huge and its step tiny.
    is_reached &= (np.abs(island.conditions(seeds)) < _ON_CONTOUR * spreads).all(axis=1)
    if (arcs := _arcs(island, seeds[is_reached], tangents[is_reached])) is None:
        return None
    contours = []
    unused = dict(enumerate(arcs))
    for first in range(len(arcs)):
        steps = []
        seed = first
        while seed in unused:
            angles, seed = unused.pop(seed)
            steps.append(np.diff(angles, axis=0))
        if steps and seed == first:  # otherwise the arcs only lead onto a contour
            contours.append(np.cumsum(np.vstack([arcs[first][0][0], *steps]), axis=0))
    return contours


def _arcs(island: _Island, seeds: Floats, directions: Floats) -> list[tuple[Floats, int]] | None:
    """The angles from each seed along its contour to the next seed, and that one's number.

    All are followed together, by steps along the tangent that are corrected back onto the contour.
    """
    paths = [[seed] for seed in seeds]
    ends = np.full(len(seeds), -1)
    here = seeds.copy()
    tangents = directions.copy()
    steps = np.full(len(seeds), _LONGEST_STEP)
    for _ in range(_MOST_STEPS):
        ways = wrapped(seeds - here[:, None])
        distances = np.linalg.norm(ways, axis=2)
        is_next = np.einsum("asd,ad->as", ways, tangents) > _LEAST_COSINE**2 * distances
        is_next &= (tangents @ directions.T > _LEAST_COSINE**2) & (distances > _NUDGE)
        is_next &= distances < 1.5 * steps[:, None]
        for arc in np.flatnonzero(is_next.any(axis=1) & (ends < 0)):
            ends[arc] = np.where(is_next[arc], distances[arc], np.inf).argmin()
            paths[arc].append(here[arc] + ways[arc, ends[arc]])
        if not len(going := np.flatnonzero(ends < 0)):
            return list(zip(map(np.array, paths), ends.tolist(), strict=True))
        guesses = here[going] + steps[going, None] * tangents[going]
        there, turned, is_taken = island.corrected(guesses, _CORRECTIONS)
        is_taken &= np.linalg.norm(there - guesses, axis=1) < steps[going] / 2
        is_taken &= np.sum(turned * tangents[going], axis=1) > _LEAST_COSINE
        here[going[is_taken]] = there[is_taken]
        tangents[going[is_taken]] = turned[is_taken]
        for arc in going[is_taken]:
            paths[arc].append(here[arc].copy())
        steps[going] = np.minimum(np.where(is_taken, 1.5, 0.5) * steps[going], _LONGEST_STEP)
        if steps.min() < _SHORTEST_STEP:
            break
    return None


def _smooth_states(island: _Island, contour: Floats, placed: StateFunction) -> Floats:
    """The states along it, with each chord halved until the curve keeps close to it."""
    states = island.states(contour)
    points = placed(states)
    size = np.ptp(points, axis=0) + np.finfo(float).tiny
    is_coarse = np.ones(len(contour) - 1, dtype=bool)
    while is_coarse.any() and len(contour) < _MOST_POINTS:
        chords = np.flatnonzero(is_coarse)
        middles = island.corrected((contour[chords] + contour[chords + 1]) / 2, _CORRECTIONS)[0]
        fresh = island.states(middles)
        places = placed(fresh)
        bulges = np.abs(places - (points[chords] + points[chords + 1]) / 2) / size
        contour = np.insert(contour, chords + 1, middles, axis=0)
        states = np.insert(states, chords + 1, fresh, axis=0)
        points = np.insert(points, chords + 1, places, axis=0)
        # Halving a chord quarters its bulge.
        is_coarse[chords] = (bulges.max(axis=1) / 4 > _SMOOTH) | (len(contour) < _FEWEST_POINTS)
        is_coarse = np.insert(is_coarse, chords + 1, is_coarse[chords])
    states[-1] = states[0]  # and not only to rounding
    return states


def _across(rows: Floats) -> Floats:
    """A vector at right angles to d - 1 `rows` (N, d - 1, d): their cross product."""
    columns = range(rows.shape[2])
    minors = [(-1) ** column * np.linalg.det(np.delete(rows, column, axis=2)) for column in columns]
    return np.stack(minors, axis=1)


def _unit(vectors: Floats) -> Floats:
    return vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + np.finfo(float).tiny)
