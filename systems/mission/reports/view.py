"""What a flight sees: sites on the Moon and the Earth, and the Earth itself."""

from dataclasses import dataclass
from functools import partial

import erfa
import numpy as np

from ....core.arrays import Floats
from ....core.dynamics.crossings import least, spells
from ....core.formats.ephemeris.orientation import earth_map_axes, moon_map_axes
from ....core.newton.open_arcs import Arcs
from ..sky.events import angles_between
from ..sky.frame import SkyFrame
from ..sky.pairs import RADII_KM
from .sites import Site

MAP_AXES = {"Moon": moon_map_axes, "Earth": earth_map_axes}
LONGEST_STEP = {"Moon": 86_400.0, "Earth": 7200.0}  # seconds, for under half a radian of spin
_WGS84 = 1


@dataclass(frozen=True, eq=False)
class EarthView:
    """`hidden` are the spells (S, 2) in which the Moon hides the Earth's centre. The others are
    the least and the greatest of the distance from it, and of the angle there from the Sun."""

    hidden: Floats
    range_km: tuple[float, float]
    sun_angle_degrees: tuple[float, float]


def place_and_zenith(site: Site) -> tuple[Floats, Floats]:
    """On its body's `MAP_AXES`: in km, and as a unit vector."""
    latitude, longitude = np.radians([site.latitude, site.longitude])
    up = erfa.s2c(longitude, latitude)
    if site.body == "Earth":
        return erfa.gd2gc(_WGS84, longitude, latitude, 0.0) / 1000, up
    return RADII_KM[site.body] * up, up


def gaps_in_view(frame: SkyFrame, arcs: Arcs, site: Site) -> Floats:
    """The spells (S, 2) in which the flight is below the site's mask, or behind the other body."""
    own = frame.bodies.index(site.body)
    place, up = place_and_zenith(site)

    def margin(states: Floats, times: Floats) -> Floats:
        axes = MAP_AXES[site.body](frame.table.epoch, times)
        bodies = frame.table.states(times)
        origin = bodies[..., own, :3] + place @ axes
        sight = states[..., :3] - origin
        other = bodies[..., 1 - own, :3] - origin
        above = np.pi / 2 - angles_between(sight, up @ axes) - np.radians(site.mask)
        return np.stack([above, _clear_of(sight, other, frame.radii[1 - own])], axis=-1)

    return _merged(np.vstack(spells(arcs.subdivided(LONGEST_STEP[site.body]).nodes, margin)))


def earth_view(frame: SkyFrame, arcs: Arcs) -> EarthView:
    extremes = least(arcs.nodes, partial(_range_and_angle, frame))[0].tolist()
    (hidden,) = spells(arcs.nodes, partial(_clear_of_the_moon, frame))
    return EarthView(hidden, (extremes[0], -extremes[2]), (extremes[1], -extremes[3]))


def _range_and_angle(frame: SkyFrame, states: Floats, times: Floats) -> Floats:
    earth, _, sun = np.moveaxis(frame.offsets(states, times), -2, 0)
    both = np.stack(
        [np.linalg.norm(earth, axis=-1), np.degrees(angles_between(-earth, sun - earth))]
    )
    return np.moveaxis(np.concatenate([both, -both]), 0, -1)


def _clear_of_the_moon(frame: SkyFrame, states: Floats, times: Floats) -> Floats:
    earth, moon, _ = np.moveaxis(frame.offsets(states, times), -2, 0)
    return _clear_of(earth, moon, frame.radii[1])[..., None]


def _clear_of(sight: Floats, body: Floats, radius: float) -> Floats:
    """How far the line of `sight` passes from a body, over its radius, less 1."""
    share = np.clip(np.sum(sight * body, axis=-1) / np.sum(sight**2, axis=-1), 0.0, 1.0)
    return np.linalg.norm(body - share[..., None] * sight, axis=-1) / radius - 1


def _merged(spans: Floats) -> Floats:
    """With those that overlap joined."""
    spans = spans[np.argsort(spans[:, 0])]
    ends = np.maximum.accumulate(spans[:, 1])
    is_first = spans[:, 0] > np.append(-np.inf, ends[:-1])
    return np.column_stack([spans[is_first, 0], ends[np.roll(is_first, -1)]])
