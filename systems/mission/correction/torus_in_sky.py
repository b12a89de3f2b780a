"""From a path on a torus to arcs in the ephemeris model: where to cut it, and what to try."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ....core.arrays import Floats
from ....core.dynamics.maps import ReturnMap
from ....core.errors import InputError
from ....core.newton.open_arcs import Arcs, Conditions, corrections
from ....core.units import DAY
from ...bodies.influence import host_of
from ...three_body.bicircular import BicircularFlow
from ..flights.from_state import ballistic_arcs
from ..orbits.mean_angles import slot_angles, slot_of_start
from ..orbits.slot import Slot
from ..sky.flow import SkyFlow
from ..sky.forces import SkyModel
from ..sky.frame import PlacedModel
from ..sky.osculating_model import OsculatingModel
from .free_flight import TorusShell, free_flight
from .gaps import Gaps, closed
from .placement import HalfWay, TorusPath, deviations_km

MAX_ARCS = 50_000  # bounds the time and the memory of a correction
STRAYS_FAR = "the trajectory deviates so far that it may not be the orbit that you meant"
_DIVERGES = (
    "the correction does not converge: near this torus the ephemeris model may hold no trajectory "
    "that long; try a shorter span, another epoch or a nearby orbit"
)

ARC = 0.7  # in the orbit's usual time scale
_MARGIN = 4.0  # in that too; it keeps the loose ends of the flight out of the file
_FASTEST_JOINT = 2.0  # times the usual pace; a joint in a close pass would spoil the linearisation
_ALIKE = 1.5  # times a path's pace at its joints, within which they suit another path too
# Times at which a path's usual pace and distance are taken. Even steps might keep time with it.
_SURVEY = np.sort(np.arange(256) * (5**0.5 - 1) / 2 % 1) * 12  # in the primaries' unit of time
_FAR = 0.25  # of the usual distance from the nearer body: a deviation beyond it gets a note
# A note says so if the torus's eccentricity, or its unit of time, is off by more than this share.
_OTHER_E = 0.1
_OTHER_UNITS = 1e-3

Constraint = Callable[[Arcs], Conditions]


@dataclass(frozen=True, eq=False)
class Corrected:
    """Closed `arcs`, with any margins, and the `path` that they came from.

    A free flight keeps within the torus's `shell`, and has no `gaps` unless it was steered.
    """

    arcs: Arcs
    gaps: Gaps | None
    path: TorusPath
    shell: TorusShell | None = None


@dataclass(frozen=True, eq=False)
class _Layout:
    """A path's `states` at the `times` of its joints. Its `placements` make first guesses of them,
    and the one that leaves the least gaps comes first."""

    times: Floats
    states: Floats
    placements: list[PlacedModel]


@dataclass(frozen=True, eq=False)
class TorusInSky:
    """A torus in the ephemeris model for `span` seconds, about the primary that it is nearer.

    Its flow holds for `beyond` seconds more.
    """

    path: TorusPath
    model: SkyModel
    span: float
    beyond: float = 0.0

    @cached_property
    def _survey(self) -> tuple[float, Floats]:
        """The usual pace, in radians a second; and the km (N, 2) from each primary."""
        extrusion = self.path.extrusion
        primaries = self.path.pair.primaries
        states = self.path.states(_SURVEY * primaries.time_s)
        km = extrusion.frame.distances(states, 0 * _SURVEY) * primaries.length_km
        pace = float(np.median(extrusion.flow.pace(states))) / primaries.time_s
        return pace, km

    @property
    def pace(self) -> float:
        return self._survey[0]

    @property
    def flies_free(self) -> bool:
        """Whether a free flight is tried first. A return map's torus is stable, and laps a body."""
        return isinstance(self.path.extrusion.system, ReturnMap)

    @cached_property
    def host(self) -> int:
        return host_of(self._survey[1])

    @property
    def greatest_km(self) -> float:
        """From the host, roughly."""
        return float(self._survey[1][:, self.host].max())

    @property
    def scales(self) -> Floats:
        """The sizes of a state's entries."""
        return np.median(self._survey[1][:, self.host]) * np.repeat([1.0, self.pace], 3)

    @cached_property
    def flow(self) -> SkyFlow:
        if self.span * self.pace > MAX_ARCS * ARC and not self.flies_free:
            raise InputError(
                f"this orbit can be corrected for at most {MAX_ARCS * ARC / self.pace / DAY:.0f} "
                "days; shorten the span"
            )
        path = self.path
        margin = _MARGIN / self.pace
        origin = path.pair.members[self.host][0]
        # A phase is fixed within one period, which a short span might not hold.
        last = self.span if path.phase is None else max(self.span, path.period)
        times = 0.0, last + self.beyond
        return SkyFlow.of(self.model, path.pair, origin, path.epoch, times, margin)

    @cached_property
    def placed(self) -> PlacedModel:
        return PlacedModel(self.flow.frame, self.path.extrusion.frame, self.path.clock, self.host)

    @cached_property
    def start(self) -> tuple[TorusPath, list[Constraint]]:
        """The path to correct, and what holds it at its phase, if it has one."""
        if self.path.phase is None:
            return self.path, []
        half_way = HalfWay.of(self.path)
        return half_way.met_by(self.path), [partial(half_way.conditions, self.placed)]

    def paths_in(self, slots: Sequence[Slot]) -> list[TorusPath]:
        """Those that are in the `slots` at the epoch."""
        placed = self._osculating
        time = placed.anomaly if placed else float(self.path.anomalies(0.0))
        places = slot_angles(self.path.extrusion, slots, time)
        return [replace(self.path, theta=theta, past=past) for theta, past in places]

    @property
    def own_slot(self) -> Slot:
        """That of the flight from the torus's own start."""
        path = replace(self.path, theta=None, past=None)
        past = float(path.anomalies(0.0)) - path.start_time
        if placed := self._osculating:
            past = placed.lead_from(path.start_time)
        return slot_of_start(path.extrusion, past)

    @property
    def _osculating(self) -> OsculatingModel | None:
        """The model that a free flight begins from, where its anomaly is not the mean one's."""
        frame = self.path.extrusion.frame
        if not (self.flies_free and frame.e):
            return None
        return OsculatingModel(replace(self, span=0.0).flow.frame, frame, self.host)

    def corrected(self, report: Callable[[Gaps], None]) -> Corrected:
        """With the least change from the torus, unless a free flight keeps to it."""
        if found := self.flown_freely(self.path) or self.attempt(*self.start, report):
            return found
        raise InputError(_DIVERGES)

    def corrected_beside(self, path: TorusPath, report: Callable[[Gaps], None]) -> Corrected:
        """The same for another `path` at this epoch, which shares its flow.

        The least change depends, by hundreds of km, on the joints and on how the guess is placed.
        So a path that keeps near this one takes its choices, or a formation would be torn apart.
        """
        if found := self.flown_freely(path):
            return found
        layout = self._own_layout
        states = path.states(layout.times)
        if (self._paces(states) > _ALIKE * self._paces(layout.states)).any():
            layout = self._layout(path)
        else:
            layout = replace(layout, states=states)
        if found := self._closed(layout, path, [], report):
            return found
        raise InputError(_DIVERGES)

    def onward(self, found: Corrected, report: Callable[[Gaps], None]) -> Arcs:
        """The arcs of `found` as far as the span, and then others that go `beyond` it.

        Correcting the whole again would move the flight within the span. So the later arcs are
        corrected by themselves, and a gap is left where they begin.
        """
        arcs = found.arcs
        if found.shell:
            later, _ = ballistic_arcs(self.flow, arcs.states[0], self.span + self.beyond)
        elif closed_later := self.attempt(found.path, [], report, self.span - _MARGIN / self.pace):
            later = closed_later.arcs
        else:
            raise InputError(_DIVERGES)
        count = int(np.searchsorted(arcs.times, self.span)) + 1
        is_later = later.times > arcs.times[:count][-1]
        times = np.append(arcs.times[:count], later.times[is_later])
        return Arcs(self.flow, times, np.vstack([arcs.states[:count], later.states[is_later]]))

    def flown_freely(self, path: TorusPath) -> Corrected | None:
        if (shell := self.shell) is None:
            return None
        arcs = free_flight(path, self.flow, self.host, self.span)
        return Corrected(arcs, None, path, shell) if arcs and shell.holds(arcs) else None

    @cached_property
    def shell(self) -> TorusShell | None:
        return TorusShell.of(self.path, self.host) if self.flies_free else None

    def attempt(
        self,
        path: TorusPath,
        constraints: Sequence[Constraint],
        report: Callable[[Gaps], None],
        after: float = -np.inf,
    ) -> Corrected | None:
        return self._closed(self._layout(path, after), path, constraints, report)

    @cached_property
    def _own_layout(self) -> _Layout:
        return self._layout(self.path)

    def _layout(self, path: TorusPath, after: float = -np.inf) -> _Layout:
        times, states = self._joints(path)
        states = states[times > after]
        times = times[times > after]

        def gaps(placement: PlacedModel) -> float:
            misses = Arcs(self.flow, times, placement.in_sky(times, states)).gaps()[0]
            return float(np.nan_to_num(np.abs(misses / self.scales), nan=1.0).mean())

        placements = sorted((self.placed, replace(self.placed, pulsates=False)), key=gaps)
        return _Layout(times, states, placements)

    def _closed(
        self,
        layout: _Layout,
        path: TorusPath,
        constraints: Sequence[Constraint],
        report: Callable[[Gaps], None],
    ) -> Corrected | None:
        for placement in layout.placements:
            guess = Arcs(self.flow, layout.times, placement.in_sky(layout.times, layout.states))
            if found := closed(corrections(guess, self.scales, constraints), report):
                return Corrected(*found, path)
        return None

    def at_slow_points(self, arcs: Arcs) -> Arcs:
        """The same, with no joint in a close pass."""
        kept = self.flow.pace(arcs.states, arcs.times) < _FASTEST_JOINT * self.pace
        kept[[0, -1]] = True
        return Arcs(self.flow, arcs.times[kept], arcs.states[kept])

    def deviations_km(self, found: Corrected, times: Floats, states: Floats) -> tuple[float, float]:
        places = self.placed.in_model(times, states)[:, :3]
        return deviations_km(found.path, self.placed, times, places)

    def notes(self, stray_km: float) -> list[str]:
        extrusion = self.path.extrusion
        real = self.path.pair.primaries
        notes = []
        frame = extrusion.frame
        if stray_km > _FAR * self.scales[0]:
            notes.append(STRAYS_FAR)
        if isinstance(extrusion.flow, BicircularFlow):
            notes.append("the torus is bicircular, and its Sun was turned to the real one's phase")
        elif abs(frame.e / real.e - 1) > _OTHER_E:
            notes.append(
                f"the torus has e = {frame.e:g}; one with the real {real.e:g} is a closer guess"
            )
        if abs((ratio := real.time_s / frame.units[1]) - 1) > _OTHER_UNITS:
            notes.append(
                f"the torus's units are not the real ones, "
                f"where its periods are {ratio:.4g} times as long"
            )
        return notes

    def _joints(self, path: TorusPath) -> tuple[Floats, Floats]:
        """Times that enclose the span, at the slower points of the path, and its states then."""
        edges = self.flow.frame.table.edges
        count = np.ceil((edges[-1] - edges[0]) * self.pace / ARC)
        times = np.linspace(edges[0], edges[-1], int(count) + 1)
        states = path.states(times)
        kept = self._paces(states) < _FASTEST_JOINT * self.pace
        kept[0] |= not kept[times <= 0].any()
        kept[-1] |= not kept[times >= self.span + self.beyond].any()
        return times[kept], states[kept]

    def _paces(self, states: Floats) -> Floats:
        """Of the model's states, in radians a second."""
        return self.path.extrusion.flow.pace(states) / self.path.pair.primaries.time_s
