"""What is asked of an ephemeris: its span, its records, and where a model is put in space."""

import math
from dataclasses import dataclass
from datetime import datetime

from ....core.arrays import Floats, Integers
from ....core.errors import InputError
from ....core.formats.ephemeris.time_scales import tdb_seconds
from ....core.units import DAY


@dataclass(frozen=True)
class Span:
    """So many `days` from an `epoch` in TDB. None stands for the job's own default.

    `clock` is the time system in which the days are counted and the dates are written.
    """

    epoch: datetime
    days: float | None
    clock: str = "TDB"

    def microseconds(self, time_s: float) -> int:
        """The default is a revolution of primaries with this unit of time."""
        span = round(2e6 * math.pi * time_s if self.days is None else self.days * DAY * 1e6)
        if span / 1e6 > (datetime.max - self.epoch).total_seconds():
            raise InputError("the ephemeris would end after the year 9999; shorten the span")
        return span

    def seconds(self, microseconds: Integers) -> Floats:
        """In TDB, when the clock has counted these since the epoch."""
        counted = microseconds / 1e6
        return counted if self.clock == "TDB" else tdb_seconds(self.epoch, counted)


@dataclass(frozen=True, kw_only=True)
class Records:
    """How the states are written. With no `step_s`, the steps suit the orbit."""

    step_s: float | None
    centre: str
    reference_frame: str
    object_name: str
    naif_id: int
    oem_version: str


@dataclass(frozen=True, kw_only=True)
class ModelPlacement:
    """Where a three-body model is put in space and time. The ephemeris model needs none of it.

    `orientation` is the node, inclination and argument of periapsis of the smaller body's orbit
    in the reference frame, in degrees. `periapsis_time` is in TDB. None stands for a default.
    """

    periapsis_time: datetime | None
    orientation: tuple[float, float, float]
    centre_name: str | None
