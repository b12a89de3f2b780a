"""The rings of one view. Each is added as dots, and then gets its curves or is withdrawn."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.trajectory import Fate, Trajectory
from .chains import chain_of
from .portrait import Resonance
from .sketching import Sketcher

# Lengths are in shares of the view.
GAP = 0.042  # between neighbouring rings where they are furthest apart: 12 round a central island
CLEAR = 0.3 * GAP  # the nearest to an earlier ring that one may start, and still look distinct
_CURVE_STEP = CLEAR / 2  # between the spots that stand for a curve, so no start slips between two
_BLURRING = CLEAR / 3  # bands of dots that are typically so near each other look like one
# Nominal seconds. They trade sharper and fuller rings for the user's wait.
SECONDS_FOR_FITS = 5.0  # after which any ring stays as dots
_SECONDS_FOR_DOTS = 4.0  # to lengthen the rings of a slow map, once all have their curves


@dataclass(frozen=True, eq=False)
class BackgroundRing:
    """The dots of an orbit, and the states along the `curves` of its torus if it has any.

    `chain` names its resonance, if it is a chain of islands. One ring of an island has the points
    of its `centres`. While it `is_pending`, its torus has not yet been sought.
    """

    states: Floats
    chain: Resonance | None = None
    curves: tuple[Floats, ...] = ()
    centres: Floats = field(default_factory=lambda: np.empty((0, 2)))
    is_pending: bool = False


RingChanges = dict[int, BackgroundRing | None]  # by their numbers; None withdraws one


class RingSet:
    """Rings are numbered as they are begun. `shown` has those that have not been withdrawn.

    Each method that changes a ring returns that change, for the caller to pass on.
    """

    def __init__(self, sketcher: Sketcher, length: int) -> None:
        self.shown: dict[int, BackgroundRing] = {}
        self._sketcher = sketcher
        self._plane = sketcher.plane
        self._length = max(length, self._plane.portrait.ring_cycle)
        # A slow ring is thinned. A stride of 6k + 1 visits each island of a chain of 2, 3, 4 or 6.
        self._stride = 1 + 6 * (self._length // (6 * length))
        self._orbits: dict[int, Trajectory] = {}
        self._trees: dict[int, Any] = {}  # of the spots that each ring covers, even if withdrawn

    @property
    def count_begun(self) -> int:
        """This is also the next ring's number."""
        return len(self._trees)

    def gaps(self, spots: Floats, numbers: list[int] | None = None) -> Floats:
        """Each spot's distance from the rings of these `numbers`, or else from all."""
        trees = [self._trees[n] for n in (self._trees if numbers is None else numbers)]
        wrapped = self._plane.wrapped(spots)
        return np.min([np.ones(len(spots)), *(tree.query(wrapped)[0] for tree in trees)], axis=0)

    def add(self, orbit: Trajectory) -> RingChanges:
        number = self.count_begun
        dots = self._dots(orbit)
        self._orbits[number] = orbit
        self._cover(number, self._plane.spots(dots))
        self.shown[number] = BackgroundRing(dots, is_pending=True)
        return self.change(number)

    def change(self, number: int, **changes: Any) -> RingChanges:
        ring = replace(self.shown[number], **changes)
        self.shown[number] = replace(ring, chain=self._chain_of(ring))
        return {number: self.shown[number]}

    def withdraw(self, number: int) -> RingChanges:
        del self.shown[number]
        return {number: None}

    def fit(self, number: int, least: int = 0, is_inner: bool = False) -> RingChanges:
        """Give a ring its curves, from at least so many iterates.

        An orbit that has no torus stays as dots, unless following it further showed chaos. A ring
        that `is_inner` lies within a fitted one, so its place needs no check.
        """
        short = self._orbits[number]
        start = short.states[:1]
        if self._sketcher.spent > SECONDS_FOR_FITS:
            return self._leave_as_dots(number)
        curves, orbit = self._sketcher.curves(short, start[0], least)
        self._orbits[number] = orbit
        is_doubtful = curves is None and len(orbit) > len(short)
        is_lost = orbit.fate != Fate.BOUNDED
        is_lost = is_lost or (is_doubtful and not self._sketcher.are_regular(start, len(orbit))[0])
        if is_lost or (curves and not is_inner and self._is_misplaced(curves[0])):
            self._cover(number, self._plane.spots(start))
            return self.withdraw(number)
        if not curves:
            return self._leave_as_dots(number)
        self._cover(number, np.vstack([self._plane.filled(own, _CURVE_STEP) for own in curves]))
        return self.change(number, states=self._dots(orbit), curves=tuple(curves), is_pending=False)

    def fit_in_turn(self, numbers: list[int], are_inner: bool) -> Iterator[RingChanges]:
        """A neighbour needs about as long an orbit, so each begins at half of the one before."""
        least = 0
        for number in numbers:
            yield self.fit(number, least, are_inner)
            has_curves = number in self.shown and self.shown[number].curves
            least = len(self._orbits[number]) // 2 if has_curves else 0

    def lengthen(self) -> Iterator[RingChanges]:
        """Give more dots to the rings that have too few."""
        short = [number for number in self.shown if len(self._orbits[number]) < self._length]
        for number in short:
            if self._sketcher.should_stop():
                return
            orbit = self._orbits[number]
            more = self._sketcher.affordable(_SECONDS_FOR_DOTS / len(short))
            orbit = self._sketcher.followed(orbit, min(self._length, len(orbit) + more))
            if orbit.fate == Fate.BOUNDED:
                yield self.change(number, states=self._dots(orbit))
            else:
                yield self.withdraw(number)

    def _chain_of(self, ring: BackgroundRing) -> Resonance | None:
        """Beside a resonance, a ring's dots bunch like a chain's. Its one curve tells them apart,
        unless the portrait is a slice that may miss the other islands."""
        portrait = self._plane.portrait
        if len(ring.curves) == 1 and not portrait.held:
            return None
        return chain_of(portrait.points(ring.states), self._plane.size)

    def _dots(self, orbit: Trajectory) -> Floats:
        return orbit.states[: self._length : self._stride]

    def _leave_as_dots(self, number: int) -> RingChanges:
        """Unless its band mostly covers those of other such rings, and would only blur them."""
        others = [n for n, ring in self.shown.items() if not (ring.curves or ring.is_pending)]
        states = self._dots(self._orbits[number])
        spots = self._plane.spots(states)
        gaps = self.gaps(spots[np.isfinite(spots).all(axis=1)], others)
        if np.median(gaps) < _BLURRING:
            return self.withdraw(number)
        return self.change(number, states=states, is_pending=False)

    def _is_misplaced(self, curve: Floats) -> bool:
        """Whether the curve crosses another, or crosses starts that are not regular.

        What a portrait holds varies a little along a ring, so a click on it starts a neighbouring
        orbit. At the edge of an island that one may be lost.
        """
        if not self._plane.portrait.held:
            return False
        own = self._plane.outline(curve)
        others = (each for ring in self.shown.values() for each in ring.curves)
        crosses = any(self._plane.crosses(own, self._plane.outline(each)) for each in others)
        return crosses or not self._sketcher.are_clicks_regular(curve).all()

    def _cover(self, number: int, spots: Floats) -> None:
        from scipy.spatial import KDTree  # slow to import, and the window itself has no need of it

        self._trees[number] = KDTree(spots[np.isfinite(spots).all(axis=1)])
