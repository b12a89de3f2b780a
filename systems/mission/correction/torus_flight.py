"""A ballistic flight near a torus, in the ephemeris model."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

import numpy as np

from ....core.arrays import Floats
from ....core.tori.torus import Torus
from ....core.units import exact_text
from ..flights.flight import Flight
from ..flights.impacts import check_clear, date_text
from ..orbits.extrusion import Extrusion
from ..orbits.slot import Slot
from ..sky.forces import SkyModel
from ..sky.pairs import pair_with
from .gaps import Gaps
from .placement import TorusPath
from .start import EclipseLimits
from .steering import Steered, steered
from .torus_in_sky import Corrected, TorusInSky

_NAMED_ECLIPSES = 5  # in a note; the report lists them all


@dataclass(frozen=True, eq=False)
class TorusFlight:
    """A `flight`, with the torus that it keeps near.

    If it was frozen, `freezing` has the ranges of periapsis before and after, and `remarks` say so.
    """

    flight: Flight
    in_sky: TorusInSky
    corrected: Corrected
    steering: Steered | None = None
    freezing: dict[str, Any] | None = None
    remarks: tuple[str, ...] = ()

    def facts(self, times: Floats) -> dict[str, Any]:
        """For the report, with its curve and its deviations taken at `times`."""
        in_sky = self.in_sky
        found = self.corrected
        scan = self.steering and self.steering.scan
        facts: dict[str, Any] = {"phase": self.steering and self.steering.phase}
        facts["freezing"] = self.freezing
        if scan is not None:
            facts["by_phase"] = tuple(zip(scan.phases.tolist(), scan.minutes.tolist(), strict=True))
        if gaps := found.gaps:
            facts["arcs"] = len(found.arcs.times) - 1
            facts |= {"passes": gaps.number, "gap_km": gaps.km, "gap_m_s": gaps.m_s}
        if found.shell:
            return facts | found.shell.facts(self.flight) | {"notes": self._notes(0.0)}
        states = self.flight.arcs.at(times)
        stray, stray_at_same_time = in_sky.deviations_km(found, times, states)
        return facts | {
            "stray_km": stray,
            "stray_at_same_time_km": stray_at_same_time,
            "notes": self._notes(stray),
            "curve": (found.path.anomalies(times), in_sky.placed.in_model(times, states)),
        }

    def looking_ahead(self, seconds: float, progress: Callable[[Gaps], None]) -> "TorusFlight":
        """The same flight, and then so many `seconds` that only serve to plan its last burns."""
        in_sky = replace(self.in_sky, beyond=seconds)
        arcs = in_sky.onward(self.corrected, progress)
        end = min(in_sky.span + seconds, float(arcs.times[-1]))  # a free flight may meet a body
        flight = replace(self.flight, arcs=arcs.between(0.0, end).subdivided())
        corrected = replace(self.corrected, arcs=arcs)
        return replace(self, flight=flight, in_sky=in_sky, corrected=corrected)

    def one_a_revolution(
        self, times: Floats, values: Floats, turn: float = 0.0
    ) -> tuple[Floats, Floats]:
        """The event with the least value in each revolution, or all where those cannot be counted.

        Revolutions begin at this `turn` of the torus's first angle.
        """
        if not (path := self.corrected.path).extrusion.torus.stations:
            return times, values
        return least_of_each_lap(times, values, path.angles(times)[:, 0] - turn)

    def _notes(self, stray_km: float) -> tuple[str, ...]:
        notes = [*self.remarks, *self.in_sky.notes(stray_km), *self._remaining()]
        if (theta := self.corrected.path.theta) is not None and self.in_sky.path.theta is None:
            angles = ",".join(map(exact_text, theta))
            notes.append(
                f"the start that best avoids eclipses was taken; an export with theta {angles} "
                "begins there too"
            )
        return tuple(notes)

    def _remaining(self) -> list[str]:
        if not (found := self.steering.remaining if self.steering else []):
            return []
        longest = sorted(found, key=lambda each: each.start - each.end)[:_NAMED_ECLIPSES]
        names = [
            f"{(each.end - each.start) / 60:.0f} min by the {each.body} on "
            f"{date_text(self.in_sky.flow.frame, each.start)}"
            for each in longest
        ]
        more = f", and {len(found) - len(names)} more" if len(found) > len(names) else ""
        return [f"steering could not clear these eclipses: {', '.join(names)}{more}"]


def least_of_each_lap(times: Floats, values: Floats, laps: Floats) -> tuple[Floats, Floats]:
    """Of events that come after so many `laps`."""
    order = np.argsort(values)
    least = order[np.unique(np.floor(laps[order]), return_index=True)[1]]
    return times[least], values[least]


def torus_in_sky(
    torus: Torus,
    model: SkyModel,
    epoch: datetime,
    span: float,
    theta: Floats | None = None,
    phase: float | None = None,
    slot: Slot | None = None,
) -> TorusInSky:
    extrusion = Extrusion(torus)
    path = TorusPath(extrusion, pair_with(extrusion.frame.mu), epoch, theta, phase)
    in_sky = TorusInSky(path, model, span)
    return in_sky if slot is None else replace(in_sky, path=in_sky.paths_in([slot])[0])


def flight_near(
    in_sky: TorusInSky,
    progress: Callable[[Gaps], None],
    limits: EclipseLimits | None = None,
    watch: Callable[[str], None] = lambda _: None,
) -> TorusFlight:
    steering = limits and steered(in_sky, limits, progress, watch)
    found = steering.corrected if steering else in_sky.corrected(progress)
    return TorusFlight(finished_flight(found, in_sky.span), in_sky, found, steering)


def finished_flight(found: Corrected, span: float) -> Flight:
    """Without its margins. One that enters a body is refused."""
    how = "flown from a state of" if found.shell else "corrected from"
    note = f"This is a ballistic trajectory in the ephemeris model, {how} the torus below."
    if found.gaps is None:  # it was flown among solid bodies
        return Flight(found.arcs, notes=(note,))
    flight = Flight(found.arcs.between(0.0, span).subdivided(), notes=(note,))
    check_clear(flight)
    return flight
