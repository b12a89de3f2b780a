"""A flight that enters a body is refused."""

import numpy as np

from ....core.errors import InputError
from ....core.formats.ephemeris.time_scales import stamps
from ..sky.frame import SkyFrame
from .flight import Flight


def check_clear(flight: Flight) -> None:
    frame = flight.frame
    assert isinstance(frame, SkyFrame)
    for body, radius in enumerate(frame.radii):
        times, km = flight.lowest(body)
        if (is_inside := km < radius).any():
            first = int(np.flatnonzero(is_inside)[times[is_inside].argmin()])
            raise InputError(
                f"the trajectory would pass {radius - km[first]:.0f} km below the surface of "
                f"{frame.body_phrase(body)} on {date_text(frame, times[first])}; "
                "take an orbit that keeps further from it, or a shorter span"
            )


def date_text(frame: SkyFrame, time: float) -> str:
    return stamps(frame.table.epoch, np.array([time]), "TDB")[0][:16].replace("T", " at ") + " TDB"
