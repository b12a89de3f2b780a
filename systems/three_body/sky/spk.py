"""The positions of bodies from an SPK kernel, read with jplephem."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from importlib.util import find_spec
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from ....core.arrays import Floats
from ....core.errors import InputError

DAY = 86_400.0
NOON_2000, JULIAN_2000 = datetime(2000, 1, 1, 12), 2_451_545.0

_CODES = {"Earth": 399, "Moon": 301, "Sun": 10, "Jupiter": 5}  # Jupiter is its whole system
_ICRF, _CHEBYSHEV_TYPES = 1, (2, 3)
_MOST_SEGMENTS, _LONGEST_CHAIN = 10_000, 4


class Kernel:
    """Times are TDB seconds after `epoch`."""

    def __init__(self, name: str, segments: list[Any], epoch: datetime) -> None:
        self.name, self.epoch, self._segments = name, epoch, segments
        self._offset = (epoch - NOON_2000).total_seconds()

    def coverage(self, bodies: tuple[str, ...], span: float) -> tuple[float, float]:
        """The first and last times that hold all of `bodies`. They must enclose 0 to `span`."""
        links = [link for body in bodies for link in self._chain(body)]
        first = max(min(segment.start_second for segment in link) for link in links)
        last = min(max(segment.end_second for segment in link) for link in links)
        if not first <= self._offset <= last - span:
            raise InputError(
                f"{self.name} covers {_date(first)} to {_date(last)}, and the trajectory would "
                f"run from {_date(self._offset)} to {_date(self._offset + span)}; change the "
                "epoch or the span, or give another kernel"
            )
        return first - self._offset, last - self._offset

    def positions(self, body: str, days: Floats, seconds: Floats) -> Floats:
        """In km from the solar system's barycentre, at whole `days` and `seconds`, as (..., 3)."""
        since = self.epoch - NOON_2000
        days, seconds = np.broadcast_arrays(
            days + since.days, seconds + since.seconds + since.microseconds / 1e6
        )
        moments, total = days * DAY + seconds, np.zeros((*days.shape, 3))
        for link in self._chain(body):
            waiting = np.ones(days.shape, dtype=bool)
            for segment in reversed(link):  # a later segment overrides an earlier one
                here = waiting & (segment.start_second <= moments) & (moments <= segment.end_second)
                if here.any():
                    total[here] += segment.compute(JULIAN_2000 + days[here], seconds[here] / DAY)[
                        :3
                    ].T
                    waiting &= ~here
            if waiting.any():
                raise InputError(f"{self.name} lacks {body} on {_date(moments[waiting].min())}")
        return total

    def _chain(self, body: str) -> list[list[Any]]:
        """The segments of each link from `body` to the solar system's barycentre."""
        code, chain = _CODES[body], []
        while code:
            found = [segment for segment in self._segments if segment.target == code]
            if not found or len(chain) == _LONGEST_CHAIN:
                raise InputError(
                    f"{self.name} does not hold {body} as a planetary kernel such as DE440 does"
                )
            code = found[-1].center
            chain.append([segment for segment in found if segment.center == code])
        return chain


@contextmanager
def open_kernel(path: str | None, epoch: datetime) -> Iterator[Kernel]:
    """The kernel at `path`, or else DE421. Any failure to read it becomes an InputError."""
    _installed("jplephem")
    from jplephem.daf import DAF
    from jplephem.spk import SPK

    # Asking skyfield_data for its folder would warn of another file's age.
    file = Path(path).expanduser() if path else _installed("skyfield_data") / "data" / "de421.bsp"
    try:
        if not file.is_file():
            raise InputError(f"the kernel {file} is not a file")
        with file.open("rb") as stream, np.errstate(all="ignore"):
            archive = DAF(stream)
            # A damaged list of segments may run in a circle.
            if next(islice(archive.summary_records(), _MOST_SEGMENTS, None), None):
                raise ValueError("its list of segments has no end")
            with SPK(archive) as spk:
                usable = [
                    s for s in spk.segments if s.frame == _ICRF and s.data_type in _CHEBYSHEV_TYPES
                ]
                yield Kernel(file.name, usable, epoch)
    except InputError:
        raise
    except PermissionError as error:
        raise InputError(f"cannot read the kernel {file}: {error.strerror}") from None
    except Exception as error:  # jplephem fails in many ways
        raise InputError(f"{file} is damaged, or is not an SPK kernel ({error})") from None


def _installed(package: str) -> Path:
    if not (found := find_spec(package)) or not found.origin:
        raise InputError(
            "the real sky needs jplephem and DE421; install them with: "
            "pip install jplephem skyfield-data"
        )
    return Path(found.origin).parent


def _date(seconds: float) -> str:
    return str(np.datetime64(NOON_2000) + np.timedelta64(round(seconds), "s")).partition("T")[0]
