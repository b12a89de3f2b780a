"""Three-vectors in compiled code, as tuples of floats or of lanes."""

from ..arrays import Floats
from .compiled import inlined
from .lanes import Lanes, load, store


@inlined
def vector_in(rows: Floats, row: int) -> tuple:
    return load(rows, 3 * row), load(rows, 3 * row + 1), load(rows, 3 * row + 2)


@inlined
def put_vector(rows: Floats, row: int, vector: tuple) -> None:
    store(rows, 3 * row, vector[0])
    store(rows, 3 * row + 1, vector[1])
    store(rows, 3 * row + 2, vector[2])


@inlined
def dot(u: tuple, v: tuple) -> Lanes:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]


@inlined
def plus(u: tuple, factor: Lanes, v: tuple) -> tuple:
    return u[0] + factor * v[0], u[1] + factor * v[1], u[2] + factor * v[2]
