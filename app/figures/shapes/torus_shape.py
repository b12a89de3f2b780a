"""A torus as lines and meshes to draw, and the ways of seeing its states in three dimensions."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ....core.arrays import Floats
from ....core.tori.torus import Torus
from ...project.space import Space

Embedding = Callable[[Floats], Floats]  # states (..., n) to points (..., 3)

_FACES = 3000  # more would be smoother, but slower to turn
_WIRES = 10  # along each angle; more would hide the dots beneath
_VISIBLE_SHARE = 2e-3  # modes weaker than this share of the strongest move nothing by a pixel


def _outline(torus: Torus) -> Torus:
    """Stations need the flow's compiled code, which only workers load."""
    return replace(torus, stations=None)


def bandwidths(torus: Torus) -> Floats:
    """The highest wavenumber of each angle that shows in a picture."""
    strength = np.abs(torus.coefficients).max(axis=(0, 2))
    strength[~torus.wavenumbers.any(axis=1)] = 0  # the mean gives it no shape
    showing = torus.wavenumbers[strength >= _VISIBLE_SHARE * strength.max()]
    return np.maximum(np.abs(showing).max(axis=0), 1).astype(np.float64)


def thinnest_angle(torus: Torus, weights: Floats | None = None) -> int:
    """The angle that moves the torus least, so that a slice across it shows the most.

    `weights` are the axes of a view, which count alone if the observable is the state itself.
    """
    terms = torus.coefficients
    if weights is not None and not torus.observable.circles:
        terms = terms @ weights.T
    energy = (np.abs(terms) ** 2).sum(axis=(0, 2))
    return int((energy @ (torus.wavenumbers != 0)).argmin())


def sheets(torus: Torus, shape: tuple[int, ...], held: int = 2, angle: float = 0.0) -> Floats:
    """States [island, *shape] on closed grids. A 3-torus is cut where θ[held] is `angle`."""
    torus = _outline(torus)
    sizes = list(shape)
    origin = np.zeros(torus.dimension)
    if torus.dimension == 3:
        sizes.insert(held, 1)
        origin[held] = angle
    grids = np.array([torus.grid(sizes, origin, island) for island in range(torus.period)])
    grids = grids.reshape(torus.period, *shape, -1)
    closing = [(0, 0), *[(0, 1)] * len(shape), (0, 0)]
    return torus.observable.invert(np.pad(grids, closing, mode="wrap"))


def surface_shape(torus: Torus, held: int, copies: int = 1) -> tuple[int, int]:
    """A grid for `sheets` that shares a budget of faces between the angles by their needs."""
    first, second = (
        np.delete(bandwidths(torus), held) if torus.dimension == 3 else bandwidths(torus)
    )
    side = np.sqrt(_FACES / torus.period / copies)
    aspect = np.clip(first / second, 0.1, 10) ** 0.4
    return max(8, int(side * aspect)), max(8, int(side / aspect))


def wires(torus: Torus, weights: Floats | None = None) -> list[Floats]:
    """Closed curves of states on the torus: itself, or lines of constant angle."""
    samples = np.clip(12 * bandwidths(torus), 96, 1536 // min(torus.period, 12)).astype(int)
    if torus.dimension == 1:
        return list(sheets(torus, (4 * int(samples[0]),)))
    count = max(3, _WIRES // int(np.sqrt(torus.period)))
    held = thinnest_angle(torus, weights)
    samples = np.delete(samples, held) if torus.dimension == 3 else samples
    along_second = sheets(torus, (count, int(samples[1])), held)[:, :-1]
    along_first = sheets(torus, (int(samples[0]), count), held)[:, :, :-1].swapaxes(1, 2)
    return [
        curve for family in (along_first, along_second) for island in family for curve in island
    ]


def dense_states(torus: Torus, count: int) -> Floats:
    """About `count` states that cover the torus evenly."""
    torus = _outline(torus)
    side = max(2, round((count / torus.period) ** (1 / torus.dimension)))
    grids = [torus.grid([side] * torus.dimension, island=island) for island in range(torus.period)]
    return torus.observable.invert(np.reshape(grids, (-1, torus.observable.size)))


def rotation_orbit(torus: Torus, count: int) -> Floats:
    """The first `count` states from the torus's start, by the rotation alone."""
    from ....core.numerics.waves import Waves, unpack  # slow to import, so not at start-up

    cycles = math.ceil(count / torus.period)
    frequencies = torus.wavenumbers @ torus.rotation_vector % 1
    terms = torus.coefficients.swapaxes(0, 1).reshape(len(frequencies), -1)
    terms = terms * np.exp(2j * np.pi * frequencies * (cycles // 2))[:, None]
    waves = Waves(cycles, terms.shape[1] + 1)
    values = unpack(waves.synthesize(frequencies, terms.real, -terms.imag))[:, : terms.shape[1]]
    return torus.observable.invert(values.reshape(-1, torus.observable.size)[:count])


def coordinate_embedding(space: Space, axes: list[str]) -> Embedding:
    """An axis with no name stays flat."""

    def embed(states: Floats) -> Floats:
        flat = np.zeros(states.shape[:-1])
        return np.stack([space.values(states, axis) if axis else flat for axis in axes], axis=-1)

    return embed


def principal_embedding(torus: Torus) -> Embedding:
    """The three directions of the observable in which the torus is widest."""
    observe = torus.observable.observe
    values = observe(dense_states(torus, 4096))
    # Columns of samples may differ in units by any factor.
    spread = values.std(axis=0) if not torus.metadata.get("system") else np.ones(values.shape[1])
    centre = values.mean(axis=0)
    spread = np.where(spread > 0, spread, 1.0)
    directions = np.linalg.svd((values - centre) / spread, full_matrices=False)[2][:3]
    directions = np.pad(directions, [(0, 3 - len(directions)), (0, 0)])
    return lambda states: ((observe(states) - centre) / spread) @ directions.T


def ring_embedding(torus: Torus) -> Embedding:
    """The observable's first circle as a ring, and its second as the ring's cross-section."""
    observe = torus.observable.observe
    tube = np.hypot(*observe(dense_states(torus, 4096))[:, 2:4].T).max()

    def embed(states: Floats) -> Floats:
        cosine, sine, outward, upward = np.moveaxis(observe(states)[..., :4], -1, 0)
        stretch = 1 + (1.6 * tube + outward) / np.maximum(np.hypot(cosine, sine), 1e-300)
        return np.stack([cosine * stretch, sine * stretch, upward], axis=-1)

    return embed


def coefficient_decay(torus: Torus) -> list[tuple[Floats, Floats]]:
    """For each angle, the wavenumbers |k| in use and the largest coefficient at each."""
    sizes = np.linalg.norm(torus.coefficients, axis=2).max(axis=0)
    curves = []
    for column in np.abs(torus.wavenumbers).T:
        orders, position = np.unique(column, return_inverse=True)
        largest = np.zeros(len(orders))
        np.maximum.at(largest, position, sizes)
        curves.append((orders[largest > 0].astype(np.float64), largest[largest > 0]))
    return curves
