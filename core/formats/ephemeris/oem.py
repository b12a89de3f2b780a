"""Writing a CCSDS Orbit Ephemeris Message (502.0-B-1 or B-2) in its text form."""

from datetime import UTC, datetime

from ...files.atomic import PathLike
from .records import Ephemeris, comment_lines, plain_name, write_lines
from .time_scales import leap_second_notes, stamps

OEM_VERSIONS = ("2.0", "1.0")


def write_oem(
    path: PathLike, ephemeris: Ephemeris, version: str, time_system: str, object_name: str
) -> None:
    (last,) = stamps(ephemeris.epoch, ephemeris.seconds[-1:], time_system)
    notes = leap_second_notes(last) if time_system == "UTC" else ()
    lines = [
        f"CCSDS_OEM_VERS = {version}",
        *comment_lines("COMMENT", (*ephemeris.comments, *notes)),
        f"CREATION_DATE = {datetime.now(UTC):%Y-%m-%dT%H:%M:%S}",
        "ORIGINATOR = TORUSSCOPE",
    ]
    for segment in ephemeris.segments():
        times = stamps(segment.epoch, segment.seconds, time_system)
        lines += [
            "",
            "META_START",
            f"OBJECT_NAME = {plain_name(object_name) or 'TORUS'}",
            "OBJECT_ID = UNKNOWN",
            f"CENTER_NAME = {plain_name(segment.centre).upper()}",
            f"REF_FRAME = {segment.frame}",
            f"TIME_SYSTEM = {time_system}",
            f"START_TIME = {times[0]}",
            f"STOP_TIME = {times[-1]}",
            "INTERPOLATION = LAGRANGE",
            f"INTERPOLATION_DEGREE = {segment.degree}",
            "META_STOP",
            "",
            *segment.record_lines(times),
        ]
    write_lines(path, lines)
