"""The transfers that a search has found. docs/json.md explains the entries."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np

from ....core.arrays import Floats
from ....core.newton.open_arcs import Arcs
from ....core.notebook import MOST_ROWS, Tabulated
from ...base import BaseSystem
from ..flights.flight import Flight
from ..sky.forces import SkyModel
from ..wording import burns_text, days_text
from .in_sky import corrected_transfer
from .problem import BURNS, SPANS, Problem

_NO_LEG = 1e-7  # of the time allowed: the burns at the two ends of so short a leg are one
_LAPS = 1  # of each end, that a flight includes


@dataclass(frozen=True, eq=False)
class Leg:
    """The model's `state` after a burn, at the true anomaly `time`, and the `span` that it
    flies."""

    state: Floats
    time: float
    span: float


@dataclass(frozen=True, eq=False, repr=False)
class Transfer:
    """There is a burn before each leg, and one after the last. `gap_m` is the most by which a leg,
    flown again, misses the next. `heights_km` are the least over the larger body and the
    smaller."""

    legs: tuple[Leg, ...]
    burns_m_s: tuple[float, ...]
    days: float
    gap_m: float
    heights_km: tuple[float, float]
    _problem: Problem
    _system: BaseSystem
    _row: Floats
    _arcs: Arcs

    @classmethod
    def of(cls, problem: Problem, system: BaseSystem, row: Floats) -> "Transfer":
        flow = problem.flow
        times = problem.end_times(row[None])
        first, second = row[SPANS]
        (on_first, leaving), (on_second, arriving) = (
            problem.starts(
                side, row[None, problem.angles[side]], times[side], row[None, BURNS[side]]
            )
            for side in (0, 1)
        )
        start, end = times[:, 0].tolist()
        middle = flow.carry(arriving[0], end, -second)
        legs = [
            Leg(leaving[0], start, float(first)),
            Leg(middle, float(start + first), float(second)),
        ]
        legs = [x for x in legs if x.span > _NO_LEG * problem.longest] or [Leg(middle, start, 0.0)]
        if len(legs) == 1:  # it takes over the other's moment
            state = leaving[0] if first > second else flow.carry(arriving[0], end, start - end)
            legs = [Leg(state, start, end - start)]
        states = [on_first[0]]
        for leg in legs:
            states += [leg.state, flow.carry(leg.state, leg.time, leg.span)]
        burn_times = np.repeat([*(leg.time for leg in legs), end], 2)
        arcs = Arcs(flow, burn_times, np.vstack([*states, on_second]))
        flown = Flight(arcs.subdivided(), system)
        km = flow.frame.units[0]
        frame = flow.frame
        larger, smaller = (
            float(flown.lowest(body)[1].min() - km * frame.radii[body]) for body in (0, 1)
        )
        jumps = arcs.states[1::2] - arcs.states[::2]
        sizes = np.linalg.norm(jumps[:, 3:], axis=1) * frame.speed(burn_times[::2]) * frame.m_s
        gap = 1000 * km * float(np.linalg.norm(jumps[:, :3], axis=1).max())
        days = float(frame.days(end - start, start))
        return cls(
            tuple(legs),
            tuple(sizes.tolist()),
            days,
            gap,
            (larger, smaller),
            problem,
            system,
            row,
            arcs,
        )

    @property
    def m_s(self) -> float:
        return sum(self.burns_m_s)

    @cached_property
    def flight(self) -> Flight:
        """In the model, with a revolution of each end."""
        return Flight(self._with_laps(_LAPS).subdivided(), self._system, notes=(self.note,))

    @property
    def note(self) -> str:
        return "This is a transfer from {} to {}.".format(*self._problem.ends)

    def in_sky(self, model: SkyModel, epoch: datetime, watch: Callable[[str], None]) -> Flight:
        """Not public; see `fly`."""
        arcs = corrected_transfer(self._problem, self._with_laps, self.m_s, model, epoch, watch)
        note = f"{self.note} In the three-body model it takes {self.m_s:.1f} m/s."
        return Flight(arcs, notes=(note,))

    def _with_laps(self, laps: float) -> Arcs:
        problem = self._problem
        arcs = self._arcs
        (before, earlier), (after, later) = (
            end.coast(self._row[problem.angles[side]], arcs.times[-side], way * laps)
            for side, (end, way) in enumerate(zip(problem.ends, (-1, 1), strict=True))
        )
        times = np.concatenate([before[::-1], arcs.times, after])
        return Arcs(problem.flow, times, np.vstack([earlier[::-1], arcs.states, later]))

    def to_dict(self) -> dict[str, Any]:
        legs = [{"state": x.state.tolist(), "time": x.time, "span": x.span} for x in self.legs]
        keys = ("m_s", "days", "burns_m_s", "gap_m", "heights_km")
        return {key: getattr(self, key) for key in keys} | {"legs": legs}

    @property
    def burns_text(self) -> str:
        return burns_text(self.burns_m_s)

    def __repr__(self) -> str:
        return f"<Transfer of {self.m_s:.1f} m/s ({self.burns_text}) in {days_text(self.days, 4)}>"


@dataclass(frozen=True, eq=False, repr=False)
class Transfers(Tabulated):
    """The distinct local optima that were found, cheapest first. Cheaper ones may exist."""

    transfers: tuple[Transfer, ...]
    ends: tuple[str, str]
    max_days: float
    is_complete: bool

    @property
    def message(self) -> str:
        stopped = "" if self.is_complete else " before the search was stopped"
        if not self.transfers:
            return f"No transfer was found{stopped}."
        best = self.transfers[0]
        return (
            f"The best of {len(self.transfers)} found{stopped} takes {best.m_s:.1f} m/s and "
            f"{days_text(best.days, 4)}."
        )

    def to_dict(self) -> dict[str, Any]:
        """The object that `torusscope transfer --json` prints."""
        found = [each.to_dict() for each in self.transfers]
        return {
            "message": self.message,
            "from": self.ends[0],
            "to": self.ends[1],
            "transfers": found,
        }

    def table(self) -> list[tuple[str, ...]]:
        """A heading and a row for each, for people."""
        rows = [
            (str(number), f"{x.m_s:.1f}", f"{x.days:.4g}", x.burns_text, f"{min(x.heights_km):.0f}")
            for number, x in enumerate(self.transfers, 1)
        ]
        return [("", "Δv (m/s)", "days", "burns (m/s)", "lowest (km)"), *rows] if rows else []

    def __repr__(self) -> str:
        return f"<Transfers from {self.ends[0]} to {self.ends[1]}: {self.message}>"

    def _table_rows(self) -> dict[str, object]:
        rows: dict[str, object] = {"from": self.ends[0], "to": self.ends[1], "found": self.message}
        for number, each in enumerate(self.transfers[:MOST_ROWS], 1):
            rows[str(number)] = f"{each.m_s:.1f} m/s in {days_text(each.days, 4)}"
        return rows
