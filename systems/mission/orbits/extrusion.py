"""A torus of a map, carried along the flow to the continuous orbit among the bodies.

A span is the true anomaly past the section, in radians. Results are spatial states.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from ....core.arrays import Floats
from ....core.errors import InputError, finite_array
from ....core.phrases import count_text
from ....core.tori.carried_torus import CarriedTorus
from ....core.tori.torus import Torus
from ...base import BaseSystem
from ...bodies.frames import frame_of
from ...registry import SYSTEMS, example_parameters, make_system

MAX_REVOLUTIONS = 10_000
MAX_STATES = 5_000_000  # which is 240 MB
NEEDS_FLOW = "a system with a flow among bodies, such as er3bp-spatial"


class Extrusion(CarriedTorus):
    """Of a torus whose system may be any that has a flow with a rotating frame."""

    def __init__(self, torus: Torus) -> None:
        self.system = system_of(torus)
        section = self.system.section
        frame = frame_of(self.system)
        assert section is not None and frame is not None
        super().__init__(torus, section)
        self.frame = frame


def can_extrude(torus: Torus) -> bool:
    name = torus.metadata.get("system")
    return name in SYSTEMS and frame_of(make_system(name, **example_parameters(name))) is not None


def system_of(torus: Torus) -> BaseSystem:
    """The three-body system that `torus` belongs to."""
    name = torus.metadata.get("system")
    if not can_extrude(torus):
        raise InputError(f"this needs {NEEDS_FLOW}; the torus is of {name or 'imported samples'}")
    system = make_system(str(name), **(torus.metadata.get("parameters") or {}))
    if torus.observable.state_size != len(system.coordinates):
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
    """Carry points of a three-body torus along the flow.

    Parameters
    ----------
    torus : Torus
    theta : array_like (N, d)
        The points' angles, in turns.
    spans : array_like (F,)
        Radians of the primaries' true anomaly, past the section.
    island : int, default 0
    frame : str, default "rotating"
        Or "inertial".
    units : {"model", "km"}, default "model"
        With "km", velocities are in km/s.

    Returns
    -------
    ndarray (F, N, 6)

    Examples
    --------
    >>> preset = ts.load_preset("trojan")
    >>> torus = ts.find_torus(preset.system, preset.state).torus
    >>> ts.extrude(torus, [[0.0, 0.0]], np.linspace(0, 2 * np.pi, 50), units="km").shape
    (50, 1, 6)
    """
    extrusion = Extrusion(torus)
    checked = _checked_spans(spans)
    angles = finite_array("theta", theta)
    if angles.size // torus.dimension * len(checked) > MAX_STATES:
        raise InputError(f"an extrusion holds at most {MAX_STATES} states; ask for fewer")
    states = extrusion.states(angles, checked, island)
    anomalies = (
        extrusion.start_times(angles.reshape(-1, torus.dimension), island) + checked[:, None]
    )
    return extrusion.frame.convert(states, anomalies, frame, units)


def follow(
    torus: Torus,
    spans: ArrayLike,
    *,
    theta: ArrayLike | None = None,
    frame: str = "rotating",
    units: str = "model",
) -> Floats:
    """The one orbit through the angles `theta` (default: the start), as (F, 6)."""
    angles = checked_angles(torus, theta)
    extrusion = Extrusion(torus)
    checked = _checked_spans(spans)
    anomalies = extrusion.start_time(angles) + checked
    return extrusion.frame.convert(extrusion.path(angles, checked), anomalies, frame, units)


def checked_angles(torus: Torus, theta: ArrayLike | None) -> Floats:
    """Those of one point, by default the start."""
    angles = np.zeros(torus.dimension) if theta is None else finite_array("theta", theta).ravel()
    if len(angles) != torus.dimension:
        needed = count_text(torus.dimension, "value")
        raise InputError(f"theta needs {needed} for this torus, not {len(angles)}")
    return angles


def _checked_spans(spans: ArrayLike) -> Floats:
    checked = finite_array("the spans", spans).ravel()
    if np.any(np.abs(checked) > 2 * math.pi * MAX_REVOLUTIONS):
        raise InputError(f"an orbit is followed for at most {MAX_REVOLUTIONS} revolutions")
    return checked
