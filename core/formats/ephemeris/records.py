"""What every ephemeris file holds, whatever made the trajectory."""

import re
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from ...arrays import Floats
from ...units import DAY
from ..atomic import PathLike, atomic_file

INTERPOLATION_DEGREE = 7
REFERENCE_FRAMES = ("EME2000", "ICRF")


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Ephemeris:
    """Two or more `states` in km and km/s, about the body `centre` on the axes of `frame`.

    `epoch` and the `seconds` after it are TDB. They rise, by steps that need not be equal. A new
    segment begins at each of `breaks`, as after a burn, and repeats the time before it.
    """

    epoch: datetime
    seconds: Floats
    states: Floats
    centre: str
    frame: str
    comments: tuple[str, ...] = ()
    breaks: tuple[int, ...] = ()

    @property
    def degree(self) -> int:
        """Of the Lagrange interpolation that a reader should use."""
        return min(INTERPOLATION_DEGREE, len(self.seconds) - 1)

    def __repr__(self) -> str:
        return (
            f"<Ephemeris about the {self.centre}: {len(self.seconds)} records over "
            f"{np.ptp(self.seconds) / DAY:.5g} days from {self.epoch:%Y-%m-%dT%H:%M} TDB>"
        )

    def segments(self) -> list["Ephemeris"]:
        parts = zip(
            np.split(self.seconds, self.breaks), np.split(self.states, self.breaks), strict=True
        )
        return [
            replace(self, seconds=seconds, states=states, breaks=()) for seconds, states in parts
        ]

    def record_lines(self, times: Iterable[str]) -> Iterator[str]:
        for time, state in zip(times, self.states.tolist(), strict=True):
            yield time + "".join(f" {value: .15e}" for value in state)


def comment_lines(mark: str, comments: Iterable[str]) -> list[str]:
    return [f"{mark} {line}" for text in comments for line in textwrap.wrap(_ascii(text), 110)]


def plain_name(text: str) -> str:
    return re.sub(r"[^\w .+/-]", "_", _ascii(text))[:60].strip()


def write_lines(path: PathLike, lines: Iterable[str]) -> None:
    with atomic_file(path) as stream:
        stream.writelines(f"{line}\n".encode("ascii") for line in lines)


def _ascii(text: str) -> str:
    return re.sub(r"[^ -~]", "?", " ".join(text.split()))
