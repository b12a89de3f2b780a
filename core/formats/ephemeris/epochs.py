"""Reading an epoch as ISO 8601, CCSDS, STK or GMAT writes it."""

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from fractions import Fraction

from ...errors import InputError, shortened
from ...units import DAY
from .time_scales import JULIAN_2000, NOON_2000, READABLE_SCALES, leap_seconds, to_tdb

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")

_SCALE = "|".join(READABLE_SCALES)
_SUFFIX = re.compile(rf" (?:({_SCALE})(?:G|GREGORIAN|(MODJULIAN))?|(JDATE))$")
_NAMED_MONTH = re.compile(rf"(\d\d?) ({'|'.join(MONTHS).upper()}) (\d{{4}})\b")
_DAY_OF_YEAR = re.compile(r"(\d{4})-(\d{3})(?!\d)")
_SECOND_60 = re.compile(r"(?<=:\d\d:)60")
# The day count at noon on 2000-01-01. GMAT's "modified" date is not the usual one.
_NOON_2000 = {"JDATE": round(JULIAN_2000), "MODJULIAN": 21_545}
_SECOND = timedelta(seconds=1)


@dataclass(frozen=True)
class Epoch:
    """`scale` is the one that the text named, if any. A leap second has second 59 as `reading`."""

    name: str
    reading: datetime
    scale: str | None
    is_leap: bool

    def moment(self, usual_scale: str) -> datetime:
        """In TDB."""
        scale = self.scale or usual_scale
        reading = self.reading
        try:
            if reading.tzinfo is not None:
                if scale != "UTC":
                    raise InputError(
                        f"{self.name} is in {scale}, which has no time zone; "
                        "leave out the Z or the offset, or end it with UTC"
                    )
                reading = reading.astimezone(UTC).replace(tzinfo=None)
            if not self.is_leap:
                return to_tdb(reading, scale)
            if scale != "UTC" or leap_seconds(reading + _SECOND) == leap_seconds(reading):
                raise InputError(f"{self.name} has a second 60 where {scale} has no leap second")
            return to_tdb(reading, scale) + _SECOND
        except OverflowError:
            raise InputError(f"{self.name} must be in the years 1 to 9999") from None


def read_epoch(name: str, text: str) -> Epoch:
    words = " ".join(str(text).replace("'", " ").upper().split())
    scale = None
    count = None
    if suffix := _SUFFIX.search(words):
        words = words[: suffix.start()]
        scale = suffix[1] or "UTC"
        count = suffix[2] or suffix[3]
    words, leaps = _SECOND_60.subn("59", words)
    try:
        reading = _from_days(words, count) if count else _from_calendar(words)
    except (ValueError, OverflowError):
        raise InputError(
            f"{name} must be a date such as 2030-01-31T12:00:00, 31 Jan 2030 12:00:00.000 UTC or "
            f"32533.0 TAIModJulian, not {shortened(text)}"
        ) from None
    return Epoch(name, reading, scale, bool(leaps))


def _from_days(text: str, count: str) -> datetime:
    if not re.fullmatch(r"\d{1,7}(\.\d{0,30})?", text):
        raise ValueError(text)
    days = Fraction(text) - _NOON_2000[count]  # a float would be off by microseconds
    return NOON_2000 + timedelta(microseconds=round(days * round(DAY * 1e6)))


def _from_calendar(text: str) -> datetime:
    if found := _NAMED_MONTH.match(text):
        day = date(int(found[3]), MONTHS.index(found[2].title()) + 1, int(found[1]))
    elif found := _DAY_OF_YEAR.match(text):
        day = date(int(found[1]), 1, 1) + timedelta(int(found[2]) - 1)
        if day.year != int(found[1]):
            raise ValueError(text)
    else:
        return datetime.fromisoformat(text)
    return datetime.fromisoformat(day.isoformat() + text[found.end() :])
