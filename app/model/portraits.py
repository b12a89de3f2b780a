"""Choosing a portrait, and leaving one for the stroboscopic view."""

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...systems.portraits.among_bodies import BodyPortrait
from ...systems.portraits.kinds import PORTRAITS, has_portraits, on_portrait, on_stroboscope
from ...systems.portraits.portrait import cell_centres
from ...systems.registry import make_system
from ..project.plane import Projection
from ..project.space import Space
from .workbench import Workbench

# What the gallery offers beside the named portraits: a preset, with its title there.
_PRESETS = {"weakly-coupled": "Standard map", "stellarator": "Stellarator"}
GALLERY = {name: kind.title for name, kind in PORTRAITS.items() if kind.is_offered} | _PRESETS
_SEED_CELLS = 15
_STROBOSCOPIC = ", stroboscopic"


def open_from_gallery(bench: Workbench, name: str) -> None:
    bench.set_task("section")
    if name in _PRESETS:
        bench.open_preset(name)
    else:
        open_portrait(bench, name, PORTRAITS[name].pair)


def open_portrait(bench: Workbench, name: str, pair: str) -> None:
    kind = PORTRAITS[name]
    portrait = kind(kind.map_for(make_system("er3bp-spatial", primaries=pair)))
    assert portrait.system is not None
    view = Projection.of(portrait, portrait.box)
    space = Space.of_system(portrait.system)
    bench.show_view(f"open {kind.title.lower()}", space, _middle_start(portrait), view)


def begin_map(bench: Workbench) -> None:
    """The Map task. The space of a halo has nothing to click, so a portrait takes its place."""
    session = bench.session
    was_elsewhere = session.display.task != "section"
    bench.set_task("section")
    clicked = [o for o in session.orbits if not (o.around or o.path)]
    is_on_one = any(view.portrait for view in session.projections)
    if not (was_elsewhere and has_portraits(session.space.system)) or is_on_one:
        return
    if not clicked:
        open_from_gallery(bench, next(iter(GALLERY)))
    elif all(orbit.space != session.space for orbit in clicked):
        bench.go_to(clicked[-1])


def set_stroboscopic(bench: Workbench, is_on: bool) -> None:
    """The paper's view of the selected orbit, or else of the seed's; or back to its portrait."""
    session = bench.session
    system = session.space.require_map()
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
    box = portrait.box
    points = cell_centres(box, _SEED_CELLS).reshape(-1, 2)
    offsets = (points - points.mean(axis=0)) / np.ptp(box, axis=1)
    marked = [each.points for each in portrait.resonances(box) if len(each.points) == 1]
    starts = portrait.states(np.vstack([*marked, points[np.argsort(np.hypot(*offsets.T))]]))
    return next(iter(starts[portrait.exist(starts)]), portrait.system.example_state())
