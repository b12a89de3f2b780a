"""Newton's tori beside the same steps on heyoka, and a family beside HITEN.

    python benchmarks/orbits.py

A time is of the whole search, with its verification and stability. heyoka replaces only the
variational equations. The errors are segment errors. Our family is the whole of the southern L2
halos, to the Moon's surface and with its bifurcations, from an empty cache.
"""

import os
from collections.abc import Callable
from tempfile import TemporaryDirectory
from unittest.mock import patch

from peers import HeyokaTangents
from report import Cost, Row, compared, duration, print_comparison
from running import best_of, parser_for, timed
from torusscope import Settings, find_family, find_torus
from torusscope.systems.mission.families.course import _kept_course
from torusscope.systems.three_body.flow import ThreeBodyFlow

MU, E, NRHO = 0.01215058560962404, 0.0549, 1.5111994385867873
# Of the southern L2 halos: the period, and the mode's turns a period.
TORI = {
    "9:2 NRHO": (NRHO, None),
    "Quasi-halo": (3.3, 0.15348744336434295),
}


def torus_row(name: str, peer: HeyokaTangents) -> Row:
    period, rotation = TORI[name]
    halos = find_family("l2-halo-south", e=E)
    settings = Settings(method="newton", orbit_period=period, rotation=rotation)
    start = halos.member(period=period).state

    def cost(linearize: Callable) -> Cost:
        with patch.object(ThreeBodyFlow, "linearize", linearize):
            runs = [timed(find_torus, halos.system, start, settings) for _ in range(3)]
        seconds, outcome = min(runs, key=lambda run: run[0])
        return duration(seconds, f"{outcome.residuals.segment:.0e}")

    ours = cost(ThreeBodyFlow.linearize)
    theirs = cost(lambda flow, *given: peer.linearize(flow.frame.e, *given))
    return compared(name, ours, "heyoka", theirs)


def family_row() -> Row:
    import hiten_peer

    def traced() -> int:
        _kept_course.cache_clear()
        with TemporaryDirectory() as folder, patch.dict(os.environ, TORUSSCOPE_CACHE=folder):
            halos = find_family("l2-halo-south")
            if not halos.bifurcations:
                raise SystemExit("the halos have no bifurcations")
            return len(halos.orbits)

    count = traced()
    ours = duration(best_of(3, traced) / count)
    return compared("A family's member", ours, "HITEN", duration(hiten_peer.seconds_a_halo(MU)))


def main() -> None:
    parser_for(__doc__).parse_args()
    peer = HeyokaTangents(MU)
    print_comparison("Newton's method", [*(torus_row(name, peer) for name in TORI), family_row()])


if __name__ == "__main__":
    main()
