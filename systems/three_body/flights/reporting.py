"""The report on a flight in the real sky."""

from typing import Any

import numpy as np

from ....core.formats.ephemeris.records import Ephemeris
from ....core.formats.ephemeris.time_scales import stamps
from ..sky.events import shadows
from ..sky.flow import SkyFlow
from ..sky.report import Eclipse, Periapsis, SkyReport
from .flight import Flight
from .from_torus import TorusFlight

_CURVE_POINTS = 40_000


def sky_report(
    flight: Flight,
    ephemeris: Ephemeris,
    interpolation_km: float,
    time_system: str,
    near: TorusFlight | None = None,
) -> SkyReport:
    """`near` is the torus that it was corrected from, if any."""
    flow, arcs = flight.arcs.flow, flight.arcs
    assert isinstance(flow, SkyFlow)
    frame, host = flow.frame, flight.host

    def dates(seconds: Any) -> list[str]:
        return stamps(frame.table.epoch, np.asarray(seconds, dtype=np.float64), time_system)

    # The records are as dense as a picture needs, unless the user has spaced them widely.
    times = ephemeris.seconds if len(ephemeris.seconds) > len(arcs.times) else arcs.times
    passes, found = flight.passes(host), shadows(frame, arcs.nodes)
    if near is None:
        times = times[:: 1 + len(times) // _CURVE_POINTS]
        facts = {"notes": (), "curve": frame.in_model(arcs.at(times), times)}
    else:
        facts, passes = near.facts(times), near.one_a_revolution(*passes)
    start, stop = dates(ephemeris.seconds[[0, -1]])
    return SkyReport(
        kernel=frame.table.kernel_name,
        bodies=frame.table.bodies,
        forces=tuple(map(str, flow.forces)),
        centre=ephemeris.centre,
        time_system=time_system,
        start=start,
        stop=stop,
        records=len(ephemeris.seconds),
        interpolation_m=1000 * interpolation_km,
        burns=sum(not burn.is_kick for burn in flight.burns),
        burns_m_s=flight.m_s,
        periapsis_body=frame.bodies[host],
        periapses=tuple(map(Periapsis, dates(passes[0]), passes[1].tolist())),
        eclipses=tuple(
            Eclipse(shadow.body, date, (shadow.end - shadow.start) / 60, shadow.umbra / 60)
            for shadow, date in zip(found, dates([each.start for each in found]), strict=True)
        ),
        **facts,
    )
