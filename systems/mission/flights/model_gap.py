"""How far a lunar orbit's range of distance differs between two models, over a year."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from ....core.arrays import Floats
from ....core.dynamics.crossings import least
from ....core.dynamics.paths import one_path
from ....core.newton.open_arcs import Arcs
from ....core.tori.extremes import Range
from ....core.trajectory import Fate
from ....core.units import DAY
from ...base import BaseSystem
from ...three_body.flow import three_body_flow
from ..sky.flow import SkyFlow
from ..sky.forces import SkyModel
from ..sky.pairs import RADII_KM, pair_near
from .from_state import ballistic_arcs

_REVOLUTIONS = 13  # of the Moon, which are nearly a year
_ARCS = 360  # so many stretches of the year are searched side by side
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
            return "within a year the orbit meets the Moon, both in it and in the ephemeris model"
        both = (
            f"over a year the orbit {_course(self.three_body)} in it, "
            f"and {_course(self.ephemeris)} in the ephemeris model"
        )
        return f"{both}, a gap of {np.ceil(self.km):.0f} km" if np.isfinite(self.km) else both


def model_gap(
    system: BaseSystem, start: Floats, icrf: Floats, epoch: datetime, kernel: str | None
) -> ModelGap:
    """`start` is the stroboscopic `system`'s state for `icrf`, which is about the Moon."""
    flow = three_body_flow(system)
    frame = flow.frame
    span = 2 * np.pi * _REVOLUTIONS
    seconds = round(frame.days(span)) * DAY
    pair = pair_near(frame.units[0])
    sky = SkyFlow.of(SkyModel(kernel=kernel), pair, "Moon", epoch, (0.0, seconds))
    arcs, body = ballistic_arcs(sky, icrf, seconds)
    in_sky = _distances_km(arcs) if body is None else None
    if system.orbit(start, _REVOLUTIONS + 1).fate != Fate.BOUNDED:
        return ModelGap(None, in_sky)
    anomaly = system.parameters["f0"]
    spans = np.linspace(0, span, _ARCS + 1)
    states = one_path(flow, start, anomaly, spans)
    return ModelGap(_distances_km(Arcs(flow, anomaly + spans, states)), in_sky)


def _distances_km(arcs: Arcs) -> Range:
    frame = arcs.flow.frame
    assert frame is not None
    ends = least(arcs.nodes, lambda *at: frame.distances(*at)[..., 1:2] * [1, -1]).min(axis=0)
    return float(ends[0]) * frame.units[0], -float(ends[1]) * frame.units[0]


def _course(distances: Range | None) -> str:
    if distances is None:
        return "meets the Moon"
    return f"keeps {distances[0]:.0f} to {distances[1]:.0f} km from the Moon's centre"
