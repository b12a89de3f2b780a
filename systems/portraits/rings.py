"""Orbits that show a portrait's regular regions, evenly spread.

A first ring in a bare region shows where its island's centre is. The rest of that island's rings
start at equal steps along a line from the centre, so they are nested evenly.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...core.arrays import Flags, Floats
from ...core.numerics.series import even_points
from ...core.trajectory import Fate, Trajectory
from .chains import chain_of
from .costs import iterate_seconds
from .portrait import LINGERING_CYCLES, Box, Portrait, Resonance
from .sketching import LANES, Sketcher
from .view_plane import ViewPlane, centroid

# Lengths are in shares of the view.
_GAP = 0.042  # between neighbouring rings, where they are furthest apart
_BARE = 0.8 * _GAP  # a spot so far from every ring is not merely between two neighbours
_CLEAR = 0.3 * _GAP  # the nearest to an earlier ring that one may start
_WIDE = 1.5 * _GAP  # a bare region so deep would be missed at a glance
_FEWEST_RINGS = 8  # with fewer, the regular region is small, and is searched more closely
_MOST_RINGS = 64
# Starts are tried in rounds, so that the first rings come soon. Later ones find small islands.
# Each has so many starts, or as many as its nominal seconds allow for their first trial.
_ROUNDS = {24: 0.15, 64: 0.4, 128: 0.6, 256: 0.8, 768: 1.0}
_COARSE_ROUND = 64  # starts, which leave no wide region untried
_FEWEST_TRIED = 12
_BRIEF_TRIAL = 128  # iterates, which are enough to dismiss most chaos
_CENTRE_ROUNDS = 3  # each of which about squares the error of a centre
_MOST_MARKED = 5  # islands of a chain; the marks of a longer one would crowd the picture
_MOST_MISSES = 2  # in a row along a line, after which it has left its island
# Nominal seconds.
_SECONDS_FOR_DETAIL = 2.5  # after which, with enough rings, only a wide bare region gets more
_SECONDS_FOR_FITS = 5.0  # after which any ring stays as dots
_SECONDS_IN_ALL = 9.0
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
    starts = plane.starts(even_points(sum(_ROUNDS), 2))
    if len(starts := starts[portrait.may_be_rings(starts)]):
        sketcher = Sketcher(plane, cost(portrait.system, starts), should_stop)
        yield from _Spreader(plane, sketcher, length, should_stop).spread()


def with_changes(
    rings: Mapping[int, BackgroundRing], changes: RingChanges
) -> dict[int, BackgroundRing]:
    return {number: ring for number, ring in {**rings, **changes}.items() if ring}


class _Spreader:
    def __init__(
        self, plane: ViewPlane, sketcher: Sketcher, length: int, should_stop: Callable[[], bool]
    ) -> None:
        self._plane = plane
        self._portrait = plane.portrait
        self._sketcher = sketcher
        self._length = max(length, plane.portrait.ring_cycle)
        # A slow ring is thinned by a stride that visits every island of a short chain.
        self._stride = 1 + 6 * (self._length // (6 * length))
        self._should_stop = should_stop
        self._rings: dict[int, BackgroundRing] = {}
        self._orbits: dict[int, Trajectory] = {}
        self._taken: dict[int, Any] = {}  # a tree of the spots of each ring, even if withdrawn
        self._centres: list[Floats] = []

    def spread(self) -> Iterator[RingChanges]:
        rounds = np.split(even_points(sum(_ROUNDS), 2), np.cumsum([*_ROUNDS])[:-1])
        regular = np.empty((0, 2))
        irregular = np.empty((0, 2))
        trial = min(self._sketcher.quick_length, _BRIEF_TRIAL)
        for spots, (count, seconds) in zip(rounds, _ROUNDS.items(), strict=True):
            if self._is_done or (self._has_enough and count > _COARSE_ROUND):
                break
            spots = spots[self._gaps(spots) > (_WIDE if self._has_enough else _CLEAR)]
            spots = spots[: max(_FEWEST_TRIED, self._sketcher.affordable(seconds / trial))]
            is_regular = self._are_regular(spots)
            regular = np.vstack([regular, spots[is_regular]])
            irregular = np.vstack([irregular, spots[~is_regular]])
            yield from self._fill(regular, irregular, _BARE)
        yield from self._fill(regular, irregular, _CLEAR, _FEWEST_RINGS)
        yield from self._lengthen()

    @property
    def _is_done(self) -> bool:
        is_full = len(self._taken) >= _MOST_RINGS
        return is_full or self._sketcher.spent > _SECONDS_IN_ALL or self._should_stop()

    @property
    def _has_enough(self) -> bool:
        """Whether small islands are no longer worth their time."""
        seconds = _SECONDS_FOR_DETAIL if len(self._rings) >= _FEWEST_RINGS else _SECONDS_FOR_FITS
        return self._sketcher.spent > seconds

    def _fill(
        self, regular: Floats, irregular: Floats, least: float, wanted: int = _MOST_RINGS
    ) -> Iterator[RingChanges]:
        """Begin an island at each spot that is `least` from the rings, the deepest first.

        It stops once there are as many rings as `wanted`.
        """
        edges = np.minimum(regular, 1 - regular).min(axis=1, initial=1.0)
        others = np.linalg.norm(regular[:, None] - irregular, axis=2).min(axis=1, initial=1.0)
        is_tried = np.zeros(len(regular), dtype=bool)
        while not self._is_done and len(self._rings) < wanted:
            gaps = self._gaps(regular)
            depths = np.where((gaps > least) & ~is_tried, np.min([gaps, edges, others], axis=0), -1)
            if depths.max(initial=-1) < (_WIDE if self._has_enough else 0):
                return
            index = int(depths.argmax())
            is_tried[index] = True
            yield from self._island(regular[index])

    def _island(self, spot: Floats) -> Iterator[RingChanges]:
        if (orbit := self._orbit_from(spot)) is None:
            return
        first = len(self._taken)
        yield self._add(orbit)
        yield self._sharpen(first)
        if first not in self._rings or not self._portrait.has_curves:
            return
        curves = self._rings[first].curves
        if not curves and self._portrait.held and not self._sampled_regular(orbit.states).any():
            yield self._withdraw(first)  # its own island is a speck, and its dots are all elsewhere
            return
        if not (outlines := self._outlines(curves, orbit)):
            return
        outline = outlines[0]
        if (axis := self._plane.wound_axis(outline)) is not None:
            step = _GAP * np.eye(2)[1 - axis]
            yield from self._nest(first, spot, step, np.inf, lambda d: self._plane.spans(d, axis))
            return
        known = [each for each in self._centres if self._plane.encloses(outline, each)]
        centre, marks = (known[0], []) if known else self._centre_of(outlines, bool(curves))
        if centre is None:
            return
        self._centres += marks
        period = self._plane.period_of(orbit.states)
        arm = self._widest_arm(outline, centre, period)
        reach = float(np.linalg.norm(arm))
        yield from self._nest(
            first,
            centre + arm,
            _GAP * arm / reach,
            reach,
            lambda dots: self._plane.surrounds(dots[::period], centre),
        )
        is_large = reach > _GAP / 2 or len(self._taken) > first + 1  # a mark would hide a tiny ring
        if is_large and 0 < len(marks) <= _MOST_MARKED:
            yield self._replace(first, centres=self._plane.points(np.array(marks)))

    def _widest_arm(self, outline: Floats, centre: Floats, period: int) -> Floats:
        """From the centre to the outline, in the direction in which the island reaches furthest.

        Its rings are furthest apart there. A small ring does not show that direction, so it is
        taken from the dots of an outer one.
        """
        plane = self._plane
        arms = plane.offsets(outline, centre)
        arm = self._longest_in_view(arms, centre)
        spots = self._along(centre + arm, 2 * _GAP * arm / np.linalg.norm(arm), np.inf)
        inside = spots[np.minimum.accumulate(self._are_regular(spots))]
        orbit = self._orbit_from(inside[-1]) if len(inside) else None
        dots = None if orbit is None else plane.spots(orbit.states[::period])
        if dots is None or not plane.surrounds(dots, centre):
            return arm
        way = self._longest_in_view(plane.offsets(dots, centre), centre)
        lengths = np.linalg.norm(arms, axis=1).clip(1e-300)  # a dot may lie on the centre
        return arms[(arms @ way / lengths).argmax()]

    def _longest_in_view(self, arms: Floats, centre: Floats) -> Floats:
        lengths = np.linalg.norm(arms, axis=1)
        return arms[np.where(self._are_in_view(centre + arms), lengths, -1).argmax()]

    def _along(self, spot: Floats, step: Floats, distance: float) -> Floats:
        """The spots at whole `step`s from a spot, within that `distance` and the view."""
        length = np.linalg.norm(step)
        counts = np.arange(1, min(distance, 1.0) / length)
        spots = spot + np.outer(counts, step)
        return spots[np.minimum.accumulate(self._are_in_view(spots))]

    def _outlines(self, curves: Sequence[Floats] | None, orbit: Trajectory) -> list[Floats]:
        """Of its curves, or else of its dots."""
        if curves:
            return [self._plane.outline(curve) for curve in curves]
        outline = self._plane.outline_of_dots(orbit.states)
        return [] if outline is None else [outline]

    def _centre_of(
        self, outlines: list[Floats], are_curves: bool
    ) -> tuple[Floats | None, list[Floats]]:
        """The centre of the first outline; and, if curves show them, those of all its chain.

        The orbit from the middle of a ring is a smaller ring, whose own middle is nearer the truth.
        """
        centre = None
        for _ in range(_CENTRE_ROUNDS):
            middle = centroid(outlines[0])
            if not self._plane.encloses(outlines[0], middle):  # the island is bent
                break
            centre = middle
            if np.linalg.norm(outlines[0] - middle, axis=1).max() < 2 * _GAP:
                return centre, [centroid(outline) for outline in outlines] if are_curves else []
            if not self._are_in_view(middle[None])[0] or not (orbit := self._orbit_from(middle)):
                break
            curves = self._sketcher.curves(orbit, orbit.states[0])[0] if are_curves else None
            if curves == []:  # its torus is the island's own, which the slice meets in a point
                return centre, [centre]
            are_curves = curves is not None
            if not (outlines := self._outlines(curves, orbit)):
                break
        return centre, []

    def _nest(
        self,
        first: int,
        spot: Floats,
        step: Floats,
        depth: float,
        belongs: Callable[[Floats], bool],
    ) -> Iterator[RingChanges]:
        """Rings at whole `step`s either way from a `spot` on the ring `first`.

        They go back by less than the `depth`, and for as long as their dots show that each
        `belongs` with the first.
        """
        earlier = [number for number in self._taken if number != first]
        back = self._along(spot, -step, depth - _CLEAR)
        on = self._along(spot, step, np.inf)
        # Inside a torus's ring chaos is rare, so a failed fit is left to show it.
        is_sheltered = np.isfinite(depth) and bool(self._rings[first].curves)
        lines = []
        for spots, is_inner in ((back, is_sheltered), (on, False)):
            are_regular = np.ones(len(spots), dtype=bool) if is_inner else self._are_regular(spots)
            numbers = []
            misses = 0
            for own, is_regular in zip(spots, are_regular, strict=True):
                if misses == _MOST_MISSES or self._should_stop():
                    break
                if self._gaps(own[None], earlier)[0] < 2 * _CLEAR:
                    continue
                orbit = self._orbit_from(own) if is_regular else None
                if orbit is None or not belongs(self._plane.spots(orbit.states)):
                    misses += 1
                    continue
                misses = 0
                numbers.append(len(self._taken))
                yield self._add(orbit)
            lines.append((numbers, is_inner))
        for numbers, is_inner in lines:
            yield from self._sharpen_in_turn(numbers, is_inner)

    def _sharpen_in_turn(self, numbers: list[int], are_inner: bool) -> Iterator[RingChanges]:
        """Each of these neighbours is about as hard as the one before, and often harder."""
        least = 0
        for number in numbers:
            yield self._sharpen(number, least, may_stray=not are_inner)
            has_curves = number in self._rings and self._rings[number].curves
            least = len(self._orbits[number]) // 2 if has_curves else 0

    def _lengthen(self) -> Iterator[RingChanges]:
        short = [number for number in self._rings if len(self._orbits[number]) < self._length]
        for number in short:
            if self._should_stop():
                return
            orbit = self._orbits[number]
            more = self._sketcher.affordable(_SECONDS_FOR_DOTS / len(short))
            orbit = self._sketcher.followed(orbit, min(self._length, len(orbit) + more))
            if orbit.fate == Fate.BOUNDED:
                yield self._replace(number, states=self._dots(orbit))
            else:
                yield self._withdraw(number)

    def _dots(self, orbit: Trajectory) -> Floats:
        return orbit.states[: self._length : self._stride]

    def _are_in_view(self, spots: Floats) -> Flags:
        wrapped = self._plane.wrapped(spots)
        return np.asarray(((wrapped >= 0) & (wrapped <= 1)).all(axis=1))

    def _are_regular(self, spots: Floats) -> Flags:
        """The second trial is as long as a ring, which weak chaos would smear."""
        starts = self._plane.starts(spots)
        is_regular = self._portrait.may_be_rings(starts)
        ring = max(self._sketcher.trial_length, LINGERING_CYCLES * self._portrait.slow_cycle)
        for trial in (_BRIEF_TRIAL, ring) if ring > 2 * _BRIEF_TRIAL else (ring // 2,):
            is_regular[is_regular] = self._sketcher.are_regular(starts[is_regular], trial)
        return is_regular

    def _orbit_from(self, spot: Floats) -> Trajectory | None:
        start = self._plane.starts(spot[None])
        if not self._portrait.may_be_rings(start)[0]:
            return None
        orbit = self._sketcher.followed(Trajectory(start), self._sketcher.first_length)
        return orbit if orbit.fate == Fate.BOUNDED else None

    def _add(self, orbit: Trajectory) -> RingChanges:
        number = len(self._taken)
        self._orbits[number] = orbit
        self._take(number, self._plane.spots(self._dots(orbit)))
        chain = chain_of(self._portrait.points(self._dots(orbit)), self._plane.size)
        self._rings[number] = BackgroundRing(self._dots(orbit), chain, is_pending=True)
        return {number: self._rings[number]}

    def _sharpen(self, number: int, least: int = 0, may_stray: bool = True) -> RingChanges:
        """An orbit that has no torus stays as dots, unless following it further showed chaos."""
        short = self._orbits[number]
        start = short.states[:1]
        if self._sketcher.spent > _SECONDS_FOR_FITS:
            return self._left_as_dots(number)
        curves, orbit = self._sketcher.curves(short, start[0], least)
        self._orbits[number] = orbit
        is_doubtful = curves is None and len(orbit) > len(short)
        is_lost = orbit.fate != Fate.BOUNDED
        is_lost = is_lost or (is_doubtful and not self._sketcher.are_regular(start, len(orbit))[0])
        if is_lost or (curves and may_stray and self._strays(curves[0])):
            self._take(number, self._plane.spots(start))
            return self._withdraw(number)
        if not curves:
            return self._left_as_dots(number)
        self._take(number, np.vstack([self._plane.filled(own, _CLEAR / 2) for own in curves]))
        states = self._dots(orbit)
        return self._replace(number, states=states, curves=tuple(curves), is_pending=False)

    def _left_as_dots(self, number: int) -> RingChanges:
        """Unless its band mostly covers those of other such rings, and would only blur them."""
        others = [n for n, ring in self._rings.items() if not (ring.curves or ring.is_pending)]
        states = self._dots(self._orbits[number])
        spots = self._plane.spots(states)
        gaps = self._gaps(spots[np.isfinite(spots).all(axis=1)], others)
        if np.median(gaps) < _CLEAR / 3:
            return self._withdraw(number)
        return self._replace(number, states=states, is_pending=False)

    def _strays(self, curve: Floats) -> bool:
        """Whether the curve crosses another, or crosses starts that are not regular.

        What a portrait holds varies a little along a ring, so a click on it starts a neighbouring
        orbit. At the edge of an island that one may be lost.
        """
        if not self._portrait.held:
            return False
        own = self._plane.outline(curve)
        others = (each for ring in self._rings.values() for each in ring.curves)
        crosses = any(self._plane.crosses(own, self._plane.outline(each)) for each in others)
        return crosses or not self._sampled_regular(curve).all()

    def _sampled_regular(self, states: Floats) -> Flags:
        """Whether clicks on a few of them would start regular orbits."""
        checked = np.linspace(0, len(states), LANES + 2).astype(np.int64)[1:-1]
        return self._are_regular(self._plane.spots(states[checked]))

    def _replace(self, number: int, **changes: Any) -> RingChanges:
        self._rings[number] = replace(self._rings[number], **changes)
        return {number: self._rings[number]}

    def _withdraw(self, number: int) -> RingChanges:
        del self._rings[number]
        return {number: None}

    def _take(self, number: int, spots: Floats) -> None:
        from scipy.spatial import KDTree  # slow to import, and the window itself has no need of it

        self._taken[number] = KDTree(spots[np.isfinite(spots).all(axis=1)])

    def _gaps(self, spots: Floats, numbers: list[int] | None = None) -> Floats:
        """From the rings of these `numbers`, or else from all."""
        trees = [self._taken[n] for n in (self._taken if numbers is None else numbers)]
        wrapped = self._plane.wrapped(spots)
        return np.min([np.ones(len(spots)), *(tree.query(wrapped)[0] for tree in trees)], axis=0)
