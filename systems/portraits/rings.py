"""Orbits that show a portrait's regular regions, evenly spread.

This file finds the regions that have no rings yet, within a budget of nominal seconds. `islands`
fills each with nested rings, and a `RingSet` holds them and fits their curves.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.numerics.series import even_points
from .costs import iterate_seconds
from .islands import Islands
from .portrait import Box, Portrait
from .ring_set import CLEAR, GAP, SECONDS_FOR_FITS, BackgroundRing, RingChanges, RingSet
from .sketching import BRIEF_TRIAL, Sketcher
from .view_plane import ViewPlane

# Distances from the rings, in shares of the view.
_BARE = 0.8 * GAP  # a spot so far from every ring is not merely between two neighbours
_WIDE = 1.5 * GAP  # a bare region so deep looks like a hole in the picture
_FEWEST_RINGS = 8  # with fewer, the regular region is small, and is searched more closely
_MOST_RINGS = 64  # which bounds the dots to draw, when a quick map has many small islands
# Starts are tried in rounds, so that the first rings come soon. Later ones find small islands.
# Each has so many starts, or as many as its nominal seconds allow for their first trial.
_ROUNDS = {24: 0.15, 64: 0.4, 128: 0.6, 256: 0.8, 768: 1.0}
_COARSE_ROUND = 64  # starts, which leave no wide region untried
_FEWEST_TRIED = 12  # starts a round, so that even a very slow map gets some rings
# Nominal seconds. They trade small islands for the user's wait.
_SECONDS_FOR_DETAIL = 2.5  # after which, with enough rings, only a wide bare region gets more
_SECONDS_IN_ALL = 9.0  # after which no island is begun

IterateCost = Callable[[Any, Floats], float]  # of a system, from some of its starts


def spread_rings(
    portrait: Portrait,
    box: Box,
    length: int,
    should_stop: Callable[[], bool] = lambda: False,
    cost: IterateCost = iterate_seconds,
) -> Iterator[RingChanges]:
    """Each ring comes first as dots, and then again with its curves.

    It has `length` dots, unless the map is too slow for that or the ring needs more to close.
    With the usual `cost`, the rings depend on the arguments alone.
    """
    assert portrait.system is not None
    plane = ViewPlane(portrait, box)
    spots = even_points(sum(_ROUNDS), 2)
    starts = plane.starts(spots)
    starts = starts[portrait.may_be_rings(starts)]
    if len(starts):
        sketcher = Sketcher(plane, cost(portrait.system, starts), should_stop)
        yield from _Spreader(sketcher, length).spread(spots)


def with_changes(
    rings: Mapping[int, BackgroundRing], changes: RingChanges
) -> dict[int, BackgroundRing]:
    return {number: ring for number, ring in {**rings, **changes}.items() if ring}


class _Spreader:
    def __init__(self, sketcher: Sketcher, length: int) -> None:
        self._sketcher = sketcher
        self._rings = RingSet(sketcher, length)
        self._islands = Islands(sketcher, self._rings)

    def spread(self, candidates: Floats) -> Iterator[RingChanges]:
        """`candidates` are the spots of all the rounds, in order."""
        rounds = np.split(candidates, np.cumsum([*_ROUNDS])[:-1])
        regular = np.empty((0, 2))
        irregular = np.empty((0, 2))
        trial = min(self._sketcher.quick_length, BRIEF_TRIAL)
        for spots, (count, seconds) in zip(rounds, _ROUNDS.items(), strict=True):
            if self._is_done or (self._has_enough and count > _COARSE_ROUND):
                break
            spots = spots[self._rings.gaps(spots) > (_WIDE if self._has_enough else CLEAR)]
            spots = spots[: max(_FEWEST_TRIED, self._sketcher.affordable(seconds / trial))]
            is_regular = self._sketcher.are_regular_at(spots)
            regular = np.vstack([regular, spots[is_regular]])
            irregular = np.vstack([irregular, spots[~is_regular]])
            yield from self._fill(regular, irregular, _BARE)
        yield from self._fill(regular, irregular, CLEAR, _FEWEST_RINGS)
        yield from self._rings.lengthen()

    @property
    def _is_done(self) -> bool:
        is_full = self._rings.count_begun >= _MOST_RINGS
        return is_full or self._sketcher.spent > _SECONDS_IN_ALL or self._sketcher.should_stop()

    @property
    def _has_enough(self) -> bool:
        """Whether small islands are no longer worth their time."""
        is_sparse = len(self._rings.shown) < _FEWEST_RINGS
        return self._sketcher.spent > (SECONDS_FOR_FITS if is_sparse else _SECONDS_FOR_DETAIL)

    def _fill(
        self, regular: Floats, irregular: Floats, least: float, wanted: int = _MOST_RINGS
    ) -> Iterator[RingChanges]:
        """Begin an island at each regular spot that is `least` from the rings, the deepest first.

        A spot's depth is its distance from the nearest ring, irregular spot or edge of the view.
        It stops once there are as many rings as `wanted`.
        """
        edges = np.minimum(regular, 1 - regular).min(axis=1, initial=1.0)
        others = np.linalg.norm(regular[:, None] - irregular, axis=2).min(axis=1, initial=1.0)
        is_tried = np.zeros(len(regular), dtype=bool)
        while not self._is_done and len(self._rings.shown) < wanted:
            gaps = self._rings.gaps(regular)
            depths = np.where((gaps > least) & ~is_tried, np.min([gaps, edges, others], axis=0), -1)
            if depths.max(initial=-1) < (_WIDE if self._has_enough else 0):
                return
            index = int(depths.argmax())
            is_tried[index] = True
            yield from self._islands.fill_around(regular[index])
