"""Whether a map is symplectic, and exact enough, along an orbit."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .maps import SymplecticMap, images_of, jacobians_by_differences

_POINTS = 16  # of the orbit; each Jacobian costs four iterates for each coordinate
_POINTS_TWICE = 3  # whose Jacobians are taken again with a tenth of the step, to show their error
_STEP = 1e-4  # of the differences, which are of the fourth order
_ROUGH = 1e-10  # the least fault that counts in a state
_UNEVEN = 1e-8  # and in a volume
_SIGMAS = 5.0  # standard errors; a mean change of volume within them may be chance
_SLIGHT = 0.05  # a change of volume that an integrator's error could explain
_FAIR_TRY = 4096  # iterates that a faulty map is given, since a short orbit may show its torus
_SPOILING = 0.01  # the error that it has gathered by then; ten times what a torus may have
_EITHER = "the map is too inexact, or is not symplectic"
_TIGHTEN = "compute it in double precision, with any integrator's tolerances near 1e-13"


@dataclass(frozen=True)
class MapFault:
    """What is wrong, and what to do. `rate` is the error an iterate, or 0 if the fault is in doubt.

    One that `is_declared` contradicts what the user has said, so even a torus mentions it.
    """

    clause: str
    remedy: str
    rate: float
    is_declared: bool = False

    def spoils(self, length: int) -> bool:
        return length >= _FAIR_TRY and self.rate * length > _SPOILING


def examine_map(system: SymplecticMap, states: Floats) -> MapFault | None:
    points = states[np.random.default_rng(0).permutation(len(states))[:_POINTS]]
    scale = float(np.median(np.abs(points).max(axis=1))) or 1.0
    step = _STEP * min(1.0, scale)
    jacobians = jacobians_by_differences(system, points, step)
    finer = jacobians_by_differences(system, points[:_POINTS_TWICE], step / 10)
    if len(points) < _POINTS or not np.isfinite([*jacobians, *finer]).all():
        return None
    # Medians, since a point may lie on a cut or a kink of the map.
    size = float(np.median(np.abs(jacobians).max(axis=(1, 2)))) or 1.0
    doubt = float(np.median(np.abs(jacobians[:_POINTS_TWICE] - finer).max(axis=(1, 2))))
    least = max(_UNEVEN, 10 * doubt * size)

    # In coordinates that are not canonical volumes swell and shrink, but not on average.
    logs = np.log(np.abs(np.linalg.det(jacobians)).clip(1e-300))
    # A flow's map is as exact as our own integrator, and keeps the flux, not the area.
    density = system.invariant_density(points)
    if density is not None:
        logs += np.log(np.asarray(system.invariant_density(images_of(system, points))) / density)
    mean = float(logs.mean())
    spread = float(logs.std(ddof=1))
    if abs(mean) > max(least, _SIGMAS * spread / np.sqrt(_POINTS)):
        change = np.expm1(mean)
        if density is None and abs(mean) < _SLIGHT and spread > max(least, 0.01 * abs(mean)):
            return MapFault(f"{_EITHER}: it changes volumes by {change:.1e}", _TIGHTEN, abs(mean))
        clause = f"the map is not symplectic: it multiplies volumes by {1 + change:.10g}"
        return MapFault(clause, "check it for damping or a slip", abs(mean))
    if density is not None:
        return None
    if (roughness := doubt * _STEP / 10 / size) > _ROUGH:
        clause = f"the map is too inexact: its values jitter by about {roughness:.0e}"
        return MapFault(clause, _TIGHTEN, roughness)
    form = system.declared_form
    if form is not None and (miss := _distance_from_form(jacobians, form)) > 100 * least * size:
        clause = f"the map does not keep its `symplectic_form`, but changes it by {miss:.1e}"
        return MapFault(
            clause, "check both, and the order of the coordinates", 0.0, is_declared=True
        )
    if _distance_from_any_form(jacobians) > 100 * least * size:
        clause = "the map keeps no constant symplectic form"
        return MapFault(
            clause,
            "check its formula and its accuracy, unless its coordinates are not canonical",
            0.0,
        )
    return None


def in_view_of(fault: MapFault, values: Floats) -> MapFault:
    """A doubtful fault is confirmed by an orbit that steadily shrinks or swells."""
    if fault.rate or len(values) < _FAIR_TRY // 4:
        return fault
    sizes = [np.linalg.norm(part.std(axis=0)) for part in np.array_split(values, 8)]
    changes = np.diff(sizes) / (np.mean(sizes) or 1.0)
    if abs(changes.sum()) < max(_SLIGHT, 0.99 * np.abs(changes).sum()):
        return fault
    clause = f"{_EITHER}: the orbit {'swells' if changes[0] > 0 else 'shrinks'} steadily"
    return MapFault(clause, _TIGHTEN, abs(changes.sum()) / len(values))


def _distance_from_form(jacobians: Floats, form: Floats) -> float:
    """The typical size of JᵀΩJ - Ω, over that of Ω."""
    changes = jacobians.swapaxes(1, 2) @ form @ jacobians - form
    return float(np.median(np.linalg.norm(changes, axis=(1, 2))) / np.linalg.norm(form))


def _distance_from_any_form(jacobians: Floats) -> float:
    """The least RMS of JᵀΩJ - Ω over antisymmetric Ω of unit size, so none need be declared."""
    first, second = (np.eye(jacobians.shape[1])[i] for i in np.triu_indices(jacobians.shape[1], 1))
    forms = first[:, :, None] * second[:, None] - second[:, :, None] * first[:, None]
    changes = jacobians.swapaxes(1, 2) @ forms[:, None] @ jacobians - forms[:, None]
    least = np.linalg.svd(changes.reshape(len(forms), -1), compute_uv=False)[-1]
    return float(least / np.sqrt(len(jacobians)))
