"""Transfers whose cost is known not to exceed a figure. benchmarks/missions.py reads them too."""

from functools import cache

import torusscope as ts

# Each end is a low orbit, or a family with its period in days. Then the days allowed, and m/s.
KNOWN = [
    (("l2-halo-south", 6.5624), "moon:100:90", 0.5, 699.2),
    ("earth:200", ("l2-halo-south", 6.5624), 5.5, 3522.4),
    ("earth:200", ("l1-halo-north", 12.0), 5.0, 3693.8),
    ("earth:167", "moon:100", 5.0, 3952.0),
    (("l2-halo-south", 14.3), ("l2-halo-south", 6.5624), 20.0, 145.4),
    (("l2-halo-south", 6.5624), ("dro", 13.0), 25.0, 334.4),
    (("l1-halo-north", 12.0), ("l2-halo-south", 14.3), 30.0, 109.7),
]
# What the search finds for each with its usual seed, which the tests hold it to.
FOUND = [699.2, 3522.0, 3676.2, 3952.1, 145.4, 304.1, 61.4]


@cache
def torus_of(family, days=None, jacobi=None, period=None, pair=(), **size):
    found = ts.find_family(family, **dict(pair))
    orbit = found.member(period_days=days, jacobi=jacobi, period=period)
    settings = ts.Settings(method="newton", orbit_period=orbit.period, **size)
    return ts.find_torus(found.system, orbit.state, settings).torus


@cache
def search(case, seed=0):
    *ends, days, _ = KNOWN[case]
    ends = [end if isinstance(end, str) else torus_of(*end) for end in ends]
    return ts.find_transfers(*ends, ts.TransferOptions(max_days=days, seed=seed))
