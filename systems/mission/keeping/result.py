"""The cost of station-keeping, gathered from many runs. docs/json.md explains the entries."""

import math
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from ....core.arrays import Floats
from ....core.errors import whole_number
from ....core.formats.ephemeris.time_scales import stamps
from ....core.notebook import Tabulated
from ....core.phrases import count_text
from ....core.units import DAY, YEAR_DAYS
from ..flights.flight import Flight
from ..sky.frame import SkyFrame
from ..wording import days_text, figures_text, mean_text
from .options import LEAST_EVERY_DAYS, KeepOptions
from .plan import MAX_BURNS, BurnPlan, plan_for
from .reference import Reference
from .runs import BLOCK, Runs, flight_of, fly_block
from .strays import StrayTally

_STABLE = (
    "the orbit is stable, and keeps its shape with no burn; this is the cost of holding its place "
    "along the orbit too, as in a constellation"
)
_DIVISORS = (2, 3, 5, 9, 15, 31)  # of the interval, in search of one that holds every run


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Keeping(Tabulated):
    """What station-keeping costs. `keep` gives it.

    Attributes
    ----------
    costs : ndarray (runs,)
        Each run's m/s a year; infinite for a run that was lost.
    burns_per_year, largest_burn_m_s, span_days : float
    stray_km, stray_at_same_time_km : float
        The greatest deviation from the reference's path, and from its point at the same time.
    strays : ndarray (T, 2)
        The median and the greatest km from that path, on `days` (T,).
    holding_every_days : float
        If runs were lost, a shorter time between burns with which none was.
    options : KeepOptions
    notes : tuple of str

    Examples
    --------
    >>> preset = ts.load_preset("l2-quasi-halo")
    >>> halo = ts.find_torus(preset.system, preset.state, preset.settings).torus
    >>> kept = ts.keep(halo, ts.ExportOptions(span_days=45), ts.KeepOptions(runs=8))
    >>> kept.costs.shape, kept.lost
    ((8,), 0)
    """

    options: KeepOptions
    span_days: float
    costs: Floats
    burns_per_year: float | None
    largest_burn_m_s: float
    days: Floats
    strays: Floats
    stray_km: float | None
    stray_at_same_time_km: float | None
    holding_every_days: float | None = None
    notes: tuple[str, ...] = ()
    _plan: BurnPlan
    _origin: tuple[str, ...]

    @property
    def lost(self) -> int:
        """How many runs were lost."""
        return int(np.isinf(self.costs).sum())

    @property
    def epoch(self) -> str:
        """The date of the start, in TDB."""
        return stamps(self._plan.flow.frame.table.epoch, np.zeros(1), "TDB")[0]

    @property
    def burn_days(self) -> Floats:
        """When burns are planned."""
        return self.days[list(self._plan.gains)]

    @property
    def every_days(self) -> float:
        """The usual time between burns."""
        return self._plan.every_days

    @property
    def m_s_per_year(self) -> dict[str, float | None]:
        """There is no `mean` if a run was lost, and no `p95` if over a twentieth were."""
        held = self.costs[np.isfinite(self.costs)]
        p95 = float(np.percentile(self.costs, 95, method="higher"))
        mean = float(held.mean()) if len(held) else None
        error = float(held.std(ddof=1)) / math.sqrt(len(held)) if len(held) > 1 else None
        return {
            "mean": None if self.lost else mean,
            "p95": p95 if math.isfinite(p95) else None,
            "standard_error": None if self.lost else error,
            "mean_of_held": mean,
        }

    @property
    def message(self) -> str:
        """The result in one sentence."""
        cost = self.m_s_per_year
        if not self.lost:
            most = f"95% of runs need at most {figures_text(cost['p95'], 3)}"
            return f"{mean_text(cost['mean'], cost['standard_error'])} m/s a year, and {most}."
        remedy = "no shorter interval that was tried holds them all, so reduce the errors"
        if self.holding_every_days:
            remedy = f"a burn every {days_text(self.holding_every_days)} holds them all"
        runs = count_text(len(self.costs), "run")
        return f"{self.lost} of {runs} {'was' if self.lost == 1 else 'were'} lost; {remedy}."

    def flight(self, run: int = 0) -> Flight:
        """That run, counted from 0, as far as it was held."""
        run = whole_number("the run", run, 0, len(self.costs) - 1)
        note = f"This is run {run} of station-keeping, with seed {self.options.seed}."
        if math.isinf(self.costs[run]):
            note += " It was lost, and ends there."
        return flight_of(self._plan, self.options, run, (note, *self._origin))

    def to_dict(self) -> dict[str, Any]:
        """The object that `torusscope keep --json` prints."""
        keys = ("message", "m_s_per_year", "lost", "stray_km", "stray_at_same_time_km")
        keys += ("burns_per_year", "largest_burn_m_s", "every_days", "holding_every_days")
        facts = {key: getattr(self, key) for key in (*keys, "epoch", "span_days", "notes")}
        return facts | {"runs": len(self.costs), "options": asdict(self.options)}

    def findings(self) -> list[tuple[str, str]]:
        """The rows that say what came out, and not what was assumed."""
        given = self.options
        held = len(self.costs) - self.lost
        span = f"{days_text(self.span_days)} from {self.epoch[:19]} TDB"
        rows = [("runs", f"{len(self.costs)} of {span}; {self.lost} lost")]
        if held and self.lost:
            mean = figures_text(self.m_s_per_year["mean_of_held"], 3)
            rows.append(("those held", f"{mean} m/s a year"))
        if held:
            burns = (
                f"{figures_text(self.burns_per_year, 3)} a year by the {given.control} law, "
                f"planned every {days_text(self.every_days, 3)}; the largest is "
                f"{figures_text(self.largest_burn_m_s, 2)} m/s"
            )
            stray = f"{figures_text(self.stray_km, 3)} km at most from the reference's path"
            rows += [("burns", burns), ("deviation", stray)]
        return rows

    def rows(self) -> list[tuple[str, str]]:
        """Labels and their text, for people."""
        given = self.options
        return [
            *self.findings(),
            ("navigation, 3σ", f"{given.nav_km:g} km and {given.nav_cm_s:g} cm/s"),
            ("execution, 3σ", f"{given.burn_percent:g}%, {given.burn_mm_s:g} mm/s and "
                              f"{given.burn_degrees:g}°"),
            ("least burn", f"{given.least_cm_s:g} cm/s"),
            ("wheel kicks, 3σ", f"{given.kick_cm_s:g} cm/s"),
            ("forces", "; ".join(map(str, self._plan.flow.forces))),
            *(("note", note) for note in self.notes),
        ]  # fmt: skip

    def __repr__(self) -> str:
        return f"<Keeping: {self.message}>"

    def _table_rows(self) -> dict[str, object]:
        return dict(self.findings())


def keeping_along(
    near: Reference, span_days: float, options: KeepOptions, watch: Callable[[str], None]
) -> Keeping:
    """Over the first `span_days` of the flight."""
    frame = near.flight.frame
    assert isinstance(frame, SkyFrame)
    options = options.for_pair(frame.pair.primaries.name)
    found = _flown(near, span_days, options, watch)
    for divisor in _DIVISORS if found.lost else ():
        days = float(f"{found.every_days / divisor:.3g}")
        if near.flight.days / days > MAX_BURNS or days < LEAST_EVERY_DAYS:
            break
        if _holds_all(near, span_days, replace(options, every_days=days), watch):
            return replace(found, holding_every_days=days)
    return found


def _holds_all(
    near: Reference, span_days: float, options: KeepOptions, watch: Callable[[str], None]
) -> bool:
    plan = plan_for(near, span_days * DAY, options)
    return not any(runs.is_lost.any() for runs in _blocks(plan, options, watch))


def _blocks(plan: BurnPlan, options: KeepOptions, watch: Callable[[str], None]) -> Iterator[Runs]:
    for block in range(math.ceil(options.runs / BLOCK)):
        watch(f"run {block * BLOCK + 1} of {options.runs}")
        yield fly_block(plan, options, block)


def _flown(
    near: Reference, span_days: float, options: KeepOptions, watch: Callable[[str], None]
) -> Keeping:
    plan = plan_for(near, span_days * DAY, options)
    years = span_days / YEAR_DAYS
    costs = []
    burns = []
    strays = StrayTally(len(plan.reference.times), plan.lost_km)
    largest = 0.0
    held_stray = 0.0
    at_same_time = 0.0
    for runs in _blocks(plan, options, watch):
        costs.append(np.where(runs.is_lost, np.inf, runs.m_s / years))
        burns.append(runs.burns[~runs.is_lost])
        strays.add(runs.strays)
        held_stray = float(runs.strays[:, ~runs.is_lost].max(initial=held_stray))
        largest = max(largest, runs.largest_m_s)
        at_same_time = float(runs.at_same_time_km[~runs.is_lost].max(initial=at_same_time))
    held = np.concatenate(burns)
    return Keeping(
        options=options,
        span_days=span_days,
        costs=np.concatenate(costs),
        burns_per_year=float(held.mean()) / years if len(held) else None,
        largest_burn_m_s=largest,
        days=plan.reference.times / DAY,
        strays=np.column_stack([strays.medians, strays.greatest]),
        stray_km=held_stray if len(held) else None,
        stray_at_same_time_km=at_same_time if len(held) else None,
        notes=(_STABLE, *near.notes) if near.is_stable else near.notes,
        _plan=plan,
        _origin=near.flight.provenance,
    )
