"""The portraits by name, and the one that suits an orbit."""

from typing import TypeGuard

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError, shortened
from ..base import BaseSystem
from ..bodies.frames import RotatingFrame
from ..bodies.osculating import elements_about, orbited_body
from ..three_body.elliptic import Er3bp, stroboscopic
from ..three_body.return_map import Er3bpReturn
from .among_bodies import BodyPortrait
from .crossings import ProgradePortrait, RetrogradePortrait
from .frozen import ElementPortrait, FrozenPortrait, LargerElementPortrait, usual_axis
from .resonant import ResonancePortrait, TrojanPortrait

PORTRAITS: dict[str, type[BodyPortrait]] = {
    kind.name: kind
    for kind in (
        FrozenPortrait,
        RetrogradePortrait,
        ProgradePortrait,
        ResonancePortrait,
        TrojanPortrait,
        ElementPortrait,
        LargerElementPortrait,
    )
}
ELEMENT_PORTRAITS = (LargerElementPortrait, ElementPortrait)  # by their body
_FROZEN_RADII = 2.0  # a semi-major axis of so many of the body's radii allows e = 0.5
_TILTED = 35.0  # degrees from the plane; the frozen islands open a little beyond
_NEARLY_CIRCULAR = 0.03  # the tide alone swings e by about 0.01, so such an apoapsis comes and goes
_QUASI_SATELLITE = 0.2  # of the separation; no tadpole comes so near the smaller body
_CO_ORBITAL = 0.15  # the most by which a Trojan's semi-major axis differs from the primaries'


def portrait_kind(name: object) -> type[BodyPortrait]:
    if not isinstance(name, str) or name not in PORTRAITS:
        raise InputError(f"unknown portrait {shortened(name)}; choose from {', '.join(PORTRAITS)}")
    return PORTRAITS[name]


def usual_portrait(frame: RotatingFrame) -> type[BodyPortrait]:
    """A small moon leaves no room for an eccentric orbit, and so has no frozen island."""
    has_room = usual_axis(frame) > _FROZEN_RADII * frame.radii[1]
    return FrozenPortrait if has_room else RetrogradePortrait


def has_portraits(system: BaseSystem | None) -> TypeGuard[Er3bp | Er3bpReturn]:
    return isinstance(system, Er3bp | Er3bpReturn) and 0 < system.frame.mu <= 0.5


def on_stroboscope(system: BaseSystem, start: Floats) -> tuple[Er3bp, Floats]:
    """An orbit of the ER3BP on the map of whole revolutions, from the start's own anomaly."""
    if isinstance(system, Er3bpReturn):
        return stroboscopic(system, start)
    assert isinstance(system, Er3bp)
    return system, start


def over_elements(
    system: Er3bp | Er3bpReturn, start: Floats, axes: tuple[str, str] | None = None
) -> ElementPortrait:
    """Those about the body that the `start` orbits."""
    section = system.section
    body = orbited_body(system.frame, section.lift(start), float(section.start_times(start)))
    return ELEMENT_PORTRAITS[body](system, axes=axes).through(start)


def on_portrait(system: BaseSystem, start: Floats) -> tuple[BodyPortrait, Floats] | None:
    """The portrait that suits an orbit of the ER3BP, and the start as a state of its map."""
    if not has_portraits(system):
        return None
    system, start = on_stroboscope(system, start)
    if (kind := _suited(system, system.to_spatial(start))) is None:
        return None
    if kind.surface is not None:
        start = np.append(start, system.model.f0 % (2 * np.pi))
    return kind(kind.map_for(system)).through(start), start


def _suited(system: Er3bp, state: Floats) -> type[BodyPortrait] | None:
    frame = system.frame
    body = orbited_body(frame, state, system.model.f0)
    orbit = elements_about(frame, state, system.model.f0, body)
    offset = state[:3] - frame.body_states[1, :3]
    is_retrograde = np.cross(offset, state[3:])[2] < 0
    if body and _TILTED < orbit.i < 180 - _TILTED:
        return FrozenPortrait if orbit.ecc > _NEARLY_CIRCULAR else ElementPortrait
    if body:
        return RetrogradePortrait if is_retrograde else ProgradePortrait
    # A large retrograde orbit is not bound to the smaller body, but still goes round it.
    distance = np.linalg.norm(offset)
    if is_retrograde and distance < RetrogradePortrait.greatest_radius(frame):
        return RetrogradePortrait
    if is_retrograde and distance < _QUASI_SATELLITE:
        return None  # among the Trojans it would be one dot, at their edge
    if abs(orbit.a_km - 1) < _CO_ORBITAL:
        return TrojanPortrait
    return ResonancePortrait if 0 < orbit.a_km < 1 and orbit.i < 90 else None
