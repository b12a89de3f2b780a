"""The member of a family whose torus in the elliptic problem has a given least periapsis.

The bodies' eccentricity makes an orbit breathe, so its torus comes nearer than it does.
"""

from collections.abc import Callable
from dataclasses import replace

from ....core.newton.find import find_by_newton
from ....core.newton.periodic_orbit import PeriodicOrbit
from ....core.results.settings import Settings
from ...base import BaseSystem
from ..orbits.periapsis_range import least_distance_km

_MOST_STEPS = 8  # each costs a torus by Newton's method
_NEAR = 1e-5  # of the periapsis, but no more than _NEAR_KM
_NEAR_KM = 0.1
_FINEST = 1e-6  # of the periapsis; an extreme over a torus is found no better


def with_elliptic_periapsis(
    system: BaseSystem,
    orbit: PeriodicOrbit,
    wanted_km: float,
    member_with: Callable[[float], PeriodicOrbit | None],
) -> PeriodicOrbit:
    """By the secant method, from the `orbit` that has that periapsis in the circular problem.

    `member_with` gives the neighbour that has another. A note says what came of it.
    """
    if not (e := system.parameters["e"]):
        return orbit
    near = max(min(_NEAR * wanted_km, _NEAR_KM), _FINEST * wanted_km)
    member: PeriodicOrbit | None = orbit
    own_km = wanted_km
    before = None
    for _ in range(_MOST_STEPS):
        if member is None or (km := _torus_periapsis_km(system, member)) is None:
            break
        if abs(km - wanted_km) < near:
            note = (
                f"its torus at e = {e:g} comes down to {wanted_km:.7g} km; in the circular problem "
                f"the orbit's periapsis is {own_km:.7g} km"
            )
            return replace(member, notes=(*member.notes, note))
        slope = km / own_km if before is None else (km - before[1]) / (own_km - before[0])
        before = own_km, km
        own_km += (wanted_km - km) / slope
        member = member_with(own_km)
    note = (
        f"no torus with this periapsis was found at e = {e:g}, so the member that has it in the "
        "circular problem was taken"
    )
    return replace(orbit, notes=(*orbit.notes, note))


def _torus_periapsis_km(system: BaseSystem, orbit: PeriodicOrbit) -> float | None:
    settings = Settings(method="newton", orbit_period=orbit.period)
    torus = find_by_newton(system, orbit.state, settings, None, None, is_brief=True).torus
    return torus and least_distance_km(torus, 1)
