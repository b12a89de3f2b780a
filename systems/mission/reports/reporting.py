"""The report on a flight in the ephemeris model."""

from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ....core.arrays import Floats
from ....core.formats.ephemeris.time_scales import stamps
from ....core.units import DAY
from ..correction.torus_flight import TorusFlight
from ..flights.flight import Flight
from ..sky.events import SHADING, shadows
from ..sky.flow import SkyFlow
from .report import Eclipse, Periapsis, SiteView, SkyReport
from .sites import Site
from .view import earth_view, gaps_in_view

_CURVE_POINTS = 40_000  # at most, so that a picture of it is quick to draw
_CURVE_PARTS = 6  # of an arc, which turns by up to half a radian
_HOUR = 3600


def sky_report(
    flight: Flight,
    centre: str,
    clock: str,
    record_times: Floats,
    interpolation_km: float,
    near: TorusFlight | None = None,
    sites: tuple[Site, ...] = (),
) -> SkyReport:
    """`near` is the torus that it was corrected from, if any. There may be no `record_times`."""
    flow = flight.arcs.flow
    arcs = flight.arcs
    assert isinstance(flow, SkyFlow)
    frame = flow.frame
    host = flight.host

    def dates(seconds: ArrayLike) -> list[str]:
        return stamps(frame.table.epoch, np.asarray(seconds, dtype=np.float64), clock)

    times = _curve_times(arcs.times, record_times)
    passes = flight.passes(host)
    found = shadows(frame, arcs.nodes)
    facts: dict[str, Any] = {"notes": ()}
    if near is not None:
        facts = near.facts(times)
        passes = near.one_a_revolution(*passes)
    if "curve" not in facts:
        # A long flight of a quick orbit is drawn in part, since a few points a lap show nothing.
        stride = min(1 + len(times) // _CURVE_POINTS, max(1, len(times) // len(arcs.times)))
        times = times[::stride][:_CURVE_POINTS]
        facts["curve"] = frame.in_model(arcs.at(times), times)
    earth = earth_view(frame, arcs)
    gaps = [gaps_in_view(frame, arcs, site) for site in sites]
    views = tuple(site_view(*each, flight.days) for each in zip(sites, gaps, strict=True))
    events: dict[str, ArrayLike] = {}
    for body in SHADING:
        events[f"Eclipse by the {body}"] = [[x.start, x.end] for x in found if x.body == body]
    events["Hidden from the Earth"] = earth.hidden
    events |= {f"Gap at {site}": own for site, own in zip(sites, gaps, strict=True)}
    events["Periapsis"] = np.repeat(passes[0], 2)
    if burns := [arcs.times[0] + burn.day * DAY for burn in flight.burns if not burn.is_kick]:
        events["Burn"] = np.repeat(burns, 2)
    start, stop = dates(arcs.times[[0, -1]])
    return SkyReport(
        kernel=frame.table.kernel_name,
        bodies=frame.table.bodies,
        forces=tuple(map(str, flow.forces)),
        centre=frame.centre(centre)[0],
        time_system=clock,
        start=start,
        stop=stop,
        records=len(record_times),
        interpolation_m=1000 * interpolation_km,
        burns=len(burns),
        burns_m_s=flight.m_s,
        periapsis_body=frame.bodies[host],
        periapses=tuple(map(Periapsis, dates(passes[0]), passes[1].tolist())),
        eclipses=tuple(
            Eclipse(shadow.body, date, (shadow.end - shadow.start) / 60, shadow.umbra / 60)
            for shadow, date in zip(found, dates([each.start for each in found]), strict=True)
        ),
        sites=views,
        hidden_from_earth_hours=float(np.diff(earth.hidden).sum()) / _HOUR,
        longest_hidden_hours=float(np.diff(earth.hidden).max(initial=0.0)) / _HOUR,
        earth_range_km=earth.range_km,
        sun_earth_angle_degrees=earth.sun_angle_degrees,
        days=flight.days,
        timeline={name: flight.days_at(np.reshape(own, (-1, 2))) for name, own in events.items()},
        **facts,
    )


def _curve_times(nodes: Floats, records: Floats) -> Floats:
    """The records are as dense as a picture needs, unless they are widely spaced or absent."""
    if len(records) > len(nodes):
        return records
    parts = int(np.clip(_CURVE_POINTS // len(nodes), 1, _CURVE_PARTS))
    places = np.arange((len(nodes) - 1) * parts + 1) / parts
    return np.interp(places, np.arange(len(nodes)), nodes)


def site_view(site: Site, gaps: Floats, days: float) -> SiteView:
    seconds = np.diff(gaps)
    share = 1 - float(seconds.sum()) / (days * DAY)
    longest = float(seconds.max(initial=0.0))
    return SiteView(
        **asdict(site), share=max(share, 0.0), longest_gap_hours=longest / _HOUR, gaps=len(gaps)
    )
