"""Which member of which family a real spacecraft flies."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.spatial import KDTree

from ....core.arrays import Floats
from ....core.errors import InputError
from ....core.formats.ephemeris.records import Ephemeris
from ....core.formats.ephemeris.time_scales import stamps
from ....core.newton.continuation import Arc
from ....core.newton.orbits import nodes_of
from ....core.newton.shooting import Loop, NoConvergence
from ....core.periodic import PeriodicOrbit
from ....core.units import DAY
from ..families.family import Family, find_family
from ..families.matching import matches
from ..mission.bodies import PRIMARIES, lagrange_points
from ..mission.phase import furthest_share
from .tracks import Track, track_of

_WINDOW, _SAMPLES = 8 * np.pi, 600  # four revolutions of the primaries, seen at equal times
_COARSE_RADIANS, _FINE_RADIANS = 0.12, 0.01  # between the points of an orbit
# Distances over the orbit's RMS size. The real sky alone moves an NRHO by about 0.03.
_SURE, _FARTHEST = 0.06, 0.3
_NEARLY_AS_WELL = 1.3
_FLAT = 0.1  # a track's height over its width, below which the planar families are tried first
_NEAR_SMALLER = 6.0  # in Hill radii
_OFF_PACE = 0.25  # by how much of itself the track's pace round the orbit may differ from its own
_LEAST_LAPS = 0.5
_TIMED_LAPS = 3  # with so many, the clock tells the period better than the shape
_SPATIAL = ("halo-south", "halo-north", "vertical", "axial")


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Identification:
    """`family` is None if the spacecraft flies none, and `message` says so.

    `phase` is the share of the period at the `epoch`, in TDB, from the orbit's furthest point.
    `distance_km` is the RMS distance from the orbit in the rotating frame, over `laps` of it.
    """

    message: str
    primaries: str
    family: str | None = None
    period_days: float | None = None
    epoch: str | None = None
    phase: float | None = None
    distance_km: float | None = None
    greatest_km: float | None = None
    laps: float | None = None
    match: int = 1
    orbit: PeriodicOrbit | None = field(default=None, repr=False)

    @property
    def arguments(self) -> list[str] | None:
        """Those of `torusscope find` that give the orbit's torus at the real eccentricity."""
        if self.family is None:
            return None
        words = ["--family", self.family, "--period-days", f"{self.period_days:.9g}"]
        words += ["--match", str(self.match)] if self.match > 1 else []
        pair = PRIMARIES[self.primaries]
        return [*words, "--param", f"primaries={pair.name}", "--param", f"e={pair.e:g}"]

    def to_dict(self) -> dict[str, Any]:
        """The object that `torusscope identify --json` prints."""
        return vars(self) | {"orbit": self.orbit and self.orbit.to_dict(), "find": self.arguments}

    def __repr__(self) -> str:
        return f"<Identification: {self.message}>"


@dataclass(frozen=True, eq=False)
class _Fit:
    """`shares` are of the loop's period, and `gaps` the distances, at each sample of the track."""

    loop: Loop
    shares: Floats
    gaps: Floats
    misfit: float


def identify(ephemeris: Ephemeris, *, kernel: str | None = None) -> Identification:
    """The periodic orbit nearest the spacecraft in the rotating frame, if one is near enough.

    Of a long file, the start is tried, then the middle, and then the end.
    """
    track = track_of(ephemeris, kernel)
    window = _WINDOW * track.frame.pair.primaries.time_s
    spare = max(0.0, float(track.times[-1]) - window)
    first, *later = dict.fromkeys((0.0, spare / 2, spare))
    found = _identified(track, first, window)
    others = (_identified(track, start, window) for start in later)
    return found if found.family else next((each for each in others if each.family), found)


def _identified(track: Track, start: float, window: float) -> Identification:
    pair = track.frame.pair.primaries
    times, states, begun = _evenly_sampled(track, start, window)
    best: tuple[Family, _Fit] | None = None
    for name in _candidates(states, pair.mu) if len(times) > 2 else ():
        with suppress(InputError):  # this pair lacks the family
            family = find_family(name, primaries=pair.name, e=0.0)
            fit = _best_fit(family.arcs, times, states)
            if fit and (best is None or fit.misfit < best[1].misfit):
                best = family, fit
        if best and best[1].misfit < _SURE:
            break
    if best is None or best[1].misfit > _FARTHEST:
        message = f"It flies no family of the {'-'.join(pair.bodies)} problem that is known here."
        return Identification(message=message, primaries=pair.name)
    family, fit = best[0], _timed(best[0], best[1], times, states)
    match = family.match_of(fit.loop.period, fit.loop.states[0]) or 1
    orbit, laps = family.member(period=fit.loop.period, match=match), times[-1] / fit.loop.period
    km = pair.length_km * np.array([np.sqrt(np.mean(fit.gaps**2)), fit.gaps.max()])
    (date,) = stamps(track.frame.table.epoch, np.array([begun]), "TDB")
    if laps < _LEAST_LAPS:
        days = times[-1] * pair.time_s / DAY
        message = (
            f"Its {days:.3g} days are too short to tell: they are most like {family.name} of "
            f"{orbit.period_days:.3g} days, but cover only {laps:.0%} of a lap."
        )
        return Identification(message=message, primaries=pair.name)
    origin = furthest_share(fit.loop, track.frame.rotating)
    return Identification(
        message=f"{'From ' + date[:10] + ' it' if start else 'It'} flies {family.name} of "
        f"{orbit.period_days:.4g} days, to {km[0]:.0f} km.",
        epoch=date,
        primaries=pair.name,
        family=family.name,
        period_days=orbit.period_days,
        phase=_first_phase(times / fit.loop.period, fit.shares - origin),
        distance_km=float(km[0]),
        greatest_km=float(km[1]),
        laps=float(laps),
        match=match,
        orbit=orbit,
    )


def _evenly_sampled(track: Track, start: float, window: float) -> tuple[Floats, Floats, float]:
    """The records nearest equal steps: the model's times from the first, its states, its start."""
    wanted = np.linspace(start, min(track.times[-1], start + window), _SAMPLES)
    chosen = np.unique(np.searchsorted(track.times, wanted).clip(0, len(track.times) - 1))
    states = track.frame.in_model(track.states[chosen], track.times[chosen])[1]
    begun = float(track.times[chosen[0]])
    return (track.times[chosen] - begun) / track.frame.pair.primaries.time_s, states, begun


def _candidates(states: Floats, mu: float) -> Iterator[str]:
    """The likeliest first, since a family takes a moment to trace."""
    centre, points = states[:, :3].mean(axis=0), lagrange_points(mu)
    is_flat = np.abs(states[:, 2]).max() < _FLAT * np.ptp(states[:, :2], axis=0).max()
    nearest = sorted(points, key=lambda name: np.linalg.norm(centre[:2] - points[name]))
    if np.linalg.norm(centre - [1 - mu, 0, 0]) < _NEAR_SMALLER * (mu / 3) ** (1 / 3):
        sides = [name.lower() for name in nearest if name in ("L1", "L2")]
        planar = ["dro", *(f"{side}-lyapunov" for side in sides), "low-prograde-west", "dpo"]
        planar.append("low-prograde-east")
        spatial = [f"{side}-{kind}" for kind in _SPATIAL for side in sides]
        spatial += [
            f"l2-{fly}-{side}" for fly in ("butterfly", "dragonfly") for side in ("north", "south")
        ]
    elif (point := nearest[0].lower()) in ("l4", "l5"):
        planar, spatial = (
            [f"{point}-short", f"{point}-long"],
            [f"{point}-vertical", f"{point}-axial"],
        )
    else:
        planar, spatial = ["l3-lyapunov", "dro"], [f"l3-{kind}" for kind in _SPATIAL]
    yield from planar if is_flat else spatial
    # A halo near its birth is flat too.
    yield from (name for name in spatial[:4] if "halo" in name) if is_flat else planar[:3]


def _best_fit(arcs: list[Arc], times: Floats, states: Floats) -> _Fit | None:
    misfits = [_fit(arc.last.loop, times, states, _COARSE_RADIANS).misfit for arc in arcs]
    if not np.isfinite(misfits[index := int(np.argmin(misfits))]):
        return None
    fits = [_fit(arcs[index].last.loop, times, states, _FINE_RADIANS)]
    for arc in arcs[index : index + 2]:

        def fit_at(step: float, arc: Arc = arc) -> _Fit:
            return _fit(arc.at(step).loop, times, states, _FINE_RADIANS)

        with suppress(NoConvergence):
            found: Any = minimize_scalar(
                lambda step: min(fit_at(step).misfit, 1e9),
                bounds=(0, arc.length),
                options={"xatol": 0.02 * arc.length},
            )
            fits.append(fit_at(found.x))
    return min(fits, key=lambda fit: fit.misfit)


def _timed(family: Family, fit: _Fit, times: Floats, states: Floats) -> _Fit:
    """The member with the track's own mean period, if its shape fits nearly as well."""
    laps = times / fit.loop.period
    if laps[-1] < _TIMED_LAPS:
        return fit
    period = 1 / np.polyfit(times, laps + np.unwrap(fit.shares - laps, period=1), 1)[0]
    members = matches(family.arcs, lambda member: member.loop.period, period)
    fits = [_fit(member.loop, times, states, _FINE_RADIANS) for member in members]
    best = min(fits, key=lambda each: each.misfit, default=fit)
    return best if best.misfit < _NEARLY_AS_WELL * fit.misfit else fit


def _fit(loop: Loop, times: Floats, states: Floats, radians: float) -> _Fit:
    """Each sample is matched by its velocity too, which tells apart the branches of a figure 8."""
    nodes = nodes_of([loop], radians)
    own, clock = nodes.states[:, 0], nodes.times[:, 0]
    size = float(np.linalg.norm(loop.states[:, :3].std(axis=0)))
    weights = np.repeat([1.0, 0.2 * loop.period / (2 * np.pi)], 3)
    nearest = KDTree(own * weights).query(states * weights)[1]
    offsets, heading = states[:, :3] - own[nearest, :3], own[nearest, 3:]
    # The rest of the way to the nearest point is along the orbit, up to the next node.
    longest = radians / loop.flow.pace(own[nearest])
    slides = np.clip(
        np.sum(offsets * heading, axis=1) / np.sum(heading**2, axis=1), -longest, longest
    )
    gaps = np.linalg.norm(offsets - slides[:, None] * heading, axis=1)
    shares, laps = (clock[nearest] + slides) / loop.period % 1, np.diff(times) / loop.period
    lead = np.sum((np.diff(shares) - laps + 0.5) % 1 - 0.5)
    is_in_step = abs(lead) < _OFF_PACE * laps.sum() and np.median(laps) < 0.25
    return _Fit(
        loop, shares, gaps, float(np.sqrt(np.mean(gaps**2))) / size if is_in_step else np.inf
    )


def _first_phase(laps: Floats, shares: Floats) -> float:
    """Averaged over the first lap, since any one point may be early or late."""
    return float(np.angle(np.exp(2j * np.pi * (shares - laps))[laps <= 1].sum()) / (2 * np.pi) % 1)
