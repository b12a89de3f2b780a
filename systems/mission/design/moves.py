"""The directions in which a start is moved to meet its targets."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....core.arrays import Floats
from ....core.dynamics.maps import SymplecticMap
from ...bodies.frames import frame_of, is_planar
from ...three_body.frequencies import OrbitAngles
from ..orbits.extrusion import Extrusion
from .centre import island_centre
from .charts import E_COS, E_SIN, NODE, SIZE, TILT, ElementChart, StartChart, chart_for
from .targets import LAP, Target
from .trials import TrialStart

# Of the libration, against the other moves. A periapsis has a kink where the libration vanishes.
_LIBRATION_WEIGHT = 0.3
_LEAST_LIBRATION = 1e-3  # in eccentricity; a smaller one gives no direction to speak of
_LEAST_SPREAD = 0.1  # of an orbit's greatest, for a coordinate that hardly moves on it


@dataclass(frozen=True, eq=False)
class Moves:
    """`directions` are rows in the `chart`. A step of 1 along any is a large change of the orbit,
    and the nearest torus is the one with the shortest step."""

    chart: StartChart
    directions: Floats

    def moved(self, start: Floats, step: Floats) -> Floats:
        return self.chart.start(self.chart.coordinates(start) + step @ self.directions)


def moves_for(
    system: SymplecticMap, trial: TrialStart, targets: Sequence[Target], is_frozen: bool
) -> Moves:
    chart = chart_for(system, trial.start)
    if isinstance(chart, ElementChart):
        return Moves(chart, _of_elements(system, chart, trial, targets, is_frozen))
    size = len(trial.start)
    states = trial.outcome.states
    if states is None or states.shape[1] != size:
        states = trial.start[None]
    angles = [circle.angle for circle in system.observable(states).circles]
    directions = np.eye(size)
    if not angles or frame_of(system):  # otherwise its actions are as large as its frequencies
        spreads = np.delete(states, angles, axis=1).std(axis=0)
        largest = spreads.max() or 1.0
        sizes = np.maximum(states.std(axis=0), _LEAST_SPREAD * largest)
        if frame_of(system):
            sizes[~states.any(axis=0)] = 0.0  # a planar orbit stays in its plane
        directions = np.diag(sizes)
    kept = np.delete(directions, angles, axis=0)
    return Moves(chart, kept[kept.any(axis=1)])


def _of_elements(
    system: SymplecticMap,
    chart: ElementChart,
    trial: TrialStart,
    targets: Sequence[Target],
    is_frozen: bool,
) -> Floats:
    """The size, the tilt and the libration. A lap alone needs only the size."""
    axes = np.eye(6)
    torus = trial.outcome.torus
    if torus is None or [target.name for target in targets] == [LAP]:
        return axes[[SIZE]]
    here = chart.coordinates(trial.start)
    ecc = float(np.hypot(here[E_COS], here[E_SIN]))
    outward = (here[E_COS] * axes[E_COS] + here[E_SIN] * axes[E_SIN]) / ecc if ecc else axes[E_COS]
    directions = [axes[SIZE]]
    librates = OrbitAngles.of(Extrusion(torus).section, torus, chart.body).librates
    if librates:
        # Along the frozen orbits, which have cos² i in proportion to 1 - e².
        directions.append(outward + ecc / (1 - ecc**2) / np.tan(here[TILT]) * axes[TILT])
    elif not is_planar(chart.section.lift(trial.start)):
        directions.append(axes[TILT])
    if is_frozen:
        return np.array(directions)
    centre = island_centre(system, trial.start, torus)
    offset = np.zeros(6) if centre is None else here - chart.coordinates(centre)
    offset[NODE:] = 0.0
    size = float(np.linalg.norm(offset))
    libration = offset / size if size > _LEAST_LIBRATION else outward
    return np.array([*directions, _LIBRATION_WEIGHT * libration if librates else libration])
