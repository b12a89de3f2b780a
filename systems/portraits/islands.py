"""The nested rings of a regular region.

A first ring shows where its island's centre is. The rest start at equal steps along a line from
that centre, so they are nested evenly. Rings that go right round an angle are stacked instead.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ...core.arrays import Floats
from ...core.trajectory import Trajectory
from .ring_set import CLEAR, GAP, RingChanges, RingSet
from .sketching import Sketcher
from .view_plane import centroid

# Lengths are in shares of the view.
_SMALL_RING = 2 * GAP  # a ring of this radius is nearly an ellipse about its island's centre
_TINY_RING = GAP / 2  # a mark at its centre would hide a ring of this radius
_PROBE_STEP = 2 * GAP  # toward an island's edge; any outer ring will do, so it may be coarse
_CROWDED = 2 * CLEAR  # a nested ring so near one of another nest would spoil their even spacing
_CENTRE_ROUNDS = 3  # each of which about squares the error of a centre
_MOST_MARKED = 5  # islands of a chain; the marks of a longer one would crowd the picture
_MOST_MISSES = 2  # in a row along a line, which has then left its island; one may be a thin chain


class Islands:
    """Adds to the `rings` an island at a time, and remembers the centres that it has found."""

    def __init__(self, sketcher: Sketcher, rings: RingSet) -> None:
        self._sketcher = sketcher
        self._plane = sketcher.plane
        self._rings = rings
        self._centres: list[Floats] = []

    def fill_around(self, spot: Floats) -> Iterator[RingChanges]:
        """The ring from a regular `spot`, and then the others of its region."""
        rings = self._rings
        plane = self._plane
        if (orbit := self._sketcher.orbit_from(spot)) is None:
            return
        first = rings.count_begun
        yield rings.add(orbit)
        yield rings.fit(first)
        if first not in rings.shown or not plane.portrait.has_curves:
            return
        curves = rings.shown[first].curves
        is_band = not curves and plane.portrait.held
        if is_band and not self._sketcher.are_clicks_regular(orbit.states).any():
            yield rings.withdraw(first)  # its own island is a speck, and its dots are all elsewhere
            return
        if not (outlines := self._outlines(curves, orbit)):
            return
        axis = plane.wound_axis(outlines[0])
        if axis is None:
            yield from self._nest(first, orbit, outlines)
        else:
            step = GAP * np.eye(2)[1 - axis]
            yield from self._line(first, spot, step, np.inf, lambda dots: plane.spans(dots, axis))

    def _nest(self, first: int, orbit: Trajectory, outlines: list[Floats]) -> Iterator[RingChanges]:
        """The rings inside and outside the closed ring `first`, and the marks of their centres."""
        plane = self._plane
        are_curves = bool(self._rings.shown[first].curves)
        known = [each for each in self._centres if plane.encloses(outlines[0], each)]
        centre, innermost = (known[0], []) if known else self._centre_of(outlines, are_curves)
        if centre is None:
            return
        self._centres += map(centroid, innermost)
        period = plane.period_of(orbit.states)
        arm = self._widest_arm(outlines[0], centre, period)
        reach = float(np.linalg.norm(arm))
        yield from self._line(
            first,
            centre + arm,
            GAP * arm / reach,
            reach,
            lambda dots: plane.surrounds(dots[::period], centre),
        )
        is_large = reach > _TINY_RING or self._rings.count_begun > first + 1
        if is_large and 0 < len(innermost) <= _MOST_MARKED:
            marks = self._marks(first, innermost)
            yield self._rings.change(first, centres=plane.points(marks))

    def _marks(self, first: int, outlines: list[Floats]) -> Floats:
        """The middles of these `outlines`, or of a smaller ring of the nest, which are truer."""
        nested = [
            [self._plane.outline(curve) for curve in ring.curves]
            for number, ring in self._rings.shown.items()
            if number >= first and len(ring.curves) == len(outlines)
        ]
        smallest = min([outlines, *nested], key=lambda own: np.ptp(own[0], axis=0).sum())
        return np.array([centroid(outline) for outline in smallest])

    def _line(
        self,
        first: int,
        spot: Floats,
        step: Floats,
        depth: float,
        belongs: Callable[[Floats], bool],
    ) -> Iterator[RingChanges]:
        """Rings at whole `step`s either way from a `spot` on the ring `first`.

        They go back by less than the `depth`, and for as long as their dots show that each
        `belongs` with the first. All are shown as dots before any is fitted.
        """
        rings = self._rings
        earlier = [number for number in range(rings.count_begun) if number != first]
        back = self._plane.along(spot, -step, depth - CLEAR)
        on = self._plane.along(spot, step, np.inf)
        # Inside a torus's ring chaos is rare, so a failed fit is left to show it.
        is_enclosed = bool(np.isfinite(depth) and rings.shown[first].curves)
        halves = []
        for spots, is_inner in ((back, is_enclosed), (on, False)):
            if is_inner:
                are_regular = np.ones(len(spots), dtype=bool)
            else:
                are_regular = self._sketcher.are_regular_at(spots)
            numbers = []
            misses = 0
            for own, is_regular in zip(spots, are_regular, strict=True):
                if misses == _MOST_MISSES or self._sketcher.should_stop():
                    break
                if rings.gaps(own[None], earlier)[0] < _CROWDED:
                    continue
                orbit = self._sketcher.orbit_from(own) if is_regular else None
                if orbit is None or not belongs(self._plane.spots(orbit.states)):
                    misses += 1
                    continue
                misses = 0
                numbers.append(rings.count_begun)
                yield rings.add(orbit)
            halves.append((numbers, is_inner))
        for numbers, is_inner in halves:
            yield from rings.fit_in_turn(numbers, is_inner)

    def _centre_of(
        self, outlines: list[Floats], are_curves: bool
    ) -> tuple[Floats | None, list[Floats]]:
        """The centre of the first outline; and, if curves show them, a small ring's outlines.

        The orbit from the middle of a ring is a smaller ring, whose own middle is nearer the truth.
        """
        centre = None
        for _ in range(_CENTRE_ROUNDS):
            middle = centroid(outlines[0])
            if not self._plane.encloses(outlines[0], middle):  # the island is bent
                break
            centre = middle
            if np.linalg.norm(outlines[0] - middle, axis=1).max() < _SMALL_RING:
                return centre, outlines if are_curves else []
            if not self._plane.are_in_view(middle[None])[0]:
                break
            if (orbit := self._sketcher.orbit_from(middle)) is None:
                break
            curves = self._sketcher.curves(orbit, orbit.states[0])[0] if are_curves else None
            if curves == []:  # its torus is the island's own, which the slice meets in a point
                return centre, [centre[None]]
            are_curves = curves is not None
            if not (outlines := self._outlines(curves, orbit)):
                break
        return centre, []

    def _widest_arm(self, outline: Floats, centre: Floats, period: int) -> Floats:
        """From the centre to the outline, in the direction in which the island reaches furthest.

        Its rings are furthest apart there. A small ring does not show that direction, so it is
        taken from the dots of an outer one.
        """
        plane = self._plane
        arms = plane.offsets(outline, centre)
        arm = self._longest_in_view(arms, centre)
        spots = plane.along(centre + arm, _PROBE_STEP * arm / np.linalg.norm(arm), np.inf)
        inside = spots[np.minimum.accumulate(self._sketcher.are_regular_at(spots))]
        orbit = self._sketcher.orbit_from(inside[-1]) if len(inside) else None
        dots = None if orbit is None else plane.spots(orbit.states[::period])
        if dots is None or not plane.surrounds(dots, centre):
            return arm
        way = self._longest_in_view(plane.offsets(dots, centre), centre)
        lengths = np.linalg.norm(arms, axis=1).clip(1e-300)  # a dot may lie on the centre
        return arms[(arms @ way / lengths).argmax()]

    def _longest_in_view(self, arms: Floats, centre: Floats) -> Floats:
        lengths = np.linalg.norm(arms, axis=1)
        return arms[np.where(self._plane.are_in_view(centre + arms), lengths, -1).argmax()]

    def _outlines(self, curves: Sequence[Floats] | None, orbit: Trajectory) -> list[Floats]:
        """Of its curves, or else of its dots."""
        if curves:
            return [self._plane.outline(curve) for curve in curves]
        outline = self._plane.outline_of_dots(orbit.states)
        return [] if outline is None else [outline]
