"""Seeded flights of every kind, with the families that each may rightly be said to fly."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import torusscope as ts
from scipy.spatial.transform import Rotation
from transfers.known_transfers import KNOWN, search, torus_of

GM = {"moon": 4902.8, "earth": 398_600.4, "sun": 1.327124e11}
PERIAPSES_KM = {"moon": (1900, 12_000), "earth": (7000, 60_000), "sun": (5e7, 4e8)}
SUN_EARTH = (("primaries", "sun-earth"),)
MEMBERS = {
    "l1-halo-north": (11.0, 12.0),
    "l2-halo-south": (12.5, 14.7),
    "l2-halo-north": (6.2, 7.6),
    "l1-lyapunov": (11.9, 14.0),
    "l2-vertical": (15.4, 16.5),
    "dro": (2.0, 16.0),
}


@dataclass
class Case:
    """A `family` is allowed if it is among `families`, and a `kind` if it is among `kinds`."""

    flight: ts.Flight
    laps: float
    families: tuple
    kinds: tuple

    def identified(self, folder):
        ts.export_flight(self.flight, folder / "t.oem")
        return ts.identify(ts.read_ephemeris(folder / "t.oem"))


def sky(random):
    return ts.ExportOptions(
        model="de421", epoch=f"20{random.integers(26, 40)}-0{random.integers(1, 10)}-11"
    )


def some_of(torus, days, laps, random):
    """So many laps from anywhere on the torus."""
    theta = ",".join(map(str, random.random(torus.dimension)))
    options = ts.ExportOptions(model="de421", epoch=sky(random).epoch, theta=theta)
    return ts.fly(torus, options, span_days=laps * days)


def member(random, laps):
    name = random.choice(list(MEMBERS))
    days = random.uniform(*MEMBERS[name])
    flight = some_of(torus_of(str(name), days), days, laps, random)
    return Case(flight, laps, (name,), ("periodic", "near periodic", "quasi-halo"))


def lissajous(random, laps):
    """About a planar orbit that is smaller than the halos, in either pair."""
    point, pair = random.choice(["l1", "l2"]), SUN_EARTH if random.random() < 0.3 else ()
    family = ts.find_family(f"{point}-lyapunov", **dict(pair))
    ay = random.uniform(0.3, 1) * (500_000 if pair else 18_000 if point == "l1" else 28_000)
    orbit = family.member(ay_km=ay)
    size = random.uniform(0.25, 0.9) * ay
    torus = torus_of(family.name, period=orbit.period, pair=pair, amplitude_km=size)
    flight = torus and some_of(torus, orbit.period_days, laps, random)
    return flight and Case(flight, laps, (family.name,), ("Lissajous",))


@cache
def section(point, jacobi):
    return ts.libration_section(point, jacobi)


def on_section(random, laps):
    """A Lissajous orbit or a quasi-halo, at an energy that has both."""
    point, jacobi = (("L1", 3.15), ("L2", 3.14), ("L2", 3.1))[random.integers(3)]
    rings = section(point, jacobi).rings
    ring = rings[random.integers(len(rings))]
    torus = section(point, jacobi).find(ring.states[0, :2]).torus
    flight = torus and some_of(torus, torus.metadata["orbit"]["period_days"], laps, random)
    kind = "quasi-halo" if "halo" in ring.family else "Lissajous"
    return flight and Case(flight, laps, (ring.family, f"{point.lower()}-lyapunov"), (kind,))


def kepler(random, laps):
    body = str(random.choice(list(GM)))
    least, ecc = np.exp(random.uniform(*np.log(PERIAPSES_KM[body]))), random.uniform(0, 0.55)
    speed = np.sqrt(GM[body] * (1 + ecc) / least)
    state = Rotation.random(random_state=random).apply([[least, 0, 0], [0, speed, 0]]).ravel()
    days = 2 * np.pi * np.sqrt((least / (1 - ecc)) ** 3 / GM[body]) / 86400
    flight = ts.fly(state, sky(random), span_days=min(laps * days, 3000), centre=body)
    return Case(flight, laps, (), ("Kepler",))


def transfer(random, laps):
    """Its flight has a lap of each end, so it may be said to fly those for a time."""
    number = int(random.choice([1, 2, 6]))
    found = search(number).transfers
    flight = ts.fly(found[random.integers(min(len(found), 6))], sky(random))
    ends = tuple(end[0] for end in KNOWN[number][:2] if not isinstance(end, str))
    return Case(flight, 0, ends, ("periodic", "near periodic", "quasi-halo"))


KINDS = {each.__name__: each for each in (member, lissajous, on_section, kepler, transfer)}


def seeded_case(kind, seed):
    """An odd seed is of under two laps. None if it has no flight."""
    random = np.random.default_rng([seed, list(KINDS).index(kind)])
    laps = random.uniform(0.1, 2) if seed % 2 else random.uniform(2, 12)
    try:
        return KINDS[kind](random, laps)
    except ts.InputError:
        return None
