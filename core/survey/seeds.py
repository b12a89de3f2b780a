"""Starting states on a grid, or at random in a box."""

import math
from collections.abc import Iterable, Mapping
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import InputError, finite_array, finite_number, shortened, whole_number
from .layout import MAX_SEEDS


class Coordinates(Protocol):
    """What seeds are made in: a system's states, or another way to give them, such as elements."""

    @property
    def name(self) -> str: ...

    @property
    def coordinates(self) -> tuple[str, ...]: ...


def grid_seeds(
    system: Coordinates,
    axes: Mapping[str, tuple[float, float, int]],
    state: ArrayLike | str | None = None,
) -> Floats:
    """Make a grid of starts.

    Parameters
    ----------
    system : System
    axes : dict
        For each coordinate that varies, its (first, last, count). The last of them varies fastest.
    state : array_like (n,), optional
        It gives the other coordinates.

    Returns
    -------
    ndarray (N, n)

    Examples
    --------
    >>> ts.grid_seeds(ts.make_system("standard-map", k=[0.5]), {"y1": (0.1, 0.3, 2)}, [0.5, 0])
    array([[0.5, 0.1],
           [0.5, 0.3]])
    """
    counts = [whole_number(f"the count of {n}", axis[2], 1, MAX_SEEDS) for n, axis in axes.items()]
    seeds = _copies(system, axes, state, math.prod(counts))
    lines = [np.linspace(*_ends(name, axis[:2]), axis[2]) for name, axis in axes.items()]
    for name, values in zip(axes, np.meshgrid(*lines, indexing="ij"), strict=True):
        seeds[:, system.coordinates.index(name)] = values.ravel()
    return seeds


def random_seeds(
    system: Coordinates,
    count: int,
    box: Mapping[str, tuple[float, float]],
    state: ArrayLike | str | None = None,
    seed: int = 0,
) -> Floats:
    """Make starts that are uniformly random in a box.

    Parameters
    ----------
    system : System
    count : int
    box : dict
        For each coordinate that varies, its (low, high).
    state : array_like (n,), optional
        It gives the other coordinates.
    seed : int, default 0
        The same seed gives the same starts.

    Returns
    -------
    ndarray (count, n)

    Examples
    --------
    >>> system = ts.make_system("standard-map", k=[0.5])
    >>> ts.random_seeds(system, 100, {"x1": (0, 1), "y1": (0, 1)}).shape
    (100, 2)
    """
    seeds = _copies(system, box, state, count)
    generator = np.random.default_rng(whole_number("the random seed", seed, 0, 2**63))
    shares = generator.random(seeds.shape)
    for name, ends in box.items():
        column = system.coordinates.index(name)
        low, high = _ends(name, ends)
        seeds[:, column] = low + (high - low) * shares[:, column]
    return seeds


def _ends(name: str, ends: tuple[float, float]) -> tuple[float, float]:
    label = f"the range of {name}"
    return finite_number(label, ends[0]), finite_number(label, ends[1])


def _copies(
    system: Coordinates, varied: Iterable[str], state: ArrayLike | str | None, count: int
) -> Floats:
    names = system.coordinates
    if unknown := [name for name in varied if name not in names]:
        raise InputError(
            f"{system.name} has no coordinate {shortened(unknown[0])}; it has {', '.join(names)}"
        )
    if state is None and (others := [name for name in names if name not in varied]):
        raise InputError(f"give a state, to fix the other coordinates: {', '.join(others)}")
    base = np.zeros(len(names)) if state is None else finite_array("the state", state)
    if base.shape != (len(names),):
        wanted = f"{len(names)} values ({', '.join(names)})"
        raise InputError(f"a state of {system.name} has {wanted}, not {base.size}")
    return np.tile(base, (whole_number("the number of seeds", count, 1, MAX_SEEDS), 1))
