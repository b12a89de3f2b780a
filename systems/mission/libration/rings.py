"""The curve in which a torus crosses z = 0 upward, and how far a point is from it."""

from dataclasses import dataclass

import numpy as np

from ....core.arrays import Floats, Integers
from ....core.dynamics.crossings import Crossings, Nodes, crossings
from ....core.newton.mesh import TorusMesh, wavenumbers
from ....core.newton.refinement import segment_nodes
from .outlines import area_of, radius_of

_FEWEST_POINTS = 97  # enough for a smooth line on a screen
_POINTS_A_MODE = 3
_FOOT_STEPS = 8  # Newton's method begins within a point's spacing, so it needs few
_FOOT_TURNS = 1 / _FEWEST_POINTS  # no step need go past a neighbouring point
# Time reversal takes a northern torus's downward crossing to the southern one's upward crossing.
ACROSS_THE_AXIS = np.array([1.0, -1.0, 1.0, -1.0, 1.0, 1.0])


@dataclass(frozen=True, eq=False, repr=False)
class Ring:
    """A verified torus around the orbit of `family`: its `states` once round the section,
    its `period`, its `rotation` in turns a period, and its segment `error`."""

    family: str
    states: Floats
    period: float
    rotation: float
    error: float

    def __repr__(self) -> str:
        return (
            f"<Ring around {self.family}: period {self.period:.7g}, rotation {self.rotation:.7g}>"
        )


@dataclass(frozen=True, eq=False)
class RingOfMesh:
    """`states` in order round the ring, each a span after an angle of one of the stations."""

    mesh: TorusMesh
    states: Floats
    stations: Integers
    angles: Floats
    spans: Floats

    @classmethod
    def of(cls, mesh: TorusMesh) -> "RingOfMesh":
        count = max(_FEWEST_POINTS, _POINTS_A_MODE * mesh.shape[1])
        found = upward_crossings(segment_nodes(mesh.regridded((1, count))))
        stations = found.path // count
        angles = found.path % count / count
        # A crossing on the far side of the first station belongs to the next lap, or the last.
        shares = found.times / mesh.period
        usual = np.angle(np.exp(2j * np.pi * shares).sum()) / (2 * np.pi)
        order = np.argsort((angles + mesh.turn * np.rint(shares - usual)) % 1)
        spans = found.times - mesh.times[stations]
        return cls(mesh, found.states[order], stations[order], angles[order], spans[order])

    @property
    def radius(self) -> float:
        return radius_of(self.states)

    def foot(self, point: Floats) -> tuple[Floats, float]:
        """The ring's state nearest `point`, and their distance, which is negative inside it."""
        nearest = int(np.linalg.norm(self.states[:, :2] - point, axis=1).argmin())
        flow = self.mesh.flow
        station = self.mesh.grid[self.stations[nearest], 0]
        terms = np.fft.fft(station, axis=0, norm="forward")
        rates = 2j * np.pi * wavenumbers(len(station))
        angle = self.angles[nearest]
        span = self.spans[nearest]
        state = self.states[nearest]
        along = np.ones(2)
        for _ in range(_FOOT_STEPS):
            waves = np.exp(rates * angle)
            state, jacobian = flow.linearize((waves @ terms).real, 0.0, span)
            by_angle = jacobian @ ((waves * rates) @ terms).real
            wait = -state[2] / state[5]
            wait_by_angle = -by_angle[2] / state[5]
            state = state + wait * flow.rates(state, 0.0)
            along = by_angle[:2] + wait_by_angle * state[3:5]
            step = np.clip((point - state[:2]) @ along / (along @ along), -_FOOT_TURNS, _FOOT_TURNS)
            angle = angle + step
            span = span + wait + wait_by_angle * step
            if abs(step) + abs(wait) < 1e-10:
                break
        outward = np.array([along[1], -along[0]]) / np.linalg.norm(along)
        outward *= np.sign(area_of(self.states))
        return state, float((point - state[:2]) @ outward)


def upward_crossings(nodes: Nodes) -> Crossings:
    return crossings(nodes, lambda states, _: states[..., 2:3], 1)
