"""What a mission designer asks of a torus, in kilometres and days."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cache, partial
from itertools import product
from typing import Any, ClassVar

import numpy as np

from ....core.arrays import Floats
from ....core.newton.assembly import mesh_from
from ....core.newton.stability import SLOWEST_GROWTH, doubling_time, growth_factors
from ....core.numerics.series import even_points
from ....core.paths import followed
from ....core.torus import Torus
from ...bodies.frames import RotatingFrame, sizes_from
from .extrusion import Extrusion
from .true_periods import mean_lap, true_periods

_TURN = 2 * math.pi
_SURVEY_POINTS = 768
_SURVEY_SPANS = 128
_CLIMBS = 6
_DIFFERENCE = 1e-4
_ERROR_POINTS = 256
_OFF_AXIS = 0.01  # of its greatest |y|: an orbit whose centre is nearer y = 0 is about that


@dataclass(frozen=True)
class BodyDistance:
    """From the body's centre."""

    body: str
    least_km: float
    greatest_km: float
    radius_km: float


@dataclass(frozen=True, repr=False)
class MissionSummary:
    """Distances and heights are over the whole extruded torus. Errors are the largest found
    after one iterate of the map, which takes `iterate_days` on average. `true_periods_days` are the
    angles' periods in the flow, and `angle_periods_days` the aliased ones that the map sees; an
    angle that stands still has None.

    `orbit_period_days` and the four after it are for a torus found by Newton's method, whose
    errors are after one segment. `multipliers` are sizes, over one period of its orbit; a stable
    torus has no `doubling_days`. Lap after lap, a trajectory passes round the periodic orbit
    once in `libration_days`.

    `ax_km` is half the torus's range of x, and `ay_km` and `az_km` are its greatest |y| and |z|.
    `amplitudes_km` are half its ranges of all three, so about its own centre. Like `ax_km` they are
    in the pulsating frame, at the primaries' mean separation; all other km are true distances.

    A torus from a trajectory may circle `lap_body`, once in `lap_days` on average. Its apsides then
    turn once in `apsides_days`. Both are as seen in the rotating frame."""

    note: ClassVar[str] = (
        "Each period is that of its angle's strongest line in the rotating frame. "
        "The rotation vector is aliased: it leaves out the whole turns between iterates."
    )

    revolution_days: float
    angle_periods_days: tuple[float | None, ...]
    distances: tuple[BodyDistance, ...]
    lowest_z_km: float
    highest_z_km: float
    position_error_km: float
    velocity_error_m_s: float
    iterate_days: float
    true_periods_days: tuple[float | None, ...] = ()
    orbit_period_days: float | None = None
    amplitude_km: float | None = None
    multipliers: tuple[float, ...] | None = None
    doubling_days: float | None = None
    libration_days: float | None = None
    ax_km: float | None = None
    ay_km: float | None = None
    az_km: float | None = None
    lap_body: str | None = None
    lap_days: float | None = None
    apsides_days: float | None = None
    amplitudes_km: tuple[float, ...] | None = None

    def __repr__(self) -> str:
        near = min(self.distances, key=lambda reach: reach.least_km)
        days = self.orbit_period_days or self.lap_days
        lap = f"{days:.6g} days a lap, " if days else ""
        return (
            f"<MissionSummary: {lap}{near.least_km:.0f} to {near.greatest_km:.0f} km from the "
            f"centre of {near.body}>"
        )

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"note": self.note}

    def rows(self) -> list[tuple[str, str]]:
        """Labels and values, for people."""
        rows = [("Revolution of the primaries", f"{self.revolution_days:.6g} days")]
        each = "a revolution"
        if not math.isclose(self.iterate_days, self.revolution_days):
            each = "an iterate"
            rows.append(("Mean time between iterates", f"{self.iterate_days:.6g} days"))
        if self.orbit_period_days is not None:
            each = "a segment"
            rows.append(("Period of the orbit", f"{self.orbit_period_days:.7g} days"))
        if self.lap_days:
            rows.append((f"A lap of {self.lap_body}", f"{self.lap_days:.6g} days"))
        if self.apsides_days:
            rows.append(("A turn of the apsides", f"{self.apsides_days:.6g} days"))
        if self.amplitude_km:
            rows.append(("Amplitude around the orbit", f"{_km(self.amplitude_km)} km"))
        if self.libration_days:
            rows.append(("Libration about the orbit", f"once in {self.libration_days:.6g} days"))
        if self.multipliers:
            rows.append(("Stability", stability_text(self.multipliers, self.doubling_days)))
        for number, days in enumerate(self.true_periods_days, 1):
            text = "none" if days is None else f"{days:.6g} days"
            rows.append((f"Period of angle {number}", text))
        for reach in self.distances:
            text = f"{_km(reach.least_km)} to {_km(reach.greatest_km)} km"
            remark = ", partly below its surface" if reach.least_km < reach.radius_km else ""
            rows.append((f"Distance to the centre of {reach.body}", text + remark))
        height = f"{_km(self.lowest_z_km)} to {_km(self.highest_z_km)} km"
        error = f"{self.position_error_km:.2g} km, {self.velocity_error_m_s:.2g} m/s"
        if self.amplitudes_km:
            sizes = ", ".join(map(_km, self.amplitudes_km))
            rows.append(("Amplitudes in x, y, z", f"{sizes} km, in the pulsating frame"))
        return [*rows, ("Out of the plane", height), (f"Invariance error {each}", error)]


def mission_summary(torus: Torus) -> MissionSummary:
    """The summary of a torus of a three-body system."""
    extrusion = Extrusion(torus)
    frame = extrusion.frame
    scales = frame.scales
    length_km = frame.units[0]
    iterate_days = frame.days(extrusion.iterate_time)
    least, greatest, sizes = _extremes(extrusion)
    periods = tuple(period and frame.days(period) for period in true_periods(extrusion))
    bodies = zip(scales.bodies, least, greatest, scales.radii, strict=False)
    return MissionSummary(
        frame.days(_TURN),
        tuple(
            iterate_days * torus.period / abs(turns) if turns else None
            for turns in torus.rotation_vector.tolist()
        ),
        tuple(BodyDistance(name, near, far, size * length_km) for name, near, far, size in bodies),
        least[2],
        greatest[2],
        *_invariance_error(extrusion),
        iterate_days,
        periods,
        **_orbit_facts(extrusion) or _lap_facts(extrusion, periods),
        ax_km=sizes["ax"] * length_km,
        ay_km=sizes["ay"] * length_km,
        az_km=max(-least[2], greatest[2]),
        amplitudes_km=tuple(sizes[f"half {axis}"] * length_km for axis in "xyz"),
    )


def sizes_text(facts: Mapping[str, Any]) -> str:
    """Ax, Ay and Az of an orbit's `facts`, about its own centre; empty where they are unknown."""
    if any(facts.get(name) is None for name in ("ax_km", "ay_km", "az_km")):
        return ""
    centre = facts.get("centre_y_km") or 0.0
    if abs(centre) < _OFF_AXIS * facts["ay_km"]:
        centre = 0.0
    sizes = facts["ax_km"], facts["ay_km"] - abs(centre), facts["az_km"]
    text = ", ".join(f"{abs(km):.{1 if abs(km) < 1e5 else 0}f}" for km in sizes)
    return f"{text} km, about y = {centre:.0f} km" if centre else f"{text} km"


def stability_text(multipliers: Sequence[float], doubling_days: float | None) -> str:
    if multipliers[0] <= 1:
        return f"stable: errors grow by less than {SLOWEST_GROWTH - 1:.0%} a period"
    doubling = f", and double in {doubling_days:.3g} days" if doubling_days else ""
    return f"unstable: errors grow {multipliers[0]:.4g} times a period{doubling}"


def _orbit_facts(extrusion: Extrusion) -> dict[str, Any]:
    if (stations := extrusion.torus.stations) is None:
        return {}
    length_km = extrusion.frame.units[0]
    factors = growth_factors(stations, extrusion.flow)
    days = extrusion.frame.days(stations.period)
    rotation = (extrusion.torus.metadata.get("orbit") or {}).get("rotation")
    turns = abs(math.remainder(rotation, 1)) if isinstance(rotation, float) else 0
    return {
        "orbit_period_days": days,
        "libration_days": days / turns if turns else None,
        "amplitude_km": mesh_from(stations, extrusion.flow).width * length_km,
        "multipliers": tuple(factors.tolist()),
        "doubling_days": doubling_time(factors, days),
    }


def _lap_facts(extrusion: Extrusion, periods: tuple[float | None, ...]) -> dict[str, Any]:
    if (lap := mean_lap(extrusion)) is None:
        return {}
    frame = extrusion.frame
    body, time = lap
    facts = {"lap_body": frame.body_phrase(body), "lap_days": frame.days(time)}
    # On a section crossed once a lap, the one angle left is the direction of the periapsis.
    if len(periods) == 1 and math.isclose(time, extrusion.iterate_time, rel_tol=1e-3):
        turns = abs(float(extrusion.torus.rotation_vector[0]))
        is_loop = extrusion.torus.period == 1 and turns > 0
        facts["apsides_days"] = facts["lap_days"] / turns if is_loop else None
    return facts


def _km(value: float) -> str:
    return f"{value:,.1f}".replace(",", " ").replace("-0.0", "0.0")


def _measures(frame: RotatingFrame, anomalies: Floats, states: Floats) -> Floats:
    """The distance to each body and the height z, in km, as (..., 3)."""
    return frame.reaches(states, anomalies)[..., [0, 1, 4]] * frame.units[0]


def _extremes(extrusion: Extrusion) -> tuple[list[float], list[float], dict[str, float]]:
    """The least and greatest of each measure, by climbing from a survey's best; and its sizes."""
    torus = extrusion.torus
    frame = extrusion.frame
    theta = even_points(max(64, _SURVEY_POINTS // torus.period), torus.dimension)
    shares = np.linspace(0, 1, _SURVEY_SPANS, endpoint=False)
    islands = [extrusion.iterate(theta, shares, j) for j in range(torus.period)]
    anomalies, states = (np.array(part) for part in zip(*islands, strict=True))
    survey = _measures(frame, anomalies, states)
    sizes = sizes_from(frame.reaches(states, anomalies).min(axis=(0, 1, 2)))
    halves = np.ptp(states[..., :3], axis=(0, 1, 2)) / 2
    sizes |= {f"half {axis}": half for axis, half in zip("xyz", halves.tolist(), strict=True)}

    def extreme(measure: int, sign: int) -> float:
        values = sign * survey[..., measure]
        best = float(values.max())
        scale = float(np.ptp(values))
        if scale <= 1e-12 * abs(best):
            return sign * best

        def height(island: int, angles: Floats, turns: Floats) -> Floats:
            found = _measures(frame, *extrusion.iterate(angles, turns, island))
            return (sign * found[..., measure] - best) / scale

        gains = [0.0]
        for flat in np.argsort(values, axis=None)[::-1][:_CLIMBS]:
            island, at_span, at_point = np.unravel_index(flat, values.shape)
            start = np.append(shares[at_span], theta[at_point])
            gains.append(_climb(partial(height, int(island)), start))
        return sign * (best + scale * max(gains))

    return [extreme(m, -1) for m in range(3)], [extreme(m, 1) for m in range(3)], sizes


def _climb(height: Callable[[Floats, Floats], Floats], start: Floats) -> float:
    """The top of the hill at `start`, which is a share of an iterate and then angles in turns.

    The hills are long ridges, so this takes Newton steps, from differences on a 3 × 3 × … grid.
    """
    from scipy.optimize import minimize

    size = len(start)
    steps = np.array([-_DIFFERENCE, 0, _DIFFERENCE])
    offsets = np.array(list(product(steps, repeat=size - 1)))
    middle = (..., *[1] * size)

    @cache
    def depth(*point: float) -> tuple[float, Floats, Floats]:
        grid = -height(point[1:] + offsets, point[0] + steps).reshape((3,) * size)
        slopes = np.array(np.gradient(grid, _DIFFERENCE, edge_order=2))
        axes = tuple(range(1, size + 1))
        curvature = np.array(np.gradient(slopes, _DIFFERENCE, axis=axes))
        return float(grid[middle]), slopes[middle], curvature[middle]

    result = minimize(
        lambda point: depth(*point)[:2],
        start,
        method="trust-exact",
        jac=True,
        hess=lambda point: depth(*point)[2],
        options={
            "initial_trust_radius": 0.02,
            "max_trust_radius": 0.2,
            "maxiter": 25,
            "gtol": 1e-4,
        },
    )
    return -float(result.fun)


def _invariance_error(extrusion: Extrusion) -> tuple[float, float]:
    """How far the flow lands from where the torus says, in km and in inertial m/s."""
    torus = extrusion.torus
    section = extrusion.section
    if torus.stations:
        miss, anomalies = torus.stations.misses(section.flow, even_points(_ERROR_POINTS, 2))
    else:
        theta = even_points(max(16, _ERROR_POINTS // torus.period), torus.dimension)
        starts = [torus.states(theta, island) for island in range(torus.period)]
        after = np.vstack([*starts[1:], torus.states(theta + torus.rotation_vector)])
        before = np.vstack(starts)
        anomalies = section.time
        images = section.flow.carry(section.lift(before), anomalies, section.return_times(before))
        miss = images - section.lift(after)
    physical = extrusion.frame.convert(followed(miss), anomalies, "inertial", "km")
    km, km_s = np.linalg.norm(physical.reshape(-1, 2, 3), axis=2).max(axis=0).tolist()
    return km, 1000 * km_s
