"""What a mission designer asks of a torus, in kilometres and days."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from fractions import Fraction
from typing import Any, ClassVar

from ....core.dynamics.maps import ReturnMap
from ....core.newton.assembly import mesh_from
from ....core.newton.stability import SLOWEST_GROWTH, doubling_time, growth_factors
from ....core.notebook import Tabulated
from ....core.numerics.blas import one_blas_thread
from ....core.tori.extremes import Extremes, Range
from ....core.tori.torus import Torus
from ....core.tori.windings import first_states
from ....core.units import RANGE_PRECISION, earned_text, error_text, km_text, range_text
from ...bodies.frames import is_planar
from ...bodies.missing_forces import STATES_JUDGED, MissingForce
from ...three_body.description import forces_left_out
from ...three_body.flow import as_three_body
from ..wording import days_text
from .element_ranges import ElementRanges, element_ranges
from .extrusion import Extrusion
from .orbit_range import range_from_orbit_km
from .periapsis_range import distance_range
from .torus_error import Misses
from .true_periods import mean_lap, true_periods

_TURN = 2 * math.pi
_Y_REACH = 3  # their columns among the frame's reaches
_Z_REACH = 4
_LEAST_M_S = 1e-3  # a velocity's error that is worth a figure
_RESONANT_LAPS = 12  # revolutions of the primaries, within which such an orbit closes
_MEAN_DIGITS = 4  # of a mean over some hundred points of the torus
_OFF_AXIS = 0.01  # of its greatest |y|: an orbit whose centre is nearer y = 0 is about that


@dataclass(frozen=True)
class BodyDistance:
    """From the body's centre."""

    body: str
    least_km: float
    greatest_km: float
    radius_km: float


@dataclass(frozen=True, repr=False)
class MissionSummary(Tabulated):
    """Distances and heights are over the whole extruded torus, so for all time in the `model`.
    `missing_forces` are those that the model lacks and that matter to this orbit, and
    `notes_on_shape` say what the smaller body's J2 and C22 leave out, if it has them.

    The errors are the largest misses of points flown for one iterate, until the time that the
    torus predicts. An iterate takes `iterate_days` on average. `position_error_km` is also the
    error of every range in km, whose ends are found to a millionth of its width. `frequency_error`,
    in turns a day, is that of every period.

    `true_periods_days` are the angles' periods in the flow, and `angle_periods_days` the aliased
    ones that the map sees; an angle that stands still has None.

    `orbit_period_days` and the four after it are for a torus found by Newton's method, whose
    errors are after one segment. `multipliers` are sizes, over one period of its orbit; a stable
    torus has no `doubling_days`. Lap after lap, a trajectory passes round the periodic orbit
    once in `libration_days`. `range_km` is its least and greatest distance from that orbit's own
    point at the same time.

    `ax_km` is half the torus's range of x, and `ay_km` and `az_km` are its greatest |y| and |z|.
    `amplitudes_km` are half its ranges of all three, so about its own centre. Like `ax_km` they are
    in the pulsating frame, at the primaries' mean separation; all other km are true distances.

    A torus from a trajectory may circle `lap_body`, once in `lap_days` on average. Its apsides then
    turn once in `apsides_days`. Both are as seen in the rotating frame. `elements` are its ranges
    about the body that it orbits."""

    note: ClassVar[str] = (
        "A numbered angle's period is that of its strongest line in the rotating frame. "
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
    elements: ElementRanges | None = None
    model: str = "three-body"
    missing_forces: tuple[MissingForce, ...] = ()
    frequency_error: float = 0.0
    notes_on_shape: tuple[str, ...] = ()
    range_km: Range | None = None

    def __repr__(self) -> str:
        near = min(self.distances, key=lambda reach: reach.least_km)
        days = self.orbit_period_days or self.lap_days
        lap = f"{days_text(days)} a lap, " if days else ""
        return (
            f"<MissionSummary: {lap}{near.least_km:.0f} to {near.greatest_km:.0f} km from the "
            f"centre of {near.body}>"
        )

    @property
    def named_periods_days(self) -> dict[str, float]:
        return (self.elements and self.elements.periods_days) or {}

    @property
    def numbered_periods_days(self) -> tuple[float | None, ...]:
        """The angles' own periods, unless named ones say as much.

        In a resonance the lap keeps step with the primaries, and no name is of its libration.
        """
        if lap_days := self.named_periods_days.get("lap"):
            laps = self.revolution_days / lap_days
            is_resonant = math.isclose(Fraction(laps).limit_denominator(_RESONANT_LAPS), laps)
            return self.true_periods_days if is_resonant else ()
        named = [self.orbit_period_days or self.lap_days, self.libration_days, self.apsides_days]
        is_named = len([days for days in named if days]) >= len(self.true_periods_days)
        return () if is_named else self.true_periods_days

    @property
    def range_text(self) -> str:
        """Of `range_km`, with about three figures in its least, but nothing below a metre."""
        assert self.range_km is not None
        decimals = max(0, 2 - math.floor(math.log10(max(self.range_km[0], 0.1))))
        return range_text(self.range_km, self.position_error_km, decimals, " km")

    @property
    def remarks(self) -> list[str]:
        """What a reader of the rows must know."""
        return [*(force.note for force in self.missing_forces), *self.notes_on_shape]

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"note": self.note, "remarks": self.remarks}

    def period_text(self, days: float | None, digits: int = 6) -> str:
        """With at most so many digits, and fewer if they are not earned."""
        return earned_text(days, self.frequency_error * days**2, digits) if days else "none"

    def rows(self) -> list[tuple[str, str]]:
        """Labels and values, for people."""
        rows = [("These ranges hold", f"for all time in the {self.model} model")]
        if elements := self.elements:
            rows.append((f"Periapsis height over {elements.body}", elements.height_text(1)))
            texts = elements.texts(2)
            if "Inclination" in texts:
                texts["Inclination"] += ", to the primaries' plane"
            rows += texts.items()
        return [*rows, *self._period_rows(), *self._size_rows(), self._error_row()]

    def _period_rows(self) -> list[tuple[str, str]]:
        is_librating = self.elements is not None and self.elements.librates
        labels = {
            "lap": "Period of a lap, on fixed axes",
            "apsides": f"Period of the {'libration' if is_librating else 'apsides'}",
            "node": "Period of the node",
        }
        periods: dict[str, float | None] = {
            labels[name]: days for name, days in self.named_periods_days.items()
        }
        for number, days in enumerate(self.numbered_periods_days, 1):
            periods[f"Period of angle {number}"] = days
        rows = [
            (label, f"{self.period_text(days)} days" if days else "none")
            for label, days in periods.items()
        ]
        if self.orbit_period_days is not None:
            rows.append(("Period of the orbit", f"{self.orbit_period_days:.7g} days"))
        if self.libration_days:
            days = self.period_text(self.libration_days)
            rows.append(("Libration about the orbit", f"once in {days} days"))
        if self.lap_days:
            days = self.period_text(self.lap_days, _MEAN_DIGITS)
            rows.append((f"A lap of {self.lap_body}", f"{days} days, on rotating axes"))
        if self.apsides_days:
            days = self.period_text(self.apsides_days, _MEAN_DIGITS)
            rows.append(("A turn of the apsides", f"{days} days, on rotating axes"))
        if not math.isclose(self.iterate_days, self.revolution_days):
            days = self.period_text(self.iterate_days, _MEAN_DIGITS)
            rows.append(("Mean time between iterates", f"{days} days"))
        return [*rows, ("Revolution of the primaries", f"{self.revolution_days:.6g} days")]

    def _size_rows(self) -> list[tuple[str, str]]:
        error = self.position_error_km
        rows = []
        if self.amplitude_km:
            rows.append(("Amplitude around the orbit", f"{km_text(self.amplitude_km)} km"))
        if self.range_km:
            rows.append(("Range from the orbit's own point", self.range_text))
        if self.multipliers:
            rows.append(("Stability", stability_text(self.multipliers, self.doubling_days)))
        for reach in self.distances:
            text = range_text((reach.least_km, reach.greatest_km), error, 1, " km")
            remark = ", partly below its surface" if reach.least_km < reach.radius_km else ""
            rows.append((f"Distance to the centre of {reach.body}", text + remark))
        if self.amplitudes_km:
            doubts = (max(error, RANGE_PRECISION * km) for km in self.amplitudes_km)
            sizes = ", ".join(map(km_text, self.amplitudes_km, doubts))
            rows.append(("Amplitudes in x, y, z", f"{sizes} km, in the pulsating frame"))
        height = range_text((self.lowest_z_km, self.highest_z_km), error, 1, " km")
        return [*rows, ("Out of the plane", height)]

    def _error_row(self) -> tuple[str, str]:
        each = "a revolution"
        if self.orbit_period_days is not None:
            each = "a segment"
        elif not math.isclose(self.iterate_days, self.revolution_days):
            each = "an iterate"
        speed = f"under {_LEAST_M_S:g}"
        if self.velocity_error_m_s >= _LEAST_M_S:
            speed = earned_text(self.velocity_error_m_s, 0.0, 2)
        return f"Invariance error {each}", f"{error_text(self.position_error_km)}, {speed} m/s"

    def _table_rows(self) -> dict[str, object]:
        return dict(self.rows())


@one_blas_thread()
def mission_summary(torus: Torus) -> MissionSummary:
    """Describe a torus of a three-body system in km and days.

    Parameters
    ----------
    torus
        Of a system whose units are known, found by either method.

    Returns
    -------
    MissionSummary
        Its ranges, periods and errors. `rows()` has them as text, and `to_dict()` as JSON.

    Examples
    --------
    >>> preset = ts.load_preset("trojan")
    >>> torus = ts.find_torus(preset.system, preset.state).torus
    >>> ts.mission_summary(torus).model
    'three-body'
    """
    extrusion = Extrusion(torus)
    frame = extrusion.frame
    length_km = frame.units[0]
    iterate_days = frame.days(extrusion.iterate_time)
    extremes = Extremes(extrusion)
    misses = Misses.of(extrusion)

    def km_range(column: int) -> Range:
        return extremes.range_of(lambda *at: frame.reaches(*at)[..., column] * length_km)

    def half_range(axis: int) -> float:
        least, greatest = extremes.range_of(lambda states, _: states[..., axis])
        return (greatest - least) / 2 * length_km

    distances = [distance_range(extrusion, extremes, body) for body in range(2)]
    is_flat = is_planar(extremes.states)
    lowest_z, highest_z = (0.0, 0.0) if is_flat else km_range(_Z_REACH)
    halves = half_range(0), half_range(1), 0.0 if is_flat else half_range(2)
    periods = tuple(period and frame.days(period) for period in true_periods(extrusion))
    facts = _orbit_facts(extrusion)
    if not facts:
        lap = mean_lap(extrusion)
        facts = _lap_facts(extrusion, *lap, periods) if lap else {}
        facts["elements"] = element_ranges(extrusion, extremes, misses, distances, lap and lap[0])
    cycle_days = iterate_days * torus.period
    return MissionSummary(
        frame.days(_TURN),
        tuple(
            cycle_days / abs(turns) if turns else None for turns in torus.rotation_vector.tolist()
        ),
        tuple(
            BodyDistance(name, least * length_km, greatest * length_km, radius * length_km)
            for name, (least, greatest), radius in zip(
                frame.bodies, distances, frame.radii, strict=True
            )
        ),
        lowest_z,
        highest_z,
        *misses.largest(frame),
        iterate_days,
        periods,
        **facts,
        ax_km=halves[0],
        ay_km=max(map(abs, km_range(_Y_REACH))),
        az_km=max(-lowest_z, highest_z),
        amplitudes_km=halves,
        model=as_three_body(extrusion.flow).model_name,
        missing_forces=_missing_forces(extrusion),
        frequency_error=float(torus.rotation_errors.sum()) / cycle_days,
        notes_on_shape=frame.scales.notes_on_shape,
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
        "range_km": range_from_orbit_km(extrusion),
        "multipliers": tuple(factors.tolist()),
        "doubling_days": doubling_time(factors, days),
    }


def _lap_facts(
    extrusion: Extrusion, body: int, time: float, periods: tuple[float | None, ...]
) -> dict[str, Any]:
    """Of an orbit that circles `body` once in this `time`."""
    frame = extrusion.frame
    facts: dict[str, Any] = {"lap_body": frame.body_phrase(body), "lap_days": frame.days(time)}
    # On a section at one energy that is crossed once a lap, the one angle left is the direction
    # of the periapsis. A return map's one angle is the anomaly.
    is_once_a_lap = math.isclose(time, extrusion.iterate_time, rel_tol=1e-3)
    if len(periods) == 1 and is_once_a_lap and not isinstance(extrusion.system, ReturnMap):
        turns = abs(float(extrusion.torus.rotation_vector[0]))
        is_loop = extrusion.torus.period == 1 and turns > 0
        facts["apsides_days"] = facts["lap_days"] / turns if is_loop else None
    return facts


def _missing_forces(extrusion: Extrusion) -> tuple[MissingForce, ...]:
    """Judged on the orbit's first states, as its verdict's were."""
    torus = extrusion.torus
    states = first_states(torus, math.ceil(STATES_JUDGED / torus.period))
    return forces_left_out(extrusion.section, states)
