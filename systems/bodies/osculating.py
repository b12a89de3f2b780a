"""The states of a three-body model as osculating orbits about one of its bodies, and back.

The axes do not turn, and lie along the rotating ones at the state's own anomaly.
"""

from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats
from ...core.dynamics.flow import Section, Stroboscope
from ...core.dynamics.maps import SymplecticMap
from ...core.errors import InputError, finite_array
from .elements import ELEMENT_NAMES, Elements, states_with
from .frames import RotatingFrame, frame_of
from .influence import hill_radius
from .scales import FAR_OUT

_HELD_WITHIN = 1.5  # Hill radii; retrograde orbits stay about the smaller body a little beyond one


def mass_of(frame: RotatingFrame, body: int) -> float:
    """Its GM, where the semi-major axis and the mean motion of the primaries are 1."""
    return frame.mu if body else 1 - frame.mu


def about_body(frame: RotatingFrame, states: Floats, anomalies: ArrayLike, body: int) -> Floats:
    """The position and the velocity on axes that do not turn, in those same units."""
    offsets = states - frame.body_states[body]
    length, rate, growth = _scales_at(frame, anomalies)
    places = offsets[..., :3]
    velocities = offsets[..., 3:] + _carried(places, growth)
    return np.concatenate([length * places, length * rate * velocities], axis=-1)


def from_body(frame: RotatingFrame, relative: Floats, anomalies: ArrayLike, body: int) -> Floats:
    """The inverse of `about_body`."""
    length, rate, growth = _scales_at(frame, anomalies)
    places = relative[..., :3] / length
    velocities = relative[..., 3:] / (length * rate) - _carried(places, growth)
    return np.concatenate([places, velocities], axis=-1) + frame.body_states[body]


def elements_about(frame: RotatingFrame, state: Floats, anomaly: float, body: int) -> Elements:
    """Its `a_km` is in the primaries' semi-major axis. A straight fall has NaN for its angles."""
    with np.errstate(all="ignore"):
        return Elements.of(about_body(frame, state, anomaly, body), mass_of(frame, body))


def orbited_body(frame: RotatingFrame, state: Floats, anomaly: float) -> int:
    """The smaller body if the state is near it and bound to it, and otherwise the larger."""
    place, velocity = np.split(about_body(frame, state, anomaly, 1), 2)
    distance = float(np.linalg.norm(place))
    is_near = distance < _HELD_WITHIN * hill_radius(frame.mu)
    return 1 if is_near and distance * (velocity @ velocity) < 2 * frame.mu else 0


def elements_of(
    system: SymplecticMap, state: ArrayLike | str, about: str | None = None
) -> dict[str, Any]:
    """Give the osculating elements of a state of a three-body system. See `from_elements`.

    Parameters
    ----------
    system : System
    state : array_like (n,)
    about : str, optional
        The body. The default is the one that the state orbits.

    Returns
    -------
    dict
        Its `body`, `a_km` and `ecc`; and in degrees its `i`, `node`, `argument` and `anomaly`. A
        hyperbola has a negative `a_km`.

    Examples
    --------
    >>> system = ts.make_system("er3bp-spatial", primaries="earth-moon")
    >>> elements = ts.elements_of(system, ts.from_elements(system, "moon", 6000, 0.6, 56.2))
    >>> elements["body"], round(elements["a_km"], 3)
    ('Moon', 6000.0)
    """
    section, frame = _section_and_frame(system)
    checked = system.check_state(state)
    spatial = section.lift(checked)
    anomaly = float(section.start_times(checked))
    body = (
        orbited_body(frame, spatial, anomaly) if about is None else frame.scales.body_named(about)
    )
    found = asdict(elements_about(frame, spatial, anomaly, body))
    if not np.isfinite(list(found.values())).all():
        raise InputError(
            f"the state has no elements: it is on a line through {frame.body_phrase(body)}"
        )
    return {"body": frame.bodies[body]} | found | {"a_km": found["a_km"] * frame.units[0]}


def from_elements(
    system: SymplecticMap,
    about: str,
    a_km: ArrayLike,
    ecc: ArrayLike = 0.0,
    i: ArrayLike = 0.0,
    node: ArrayLike = 0.0,
    argument: ArrayLike = 0.0,
    anomaly: ArrayLike = 0.0,
) -> Floats:
    """Make the state of a three-body system that has some osculating elements.

    The elements' axes do not turn, and lie along the rotating ones at the start. Arrays broadcast.

    Parameters
    ----------
    system : System
    about : str
        A body's name, "larger" or "smaller".
    a_km : array_like
    ecc : array_like, default 0
    i, node, argument, anomaly : array_like, default 0
        In degrees. The inclination is to the primaries' plane, and the anomaly is the true one.

    Returns
    -------
    ndarray (..., n)

    Examples
    --------
    >>> system = ts.make_system("er3bp-spatial", primaries="earth-moon")
    >>> ts.from_elements(system, "moon", a_km=[6000, 9000], ecc=0.6, i=56.2, argument=90).shape
    (2, 6)
    """
    section, frame = _section_and_frame(system)
    if not isinstance(section, Stroboscope):
        raise InputError(
            f"elements give a start of er3bp-planar, er3bp-spatial or bicircular, not {system.name}"
        )
    body = frame.scales.body_named(about)
    given = zip(ELEMENT_NAMES, (a_km, ecc, i, node, argument, anomaly), strict=True)
    try:
        elements = np.stack(np.broadcast_arrays(*[finite_array(*each) for each in given]), axis=-1)
    except InputError:
        raise
    except ValueError:
        raise InputError("the shapes of the elements do not broadcast") from None
    return section.project(_states_with(system, body, elements, section.time))


def start_with_elements(
    system: SymplecticMap, start: Floats, about: str, elements: Floats
) -> Floats:
    """As `from_elements`, for any section: the state with these, at the time of `start`."""
    section, frame = _section_and_frame(system)
    time = float(section.start_times(start))
    state = _states_with(system, frame.scales.body_named(about), elements, time)
    return on_section(section, state, time)


def on_section(section: Section, state: Floats, time: float) -> Floats:
    """The flow's `state` as one of the section's map. Only a return map keeps the time."""
    return section.project(state if isinstance(section, Stroboscope) else np.append(state, time))


def _states_with(system: SymplecticMap, body: int, elements: Floats, time: float) -> Floats:
    """The flow's states, from elements in km and degrees."""
    _, frame = _section_and_frame(system)
    check_ellipses(elements, is_planar="z" not in system.coordinates)
    relative = states_with(elements / [frame.units[0], 1, 1, 1, 1, 1], mass_of(frame, body))
    states = from_body(frame, relative, time, body)
    if (furthest := np.linalg.norm(states[..., :3], axis=-1).max(initial=0.0)) >= FAR_OUT:
        raise InputError(
            f"a_km is too large: it puts a start {furthest:.0f} times the primaries' separation "
            "away, far beyond where an orbit has escaped"
        )
    return states


def check_ellipses(elements: Floats, is_planar: bool) -> None:
    axes, eccentricities, inclinations = elements.reshape(-1, 6).T[:3]
    rules = (
        (axes, (axes > 0) & (axes <= 1e15), "a_km must be positive, and at most 1e15"),
        (
            eccentricities,
            (eccentricities >= 0) & (eccentricities < 1),
            "ecc must be at least 0 and below 1",
        ),
        (inclinations, (inclinations >= 0) & (inclinations <= 180), "i must be from 0 to 180"),
    )
    for values, is_allowed, rule in rules:
        if not is_allowed.all():
            raise InputError(f"{rule}, not {values[~is_allowed][0]:g}")
    if is_planar and (inclinations % 180).any():
        raise InputError("a planar orbit has i = 0 or 180; for any other, use er3bp-spatial")


def _section_and_frame(system: SymplecticMap) -> tuple[Section, RotatingFrame]:
    section = system.section
    frame = frame_of(system)
    if section is None or frame is None:
        raise InputError(
            f"elements need a system with bodies, such as er3bp-spatial, not {system.name}"
        )
    return section, frame


def _scales_at(frame: RotatingFrame, anomalies: ArrayLike) -> tuple[Floats, Floats, Floats]:
    """The primaries' separation, the anomaly's rate, and the separation's growth a radian."""
    f = np.asarray(anomalies, dtype=np.float64)[..., None]
    length = frame.separation(f)
    return length, frame.speed(f) / length, frame.growth(f)


def _carried(places: Floats, growth: Floats) -> Floats:
    """The velocity of points that are at rest on the pulsating, rotating axes."""
    return places * growth + np.cross([0, 0, 1], places)
