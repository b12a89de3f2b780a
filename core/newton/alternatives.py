"""When Newton's method stops short: the furthest torus that holds, and a request that works."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

from ..dynamics.flow import frame_with_units
from ..errors import InputError
from ..results.settings import LARGEST
from ..units import exact_text
from .budget import WorkBudget
from .continuation import both_ways, neighbours
from .growth import mesh_of
from .largest import SHRINKING, largest_size, rounded_down
from .mesh import TorusMesh
from .modes import centre_modes, centre_multipliers
from .refinement import impact
from .request import TO_GROW, TO_POLISH, Request, Shortfall, from_slowest_point, period_text
from .shooting import Loop

# Nominal seconds of new work, doubled for a torus with a mode. What needs more is near its own
# limit, and a poor suggestion.
_TO_SHRINK = 0.45  # for a smaller torus
_TO_MOVE = 0.2  # for another orbit
_ALL_MOVES = 2.5  # for all other orbits
_FOR_LARGEST = 3 * TO_POLISH  # for all the sizes, when the largest is asked for
_MODEST = 0.02  # of an orbit's extent: the size that is offered where the largest cannot be had
_NEARBY_SHARES = (0.003, 0.01, 0.02, 0.04, 0.07, 0.1, 0.14, 0.18, 0.23, 0.3)  # of the period
_FAR_ARCS = 200  # along the family, for an orbit that is deep inside a body
_FAR_STRIDE = 8
_WORTHWHILE = 0.25  # of the size asked for; rather than less, another mode or orbit is offered
_MODE_ARCS = 300  # how far each way the family is searched for centre modes


@dataclass(frozen=True, eq=False)
class Trial:
    """A request about `loop` that gave the verified `mesh`. `text` says what was changed."""

    request: Request
    loop: Loop
    mesh: TorusMesh
    text: str
    notes: list[str]


class Alternatives:
    """Each is found by running it as the user would, so that it is known to work."""

    def __init__(self, request: Request, loop: Loop, budget: WorkBudget) -> None:
        self._request = request
        self._loop = loop
        self._budget = budget
        self._worked = 0.0

    def furthest(self, shortfall: Shortfall) -> Trial | None:
        """The largest torus around this orbit, or else its counterpart at the strongest forcing."""
        request = self._request
        flow = self._request.flow
        tried = self._sizes(shortfall, _TO_SHRINK, self._worked + _TO_SHRINK, passes_gaps=False)
        if trial := _greatest(tried):
            return trial
        bare = request.but(amplitude_km=None, rotation=None, mode=None)
        if not flow.forcing_period:
            return self._tried(bare, self._loop, "the periodic orbit itself", _TO_SHRINK)
        name, whole = flow.forcing
        reached = shortfall.mesh.flow.forcing[1]
        values = [rounded_down(share * reached, 2) for share in SHRINKING]
        for value in dict.fromkeys([whole, *values, 0.0] if reached == whole else [*values, 0.0]):
            weaker = replace(bare, flow=flow.with_forcing(value), persists=value == whole)
            text = f"the orbit's own counterpart at {name} = {value:g}"
            if trial := self._tried(weaker, self._loop, text, _TO_SHRINK):
                return trial
        return None

    def best(self, furthest: Trial | None) -> Trial | None:
        """The nearest thing to the request."""
        request = self._request
        has_mode = furthest is not None and furthest.mesh.shape[1] > 1
        if furthest and has_mode and furthest.mesh.width >= _WORTHWHILE * request.width:
            return furthest
        if request.settings.amplitude_km == LARGEST:
            km = rounded_down(_MODEST * self._loop.extent * request.unit_km, 1)
            others = self._others(request.but(amplitude_km=km))
            others = (replace(x, text=f"{x.text} and a size of {km:g} km") for x in others)
        else:
            others = self._others(request)
        return next(others, None) or furthest or next(self._clear_orbits(), None)

    def largest(self, shortfall: Shortfall) -> Trial | None:
        """The answer to a request for the largest torus, with a note on what lies beyond it.

        Each size gets the work that it would get if it were asked for.
        """
        limit = self._worked + _FOR_LARGEST
        tried = self._sizes(shortfall, math.inf, limit, passes_gaps=True)
        if (best := _greatest(tried)) is None:
            return None
        held = float(best.request.settings.amplitude_km or 0)
        beyond = {km: x for km, x in tried.items() if km > held and isinstance(x, Shortfall)}
        notes = []
        if beyond:
            first = beyond[min(beyond)]
            what = "the torus" if first.collides else "the family of tori"
            notes.append(
                f"no larger size that was tried, up to {exact_text(max(beyond))} km, was verified; "
                f"by {exact_text(min(beyond))} km {what} {first}"
            )
        if self._worked > limit or self._budget.stopped:
            notes.append("not every size was tried, so asking for a larger one may still give it")
        return replace(best, notes=[*best.notes, *notes])

    def _sizes(
        self, shortfall: Shortfall, work: float, limit: float, passes_gaps: bool
    ) -> dict[float, Trial | Shortfall]:
        """What came of each size in km, on the way to the largest. Each gets so much new `work`."""
        request = self._request
        tried: dict[float, Trial | Shortfall] = {}
        if not shortfall.widths or frame_with_units(request.flow) is None:
            return tried

        def holds(km: float) -> bool:
            text = f"the largest torus that was verified, of {km:g} km"
            with suppress(InputError):  # it is out of the range of sizes
                sized = request.but(amplitude_km=km, rotation=None)
                result = self._attempt(sized, self._loop, text, work)
                if isinstance(result, Trial) or not self._budget.stopped:
                    tried[km] = result
            return isinstance(tried.get(km), Trial)

        def has_work() -> bool:
            return self._worked < limit and not self._budget.stopped

        largest_size(holds, max(shortfall.widths) * request.unit_km, has_work, passes_gaps)
        return tried

    def _others(self, asked: Request) -> Iterator[Trial]:
        """The size that was asked for, with the other mode, a nearby orbit or no forcing."""
        request = replace(asked, persists=False)
        settings = asked.settings
        if request.width and len(centre_modes(mesh_of(self._loop))) > 1:
            other = 1 if settings.mode == 2 else 2
            if trial := self._moved(request.but(mode=other), self._loop, f"mode {other}"):
                yield trial
        limit = self._worked + _ALL_MOVES
        for loop in neighbours(self._loop, _NEARBY_SHARES):
            if self._worked > limit or self._budget.stopped:
                break
            if trial := self._moved(request, loop, f"the period {period_text(loop)}"):
                yield trial
        if request.flow.forcing_period and (request.width or settings.rotation):
            unforced = replace(request, flow=request.flow.weakened(0))
            name = request.flow.forcing[0]
            if trial := self._tried(unforced, self._loop, f"{name} = 0", _TO_SHRINK):
                yield trial

    def _clear_orbits(self) -> Iterator[Trial]:
        """The last resort: a bare orbit of the family that is outside the bodies."""
        request = self._request.but(amplitude_km=None, rotation=None, mode=None)
        request = replace(request, flow=request.flow.weakened(0))
        for way in both_ways(self._loop):
            for arc in islice(way, 0, _FAR_ARCS, _FAR_STRIDE):
                text = f"the periodic orbit of the period {period_text(arc.last.loop)}"
                if trial := self._moved(request, arc.last.loop, text):
                    yield trial

    def _moved(self, request: Request, loop: Loop, text: str) -> Trial | None:
        loop = from_slowest_point(loop)
        if impact(mesh_of(loop)):
            return None
        work = _TO_MOVE * (2 if request.width or request.settings.rotation else 1)
        return self._tried(request.but(orbit_period=loop.period), loop, text, work)

    def _tried(self, request: Request, loop: Loop, text: str, work: float) -> Trial | None:
        with suppress(InputError):
            if isinstance(result := self._attempt(request, loop, text, work), Trial):
                return result
        return None

    def _attempt(self, request: Request, loop: Loop, text: str, work: float) -> Trial | Shortfall:
        budget = self._budget.trial(TO_GROW, work)
        notes = []
        try:
            return Trial(request, loop, request.verified(loop, budget, notes), text, notes)
        except Shortfall as shortfall:
            return shortfall
        finally:
            self._budget.stopped = self._budget.stopped or budget.stopped
            self._worked += budget.fresh


def _greatest(tried: dict[float, Trial | Shortfall]) -> Trial | None:
    verified = {km: each for km, each in tried.items() if isinstance(each, Trial)}
    return verified[max(verified)] if verified else None


def periods_with_modes(loop: Loop) -> list[tuple[float, float]]:
    """The least and greatest period of the nearest stretch each way that has a centre mode."""
    stretches = []
    for way in both_ways(loop):
        periods: list[float] = []
        for arc in islice(way, _MODE_ARCS):
            before, after = (bool(centre_multipliers(m.loop)) for m in (arc.first, arc.last))
            if after and impact(mesh_of(arc.last.loop)):
                break
            if before != after:
                edges = [member for _, member in arc.bifurcations()] or [arc.last]
                periods.append(edges[0].loop.period)
            if after:
                periods.append(arc.last.loop.period)
            elif periods:
                break
        if periods:
            stretches.append((min(periods), max(periods)))
    return sorted(stretches)
