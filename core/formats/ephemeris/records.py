"""What every ephemeris file holds, whatever made the trajectory."""

import re
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from ...arrays import Floats
from ...errors import InputError, Remedy, finite_number
from ...files.atomic import PathLike, atomic_file
from ...files.symbols import spelt_out
from ...phrases import count_text
from ...units import DAY
from ..tables.dates import SAME_MOMENT
from .time_scales import stamps

INTERPOLATION_DEGREE = 7
REFERENCE_FRAMES = ("EME2000", "ICRF")
# Every release has put these words in the comments of a three-body model's trajectory.
_MARK_OF_A_MODEL = "It is not a real ephemeris: two point masses"


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Ephemeris:
    """One or more `states` in km and km/s, about the body `centre` on the axes of `frame`.

    `epoch` and the `seconds` after it are TDB. They rise, by steps that need not be equal. A new
    segment begins at each of `breaks`, as after a burn, and repeats the time before it. `notes` say
    what was assumed in reading it from a file, and how accurate that leaves it.
    """

    epoch: datetime
    seconds: Floats
    states: Floats
    centre: str
    frame: str
    comments: tuple[str, ...] = ()
    breaks: tuple[int, ...] = ()
    notes: tuple[str, ...] = ()

    @classmethod
    def at_moments(
        cls, moments: Sequence[datetime], states: Floats, centre: str, frame: str
    ) -> "Ephemeris":
        seconds = np.array([(moment - moments[0]).total_seconds() for moment in moments])
        return cls(epoch=moments[0], seconds=seconds, states=states, centre=centre, frame=frame)

    def counted_from(self, epoch: datetime) -> "Ephemeris":
        """The same records, with their seconds after another epoch."""
        seconds = self.seconds + (self.epoch - epoch).total_seconds()
        return replace(self, epoch=epoch, seconds=seconds)

    def noting(self, *notes: str) -> "Ephemeris":
        return replace(self, notes=tuple(dict.fromkeys((*self.notes, *notes))))

    def check_real(self) -> None:
        """Refuse the trajectory of a three-body model, where a real spacecraft's is needed."""
        if _MARK_OF_A_MODEL in " ".join(self.comments):
            raise InputError(
                "the ephemeris is of a three-body model, as its comments say, and the real bodies "
                "are not where that model has them",
                remedy=Remedy(
                    "use the torus that it was exported from or, for the Earth-Moon or Sun-Earth "
                    "problem, export that",
                    "model",
                    "full",
                ),
            )

    def covers(self, moment: datetime) -> bool:
        seconds = (moment - self.epoch).total_seconds()
        return bool(self.seconds[0] - SAME_MOMENT <= seconds <= self.seconds[-1] + SAME_MOMENT)

    def starting_at(self, moment: datetime | None) -> "Ephemeris":
        """Counted from a `moment` that it covers, or its first record. It keeps every record."""
        if moment is None:
            return self.counted_from(self.epoch + timedelta(seconds=float(self.seconds[0])))
        if not self.covers(moment):
            first, last = stamps(self.epoch, self.seconds[[0, -1]], "TDB")
            raise InputError(
                f"the file runs from {first[:19]} to {last[:19]} TDB, so the epoch "
                f"{moment.isoformat(timespec='seconds')} TDB is outside it"
            )
        return self.counted_from(moment)

    def excerpt(self, start: datetime | None, days: float | None) -> "Ephemeris":
        """The records of so many `days` from `start`. None stands for either end."""
        whole = self.starting_at(start)
        last = np.inf if days is None else DAY * finite_number("the span", days)
        is_kept = (whole.seconds > -SAME_MOMENT) & (whole.seconds < last + SAME_MOMENT)
        seconds = whole.seconds[is_kept]
        if len(np.unique(seconds)) < 2:
            raise InputError("the file has fewer than two records in that span")
        return whole.with_records(seconds, whole.states[is_kept])

    def with_records(self, seconds: Floats, states: Floats) -> "Ephemeris":
        """A new segment begins wherever a time repeats."""
        breaks = np.flatnonzero(np.diff(seconds) == 0) + 1
        return replace(self, seconds=seconds, states=states, breaks=tuple(breaks.tolist()))

    @property
    def degree(self) -> int:
        """Of the Lagrange interpolation that a reader should use."""
        return min(INTERPOLATION_DEGREE, len(self.seconds) - 1)

    def __repr__(self) -> str:
        days = float(f"{np.ptp(self.seconds) / DAY:.5g}")
        return (
            f"<Ephemeris about the {self.centre}: {count_text(len(self.seconds), 'record')} over "
            f"{count_text(days, 'day')} from {self.epoch:%Y-%m-%dT%H:%M} TDB>"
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
    # A letter keeps its base, and loses only its accent.
    decomposed = (unicodedata.normalize("NFKD", spelt_out(text)) for text in comments)
    texts = (_ascii(re.sub("[\u0300-\u036f]", "", text)) for text in decomposed)
    return [f"{mark} {line}" for text in texts for line in textwrap.wrap(text, 110)]


def plain_name(text: str) -> str:
    return re.sub(r"[^\w .+/-]", "_", _ascii(text))[:60].strip()


def write_lines(path: PathLike, lines: Iterable[str]) -> None:
    with atomic_file(path) as stream:
        stream.writelines(f"{line}\n".encode("ascii") for line in lines)


def _ascii(text: str) -> str:
    return re.sub(r"[^ -~]", "?", " ".join(text.split()))
