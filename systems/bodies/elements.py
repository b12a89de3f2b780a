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
        place, velocity = state[:3], state[3:]
        pole = np.cross(place, velocity)
        pole /= np.linalg.norm(pole)
        node = np.cross([0.0, 0.0, 1.0], pole)
        if np.linalg.norm(node) < _UNDEFINED:
            node = np.array([1.0, 0.0, 0.0])
        laplace = eccentricity_vectors(state, gm)
        periapsis = laplace if np.linalg.norm(laplace) > _UNDEFINED else node

        def degrees(start: Floats, end: Floats) -> float:
            return _degrees(float(np.cross(start, end) @ pole), float(start @ end))

        return cls(
            a_km=float(sizes_and_shapes(state, gm)[0]),
            ecc=float(np.linalg.norm(laplace)),
            i=float(np.degrees(np.arctan2(np.hypot(pole[0], pole[1]), pole[2]))),
            node=_degrees(node[1], node[0]),
            argument=degrees(node, periapsis),
            anomaly=degrees(periapsis, place),
        )


ELEMENT_NAMES = tuple(each.name for each in fields(Elements))


def states_with(elements: Floats, gm: float) -> Floats:
    """The inverse of `Elements.of`, for rows of elements (..., 6) of ellipses."""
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


def _degrees(sine: float, cosine: float) -> float:
    """From 0 to 360. What is below 0 only by rounding is 0."""
    angle = float(np.degrees(np.arctan2(sine, cosine)))
    return angle + 360 if angle < -_ROUNDING else max(0.0, angle)
