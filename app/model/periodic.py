"""Periodic orbits near a point, the manifolds of what is unstable, and a torus nearby."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ...core.arrays import Floats
from ...core.dynamics.maps import Sectioned
from ...core.errors import InputError
from ...core.newton.periodic_orbit import PeriodicOrbit
from ...core.results.outcome import Outcome, Status
from ...core.results.settings import Settings
from ...systems.base import BaseSystem
from ...systems.portraits.kinds import on_portrait
from ...systems.registry import make_system
from ..drawing.curve import MANIFOLD_NAMES
from ..project.family import family_title
from ..project.orbit import Orbit
from ..project.result import Provenance, Result
from ..project.space import Space
from ..workers import orbit_jobs
from .continuing import row_of_crossing
from .wording import newton_name
from .workbench import Workbench

_DOUBLINGS = 15  # enough for a start 1e-4 of the torus away to leave it
_MOST_PERIODS = 30  # of a weakly unstable orbit, whose manifolds would only blacken the picture
_UNSTABLE = 1.001  # the least multiplier; a centre's is 1 to within the error of its Jacobian


def find_cycle(bench: Workbench, guess: Floats) -> None:
    """Add the map's periodic orbit near `guess`."""
    space = bench.session.space
    arguments = (space.require_map(), space.require_map().check_state(guess), _view_scales(bench))
    then = partial(_add_cycle, bench, space)
    bench.run_job(
        "Seeking a periodic orbit", orbit_jobs.nearest_cycle, arguments, then, adds_row=True
    )


def has_manifolds(orbit: Orbit) -> bool:
    if orbit.result and orbit.result.outcome.status is Status.PERIODIC:
        return not orbit.result.is_stable and orbit.space.system is not None
    return default_span_days(orbit) is not None


def default_span_days(orbit: Orbit) -> float | None:
    """How long an unstable torus's manifolds take to leave it."""
    metadata = orbit.torus.metadata if orbit.torus else {}
    doubling = (metadata.get("stability") or {}).get("doubling_days")
    period = (metadata.get("orbit") or {}).get("period_days")
    if not (isinstance(doubling, float) and isinstance(period, float)):
        return None
    return float(f"{min(_DOUBLINGS * doubling + period / 2, _MOST_PERIODS * period):.2g}")


def show_manifold(bench: Workbench, orbit: Orbit, kind: str, days: float | None = None) -> None:
    """`days` is how long a torus's are followed. A map's are a few views long."""
    if orbit.torus:
        request = orbit_jobs.torus_manifold, (orbit.torus, kind, days or default_span_days(orbit))
    else:
        cycle = orbit.states[: orbit.outcome and orbit.outcome.period]
        arguments = (orbit.space.require_map(), cycle, kind, _view_scales(bench))
        request = orbit_jobs.cycle_manifold, arguments
    then = partial(bench.show_curve, orbit)
    bench.run_job(f"Following the {kind} manifold", *request, then)


def toggle_manifold(bench: Workbench, orbit: Orbit, kind: str, days: float | None = None) -> None:
    if any(curve.name == MANIFOLD_NAMES[kind] for curve in orbit.curves):
        bench.session.remove_curves(orbit, [MANIFOLD_NAMES[kind]])
    else:
        show_manifold(bench, orbit, kind, days)


def try_instead(bench: Workbench, orbit: Orbit) -> None:
    """Ask for the torus that is known to exist. It takes the place of a trial that had none."""
    if (instead := orbit.instead) is None:
        raise InputError(f"no other request is known for {orbit.name}")
    session = bench.session
    settings = Settings(**instead.settings)
    space = Space.of_system(make_system(instead.system, **instead.parameters))
    start = np.array(instead.start)
    rows_before = set(session.orbits)
    with session.edit("try another request"):
        if orbit.crossing:
            at = replace(orbit.crossing, x=instead.start[0], y=instead.start[1])
            found = row_of_crossing(session, space, at, orbit.name, orbit.family, orbit.around)
            bench.pick(found)
        elif orbit.path and settings.method != "newton":
            found = _open_placed(bench, orbit, space, start, instead.text)
        elif settings.method != "newton":
            found = open_on_section(bench, space, start, orbit.name, settings)
        else:
            name = newton_name(family_title(orbit.family) or "Orbit", space, settings)
            found = bench.open_start(
                space, start, name, is_work=True, settings=settings, family=orbit.family
            )
        if orbit.is_trial and found is not orbit:
            found.is_trial |= found not in rows_before  # one that was kept stays kept
            session.remove([orbit])


def _open_placed(
    bench: Workbench, spacecraft: Orbit, space: Space, start: Floats, note: str
) -> Orbit:
    """A spacecraft's own state, on the portrait that suits it, with its real track."""
    assert spacecraft.path is not None
    bench.set_task("section")
    if (placed := on_portrait(space.require_map(), start)) and placed[0].system:
        space = Space.of_system(placed[0].system)
        start = placed[1]
    name = f"Torus of {spacecraft.name}"
    found = bench.open_start(space, start, name, is_work=True, note=f"{note}.")
    bench.show_curve(found, replace(spacecraft.path, name="The real track"))
    return found


def open_on_section(
    bench: Workbench, space: Space, start: Floats, name: str, settings: Settings
) -> Orbit:
    """Search from a stroboscopic `start`, in the space of the section that `settings` name."""
    system = space.require_map()
    if isinstance(system, Sectioned) and settings.surface:
        return_map, start = system.return_map(start, settings.surface, settings.about)
        assert isinstance(return_map, BaseSystem)
        space = Space.of_system(return_map)
        name = f"{name}, section {settings.section}"
    return bench.open_start(space, start, name, is_work=True, settings=settings)


def _view_scales(bench: Workbench) -> Floats:
    """The size of the active view along each coordinate; the hidden ones shrink with it."""
    space = bench.session.space
    view = bench.session.projections[bench.session.active_view]
    shares = np.ptp(view.ranges, axis=1) / np.ptp(
        bench.session.portrait(bench.session.active_view).box, axis=1
    )
    own = dict(zip(view.axes, shares, strict=True))
    share = math.sqrt(shares.prod())
    return np.array([np.ptp(space.default_range(c)) * own.get(c, share) for c in space.coordinates])


def _add_cycle(bench: Workbench, space: Space, found: tuple[PeriodicOrbit, Floats]) -> None:
    periodic, states = found
    session = bench.session
    largest = periodic.multipliers[0]
    is_stable = bool(abs(largest) < _UNSTABLE)
    kind = "Centre" if is_stable else "Saddle"
    facts = [f"its largest multiplier is {largest if largest.imag else largest.real:.6g}"]
    if periodic.residues:
        facts.append(f"Greene's residue is {', '.join(f'{r:.6g}' for r in periodic.residues)}")
    message = f"It is {'stable' if is_stable else 'unstable'}: {', and '.join(facts)}."
    outcome = Outcome(status=Status.PERIODIC, message=message, dimension=0, period=len(states))
    provenance = Provenance("shooting", space.fingerprint)
    with session.edit("find a periodic orbit"):
        orbit = session.add_orbit(space, states[:1], f"{kind} of period {len(states)}")
        session.add_result(orbit, Result(outcome, provenance, points=states, is_stable=is_stable))
        session.select([orbit])
