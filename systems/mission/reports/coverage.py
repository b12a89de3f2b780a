"""What sites see of several spacecraft together, from samples at equal steps.

The event finder would be exact, but a polar cap has hundreds of sites, and GDOP has no edges that
it could follow from one spacecraft's path.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from functools import partial

import numpy as np
from scipy.interpolate import CubicSpline

from ....core.arrays import Floats
from ....core.numerics.cores import in_shares
from ....core.units import DAY
from ..flights.flight import Flight
from ..flights.interpolation import places_at, quickest_pace
from ..sky.frame import SkyFrame
from . import coverage_kernel
from .coverage_kernel import FEWEST_FIXES, FEWEST_FOR_FIX, FIXES, GAPS, LONGEST_GAP, Tallies
from .report import SiteView, hours_text
from .sites import Site
from .view import LONGEST_STEP, MAP_AXES, place_and_zenith

_RADIANS_A_STEP = 0.05  # at the quickest pace
_LONGEST_STEP = 60.0  # seconds
_MOST_SAMPLES = 4_000_000  # bounds the time; a longer span gets longer steps
_SAMPLES_AT_ONCE = 20_000  # some megabytes, and a small part of a second
_SITES_A_THREAD = 4  # fewer are not worth a thread
_KNOTS_A_STEP = 4  # in the LONGEST_STEP of a body's spin; its axes then err by under 1e-5
_SHOWN_SHARES = 6  # in a line of text
_HOUR = 3600


@dataclass(frozen=True)
class JointView(SiteView):
    """`shares` are of the time with at least 1, 2, ... in view, and `member_shares` each one's own.

    `gdop_share` is of the time with the GDOP below its limit, and `worst_day` is the least such
    share in any 24 hours. A span that is shorter has none.
    """

    shares: tuple[float, ...]
    member_shares: tuple[float, ...]
    gdop_share: float
    worst_day: float | None

    def rows(self, gdop: float) -> list[tuple[str, str]]:
        """For the limit `gdop`."""
        return service_rows(
            self.shares, self.longest_gap_hours, self.gdop_share, self.worst_day, gdop
        )


def service_rows(
    shares: Sequence[float], gap_hours: float, fixes: float, worst_day: float | None, gdop: float
) -> list[tuple[str, str]]:
    """Of the numbers that are always in view, only the greatest is listed."""
    first = max(0, sum(share == 1 for share in shares) - 1)
    listed = list(enumerate(shares, 1))[first : first + _SHOWN_SHARES]
    counts = "; ".join(f"{count} or more, {share_text(share)}" for count, share in listed)
    gap = hours_text(round(gap_hours, 1)) if gap_hours >= 1 else f"{60 * gap_hours:.0f} min"
    rows = [("in view", counts), ("longest gap", gap if gap_hours else "none")]
    if len(shares) >= FEWEST_FOR_FIX:
        day = "" if worst_day is None else f", and {share_text(worst_day)} of the worst day"
        rows.append((f"GDOP below {gdop:g}", f"{share_text(fixes)} of the time{day}"))
    return rows


def share_text(share: float) -> str:
    """Only always is 100%, and only never is 0%."""
    return f"{share:.0%}" if share in (0, 1) else f"{min(max(share, 0.001), 0.999):.1%}"


@dataclass(frozen=True, eq=False)
class Coverage:
    """`changes` (K, 2) has each day on which the first site's number in view changes, and that."""

    views: tuple[JointView, ...]
    step_s: float
    changes: Floats


def fine_step(flights: Sequence[Flight]) -> float:
    """The seconds between samples that a site's figures need."""
    step = min(_RADIANS_A_STEP / quickest_pace(flights), _LONGEST_STEP)
    return max(step, flights[0].days * DAY / _MOST_SAMPLES)


def coverage_of(
    flights: Sequence[Flight],
    sites: Sequence[Site],
    gdop: float,
    step: float,
    watch: Callable[[float], None],
) -> Coverage:
    """With samples about a `step` apart. `watch` hears the share that is done."""
    found = {}
    for body in dict.fromkeys(site.body for site in sites):
        own = [site for site in sites if site.body == body]
        found[body] = _on_one_body(flights, own, gdop, step, watch)
    views = {body: iter(each.views) for body, each in found.items()}
    first = found[sites[0].body]
    return Coverage(tuple(next(views[site.body]) for site in sites), first.step_s, first.changes)


def _on_one_body(
    flights: Sequence[Flight],
    sites: list[Site],
    gdop: float,
    step: float,
    watch: Callable[[float], None],
) -> Coverage:
    frame = flights[0].frame
    assert isinstance(frame, SkyFrame)
    span = flights[0].days * DAY
    count = math.ceil(span / step)
    step = span / count
    body = frame.bodies.index(sites[0].body)
    motion = _body_motion(frame, body, span)
    rows = np.array([np.hstack([*place_and_zenith(x), np.sin(np.radians(x.mask))]) for x in sites])
    day = min(max(1, round(DAY / step)), count + 1)
    tallies = Tallies.empty(len(sites), len(flights), day)
    seen_from_first = []
    for first in range(0, count, _SAMPLES_AT_ONCE):
        watch(first / count)
        times = step * np.arange(first + 0.5, min(count, first + _SAMPLES_AT_ONCE), dtype=float)
        places = _on_map_axes(flights, motion(times), times)
        counts = np.empty((len(sites), len(times)), dtype=np.int8)
        samples = places, frame.radii[1 - body], gdop, first
        in_shares(partial(_tally, rows, samples, tallies, counts), len(sites), _SITES_A_THREAD)
        seen_from_first.append(counts[0].copy())
    numbers = np.concatenate(seen_from_first)
    changed = np.flatnonzero(np.diff(numbers, prepend=-1))
    views = (_view(site, tallies, row, step) for row, site in enumerate(sites))
    changes = np.column_stack([changed * step / DAY, numbers[changed]]).astype(np.float64)
    return Coverage(tuple(views), step, changes)


def _tally(sites: Floats, samples: tuple, tallies: Tallies, counts: np.ndarray, own: slice) -> None:
    part = Tallies(*(each[own] for each in tallies))
    coverage_kernel.tally(sites[own], *samples, part, counts[own])


def _body_motion(frame: SkyFrame, body: int, span: float) -> CubicSpline:
    """Rows of the body's three axes, its place, and the other body's."""
    name = frame.bodies[body]
    times = np.linspace(0, span, 4 + math.ceil(_KNOTS_A_STEP * span / LONGEST_STEP[name]))
    places = frame.table.states(times)[:, [body, 1 - body], :3]
    return CubicSpline(times, np.hstack([MAP_AXES[name](frame.table.epoch, times), places]))


def _on_map_axes(flights: Sequence[Flight], motion: Floats, times: Floats) -> Floats:
    """The other body and each spacecraft, as the kernel takes them."""
    places = np.stack([motion[:, 4], *(places_at(x.arcs, times) for x in flights)], axis=1)
    return ((places - motion[:, 3:4]) @ motion[:, :3].mT).reshape(len(times), -1)


def _view(site: Site, tallies: Tallies, row: int, step: float) -> JointView:
    count, *at_least = tallies.in_view[row, ::-1].cumsum()[::-1].tolist()
    runs = tallies.runs[row].tolist()
    day = tallies.last_day.shape[1]
    return JointView(
        **asdict(site),
        share=at_least[0] / count,
        longest_gap_hours=runs[LONGEST_GAP] * step / _HOUR,
        gaps=runs[GAPS],
        shares=tuple(each / count for each in at_least),
        member_shares=tuple((tallies.seen[row] / count).tolist()),
        gdop_share=runs[FIXES] / count,
        worst_day=runs[FEWEST_FIXES] / day if day <= count else None,
    )
