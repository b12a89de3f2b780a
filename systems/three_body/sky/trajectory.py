"""A ballistic trajectory near a torus, in the real sky, as an ephemeris and a report on it."""

from collections.abc import Callable

import numpy as np

from ....core.arrays import Floats
from ....core.errors import InputError
from ....core.formats.ephemeris.records import Ephemeris
from ....core.formats.ephemeris.spacing import equal_steps, fitted_steps, interpolation_errors
from ....core.formats.ephemeris.time_scales import stamps
from ....core.torus import Torus
from ..mission.ephemeris import EphemerisRequest
from ..mission.extrusion import Extrusion
from . import events
from .correction import Gaps
from .gravity import GM, Flight
from .guess import continuous_flight
from .pairs import RADII_KM, pair_with
from .placement import TorusPath
from .report import Eclipse, Periapsis, SkyReport
from .spk import DAY

_LONGEST_STEP, _SHORTEST_STEP = 0.5e6 * DAY, 1e6  # in microseconds
_FAR = 0.25


def sky_ephemeris(
    torus: Torus,
    request: EphemerisRequest,
    kernel: str | None,
    phase: float | None,
    progress: Callable[[Gaps], None],
) -> tuple[Ephemeris, SkyReport]:
    """The request's elements of the primaries are passed over: the kernel has the real ones."""
    extrusion = Extrusion(torus)
    pair = pair_with(extrusion.frame.mu)
    path = TorusPath(extrusion, pair, request.epoch, request.theta, phase)
    span, origin = request.span(pair.primaries.time_s), pair.origin(request.centre)
    asked = None if request.step_s is None else equal_steps(span, round(request.step_s * 1e6))
    last = float(request.seconds(np.array([span]))[0])
    flight, gaps, placement = continuous_flight(path, kernel, origin, last, progress)

    def dates(seconds: Floats) -> list[str]:
        return stamps(request.epoch, seconds, request.time_system)

    times = request.seconds(fitted_steps(flight.at, span, _LONGEST_STEP, _SHORTEST_STEP))
    dense = Flight(flight.gravity, times, flight.at(times))
    passes = {body: events.close_passes(dense, body) for body in pair.bodies}
    for body, (moments, _) in passes.items():
        _check_clear(dense, body, moments, dates)
    seconds = times if asked is None else request.seconds(asked)
    host = pair.members[placement.host][0]
    moments, radii = _one_a_revolution(path, *passes[host])
    shadows = sorted((*e, body) for body in ("Earth", "Moon") for e in events.eclipses(dense, body))
    curve = placement.in_model(times, dense.states)
    stray, stray_at_same_time = placement.strays(times, curve[:, :3])
    start, stop = dates(seconds[[0, -1]])
    report = SkyReport(
        kernel=flight.gravity.kernel_name,
        bodies=pair.bodies,
        centre=origin[0] if len(origin) == 1 else "-".join(pair.primaries.bodies) + " Barycenter",
        time_system=request.time_system,
        start=start,
        stop=stop,
        records=len(seconds),
        interpolation_m=1000 * float(interpolation_errors(flight.at, seconds).max()),
        arcs=len(flight.times) - 1,
        passes=gaps.number,
        gap_km=gaps.km,
        gap_m_s=gaps.m_s,
        stray_km=stray,
        stray_at_same_time_km=stray_at_same_time,
        periapsis_body=host,
        periapses=tuple(map(Periapsis, dates(moments), radii.tolist())),
        eclipses=tuple(
            Eclipse(body, dates(np.array([begin]))[0], (end - begin) / 60, total / 60)
            for begin, end, total, body in shadows
        ),
        notes=tuple(_notes(path, stray / float(np.median(events.distances(dense, host, times))))),
        curve=(path.anomalies(times), curve),
    )
    ephemeris = Ephemeris(
        epoch=request.epoch,
        seconds=seconds,
        states=flight.at(seconds),
        centre=report.centre,
        frame=request.reference_frame,
        comments=tuple(_comments(report)),
    )
    return ephemeris, report


def _check_clear(
    flight: Flight, body: str, passes: Floats, dates: Callable[[Floats], list[str]]
) -> None:
    times = np.union1d(passes, flight.times[[0, -1]])
    depths = RADII_KM[body] - events.distances(flight, body, times)
    if (inside := depths > 0).any():
        raise InputError(
            f"the trajectory would pass {depths[inside][0]:.0f} km below the surface of the {body} "
            f"on {dates(times[inside])[0][:10]}, so no file is written; take an orbit that keeps "
            "further from it, or a shorter span"
        )


def _one_a_revolution(path: TorusPath, times: Floats, radii: Floats) -> tuple[Floats, Floats]:
    """The lowest pass of each revolution, or every pass where revolutions cannot be counted."""
    if not path.extrusion.torus.stations:
        return times, radii
    order = np.argsort(radii)
    lowest = order[np.unique(np.floor(path.angles(times[order])[:, 0]), return_index=True)[1]]
    return times[lowest], radii[lowest]


def _notes(path: TorusPath, stray: float) -> list[str]:
    """`stray` is a share of the usual distance from the nearer body."""
    frame, sky, notes = path.extrusion.frame, path.pair.primaries, []
    if stray > _FAR:
        notes.append("the trajectory strays so far that it may not be the orbit that you meant")
    if abs(frame.e / sky.e - 1) > 0.1:
        notes.append(
            f"the torus has e = {frame.e:g}; one with the real {sky.e:g} is a closer guess"
        )
    if abs((ratio := sky.time_s / frame.units[1]) - 1) > 1e-3:
        notes.append(
            f"the torus's units are not the sky's, where its periods are {ratio:.4g} times as long"
        )
    return notes


def _comments(report: SkyReport) -> list[str]:
    """Enough to integrate the same trajectory in another program."""
    return [
        "This is a ballistic trajectory in the real sky, corrected from the torus given below.",
        f"Forces: Newtonian point masses at the positions of {report.kernel}, in TDB.",
        *(f"GM of {body} = {GM[body]:.16g} km**3/s**2" for body in report.bodies),
        *["Jupiter is the barycentre of its system."] * ("Jupiter" in report.bodies),
        f"The equations are centred on the {report.centre}, with these masses' indirect terms.",
        "Left out: gravity harmonics, solar radiation pressure, other bodies and relativity.",
        "The axes are the kernel's: the ICRF, which SPICE takes as EME2000.",
        *(f"{label}: {text}" for label, text in report.rows()[2:]),
    ]
