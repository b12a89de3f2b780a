"""A real spacecraft's ephemeris among the bodies."""

from dataclasses import dataclass

import numpy as np

from ....core.arrays import Floats
from ....core.formats.ephemeris.records import Ephemeris
from ....core.units import DAY
from ..sky.frame import SkyFrame
from ..sky.pairs import pair_near
from ..sky.table import NEAR_BODIES, read_table


@dataclass(frozen=True, eq=False)
class Track:
    """The records of an ephemeris as states of `frame`, and its `notes`."""

    frame: SkyFrame
    times: Floats
    states: Floats
    notes: tuple[str, ...] = ()

    def in_model(self) -> tuple[Floats, Floats]:
        return self.frame.in_model(self.states, self.times)


def track_of(ephemeris: Ephemeris, kernel: str | None = None) -> Track:
    """About its own centre, or about the Earth if that is a barycentre."""
    ephemeris.check_real()
    times = ephemeris.seconds
    states = ephemeris.states
    centre = ephemeris.centre
    bodies = tuple(dict.fromkeys((*NEAR_BODIES, centre)))
    ends = (times[0], times[-1])
    margin = DAY if times[0] == times[-1] else 0.0  # a table of the bodies must have some length
    table = read_table(kernel, ephemeris.epoch, bodies, centre, ends, margin)
    from_earth = states - table.states(times)[:, 0]
    pair = pair_near(float(np.median(np.linalg.norm(from_earth[:, :3], axis=1))))
    if centre not in NEAR_BODIES:
        table = read_table(kernel, ephemeris.epoch, NEAR_BODIES, "Earth", ends, margin)
        states = from_earth
    return Track(SkyFrame(table, pair), times, states, ephemeris.notes)
