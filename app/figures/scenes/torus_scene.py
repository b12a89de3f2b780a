"""What the torus view draws: one orbit, with its torus."""

from dataclasses import dataclass

import numpy as np

from ....core.arrays import Floats
from ....core.tori.torus import Torus
from ....systems.base import Landmark
from ...drawing.scene import Body, Scene, Stroke
from ...project.orbit import Orbit
from ..shapes.torus_shape import Embedding, sheets, surface_shape, wires

_ORBIT_POINTS = 1500  # more would hide the surface
_SLAB = 0.01  # in turns: how near a 3-torus's slice an orbit point must be to be shown with it


@dataclass(frozen=True)
class Slices:
    """`count` evenly spaced cuts of a 3-torus across θ[held], the first at `angle`."""

    held: int = 2
    angle: float = 0.0
    count: int = 1

    @property
    def angles(self) -> Floats:
        return (self.angle + np.arange(self.count) / self.count) % 1


def orbit_scene(
    orbit: Orbit,
    embed: Embedding,
    labels: tuple[str, ...],
    slices: Slices,
    is_to_scale: bool = False,
) -> Scene:
    """The orbit with its torus, if it has one. Axes named after an angle are cut where it wraps."""
    torus = orbit.torus
    marks = orbit.space.landmarks(labels) if orbit.space.are_positions(labels) else []
    bodies = tuple(_body(mark, labels) for mark in marks if mark.radius)
    points = embed(_states_to_show(orbit, slices))
    if torus is None:
        return Scene(labels, is_to_scale, points=points, bodies=bodies)
    longest = np.array([(orbit.space.turn(label) or np.inf) / 2 for label in labels] or np.inf)
    if torus.dimension == 1:
        pieces = (piece for wire in wires(torus) for piece in _cut(embed(wire), longest))
        strokes = tuple(Stroke(piece, width=2) for piece in pieces)
        return Scene(labels, is_to_scale, strokes=strokes, points=points, bodies=bodies)
    angles = slices.angles if torus.dimension == 3 else [0.0]
    shape = surface_shape(torus, slices.held, len(angles))
    grids = embed(np.concatenate([sheets(torus, shape, slices.held, angle) for angle in angles]))
    corners = [grids[:, :-1, :-1], grids[:, 1:, :-1], grids[:, 1:, 1:], grids[:, :-1, 1:]]
    faces = np.stack(corners, axis=3).reshape(-1, 4, 3)
    tones = np.repeat(np.arange(len(grids)) / len(grids), len(faces) // len(grids))
    whole = (np.ptp(faces, axis=1) < longest).all(axis=1)
    return Scene(labels, is_to_scale, faces[whole], tones[whole], points=points, bodies=bodies)


def _states_to_show(orbit: Orbit, slices: Slices) -> Floats:
    torus: Torus | None = orbit.torus
    if torus is None or torus.dimension < 3:
        is_curve = torus is not None and torus.dimension == 1  # which fewer points hide
        return orbit.states[: _ORBIT_POINTS // 5 if is_curve else _ORBIT_POINTS]
    states = orbit.states[: int(_ORBIT_POINTS / (2 * _SLAB * slices.count))]
    turns = np.arange(len(states)) // torus.period * torus.rotation_vector[slices.held]
    gaps = np.abs((turns[:, None] - slices.angles + 0.5) % 1 - 0.5)
    return states[gaps.min(axis=1) < _SLAB]


def _body(mark: Landmark, labels: tuple[str, ...]) -> Body:
    return Body(mark.name, np.array([mark.position[label] for label in labels]), mark.radius)


def _cut(curve: Floats, longest: Floats) -> list[Floats]:
    jumps = (np.abs(np.diff(curve, axis=0)) > longest).any(axis=1)
    return np.split(curve, np.flatnonzero(jumps) + 1)
