"""Choosing a portrait, and leaving one for the stroboscopic view."""

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...systems.bodies.primaries import primaries_with
from ...systems.portraits.among_bodies import BodyPortrait
from ...systems.portraits.kinds import (
    PORTRAITS,
    has_portraits,
    on_portrait,
    on_stroboscope,
    usual_portrait,
)
from ...systems.portraits.portrait import cell_centres
from ...systems.registry import make_system
from ..project.family import FamilyChoice
from ..project.orbit import Orbit
from ..project.plane import Projection
from ..project.session import Project
from ..project.space import Space
from .workbench import Workbench

# What the gallery offers beside the named portraits: a preset, with its title there.
_PRESETS = {"weakly-coupled": "Standard map", "stellarator": "Stellarator"}
GALLERY_GROUPS = {
    "Elliptic three-body problem": {
        n: kind.title for n, kind in PORTRAITS.items() if kind.is_offered
    },
    "Other systems": _PRESETS,
}
GALLERY = {name: title for group in GALLERY_GROUPS.values() for name, title in group.items()}
_SEED_CELLS = 15  # a side, of the grid of starts that is tried; odd, so that one is in the middle
_STROBOSCOPIC = ", stroboscopic"
_ON_SECTION = ", on its section"


def open_from_gallery(bench: Workbench, name: str) -> None:
    """For the bodies on the map, if it shows any, and otherwise for the portrait's usual pair."""
    session = bench.session
    frame = session.space.frame if has_portraits(session.space.system) else None
    is_on_map = session.display.task in ("section", "")
    bench.set_task("section")
    if name in _PRESETS:
        bench.open_preset(name)
    elif frame and is_on_map:
        open_portrait(bench, name, mu=frame.mu, e=frame.e, **frame.scales.given)
    else:
        open_portrait(bench, name, primaries=PORTRAITS[name].pair)


def open_portrait(bench: Workbench, name: str, **parameters: float | str) -> None:
    """`parameters` are those of the three-body system."""
    first = portrait_project(name, **parameters)
    label = f"open {PORTRAITS[name].title.lower()}"
    bench.show_view(label, first.space, first.seed, first.projections[0])


def portrait_project(name: str, **parameters: float | str) -> Project:
    """One with no orbits, on that portrait of the three-body system with these `parameters`."""
    kind = PORTRAITS[name]
    portrait = kind(kind.map_for(make_system("er3bp-spatial", **parameters)))
    assert portrait.system is not None
    view = Projection.of(portrait, portrait.opening_box())
    return Project(Space.of_system(portrait.system), _middle_start(portrait), (view,))


def begin_afresh(bench: Workbench) -> None:
    """The first screen: the first portrait, of its usual pair."""
    name = next(iter(GALLERY))
    bench.open_project(portrait_project(name, primaries=PORTRAITS[name].pair), None)
    bench.set_task("section")


def begin_map(bench: Workbench) -> None:
    """The Map task, on the section of the selected periodic orbit if that is stable.

    An unstable one's has nothing to click, so a portrait of the same bodies takes its place.
    """
    session = bench.session
    orbit = session.current
    was_elsewhere = session.display.task != "section"
    bench.set_task("section")
    if orbit and is_stable_orbit(orbit, session.family):
        return _open_section_of(bench, orbit)
    frame = session.space.frame if has_portraits(session.space.system) else None
    if not (was_elsewhere and frame) or any(view.portrait for view in session.projections):
        return
    clicked = [
        each
        for each in session.orbits
        if not (each.around or each.path) and each.space.frame and each.space.frame.mu == frame.mu
    ]
    if not clicked:
        e = pair.e if (pair := primaries_with(frame.mu)) else frame.e
        open_portrait(bench, usual_portrait(frame).name, mu=frame.mu, e=e, **frame.scales.given)
    elif all(each.space != session.space for each in clicked):
        bench.go_to(clicked[-1])
    if orbit and orbit.around and orbit.torus:
        bench.notify(f"{orbit.name} is unstable, so no section has rings around it")


def is_stable_orbit(orbit: Orbit | None, family: FamilyChoice | None) -> bool:
    """Whether it is around a stable periodic orbit. Until it has a torus, its family tells."""
    if not (orbit and orbit.around and has_portraits(orbit.space.system)):
        return False
    if orbit.torus:
        multipliers = (orbit.torus.metadata.get("stability") or {}).get("multipliers")
        return bool(multipliers) and max(multipliers) <= 1
    return bool(
        family and family.member.stable and orbit.around.orbit_period == family.asked_period
    )


def _open_section_of(bench: Workbench, orbit: Orbit) -> None:
    """The portrait that shows it, or else the stroboscopic view, with a row for its trajectory."""
    # Its own start is only a guess, but lies where the family's orbits are best told apart.
    start = orbit.states[np.linalg.norm(orbit.states - orbit.start, axis=1).argmin()]
    name = orbit.name + _ON_SECTION
    placed = on_portrait(orbit.space.require_map(), start)
    if placed and placed[0].system:
        portrait, state = placed
        view = Projection.of(portrait, portrait.box_around(state))
        # A start need not lie on a portrait's surface, and then its own point means nothing.
        if portrait.surface or view.shows(portrait.points(state)):
            bench.open_start(Space.of_system(placed[0].system), state, name)
            return
    bench.open_start(orbit.space, start, name, axes=("x", "y"))


def set_stroboscopic(bench: Workbench, is_on: bool) -> None:
    """The paper's view of the selected orbit, or else of the seed's; or back to its portrait."""
    session = bench.session
    system = session.space.require_map()
    if not has_portraits(system):  # the switch is hidden only a moment after the system changes
        raise InputError("only the three-body problem has a stroboscopic view")
    orbit = session.current
    if orbit and orbit.space == session.space and not (orbit.around or orbit.path):
        start = orbit.start
        name = orbit.name.removesuffix(_STROBOSCOPIC)
    else:
        start = system.check_state(session.seed)
        name = "Seed"
    if is_on:
        system, start = on_stroboscope(system, start)
        bench.open_start(Space.of_system(system), start, name + _STROBOSCOPIC, axes=("x", "y"))
    elif (placed := on_portrait(system, start)) and placed[0].system:
        bench.open_start(Space.of_system(placed[0].system), placed[1], name)
    else:
        raise InputError("no portrait suits this orbit; choose one from the gallery")


def _middle_start(portrait: BodyPortrait) -> Floats:
    """One to stand as the seed: in a resonance if it marks one, and otherwise near the middle."""
    assert portrait.system is not None
    box = portrait.opening_box()
    points = cell_centres(box, _SEED_CELLS).reshape(-1, 2)
    offsets = (points - points.mean(axis=0)) / np.ptp(box, axis=1)
    marked = [each.points for each in portrait.resonances(box) if len(each.points) == 1]
    starts = portrait.states(np.vstack([*marked, points[np.argsort(np.hypot(*offsets.T))]]))
    return next(iter(starts[portrait.exist(starts)]), portrait.system.example_state())
