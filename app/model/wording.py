"""Results in plain words."""

from dataclasses import asdict
from pathlib import PurePath

from ...core.outcome import Outcome, Status
from ...core.settings import Settings
from .project.orbit import Orbit
from .project.result import FROM_FILE, Activity, Result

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
_SHAPES = {1: "invariant circle", 2: "2-torus", 3: "3-torus"}


def headline(orbit: Orbit) -> str:
    if orbit.activity is Activity.QUEUED:
        return "Queued"
    if orbit.outcome is None or (orbit.is_pending and orbit.torus is None):
        plain = {Activity.RUNNING: "Searching…", Activity.IDLE: "Not examined"}
        return plain.get(orbit.activity, orbit.activity.value.capitalize())
    text = _verdict(orbit.outcome)
    return f"{text}, improving…" if orbit.activity is Activity.RUNNING else text


def explanation(orbit: Orbit) -> str:
    """What happened, and what to try."""
    outcome = orbit.outcome
    if orbit.search and orbit.activity is Activity.FAILED:
        return f"The search failed: {orbit.search.failure.rstrip('.')}. Press F5 to try again."
    if orbit.activity is Activity.STOPPED:
        kept = "this is the best result so far" if outcome else "it had found no torus yet"
        return f"The search was stopped; {kept}. Press F5 to search again."
    if outcome is None:
        return "" if orbit.is_pending else "Press F5, or click the orbit, to search for its torus."
    has_left = outcome.status in (Status.CHAOTIC, Status.ESCAPED, Status.COLLIDED)
    hint = " Tori start in the stability map's regular region."
    notes = "".join(
        f" Note: {note}{'' if note.endswith(('.', '?')) else '.'}" for note in outcome.notes
    )
    return outcome.message + (hint if has_left and orbit.space.system else "") + notes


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
    torus = orbit.torus
    return "" if torus is None else ", ".join(f"{w:.{digits}f}" for w in torus.rotation_vector)


def residual_text(value: float | None) -> str:
    return "" if value is None else f"{value:.1e}".replace("e-0", "e-")


def _verdict(outcome: Outcome) -> str:
    if outcome.status is Status.PERIODIC:
        return (
            "Fixed point" if outcome.period == 1 else f"Periodic orbit of period {outcome.period}"
        )
    if outcome.torus is None:
        return _HEADLINES[outcome.status]
    shape, period = _SHAPES[outcome.torus.dimension], outcome.torus.period
    if period > 1:
        return f"Chain of {period} islands, each {'an' if shape[0] == 'i' else 'a'} {shape}"
    return shape.capitalize() if shape[0] == "i" else f"Invariant {shape}"
