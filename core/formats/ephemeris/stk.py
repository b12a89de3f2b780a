"""Writing an STK ephemeris (.e): an epoch in UTC, and records at elapsed seconds after it."""

from ...errors import InputError
from ...files.atomic import PathLike
from .epochs import MONTHS
from .records import Ephemeris, comment_lines, plain_name, write_lines
from .time_scales import atomic_seconds, leap_second_notes, stamps

_COORDINATE_SYSTEMS = {"EME2000": "J2000", "ICRF": "ICRF"}


def write_stk(path: PathLike, ephemeris: Ephemeris) -> None:
    if ephemeris.centre.lower().endswith("barycenter"):
        raise InputError("an STK ephemeris is about a body; choose the centre larger or smaller")
    (first,) = stamps(ephemeris.epoch, ephemeris.seconds[:1], "UTC")
    year, month, day = first[:10].split("-")
    elapsed = atomic_seconds(ephemeris.epoch, ephemeris.seconds)
    times = [f"{time:.6f}" for time in elapsed - elapsed[0]]
    boundaries = []
    if ephemeris.breaks:
        listed = [times[index] for index in (0, *ephemeris.breaks, -1)]
        boundaries = ["BEGIN SegmentBoundaryTimes", *listed, "END SegmentBoundaryTimes", ""]
    lines = [
        "stk.v.10.0",
        "",
        *comment_lines("#", (*ephemeris.comments, *leap_second_notes(first))),
        "",
        "BEGIN Ephemeris",
        "",
        f"NumberOfEphemerisPoints {len(elapsed)}",
        f"ScenarioEpoch           {int(day)} {MONTHS[int(month) - 1]} {year} {first[11:]}",
        "InterpolationMethod     Lagrange",
        f"InterpolationSamplesM1  {min(segment.degree for segment in ephemeris.segments())}",
        f"CentralBody             {plain_name(ephemeris.centre).title()}",
        f"CoordinateSystem        {_COORDINATE_SYSTEMS[ephemeris.frame]}",
        "DistanceUnit            Kilometers",
        "",
        *boundaries,
        "EphemerisTimePosVel",
        "",
        *ephemeris.record_lines(times),
        "",
        "END Ephemeris",
    ]
    write_lines(path, lines)
