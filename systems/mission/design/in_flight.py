"""Freezing in the ephemeris model: the start whose eccentricity swings least over a span.

The real Sun and the Moon's field put an island's centre elsewhere than the three-body model does,
so this is Gauss-Newton on whole flights. Removing only the libration's spectral line would not do,
as its period can be too near half the node's to be told apart.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....core.arrays import Floats
from ....core.errors import InputError
from ....core.methods import find_torus
from ....core.numerics.cores import on_cores
from ....core.tori.extremes import Range
from ....core.units import DAY
from ...base import BaseSystem
from ...bodies.elements import eccentricity_vectors, element_rows, sizes_and_shapes
from ...bodies.frames import mean_anomaly
from ...three_body.elliptic import stroboscopic
from ...three_body.frequencies import OrbitAngles
from ...three_body.return_map import Er3bpReturn
from ..correction.free_flight import model_state_at_epoch
from ..correction.torus_in_sky import TorusInSky
from ..flights.flight import Flight
from ..flights.from_state import ballistic_arcs, states_until_impact
from ..sky.forces import GM
from ..sky.osculating_model import OsculatingModel
from ..wording import days_text
from .centre import island_centre
from .charts import E_COS, E_SIN, TILT, chart_for
from .solver import broyden_update
from .trials import TrialStart

_DIFFERENCE = 1e-3  # in eccentricity and in radians
_MOST_STEPS = 6  # each costs a flight of the whole span
_LEAST_GAIN = 0.02  # of the swing: a step that gains less is the last
_DAYS_A_SAMPLE = 3  # often enough for the tide, which repeats twice a month
_SAMPLES = (60, 600)  # along a flight, at least and at most
_FEWEST_LAPS = 10  # the swing is measured at periapses, so it needs a number of them


@dataclass(frozen=True, eq=False)
class FrozenInFlight:
    """The `trial` of the frozen start, in a `system` whose anomaly is the real one at the epoch.

    Its `facts` have ranges of the periapsis radius in km, or None for a flight that meets the body.
    """

    system: BaseSystem
    trial: TrialStart
    facts: dict[str, Any]

    @property
    def note(self) -> str:
        facts = self.facts
        before, after = (_range_text(facts[key]) for key in ("periapsis_km_before", "periapsis_km"))
        return (
            f"over {days_text(facts['span_days'])} from {facts['epoch'][:10]} in the ephemeris "
            f"model, the periapsis radius was {before}, and frozen it is {after}"
        )

    @property
    def failure(self) -> str:
        """For a start that has no torus."""
        return f"The three-body model has no torus through the frozen start, though {self.note}"


def frozen_in_flight(in_sky: TorusInSky, watch: Callable[[str], None]) -> FrozenInFlight:
    """From the point of the torus that a free flight would begin with."""
    extrusion = in_sky.path.extrusion
    own = extrusion.system
    if not (isinstance(own, Er3bpReturn) and own.frame.e):
        raise InputError(
            "only a stable orbit of one body, cut once a lap in the elliptic problem, "
            "can be frozen at a date"
        )
    if in_sky.span * in_sky.pace < 2 * np.pi * _FEWEST_LAPS:
        raise InputError(f"freezing at a date needs a span of at least {_FEWEST_LAPS} laps")
    placed = OsculatingModel(in_sky.flow.frame, own.frame, in_sky.host)
    anomaly = placed.anomaly
    planar, _ = stroboscopic(own, np.append(np.zeros(len(own.coordinates) - 1), anomaly))
    system = planar.spatial
    before = model_state_at_epoch(in_sky.path, placed)
    librates = OrbitAngles.of(extrusion.section, extrusion.torus, in_sky.host).librates
    swing = _Swing(in_sky, placed, system, before, librates, watch)
    start = swing.least(_first_guess(in_sky, system, before))
    watch("measuring the periapses")
    states = [placed.in_sky(each) for each in (before, start)]
    ranges = on_cores(lambda state: _periapsis_range(in_sky, state), states)
    if ranges[1] is None or (ranges[0] and np.ptp(ranges[0]) <= np.ptp(ranges[1])):
        start = before  # it was as frozen as it gets
        states[1] = states[0]
        ranges[1] = ranges[0]
    facts = {
        "epoch": in_sky.path.epoch.isoformat(),
        "span_days": in_sky.span / DAY,
        "icrf": states[1].tolist(),
        "periapsis_km_before": ranges[0],
        "periapsis_km": ranges[1],
    }
    return FrozenInFlight(
        system, TrialStart(start, find_torus(system, start, section="auto")), facts
    )


def _range_text(ends: Range | None) -> str:
    if ends is None:
        return "down to the surface"
    return f"{np.floor(ends[0]):.0f} to {np.ceil(ends[1]):.0f} km ({np.ptp(ends):.0f} km wide)"


def _first_guess(in_sky: TorusInSky, system: BaseSystem, start: Floats) -> Floats:
    """The model's own centre, at the same place along the orbit and with the same node."""
    path = in_sky.path
    centre = island_centre(system, start, path.extrusion.torus, path.theta)
    chart = chart_for(system, start)
    if centre is None:
        return start
    coordinates = chart.coordinates(start)
    shape = [E_COS, E_SIN, TILT]
    coordinates[shape] = chart.coordinates(centre)[shape]
    return chart.start(coordinates)


class _Swing:
    """Of the eccentricity, at the periapses of a flight. A frozen orbit's is about its own mean,
    which is held, and any other orbit's is about 0."""

    def __init__(
        self,
        in_sky: TorusInSky,
        placed: OsculatingModel,
        system: BaseSystem,
        start: Floats,
        librates: bool,
        watch: Callable[[str], None],
    ) -> None:
        self._flow = in_sky.flow
        self._placed = placed
        self._chart = chart_for(system, start)
        self._librates = librates
        self._watch = watch
        self._columns = [E_COS, E_SIN, TILT] if librates else [E_COS, E_SIN]
        self._mass = GM[in_sky.flow.frame.table.origin]
        count = int(np.clip(in_sky.span / DAY / _DAYS_A_SAMPLE, *_SAMPLES))
        self._times = np.linspace(0, in_sky.span, count)[:-1]
        self._flights = 0

    def least(self, guess: Floats) -> Floats:
        """The start, of the model."""
        best = self._chart.coordinates(guess)
        nudges = _DIFFERENCE * np.eye(len(best))[self._columns]
        here, *others = self._sampled([best, *(best + nudges)])
        is_flown = np.isfinite([here, *others]).all(axis=0)  # until one of them meets the body
        if is_flown.sum() < _SAMPLES[0] // 2:
            return guess
        aim = here[is_flown].mean() if self._librates else 0.0
        slopes = (np.transpose(others) - here[:, None])[is_flown] / _DIFFERENCE
        share = 1.0
        for _ in range(_MOST_STEPS):
            step = share * np.linalg.lstsq(slopes, aim - here[is_flown])[0].astype(np.float64)
            moved = best.copy()
            moved[self._columns] += step
            (there,) = self._sampled([moved])
            gain = 1 - _size(there - aim) / _size(here - aim)
            if not gain > 0:
                if share < 1:  # half a step has failed too
                    break
                share = 0.5
                continue
            slopes = broyden_update(slopes, step, (there - here)[is_flown])
            best, here = moved, there
            if gain < _LEAST_GAIN:
                break
        return self._chart.start(best)

    def _sampled(self, points: list[Floats]) -> list[Floats]:
        self._flights += len(points)
        self._watch(f"freezing: flight {self._flights}")
        return on_cores(self._eccentricities, points)

    def _eccentricities(self, coordinates: Floats) -> Floats:
        """NaN once the flight has met a body."""
        start = self._placed.in_sky(self._chart.start(coordinates))
        states = states_until_impact(self._flow, start, self._times)
        if not self._librates:
            return eccentricity_vectors(states, self._mass).ravel()
        # The tide changes the elements within a lap, so each sample is taken at its next periapsis.
        axes, ecc = sizes_and_shapes(states, self._mass)
        with np.errstate(all="ignore"):
            anomalies = np.radians(element_rows(states, self._mass)[:, -1])
            spans = -mean_anomaly(anomalies, ecc) % (2 * np.pi) * np.sqrt(axes**3 / self._mass)
        known = np.isfinite(spans)
        states[known] = self._flow.carry(states[known], self._times[known], spans[known])
        return sizes_and_shapes(states, self._mass)[1]


def _size(misses: Floats) -> float:
    """Their RMS, where a sample that is missing counts as a very large one."""
    return float(np.sqrt(np.mean(np.nan_to_num(misses, nan=1.0) ** 2)))


def _periapsis_range(in_sky: TorusInSky, state: Floats) -> Range | None:
    arcs, body = ballistic_arcs(in_sky.flow, state, in_sky.span)
    if body is not None:
        return None
    flight = Flight(arcs)
    km = flight.passes(flight.host)[1]
    return float(km.min()), float(km.max())
