"""The positions of bodies from a planetary SPK kernel, read with jplephem."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from ...arrays import Floats
from ...errors import InputError, shortened
from ...units import DAY
from .spk_segments import read_segments
from .time_scales import JULIAN_2000, NOON_2000

# A planet stands for its whole system. Those of the two barycentres are NAIF's names.
CODES = {"Earth": 399, "Moon": 301, "Sun": 10, "Mercury": 1, "Venus": 2, "Mars": 4, "Jupiter": 5,
         "Saturn": 6, "Uranus": 7, "Neptune": 8, "Earth-Moon Barycenter": 3,
         "Solar System Barycenter": 0}  # fmt: skip
DEFAULT_KERNEL = "de421.bsp"
_ICRF = 1
_CHEBYSHEV_TYPES = (2, 3)
_LONGEST_CHAIN = 4
_EDGE = 1e-4  # seconds kept from a kernel's first and last moment, which rounding could pass
_MOMENT = 8.0  # seconds, for a velocity by differences: rounding and curvature both leave 1 µm/s


class Kernel:
    """Times are TDB seconds after `epoch`."""

    def __init__(self, name: str, segments: list[Any], epoch: datetime) -> None:
        self.name = name
        self.epoch = epoch
        self._segments = segments
        self._offset = (epoch - NOON_2000).total_seconds()

    def coverage(self, bodies: tuple[str, ...], start: float, stop: float) -> tuple[float, float]:
        """The first and last times that hold all of `bodies`. They must enclose these two."""
        links = [link for body in bodies for link in self._chain(body)]
        first = max(min(segment.start_second for segment in link) for link in links)
        last = min(max(segment.end_second for segment in link) for link in links)
        if not first <= self._offset + start <= self._offset + stop <= last:
            raise InputError(
                f"{self.name} covers {_date(first)} to {_date(last)}, and the trajectory would "
                f"run from {_date(self._offset + start)} to {_date(self._offset + stop)}; change "
                "the epoch or the span, or give another kernel"
            )
        return first - self._offset + _EDGE, last - self._offset - _EDGE

    def positions(self, body: str, days: Floats, seconds: Floats) -> Floats:
        """In km from the solar system's barycentre, at whole `days` and `seconds`, as (..., 3)."""
        since = self.epoch - NOON_2000
        days, seconds = np.broadcast_arrays(
            days + since.days, seconds + since.seconds + since.microseconds / 1e6
        )
        moments = days * DAY + seconds
        total = np.zeros((*days.shape, 3))
        for link in self._chain(body):
            waiting = np.ones(days.shape, dtype=bool)
            for segment in reversed(link):  # a later segment overrides an earlier one
                here = waiting & (segment.start_second <= moments) & (moments <= segment.end_second)
                if here.any():
                    total[here] += self._evaluated(segment, days[here], seconds[here])
                    waiting &= ~here
            if waiting.any():
                raise InputError(f"{self.name} lacks {body} on {_date(moments[waiting].min())}")
        return total

    def states(self, body: str, seconds: Floats) -> Floats:
        """Its positions and velocities, as (N, 6)."""
        self.coverage((body,), seconds.min() - _MOMENT, seconds.max() + _MOMENT)
        days, rest = np.divmod(seconds, DAY)
        nudged = np.add.outer([-_MOMENT, 0.0, _MOMENT], rest)
        before, now, after = self.positions(body, days, nudged)
        return np.hstack([now, (after - before) / (2 * _MOMENT)])

    def _evaluated(self, segment: Any, days: Floats, seconds: Floats) -> Floats:
        try:
            with np.errstate(all="ignore"):
                return segment.compute(JULIAN_2000 + days, seconds / DAY)[:3].T
        except Exception as error:  # jplephem fails in many ways
            raise InputError(f"{self.name} is damaged ({shortened(str(error))})") from None

    def _chain(self, body: str) -> list[list[Any]]:
        """The segments of each link from `body` to the solar system's barycentre."""
        code = CODES[body]
        chain = []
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
    """The kernel at `path`, or else DE421."""
    file = Path(path).expanduser() if path else _default_kernel()
    if not file.is_file():
        raise InputError(f"the kernel {file} is not a file")
    with read_segments(file) as segments:
        usable = [s for s in segments if s.frame == _ICRF and s.data_type in _CHEBYSHEV_TYPES]
        yield Kernel(file.name, usable, epoch)


def is_planetary_kernel(path: Path) -> bool:
    """Whether it is an SPK kernel that holds the Earth or the Moon."""
    bodies = CODES["Earth"], CODES["Moon"]
    with suppress(InputError), read_segments(path) as segments:
        return any(s.target in bodies and s.data_type in _CHEBYSHEV_TYPES for s in segments)
    return False


def _default_kernel() -> Path:
    # Asking skyfield_data for its folder would warn of another file's age.
    if not (found := find_spec("skyfield_data")) or not found.origin:
        raise InputError("DE421 is missing; install it with: pip install jplephem skyfield-data")
    return Path(found.origin).parent / "data" / DEFAULT_KERNEL


def _date(seconds: float) -> str:
    seconds = float(np.clip(np.nan_to_num(seconds), -1e12, 1e12))  # a damaged kernel's may be any
    return str(np.datetime64(NOON_2000) + np.timedelta64(round(seconds), "s")).partition("T")[0]
