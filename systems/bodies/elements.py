"""The osculating elements of an orbit about one body."""

from dataclasses import dataclass, fields

import numpy as np

from ...core.arrays import Floats

_UNDEFINED = 1e-12  # a sine of the inclination, or an eccentricity, that gives no direction
_ROUNDING = 1e-9  # degrees


@dataclass(frozen=True)
class Elements:
    """Angles are in degrees, and `anomaly` is the true one. An orbit in the plane has its node on
    the x axis, and a circular one its periapsis at the node."""

    a_km: float
    ecc: float
    i: float
    node: float
    argument: float
    anomaly: float

    @classmethod
    def of(cls, state: Floats, gm: float) -> "Elements":
        """`state` is in km and km/s, about the body, on axes that do not turn."""
        return cls(*element_rows(state, gm).tolist())


ELEMENT_NAMES = tuple(each.name for each in fields(Elements))


def element_rows(states: Floats, gm: float) -> Floats:
    """The `Elements` of each of `states`, as (..., 6)."""
    places = states[..., :3]
    poles = np.cross(places, states[..., 3:])
    poles /= np.linalg.norm(poles, axis=-1, keepdims=True)
    nodes = _or_else(np.cross([0.0, 0.0, 1.0], poles), np.array([1.0, 0.0, 0.0]))
    periapses = _or_else(eccentricity_vectors(states, gm), nodes)

    def between(start: Floats, end: Floats) -> Floats:
        return _degrees(np.sum(np.cross(start, end) * poles, axis=-1), np.sum(start * end, axis=-1))

    columns = (
        *sizes_and_shapes(states, gm),
        np.degrees(np.arctan2(np.hypot(poles[..., 0], poles[..., 1]), poles[..., 2])),
        _degrees(nodes[..., 1], nodes[..., 0]),
        between(nodes, periapses),
        between(periapses, places),
    )
    return np.stack(columns, axis=-1)


def states_with(elements: Floats, gm: float) -> Floats:
    """The inverse of `element_rows`, for rows of elements (..., 6) of ellipses."""
    axis, ecc = np.moveaxis(elements[..., :2], -1, 0)
    i, node, argument, anomaly = np.radians(np.moveaxis(elements[..., 2:], -1, 0))
    tilt = np.where(elements[..., 2] % 180 == 0, 0.0, np.sin(i))  # so a planar orbit is exactly so
    to_node = np.stack([np.cos(node), np.sin(node), 0 * node], axis=-1)
    ahead = np.stack([-np.sin(node) * np.cos(i), np.cos(node) * np.cos(i), tilt], axis=-1)
    latitude = (argument + anomaly)[..., None]
    outward = to_node * np.cos(latitude) + ahead * np.sin(latitude)
    along = ahead * np.cos(latitude) - to_node * np.sin(latitude)
    latus = (axis * (1 - ecc**2))[..., None]
    nearness = (1 + ecc * np.cos(anomaly))[..., None]
    velocity = np.sqrt(gm / latus) * (
        (ecc * np.sin(anomaly))[..., None] * outward + nearness * along
    )
    return np.concatenate([latus / nearness * outward, velocity], axis=-1)


def sizes_and_shapes(states: Floats, gm: float) -> tuple[Floats, Floats]:
    """The semi-major axis, which is negative for a hyperbola, and the eccentricity of each."""
    distances = np.linalg.norm(states[..., :3], axis=-1)
    axes = 1 / (2 / distances - np.sum(states[..., 3:] ** 2, axis=-1) / gm)
    return axes, np.linalg.norm(eccentricity_vectors(states, gm), axis=-1)


def eccentricity_vectors(states: Floats, gm: float) -> Floats:
    places, velocities = states[..., :3], states[..., 3:]
    outward = places / np.linalg.norm(places, axis=-1, keepdims=True)
    return np.cross(velocities, np.cross(places, velocities)) / gm - outward


def _or_else(directions: Floats, others: Floats) -> Floats:
    is_undefined = np.linalg.norm(directions, axis=-1, keepdims=True) < _UNDEFINED
    return np.where(is_undefined, others, directions)


def _degrees(sines: Floats, cosines: Floats) -> Floats:
    """From 0 to 360. What is below 0 only by rounding is 0."""
    angles = np.degrees(np.arctan2(sines, cosines))
    return np.where(angles < -_ROUNDING, angles + 360, np.maximum(angles, 0.0) + 0.0)
