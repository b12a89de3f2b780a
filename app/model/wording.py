"""Results in plain words."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import PurePath

from ...core.dynamics.flow import Stroboscope
from ...core.formats.samples import periods_in_time
from ...core.phrases import capitalised, count_text
from ...core.results.outcome import Outcome, Status
from ...core.results.settings import Settings
from ...core.stability.regimes import Regime, Stabilities
from ...core.units import YEAR_DAYS, duration_text, error_text, number_text, range_text
from ...systems.magnetic.transform import transform_text
from ...systems.mission.orbits.element_ranges import ElementRanges
from ...systems.mission.orbits.summary import MissionSummary
from ..figures.charts.mission_charts import ring_kind
from ..operations.wording import frequency_rows, period_texts, rotation_vector_text
from ..project.family import periapsis_name
from ..project.libration import SectionPoint
from ..project.orbit import Orbit
from ..project.result import FROM_FILE, Activity, Result
from ..project.space import Space

RESIDUAL_HELP = {
    "rre": "R_RRE, the residual of the Birkhoff reduced rank extrapolation, against the length of "
    "the trajectory; R_WB is the weighted Birkhoff average's. They fall quickly on a regular orbit "
    "and stall on a chaotic one.",
    "log_posterior": "L_MAP, the log posterior of the rotation vector and the peaks' wavenumbers, "
    "against the number of peaks labelled. Higher is better.",
    "validation": "R_h, the relative error of the Fourier series on orbit points kept out of the "
    "fit, against the number of modes. Lower is better.",
    "kam": "R_KAM, how far the map moves points of the torus off their predicted images, relative "
    "to the size of h, against the number of modes. It needs the map. Lower is better.",
    "segment": "The largest gap between the end of one segment of the torus and the start of the "
    "next, at each step of Newton's method. It jumps as the torus is grown, and falls as it is "
    "corrected.",
    "invariance": "The invariance error at points that the fit never saw, over the torus's own "
    "extent; without a map, the error beyond the samples' own noise. An orbit is called a torus "
    "only when this is below 1e-3.",
}
_HEADLINES = {
    Status.CHAOTIC: "Chaotic: no torus",
    Status.ESCAPED: "Escaped: no torus",
    Status.COLLIDED: "Collided: no torus",
    Status.TRAPPED: "Trapped: no drift surface",
    Status.UNRESOLVED: "Unresolved",
}
# Below each error over the torus's extent: its grade, its tone, and its dots out of five.
_GRADES = (
    (1e-9, "Excellent", "good", 5),
    (1e-6, "Good", "ink", 4),
    (1e-4, "Fair", "ink", 3),
    (math.inf, "Rough", "warning", 2),
)


def headline(orbit: Orbit) -> str:
    if orbit.fleet:
        return "Fleet"
    if orbit.path:
        return "Flight" if orbit.flight else "A spacecraft's ephemeris"
    if orbit.activity is Activity.RUNNING and orbit.search and orbit.search.grown:
        return f"Growing: {orbit.search.grown.size} so far…"
    if orbit.activity is Activity.QUEUED:
        return "Queued"
    if orbit.outcome is None or (orbit.is_pending and orbit.torus is None):
        plain = {Activity.RUNNING: "Searching…", Activity.IDLE: "Not examined"}
        return plain.get(orbit.activity, capitalised(orbit.activity.value))
    text = _verdict(orbit.outcome)
    if (stations := orbit.torus and orbit.torus.stations) and len(stations.basis) == 1:
        text = "Quasi-periodic orbit (1-torus)" if stations.rotation[0] else "Periodic orbit"
    return f"{text}, improving…" if orbit.activity is Activity.RUNNING else text


def explanation(orbit: Orbit, shown: Sequence[str] = ()) -> str:
    """What happened, and what to try. Notes that are `shown` elsewhere are left out."""
    outcome = orbit.outcome
    if orbit.path:
        return orbit.note
    if orbit.search and orbit.activity is Activity.FAILED:
        return f"The search failed: {orbit.search.failure.rstrip('.')}. Press F5 to try again."
    if orbit.activity is Activity.STOPPED:
        kept = "this is the best result so far" if outcome else "it had found no torus yet"
        return f"The search was stopped; {kept}. Press F5 to search again."
    if outcome is None:
        return "" if orbit.is_pending else "Press F5, or click the orbit, to search for its torus."
    others = (note for note in outcome.notes if note not in shown)
    notes = "".join(f" Note: {note}{'' if note.endswith(('.', '?')) else '.'}" for note in others)
    return outcome.message + notes


def is_plain_success(result: Result) -> bool:
    """Whether its message tells no more than the headline and the accuracy do.

    Noise, or a search that was cut short, is added after the error. A project stores only the
    message, so that is what tells.
    """
    return result.outcome.torus is not None and result.outcome.message.endswith("of its extent.")


def accuracy(result: Result, summary: MissionSummary | None) -> tuple[str, str]:
    """A meter and words, and the theme's colour for them; "" if there is nothing to grade."""
    error = result.outcome.residuals.invariance
    if error is None:
        error = result.residual
    if result.outcome.torus is None or error is None:
        return "", "ink"
    _, grade, tone, filled = next(entry for entry in _GRADES if error < entry[0])
    off = f"{residual_text(error)} of its size"
    if summary is not None:
        off = f"{error_text(summary.position_error_km)} in the {summary.model} model"
    return f"{'●' * filled}{'○' * (5 - filled)} {grade} fit: off by {off}", tone


def missing_forces_text(summary: MissionSummary | None) -> tuple[str, str]:
    """What the model lacks for this orbit, and the theme's colour for that."""
    forces = summary.missing_forces if summary else ()
    remarks = summary.remarks if summary else ()
    text = " ".join(f"{capitalised(each)}." for each in remarks)
    return text, "warning" if any(force.is_comparable for force in forces) else "faint"


def key_figures(summary: MissionSummary) -> dict[str, str]:
    """What a designer reads first."""
    if summary.elements and summary.elements.periods_days:
        return _element_figures(summary, summary.elements)
    nearest = min(summary.distances, key=lambda reach: reach.least_km)
    figures = {}
    if summary.orbit_period_days:
        figures["Period"] = f"{number_text(summary.orbit_period_days, 5)} days"
    elif summary.lap_days:
        figures[f"A lap of {summary.lap_body}"] = f"{summary.period_text(summary.lap_days, 4)} days"
    if summary.apsides_days:
        days = summary.period_text(summary.apsides_days, 4)
        figures["Apsides turn in"] = f"{days} days (rotating frame)"
    if numbered := summary.numbered_periods_days:
        name = "Angles' periods" if len(numbered) > 1 else "Angle's period"
        figures[name] = f"{periods_text(summary)} days"
    if summary.amplitudes_km:
        figures["Amplitudes"] = f"{amplitudes_text(summary)} km in x, y, z (pulsating frame)"
    if summary.orbit_period_days and (days := summary.libration_days):
        degrees = 360 * summary.orbit_period_days / days
        figures["Libration"] = f"{summary.period_text(days, 3)} days ({degrees:.1f}° a lap)"
    if summary.range_km:
        figures["Range"] = f"{summary.range_text} from the periodic orbit's own point"
    ends = nearest.least_km, nearest.greatest_km
    distances = range_text(ends, summary.position_error_km, _km_decimals(ends[0]), " km")
    figures["Distance"] = f"{distances} from the centre ({nearest.body})"
    if summary.multipliers:
        days = summary.doubling_days
        figures["Stability"] = f"errors double in {number_text(days, 3)} days" if days else "stable"
    return figures


def _element_figures(summary: MissionSummary, elements: ElementRanges) -> dict[str, str]:
    """In fewer words than the summary's."""
    heights = elements.height_text(_km_decimals(elements.periapsis_height_km[0]))
    label = f"{periapsis_name(elements.body)} height"
    figures = {label: f"{heights}, for all time in the {summary.model} model"}
    figures |= {label.split()[0]: text for label, text in elements.texts(1).items()}
    names = {"apsides": "libration"} if elements.librates else {}
    periods = summary.named_periods_days.items()
    named = (f"{names.get(name, name)} {summary.period_text(days, 4)}" for name, days in periods)
    return figures | {"Periods": f"{', '.join(named)} days, on fixed axes"}


def _km_decimals(least_km: float) -> int:
    """So that a range has at least three figures."""
    return 0 if least_km >= 100 else 1


def figures_without_summary(orbit: Orbit) -> dict[str, str]:
    """A torus's transform or named frequencies, or the periods of its angles in samples."""
    if orbit.torus and (iota := orbit_transform(orbit)) is not None:
        return {"Rotational transform": transform_text(iota, orbit.torus)}
    if orbit.outcome and isinstance(orbit.outcome.frequencies, dict):
        rows = frequency_rows(orbit.outcome)
        return {capitalised(name): text for name, text in rows.items()}
    if not (orbit.space.is_samples and orbit.torus and orbit.torus.rotation_vector.all()):
        return {}
    step, unit = orbit.step or (1.0, "samples")
    periods = ", ".join(period_texts(periods_in_time(orbit.torus, step), orbit.torus, 6))
    return {"Periods": f"{periods} {unit}"}


def orbit_transform(orbit: Orbit) -> float | None:
    """That of a flux or drift surface."""
    measures = (orbit.torus and orbit.torus.metadata.get("measures")) or {}
    return iota if isinstance(iota := measures.get("iota"), float) else None


def lap_days(summary: MissionSummary) -> float | None:
    """As the key figures give it: on fixed axes where that is known, and else on rotating ones."""
    return summary.named_periods_days.get("lap") or summary.lap_days


def amplitudes_text(summary: MissionSummary) -> str:
    return ", ".join(number_text(round(km), 1) for km in summary.amplitudes_km or ())


def periods_text(summary: MissionSummary) -> str:
    return ", ".join(summary.period_text(days, 4) for days in summary.true_periods_days)


def regime_text(cell: Stabilities) -> str:
    """What the stability map found at one start."""
    days = float(cell.days)
    lasted = count_text(round(float(cell.iterates)), "iterate")
    if math.isfinite(days):
        is_long = days > 3 * YEAR_DAYS
        lasted = f"{number_text(days / YEAR_DAYS, 3)} years" if is_long else duration_text(days)
    regime = Regime(int(cell.regimes))
    if regime >= Regime.ESCAPED:
        return f"{regime.name.lower()} after {lasted}"
    return f"{regime.name.lower()} over {lasted}, MEGNO {float(cell.chaos):.1f}"


def section_text(space: Space) -> str:
    """What one dot of the section is."""
    section = space.section
    frame = space.frame
    if space.system and space.system.section_text:
        return space.system.section_text
    if space.system is None or section is None:
        return f"Each dot is one {'sample' if space.is_samples else 'iterate of the map'}."
    if not isinstance(section, Stroboscope):
        return f"{space.system.title}: each dot is one crossing."
    if frame is None:
        return f"Each dot is the state after another {section.period:.6g} of time."
    days = f" ({number_text(frame.days(section.period), 3)} days)" if frame.has_units else ""
    when = f"true anomaly {math.degrees(section.time):.4g}°"
    return f"One dot a revolution{days}, at {when}."


def result_label(result: Result) -> str:
    """What a result is, and how it differs from the orbit's others."""
    residual = residual_text(result.residual) if result.outcome.torus else ""
    if result.provenance.method == FROM_FILE:
        origin = [f"from {PurePath(result.provenance.file).name or 'a file'}"]
    else:
        chosen = asdict(result.settings or Settings()).items() - asdict(Settings()).items()
        changes = (f"{key.replace('_', ' ')} {value}" for key, value in chosen if key != "method")
        origin = [f"by {result.provenance.method}", *sorted(changes)]
    return ", ".join(filter(None, [_verdict(result.outcome), residual, *origin]))


def outdone_text(orbit: Orbit, result: Result) -> str:
    """For a new result that is not the one shown."""
    return (
        f"{orbit.name} still shows its earlier result, which is better than the new one "
        f"({result_label(result)}). The Search panel lists both."
    )


def rotation_text(orbit: Orbit, digits: int) -> str:
    return "" if orbit.torus is None else rotation_vector_text(orbit.torus, digits)


def residual_text(value: float | None) -> str:
    return "" if value is None else f"{value:.1e}".replace("e-0", "e-")


def _verdict(outcome: Outcome) -> str:
    if outcome.status is Status.PERIODIC:
        return (
            "Fixed point" if outcome.period == 1 else f"Periodic orbit of period {outcome.period}"
        )
    if outcome.torus is None:
        return _HEADLINES[outcome.status]
    dimension = outcome.torus.dimension
    period = outcome.torus.period
    if period > 1:
        island = "an invariant circle" if dimension == 1 else f"a {dimension}-torus"
        return f"Chain of {period} islands, each {island}"
    return "Invariant circle" if dimension == 1 else f"Invariant {dimension}-torus"


def setting_words(space: Space) -> list[str]:
    """What a name must add, to tell an orbit from its like in another model."""
    if (frame := space.frame) is None:
        return []
    are_named = frame.bodies[0][0].isupper()  # and not merely "larger body"
    primaries = "-".join(frame.bodies) if are_named else f"mu {frame.mu:.4g}"
    words = [f"e {frame.e:g}"] if frame.e else []
    words += [] if primaries == "Earth-Moon" else [primaries]
    return [*words, "with shape"] if frame.scales.shape else words


def crossing_name(at: SectionPoint, family: str, space: Space) -> str:
    """Such as "L2 Southern quasi-halo, C 3.14", for a torus around a member of `family`."""
    kind = ring_kind(family)[1] if family else "torus"
    return ", ".join([f"{at.point} {kind}", f"C {at.jacobi:.7g}", *setting_words(space)])


def newton_name(title: str, space: Space, settings: Settings) -> str:
    """Such as "L2 halo south 6.562 d, e 0.0549, 100 km"."""
    frame = space.frame
    period = settings.orbit_period or 0.0
    size = settings.amplitude_km
    lap = f"{frame.days(period):.4g} d" if frame and frame.has_units else f"{period:.4g}"
    sizes = ["largest" if isinstance(size, str) else f"{size:g} km"] if size else []
    return ", ".join([f"{title} {lap}", *setting_words(space), *sizes])
