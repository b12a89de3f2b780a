"""A torus of the once-a-revolution map, carried along the flow to the continuous orbit.

A span is the true anomaly past the section f0, in radians. Results are spatial states.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from ....core.arrays import Floats
from ....core.errors import InputError, finite_array
from ....core.torus import Torus
from ...registry import SYSTEMS, make_system
from ..dynamics.elliptic import Er3bp
from .frames import body_states, convert, physical_units

MAX_REVOLUTIONS = 10_000
MAX_STATES = 5_000_000
_NODES_A_STEP, _SPLINE_DEGREE = 24, 9


def can_extrude(torus: Torus) -> bool:
    return issubclass(SYSTEMS.get(torus.metadata.get("system") or "", object), Er3bp)


def system_of(torus: Torus) -> Er3bp:
    """The three-body system that `torus` belongs to."""
    name = torus.metadata.get("system")
    if not can_extrude(torus):
        raise InputError(
            "only a torus of er3bp-planar or er3bp-spatial has a flow and physical units; "
            f"this one is of {name or 'imported samples'}"
        )
    system = make_system(str(name), **(torus.metadata.get("parameters") or {}))
    if not isinstance(system, Er3bp) or torus.observable.state_size != len(system.coordinates):
        raise InputError(f"the torus is damaged: its states are not those of {name}")
    return system


def extrude(
    torus: Torus,
    theta: ArrayLike,
    spans: ArrayLike,
    *,
    island: int = 0,
    frame: str = "rotating",
    units: str = "model",
) -> Floats:
    """The torus's points at angles `theta` (N, d) after each of `spans` (F,), as (F, N, 6)."""
    system = system_of(torus)
    starts = system.to_spatial(torus.states(theta, island)).reshape(-1, 6)
    checked = _checked_spans(spans)
    if len(starts) * len(checked) > MAX_STATES:
        raise InputError(f"an extrusion holds at most {MAX_STATES} states; ask for fewer")
    anomalies = system.model.f0 + checked[:, None]
    return convert(system, carry(system, starts, checked), anomalies, frame, units)


def follow(
    torus: Torus,
    spans: ArrayLike,
    *,
    theta: ArrayLike | None = None,
    frame: str = "rotating",
    units: str = "model",
) -> Floats:
    """The one orbit through the angles `theta` (default: the start), as (F, 6)."""
    angles = np.zeros(torus.dimension) if theta is None else finite_array("theta", theta).ravel()
    if len(angles) != torus.dimension:
        raise InputError(f"theta needs {torus.dimension} values for this torus, not {len(angles)}")
    system, checked = system_of(torus), _checked_spans(spans)
    start = torus.states(angles[None])
    nodes = _interpolation_nodes(system, start[0], checked)
    states = carry(system, system.to_spatial(start), nodes)[:, 0]
    if nodes is not checked:
        from scipy.interpolate import make_interp_spline

        states = np.asarray(
            make_interp_spline(nodes, states, k=_SPLINE_DEGREE)(checked), np.float64
        )
    return convert(system, states, system.model.f0 + checked, frame, units)


def body_positions(
    torus: Torus, spans: ArrayLike, *, frame: str = "rotating", units: str = "model"
) -> Floats:
    """The larger and the smaller body at each of `spans`, as (F, 2, 3)."""
    system, checked = system_of(torus), _checked_spans(spans)
    states = np.tile(body_states(system), (len(checked), 1, 1))
    return convert(system, states, system.model.f0 + checked[:, None], frame, units)[..., :3]


def body_sizes(torus: Torus, units: str = "model") -> dict[str, float]:
    """The radius of each body by name, larger first, in km or else in semi-major axes."""
    system = system_of(torus)
    unit = physical_units(system)[0] if units == "km" else 1.0
    return dict(zip(system.scales.bodies, (unit * r for r in system.scales.radii), strict=True))


def carry(system: Er3bp, starts: Floats, spans: Floats) -> Floats:
    """Spatial `starts` on the section after each of `spans`, each reached from the one before."""
    images = np.empty((len(spans), *starts.shape))
    states, reached = starts, 0.0
    for index in np.argsort(spans):
        pieces = max(1, math.ceil(abs(spans[index] - reached) / (2 * math.pi)))
        for stop in np.linspace(reached, spans[index], pieces + 1)[1:].tolist():
            states, reached = system.flow(states, system.model.f0 + reached, stop - reached), stop
        images[index] = states
    return images


def _interpolation_nodes(system: Er3bp, start: Floats, spans: Floats) -> Floats:
    """Fewer spans, through which a spline gives the orbit to rounding; or else `spans` itself."""
    revolutions = float(np.ptp(spans)) / (2 * math.pi) if len(spans) else 0.0
    steps = system.orbit(start, 2 + math.ceil(revolutions)).steps
    count = math.ceil(revolutions * steps * _NODES_A_STEP)
    if not 2 * _SPLINE_DEGREE < count < len(spans):
        return spans
    return np.linspace(spans.min(), spans.max(), count)


def _checked_spans(spans: ArrayLike) -> Floats:
    checked = finite_array("the spans", spans).ravel()
    if np.any(np.abs(checked) > 2 * math.pi * MAX_REVOLUTIONS):
        raise InputError(f"an orbit is followed for at most {MAX_REVOLUTIONS} revolutions")
    return checked
