"""An orbit of the three-body problem as a trajectory, with the words for how it ends."""

import math

from ...core.arrays import Floats
from ...core.trajectory import Trajectory
from ..bodies.frames import RotatingFrame
from ..bodies.osculating import elements_about, orbited_body
from . import kernels
from .integrator import ESCAPE_RADIUS, Iterates
from .return_kernel import MAX_RETURN_TIME

ESCAPE_NOTE = f"went beyond {ESCAPE_RADIUS:g} times the primaries' separation"
_KOZAI_TILT = math.degrees(math.acos(math.sqrt(3 / 5)))  # beyond it a circular orbit is unstable


def trajectory_of(run: Iterates, frame: RotatingFrame, start: Floats, anomaly: float) -> Trajectory:
    """`start` is the first state, as a spatial one, at this true `anomaly`."""
    hit = f"hit {frame.body_phrase(run.body or 0)}"
    is_inside = run.body is not None and not (run.end_time or run.span)
    if is_inside and frame.scales.length_km:
        km = frame.distances(start, anomaly)[run.body] * frame.scales.length_km
        hit += f" (it starts inside, {km:.0f} km from the centre)"
    notes = {
        kernels.DONE: "",
        kernels.ESCAPED: ESCAPE_NOTE,
        kernels.HIT_NEAR: hit,
        kernels.HIT_FAR: hit,
        kernels.TOO_COARSE: f"needs more than {kernels.MAX_STEPS} integration steps a period",
        kernels.NO_RETURN: f"stayed off the section for {MAX_RETURN_TIME:g} time units",
    }
    remedy = ""
    if run.ending == kernels.NO_RETURN:
        remedy = "choose another section"
    elif is_inside:
        remedy = "start outside it"
    elif run.body is not None:
        remedy = _why_it_fell(frame, start, anomaly, run.body)
    return Trajectory(
        run.states,
        run.fate,
        run.end_time,
        notes[run.ending],
        run.steps,
        run.variable_steps,
        end_remedy=frame.scales.remark_on_units(start[:3]) or remedy,
    )


def _why_it_fell(frame: RotatingFrame, start: Floats, anomaly: float, body: int) -> str:
    """With the remedy. It is empty unless the start is an ellipse about the body that was hit."""
    elements = elements_about(frame, start, anomaly, body)
    if orbited_body(frame, start, anomaly) != body or not elements.ecc < 1:
        return ""
    axis = elements.a_km  # in the model's unit, as the state is
    if (depth := frame.radii[body] - axis * (1 - elements.ecc)) > 0:
        return f"its periapsis starts {frame.length_text(depth)} below the surface, so raise that"
    tide = f"{frame.body_phrase(1 - body)}'s tide"
    if _KOZAI_TILT < elements.i < 180 - _KOZAI_TILT:
        return (
            f"{tide} stretches so steep an orbit (the Lidov-Kozai effect), so try a frozen orbit, "
            "or one nearer the primaries' plane"
        )
    return f"{tide} lowered its periapsis, so try another size or eccentricity"
