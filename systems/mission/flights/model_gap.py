"""How far a lunar orbit's range of distance differs between two models, over some years."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from ....core.arrays import Floats
from ....core.dynamics.crossings import Nodes, least
from ....core.dynamics.flow import Motion
from ....core.dynamics.paths import carry_through
from ....core.tori.extremes import Range
from ....core.trajectory import Fate
from ....core.units import DAY, YEAR_DAYS
from ...base import BaseSystem
from ...bodies.primaries import PRIMARIES
from ...three_body.flow import three_body_flow
from ..sky.flow import SkyFlow
from ..sky.forces import SkyModel
from ..sky.pairs import RADII_KM, pair_near
from .from_state import states_until_impact

# Slow resonances with the tilt of the Moon's equator take years to show. After one year, an orbit
# that will fall in its fourth can still be within 10 km of the model's range.
YEARS = 5
_SAMPLES_A_MONTH = 28  # about one a day, as in the ephemeris model
_RADIANS_A_LAP = 12.0  # of the flow's pace, which counts about 9 in a lap of a low orbit
# Of the lowest height. The point masses' torus of a relay, which is always given, is as far off.
_NEAR = 0.25


@dataclass(frozen=True)
class ModelGap:
    """The least and greatest km from the Moon's centre; None for an orbit that meets the Moon."""

    three_body: Range | None
    ephemeris: Range | None

    @property
    def km(self) -> float:
        """The greater difference between the two ranges' ends."""
        if self.three_body is None or self.ephemeris is None:
            return 0.0 if self.three_body == self.ephemeris else np.inf
        return float(np.abs(np.subtract(self.three_body, self.ephemeris)).max())

    @property
    def is_small(self) -> bool:
        height = self.ephemeris[0] - RADII_KM["Moon"] if self.ephemeris else 0.0
        return self.km <= _NEAR * height

    @property
    def text(self) -> str:
        if self.three_body is None and self.ephemeris is None:
            return (
                f"within {YEARS} years the orbit meets the Moon, in this and in the ephemeris model"
            )
        both = (
            f"over {YEARS} years the orbit {_course(self.three_body)} in this model, "
            f"and {_course(self.ephemeris)} in the ephemeris model"
        )
        return f"{both}, a gap of {np.ceil(self.km):.0f} km" if np.isfinite(self.km) else both


def model_gap(
    system: BaseSystem, start: Floats, icrf: Floats, epoch: datetime, kernel: str | None
) -> ModelGap:
    """`start` is the stroboscopic `system`'s state for `icrf`, which is about the Moon."""
    return ModelGap(_in_three_body_model(system, start), _in_ephemeris_model(icrf, epoch, kernel))


def _in_three_body_model(system: BaseSystem, start: Floats) -> Range | None:
    flow = three_body_flow(system)
    span = flow.frame.span(YEARS * YEAR_DAYS)
    orbit = system.orbit(start, round(span / (2 * np.pi)) + 1)
    if orbit.fate != Fate.BOUNDED:
        return None
    starts = orbit.states[:-1]
    anomaly = system.parameters["f0"]
    spans = np.linspace(0, 2 * np.pi, _SAMPLES_A_MONTH)
    states = carry_through(flow, starts, np.full(len(starts), anomaly), spans).reshape(-1, 6)
    return _range_km(flow, states, np.repeat(anomaly + spans, len(starts)))


def _in_ephemeris_model(state: Floats, epoch: datetime, kernel: str | None) -> Range | None:
    seconds = YEAR_DAYS * DAY
    pair = pair_near(PRIMARIES["earth-moon"].length_km)
    flow = SkyFlow.of(SkyModel(kernel=kernel), pair, "Moon", epoch, (0.0, YEARS * seconds))
    times = np.linspace(0, YEARS * seconds, round(YEARS * YEAR_DAYS) + 1)
    states = states_until_impact(flow, state, times)
    return _range_km(flow, states, times) if np.isfinite(states).all() else None


def _range_km(flow: Motion, states: Floats, times: Floats) -> Range:
    """Over a lap from each of the `states`. They are a day apart, and the range changes slowly."""
    frame = flow.frame
    assert frame is not None
    laps = _RADIANS_A_LAP / np.median(flow.pace(states, times))
    nodes = Nodes.along(flow, states[:-1], times[:-1], np.full(len(states) - 1, laps))
    ends = least(nodes, lambda *at: frame.distances(*at)[..., 1:2] * [1, -1]).min(axis=0)
    return float(ends[0]) * frame.units[0], -float(ends[1]) * frame.units[0]


def _course(distances: Range | None) -> str:
    if distances is None:
        return "meets the Moon"
    return f"keeps {distances[0]:.0f} to {distances[1]:.0f} km from the Moon's centre"
