"""Published fleets, and plain numpy that scores them. benchmarks/fleets.py reads this too."""

from datetime import datetime
from functools import cache

import numpy as np
import torusscope as ts
from torusscope.core.formats.ephemeris.orientation import moon_map_axes

GM, RADIUS = 4902.800076, 1737.4
EPOCHS = ("2027-03-01", "2029-01-09", "2031-07-19", "2033-11-05", "2036-04-23")
FOUR_RELAYS = ["lap=0", "lap=270", "lap=90,node=120", "lap=180,node=240"]

# T. Ely, J. Astronaut. Sci. 53 (2005). His elements are on the Earth's orbit plane, with the node
# where the Moon's equator crosses it; this is their state on the ICRF. The shares are of ten years
# at the south pole: of each above 10°, of two above 10°, and of two above 15°.
ELY_EPOCH = "2009-07-01T01:00"
ELY_STATE = [1079.474062, -335.313826, 2359.806480, -0.873654557, 1.371590991, 0.594540641]
ELY_SHARES = [0.7335, 0.73399, 0.73375, 1.0, 0.99468]

# NASA's LCRNS Reference Constellation 3.1, and an earlier release's figures for 30 days of it: the
# shares with 1 to 5 in view, with GDOP below 6, and that in the worst day.
LCRNS_EPOCH = "2027-03-01T00:00:00 UTC"
LCRNS_STATES = [
    [-198.931445, 386.023132, 3458.355412, -1.539867, 0.022243, -0.091059],
    [1089.980598, -2260.918271, -18984.562823, 0.280301, -0.004049, 0.016575],
    [9187.665852, -260.470721, -8543.222759, 0.273629, 0.417588, -0.313828],
    [6484.019002, 14329.883921, -7966.345594, -0.258433, 0.033951, 0.235264],
    [-5074.242314, 14473.022751, -8638.530033, -0.229931, -0.026926, -0.264381],
]
LCRNS_SERVICE = {
    "-90,0,0": [1, 1, 1, 1, 0.275, 0.63, 0.478],
    "-90,0,10": [1, 1, 1, 0.934, 0.15, 0.525, 0.375],
    "-75,0,5": [1, 1, 1, 0.909, 0.229, 0.521, 0.337],
}

# Two members opposite each other on a torus of 50 km, over 180 days: the family, its period, and
# their range in km in the model and from 2030-01-01.
FORMATIONS = {
    "NRHO": ("l2-halo-south", 6.5624, (25.2, 624.0), (24.6, 602.3)),
    "DRO": ("dro", 13.0, (36.6, 179.9), (22.5, 201.7)),
}


@cache
def lunar_torus(*elements, e=0.0549, section="auto"):
    system = ts.make_system("er3bp-spatial", primaries="earth-moon", e=e)
    return ts.find_torus(system, ts.from_elements(system, "moon", *elements), section=section).torus


def ely_torus():
    return lunar_torus(6541.4, 0.6, 56.2, 0, 90, 0)


def relay_torus():
    return lunar_torus(11_315.9, 0.692, 56, 0, 90, 0)


@cache
def formation_torus(name, km=50):
    family, days, *_ = FORMATIONS[name]
    orbit = ts.find_family(family).member(period_days=days)
    system = ts.make_system("er3bp-spatial", primaries="earth-moon")
    settings = {"method": "newton", "orbit_period": orbit.period, "amplitude_km": km}
    return ts.find_torus(system, orbit.state, **settings).torus


@cache
def lcrns():
    return ts.fleet(LCRNS_STATES, about="moon", epoch=LCRNS_EPOCH, span_days=30)


def elys_own_fleet():
    placed = ts.place(ELY_STATE, epoch=ELY_EPOCH, about="moon")
    torus = ts.find_torus(placed.system, placed.state, section="auto").torus
    return ts.fleet(torus, walker="3/1/0", epoch=ELY_EPOCH, span_days=3652)


def elys_shares(fleet):
    low, high = ts.fleet_report(fleet, ["-90,0,10", "-90,0,15"]).sites
    return [*low.member_shares, low.shares[1], high.shares[1]]


def service(view):
    return [*view.shares, view.gdop_share, view.worst_day]


def plain_service(fleet, sites, gdop=6.0, step_s=60.0):
    """As `service`, and the longest gap in hours, by flying to each sample and inverting HᵀH."""
    seconds = np.arange(step_s / 2, fleet.leader.days * 86_400, step_s)
    axes = moon_map_axes(datetime.fromisoformat(fleet.leader.epoch), seconds)
    inertial = np.stack([each.flight.at(seconds / 86_400)[:, :3] for each in fleet.members], axis=1)
    places = inertial @ axes.mT
    day = round(86_400 / step_s)
    for site in sites:
        latitude, longitude, mask = np.radians(site)
        up = np.append(np.cos(latitude) * np.array([np.cos(longitude), np.sin(longitude)]), 0)
        up[2] = np.sin(latitude)
        sights = places - RADIUS * up
        sights /= np.linalg.norm(sights, axis=2, keepdims=True)
        is_seen = sights @ up > np.sin(mask)
        counts = is_seen.sum(axis=1)
        rows = np.concatenate([sights, np.ones_like(sights[..., :1])], axis=2) * is_seen[..., None]
        is_fix = counts >= 4
        normal = rows[is_fix].mT @ rows[is_fix]
        is_fix[counts >= 4] = np.abs(np.trace(np.linalg.inv(normal), axis1=1, axis2=2)) < gdop**2
        sums = np.append(0, is_fix.cumsum())
        gap = np.diff(np.flatnonzero([1, *counts, 1])).max() - 1
        shares = [np.mean(counts > number) for number in range(len(fleet.members))]
        yield [*shares, is_fix.mean(), (sums[day:] - sums[:-day]).min() / day], gap * step_s / 3600


def plain_spacing(states):
    """Each member's degrees ahead of the first, from states (N, T, 6) that are close in time.

    It is the mean anomaly and the angle of the periapsis in the first one's plane, so it needs no
    plane of reference, and serves for members that share a plane.
    """
    places, velocities = states[..., :3], states[..., 3:]
    radii = np.linalg.norm(places, axis=-1)
    axis = 1 / (2 / radii - np.sum(velocities**2, axis=-1) / GM)
    e_sin = np.sum(places * velocities, axis=-1) / np.sqrt(GM * axis)
    anomaly = np.arctan2(e_sin, 1 - radii / axis) - e_sin
    poles = np.cross(places, velocities)
    periapses = np.cross(velocities, poles) / GM - places / radii[..., None]
    pole = poles[0] / np.linalg.norm(poles[0], axis=-1, keepdims=True)
    sines = np.sum(np.cross(periapses[0], periapses) * pole, axis=-1)
    turned = np.arctan2(sines, np.sum(periapses[0] * periapses, axis=-1))
    return np.degrees(np.unwrap((anomaly - anomaly[0] + turned + 1) % (2 * np.pi) - 1))
