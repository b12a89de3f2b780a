"""The parts of a track that may each be one orbit, at equal times in the rotating frame."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, pairwise

import numpy as np

from ....core.arrays import Floats
from ....core.newton.open_arcs import Arcs
from ..flights.tracks import Track
from ..sky.flow import SkyFlow
from ..sky.forces import POINT_MASSES, SkyModel

_SAMPLES = 600
_LONGEST = 8 * np.pi  # four revolutions of the primaries
_MOST_RADIANS = 80  # of a quick orbit, so that each lap has dozens of samples
_MOST_CHECKED = 2000  # records, for burns
# In the primaries' speed times the cube root of their mass ratio: 17 m/s at the Moon, and 30 at the
# Sun-Earth points. Keeping station takes less, and changing orbits more.
_LEAST_BURN = 0.07
_MOST_STRETCHES = 6
_RETURNED = 0.25  # of its furthest from its start


@dataclass(frozen=True, eq=False)
class Stretch:
    """The model's `states`, at equal steps of its `times` from 0. That is `begun` seconds into the
    track."""

    begun: float
    times: Floats
    states: Floats

    @cached_property
    def size(self) -> float:
        """The RMS distance from its own mean."""
        return float(np.linalg.norm(self.states[:, :3].std(axis=0)))

    @cached_property
    def is_closed(self) -> bool:
        """Whether it comes back near its start."""
        distances = np.linalg.norm(self.states[:, :3] - self.states[0, :3], axis=1)
        has_left = np.maximum.accumulate(distances) > distances.max() / 2
        return bool(has_left.any() and distances[has_left].min() < _RETURNED * distances.max())

    def part(self, rows: slice, time_s: float) -> "Stretch":
        """`time_s` is the model's unit of time."""
        times = self.times[rows]
        begun = self.begun + float(times[0]) * time_s
        return replace(self, begun=begun, times=times - times[0], states=self.states[rows])


def stretches(track: Track, kernel: str | None) -> Iterator[Stretch]:
    """Of the legs between its large burns, the longest first: the start, the middle and the end."""
    table = track.frame.table
    ends = float(track.times[0]), float(track.times[-1])
    model = SkyModel(model=POINT_MASSES, kernel=kernel)
    flow = SkyFlow.of(model, track.frame.pair, table.origin, table.epoch, ends)
    records = Arcs(flow, track.times, track.states)
    legs = sorted(_legs(track, records), key=lambda leg: leg[0] - leg[1])
    spans = (span for leg in legs for span in _spans(track, records, *leg))
    for first, last in islice(spans, _MOST_STRETCHES):
        # Flying on from the record before fills in a sparse file.
        times = np.linspace(first, last, _SAMPLES, endpoint=False)
        states = track.frame.in_model(records.at(times), times)[1]
        if np.isfinite(states).all():
            yield Stretch(first, (times - first) / track.frame.pair.primaries.time_s, states)


def _legs(track: Track, records: Arcs) -> list[tuple[float, float]]:
    """The first and last times of each. A burn shows as a record that the one before it misses."""
    pair = track.frame.pair.primaries
    rows = np.unique(np.linspace(0, len(track.times) - 1, _MOST_CHECKED).round().astype(int))
    times = track.times[rows]
    states = track.states[rows]
    flown = records.flow.carry(states[:-1], times[:-1], np.diff(times))
    jumps = np.linalg.norm((flown - states[1:])[:, 3:], axis=1)
    least = _LEAST_BURN * np.cbrt(pair.mu) * pair.length_km / pair.time_s
    cuts = [-1, *np.flatnonzero(~(jumps < least)).tolist(), len(times) - 1]
    legs = [(float(times[after + 1]), float(times[last])) for after, last in pairwise(cuts)]
    return [leg for leg in legs if leg[0] < leg[1]]


def _spans(track: Track, records: Arcs, first: float, last: float) -> list[tuple[float, float]]:
    times = np.linspace(first, last, _SAMPLES)
    rows = records.before(times)
    pace = float(np.median(records.flow.pace(records.states[rows], records.times[rows])))
    span = min(last - first, _LONGEST * track.frame.pair.primaries.time_s, _MOST_RADIANS / pace)
    spare = last - first - span
    return [(first + lead, first + lead + span) for lead in dict.fromkeys((0, spare / 2, spare))]
