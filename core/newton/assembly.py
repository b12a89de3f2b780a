"""An invariant mesh as a torus of the system's map."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Integers
from ..dynamics.flow import Flow, Stroboscope
from ..tori.basis import mode_magnitudes, reduced_basis
from ..tori.stations import Stations
from ..tori.torus import Torus
from .mesh import TorusMesh, wavenumbers
from .refinement import MOST_POINTS

# points of the outline along the orbit, by the torus's dimension
_OUTLINE_ALONG = {1: 1023, 2: 255}
_OUTLINE_AROUND = 13  # the most points around it
_FAINTEST = 1e-7  # of the outline's modes, over the strongest


def stations_of(mesh: TorusMesh) -> Stations:
    numbers, coefficients = _series(mesh.grid)
    natural = np.eye(2 if mesh.shape[1] > 1 else 1, dtype=np.int64)
    return Stations(mesh.period, mesh.times, mesh.rotation, numbers, coefficients, natural)


def mesh_from(stations: Stations, flow: Flow) -> TorusMesh:
    shape = np.minimum(2 * np.abs(stations.wavenumbers).max(axis=0) + 1, MOST_POINTS).tolist()
    grid = stations.at(np.moveaxis(np.indices(shape), 0, -1) / shape)
    return TorusMesh(flow, stations.period, stations.times, grid, float(stations.rotation[1]))


def torus_of(mesh: TorusMesh, section: Stroboscope) -> Torus:
    """Its angles are KZ-reduced by its outline, as those of a torus from a trajectory are."""
    stations = stations_of(mesh)
    dimension = len(stations.basis)
    shape = (_OUTLINE_ALONG[dimension], min(mesh.shape[1], _OUTLINE_AROUND))
    theta = np.moveaxis(np.indices(shape), 0, -1) / shape
    states = stations.states(mesh.flow, theta[..., :dimension], section.time)
    numbers, coefficients = _series(states[None])
    outline = Torus(section.period * stations.frequencies, numbers[:, :dimension], coefficients)
    sizes = mode_magnitudes(outline)
    rotation_vector, basis = reduced_basis(outline.rotation_vector, outline.wavenumbers, sizes)
    kept = sizes > _FAINTEST * sizes[1:].max()
    return Torus(
        rotation_vector,
        outline.wavenumbers[kept] @ basis,
        coefficients[:, kept],
        stations=replace(stations, basis=basis, section=section),
    )


def _series(grids: Floats) -> tuple[Integers, np.ndarray]:
    """The wavenumbers (M, 2) and coefficients (count, M, n) of grids (count, N1, N2, n)."""
    axes = np.meshgrid(*map(wavenumbers, grids.shape[1:3]), indexing="ij")
    numbers = np.stack(axes, axis=-1).reshape(-1, 2).astype(np.int64)
    spectrum = np.fft.fft2(grids, axes=(1, 2), norm="forward")
    return numbers, spectrum.reshape(len(grids), len(numbers), -1)
