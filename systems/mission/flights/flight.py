"""Ballistic arcs joined by burns, in a three-body model or in the ephemeris model."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ....core.arrays import Arrays, Floats, Integers
from ....core.dynamics.crossings import Crossings, minima
from ....core.errors import InputError, finite_array, shortened
from ....core.files.archive import read_archive
from ....core.files.atomic import PathLike, atomic_file
from ....core.formats.ephemeris.time_scales import stamps
from ....core.newton.open_arcs import Arcs
from ....core.notebook import Tabulated
from ....core.phrases import count_text
from ...base import BaseSystem
from ...bodies.frames import FRAMES, RotatingFrame, rotating_frame
from ...bodies.influence import host_of
from ..sky.flow import SkyFlow
from ..sky.frame import SkyFrame
from ..wording import days_text
from . import flight_file

_ROUNDING = 1e-9  # days by which a time may lie outside the flight


@dataclass(frozen=True, eq=False)
class Burn:
    """A change of velocity, `day` days into the flight, on inertial axes.

    A kick is one that was not commanded, such as a wheel's unloading.
    """

    day: float
    vector_m_s: Floats
    is_kick: bool = False

    @property
    def m_s(self) -> float:
        return float(np.linalg.norm(self.vector_m_s))


@dataclass(frozen=True, eq=False, repr=False)
class Flight(Tabulated):
    """A spacecraft's trajectory: ballistic arcs, with any burns between them.

    Attributes
    ----------
    system : System or None
        That of a three-body model; None in the ephemeris model.
    notes : tuple of str
        Where the flight came from.
    arcs, kicks
        Not public. The arcs are in the flow's own units, and close enough together for the event
        finder. `kicks` index those of no length that were not commanded, as a wheel's unloading.

    Examples
    --------
    >>> options = ts.ExportOptions(epoch="2030-01-01")
    >>> flight = ts.fly([0, 0, 4000, 1.3, 0, 0], options, centre="moon", span_days=3)
    >>> flight.at([0, 1.5, 3]).shape, flight.m_s
    ((3, 6), 0.0)
    """

    arcs: Arcs
    system: BaseSystem | None = None
    kicks: tuple[int, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def frame(self) -> RotatingFrame | SkyFrame:
        flow = self.arcs.flow
        return flow.frame if isinstance(flow, SkyFlow) else rotating_frame(flow)

    @property
    def headline(self) -> tuple[str, ...]:
        """The note that says what kind of flight it is, if it has notes."""
        return self.notes[:1]

    @property
    def provenance(self) -> tuple[str, ...]:
        """The other notes."""
        return self.notes[1:]

    @property
    def days(self) -> float:
        """How long it lasts."""
        return float(self.days_at(self.arcs.times[-1]))

    @property
    def epoch(self) -> str | None:
        """The date of its start, in TDB; a model's flight has none."""
        if not isinstance(frame := self.frame, SkyFrame):
            return None
        return stamps(frame.table.epoch, self.arcs.times[:1], "TDB")[0]

    @property
    def centre(self) -> str:
        """The origin of its states, unless another is asked for."""
        return self.frame.table.origin if isinstance(self.frame, SkyFrame) else "barycentre"

    @property
    def host(self) -> int:
        """The primary that it is mostly nearer. The Moon is none, in the Sun-Earth problem."""
        frame = self.frame
        distances = frame.distances(self.arcs.states, self.arcs.times)
        primaries = [frame.bodies.index(name) for name in frame.rotating.bodies]
        return primaries[host_of(distances[:, primaries])]

    @cached_property
    def burns(self) -> tuple[Burn, ...]:
        """In order, with the kicks."""
        jumps = self._jumps
        times = self.arcs.times[jumps]
        before, after = (
            self.frame.in_km(self.arcs.states[jumps + side], times, self.centre, "inertial")
            for side in (0, 1)
        )
        rows = zip(jumps, self.days_at(times).tolist(), 1000 * (after - before)[:, 3:], strict=True)
        return tuple(Burn(day, change, index in self.kicks) for index, day, change in rows)

    @property
    def m_s(self) -> float:
        """The sum of its burns."""
        return sum((burn.m_s for burn in self.burns if not burn.is_kick), 0.0)

    def at(self, days: ArrayLike, *, centre: str | None = None, frame: str = "inertial") -> Floats:
        """Return its states at some times. At a burn, the state is that after it.

        Parameters
        ----------
        days : array_like
            Since its start.
        centre : str, optional
            A body's name, "larger", "smaller" or "barycentre". The default is its own `centre`.
        frame : {"inertial", "rotating"}, default "inertial"

        Returns
        -------
        ndarray (..., 6)
            In km and km/s.
        """
        if frame not in FRAMES:
            raise InputError(f"unknown frame {shortened(frame)}; choose {' or '.join(FRAMES)}")
        wanted = finite_array("the days", days)
        start = self.arcs.times[0]
        if (is_outside := (wanted < -_ROUNDING) | (wanted > self.days + _ROUNDING)).any():
            raise InputError(
                f"the flight lasts from day 0 to day {self.days:.9g}, so it has no state on day "
                f"{wanted[is_outside].flat[0]:.9g}"
            )
        times = start + self.frame.span(wanted, start)
        return self.frame.in_km(self.arcs.at(times), times, centre or self.centre, frame)

    def days_at(self, times: Floats) -> Floats:
        """Since its start, at the flow's `times`."""
        return self.frame.days(times - self.arcs.times[0], self.arcs.times[0])

    def legs(self) -> list[Arcs]:
        """The ballistic stretches between its burns and kicks."""
        arcs = self.arcs
        cuts = [0, *(self._jumps + 1).tolist(), len(self.arcs.times)]
        pieces = (slice(*ends) for ends in pairwise(cuts) if ends[1] - ends[0] > 1)
        return [Arcs(arcs.flow, arcs.times[piece], arcs.states[piece]) for piece in pieces]

    def passes(self, body: int) -> tuple[Floats, Floats]:
        """The flow's time and the km from the body's centre, at each least distance from it."""
        found, distances = self._passes
        is_own = found.column == body
        return found.times[is_own], distances[is_own] * self.frame.units[0]

    def lowest(self, body: int) -> tuple[Floats, Floats]:
        """The same, with its two ends."""
        ends = self.arcs.times[[0, -1]]
        times, km = self.passes(body)
        at_ends = self.frame.distances(self.arcs.states[[0, -1]], ends)[:, body]
        return np.append(times, ends), np.append(km, at_ends * self.frame.units[0])

    def save(self, path: PathLike) -> None:
        """Write the flight file, atomically."""
        with atomic_file(path) as stream:
            np.savez_compressed(stream, allow_pickle=False, **flight_to_arrays(self))

    @classmethod
    def load(cls, path: PathLike) -> "Flight":
        """Read a flight file of this or any earlier release."""
        arrays = read_archive(path, "a flight file", flight_file.MAX_BYTES)
        return flight_from_arrays(arrays, str(path))

    def to_dict(self) -> dict[str, Any]:
        """The object that `torusscope export --json` prints for a model's flight."""
        return {
            "system": self.system and self.system.name,
            "parameters": self.system and self.system.parameters,
            "days": self.days,
            "burns": self._burn_count,
            "burns_m_s": self.m_s,
            "notes": self.notes,
            "sites": (),  # a model has no dates, so no site has a view
        }

    @property
    def description(self) -> str:
        where = f"the ephemeris model from {(self.epoch or '')[:19]} TDB"
        if self.system:
            where = self.system.name
        count = self._burn_count
        cost = f"{count_text(count, 'burn')} of {self.m_s:.4g} m/s in all"
        return f"Flight of {days_text(self.days, 5)} in {where}, {cost if count else 'ballistic'}"

    def __repr__(self) -> str:
        return f"<{self.description}>"

    @property
    def _burn_count(self) -> int:
        """Without the kicks, as `m_s` is."""
        return sum(not burn.is_kick for burn in self.burns)

    @property
    def _jumps(self) -> Integers:
        return np.flatnonzero(self.arcs.is_burn)

    @cached_property
    def _passes(self) -> tuple[Crossings, Floats]:
        return minima(self.arcs.nodes, self.frame.distances)

    def _table_rows(self) -> dict[str, object]:
        count = self._burn_count
        return {
            "epoch": self.epoch,
            "days": f"{self.days:.6g}",
            "centre": self.centre,
            "burns": f"{count}, of {self.m_s:.4g} m/s in all" if count else "none",
        }


def flight_to_arrays(flight: Flight) -> Arrays:
    """The arrays of the flight file, for files that embed one."""
    return flight_file.encode(flight.arcs, flight.system, flight.kicks, flight.notes)


def flight_from_arrays(arrays: Mapping[str, NDArray[Any]], source: str) -> Flight:
    """The checked inverse of `flight_to_arrays`; `source` names the arrays in messages."""
    return Flight(*flight_file.decode(arrays, source))
