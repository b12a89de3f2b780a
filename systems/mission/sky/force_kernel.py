"""The forces of the ephemeris model and their gradient, at eight places at once."""

import math
from typing import NamedTuple

import numpy as np

from ....core.arrays import Floats, Integers
from ....core.numerics.compiled import inlined, kernel, part
from ....core.numerics.lanes import WIDTH, largest, load, root, store
from ....core.numerics.vectors import dot, plus, put_vector, vector_in
from .table_kernel import piece_at, value_at

NEAR = 3  # the Earth, the Moon and the Sun come first, and pull most
SUN = 2
_RECURSION = 18  # the first of the two columns of a series that drive its recursion
_NEGLIGIBLE = math.log(1e-11)  # (radius / distance)^degree; no coefficient is above 1e-3


class ForceTables(NamedTuple):
    """`table[piece, row, axis]` is a polynomial over -1 to 1, lowest power first.

    Its rows are the bodies' positions, the origin's acceleration, and three axes for each field.
    A field has its body, degree, radius and `series`. `radii` are those of the near bodies.
    """

    table: Floats
    edges: Floats
    masses: Floats
    radii: Floats
    field_bodies: Integers
    field_degrees: Integers
    field_radii: Floats
    series: Floats


class StageBuffers(NamedTuple):
    places: Floats  # the table's rows at the stages
    vectors: Floats  # a state, and any columns of its Jacobian
    increments: Floats
    small: Floats  # the small forces' x, y and z
    tides: Floats  # the gradient's xx, yy, zz, xy, xz and yz
    light: Floats


@inlined
def new_work(model: ForceTables, count: int) -> StageBuffers:
    places = np.empty((3 * model.table.shape[1], WIDTH))
    increments = np.empty((3 * count, WIDTH))
    small = np.zeros((3, WIDTH))
    tides = np.empty((6, WIDTH))
    light = np.ones((4, WIDTH))
    return StageBuffers(places, np.empty((count, 6)), increments, small, tides, light)


@inlined
def _toward(places: Floats, body: int, at: tuple) -> tuple:
    """The offset of a body, and one over its distance cubed."""
    offset = plus(vector_in(places, body), -1.0, at)
    square = dot(offset, offset)
    return offset, 1.0 / (square * square) * root(square)


@inlined
def _harmonic_sums(series: Floats, field: int, first: int, top: int, at: tuple) -> tuple:
    """Three of a field's series, from the `first`, up to degree `top`; `at` is in its radii."""
    inverse = 1.0 / dot(at, at)
    x = at[0] * inverse
    y = at[1] * inverse
    z = at[2] * inverse
    a = b = c = sectoral_w = inverse * 0.0
    sectoral_v = root(inverse)
    at_a = 2 * first
    for m in range(top + 1):
        v = sectoral_v
        w = sectoral_w
        earlier_v = earlier_w = inverse * 0.0
        for n in range(m, top + 1):
            if n > m:
                rise = z * series[field, n, m, _RECURSION]
                fall = inverse * series[field, n, m, _RECURSION + 1]
                v, earlier_v = rise * v - fall * earlier_v, v
                w, earlier_w = rise * w - fall * earlier_w, w
            a += v * series[field, n, m, at_a] + w * series[field, n, m, at_a + 1]
            b += v * series[field, n, m, at_a + 2] + w * series[field, n, m, at_a + 3]
            c += v * series[field, n, m, at_a + 4] + w * series[field, n, m, at_a + 5]
        sectoral_v, sectoral_w = (
            (x * sectoral_v - y * sectoral_w) * (2.0 * m + 1),
            (x * sectoral_w + y * sectoral_v) * (2.0 * m + 1),
        )
    return a, b, c


@inlined
def _in_field(model: ForceTables, places: Floats, field: int, at: tuple) -> tuple:
    """A field's axes, the place on them in its radii, and the degree that matters there."""
    row = len(model.masses) + 1 + 3 * field
    axes = vector_in(places, row), vector_in(places, row + 1), vector_in(places, row + 2)
    offset = plus(at, -1.0, vector_in(places, model.field_bodies[field]))
    scale = model.field_radii[field]
    own = dot(axes[0], offset) / scale, dot(axes[1], offset) / scale, dot(axes[2], offset) / scale
    fading = -0.5 * math.log(max(-largest(0.0 - dot(own, own)), 1.01))
    return axes, own, min(model.field_degrees[field], int(_NEGLIGIBLE / fading) + 1)


@inlined
def _from_axes(axes: tuple, own: tuple) -> tuple:
    first = axes[0][0] * own[0], axes[0][1] * own[0], axes[0][2] * own[0]
    return plus(plus(first, own[1], axes[1]), own[2], axes[2])


@part
def _uncovered(sun: float, body: float, apart: float) -> float:
    """The share of a disc of radius `sun` that one of radius `body` leaves in view."""
    if apart >= sun + body:
        return 1.0
    if apart <= abs(sun - body):
        return max(0.0, 1 - (body / sun) ** 2)
    along = (apart**2 + sun**2 - body**2) / (2 * apart)
    across = math.sqrt(max(0.0, sun**2 - along**2))
    lens = sun**2 * math.atan2(across, along) + body**2 * math.atan2(across, apart - along)
    return 1 - (lens - apart * across) / (math.pi * sun**2)


@inlined
def discs(model: ForceTables, sun: tuple, near: tuple, body: int) -> tuple[float, float, float]:
    """The angular radii of the Sun and of a body at these offsets, and the angle between them."""
    to_sun = math.sqrt(dot(sun, sun))
    to_body = math.sqrt(dot(near, near))
    chord = plus((sun[0] / to_sun, sun[1] / to_sun, sun[2] / to_sun), -1 / to_body, near)
    return (
        math.asin(min(1.0, model.radii[SUN] / to_sun)),
        math.asin(min(1.0, model.radii[body] / to_body)),
        2 * math.asin(min(1.0, math.sqrt(dot(chord, chord)) / 2)),
    )


@part
def _lay_light(model: ForceTables, work: StageBuffers) -> None:
    """From the places in rows 1 to 3 of `work.light`, the share of the Sun in view, in row 0."""
    places = work.places
    light = work.light
    for j in range(WIDTH):
        at = (light[1, j], light[2, j], light[3, j])
        light[0, j] = 1.0
        sun = plus((places[6, j], places[7, j], places[8, j]), -1.0, at)
        for body in range(SUN):
            place = places[3 * body, j], places[3 * body + 1, j], places[3 * body + 2, j]
            near = plus(place, -1.0, at)
            if dot(near, sun) > 0:
                sun_size, size, apart = discs(model, sun, near, body)
                light[0, j] *= _uncovered(sun_size, size, apart)


@part
def lay_small(
    model: ForceTables, work: StageBuffers, at: tuple, pressure: float, is_shaded: bool
) -> None:
    """The planets, the fields and the sunlight, which need not be found again at every sweep."""
    places = work.places
    zero = at[0] * 0.0
    force = zero, zero, zero
    for body in range(NEAR, len(model.masses)):
        offset, cube = _toward(places, body, at)
        force = plus(force, cube * model.masses[body], offset)
    for field in range(len(model.field_bodies)):
        axes, own, degree = _in_field(model, places, field, at)
        pull = _harmonic_sums(model.series, field, 0, degree + 1, own)
        force = plus(force, 1.0, _from_axes(axes, pull))
    store(work.light, 0, zero + 1.0)
    if pressure:
        if is_shaded:
            for axis in range(3):
                store(work.light, axis + 1, at[axis])
            _lay_light(model, work)
        offset, cube = _toward(places, SUN, at)
        force = plus(force, load(work.light, 0) * cube * -pressure, offset)
    put_vector(work.small, 0, force)


@inlined
def near_pull(model: ForceTables, places: Floats, at: tuple) -> tuple:
    fall = vector_in(places, len(model.masses))
    force = 0.0 - fall[0], 0.0 - fall[1], 0.0 - fall[2]
    for body in range(NEAR):
        if model.masses[body]:
            offset, cube = _toward(places, body, at)
            force = plus(force, cube * model.masses[body], offset)
    return force


@part
def lay_tides(model: ForceTables, work: StageBuffers, at: tuple, pressure: float) -> None:
    """The forces' gradient. That of a shadow's edge is left out: it changes a Jacobian by 1e-4."""
    places = work.places
    xx = yy = zz = xy = xz = yz = at[0] * 0.0
    for body in range(len(model.masses)):
        (u, v, w), cube = _toward(places, body, at)
        pull = cube * model.masses[body]
        if body == SUN:
            pull = pull - cube * load(work.light, 0) * pressure
        tide = 3.0 * pull / (u * u + v * v + w * w)
        xx = xx + tide * u * u - pull
        yy = yy + tide * v * v - pull
        zz = zz + tide * w * w - pull
        xy = xy + tide * u * v
        xz = xz + tide * u * w
        yz = yz + tide * v * w
    for field in range(len(model.field_bodies)):
        axes, own, degree = _in_field(model, places, field, at)
        a, b, c = _harmonic_sums(model.series, field, 3, degree + 2, own)
        ab, ac, bc = _harmonic_sums(model.series, field, 6, degree + 2, own)
        rows = (
            _from_axes(axes, (a, ab, ac)),
            _from_axes(axes, (ab, b, bc)),
            _from_axes(axes, (ac, bc, c)),
        )
        by_x = _from_axes(rows, (axes[0][0], axes[1][0], axes[2][0]))
        by_y = _from_axes(rows, (axes[0][1], axes[1][1], axes[2][1]))
        xx = xx + by_x[0]
        xy = xy + by_x[1]
        xz = xz + by_x[2]
        yy = yy + by_y[1]
        yz = yz + by_y[2]
        zz = zz - by_x[0] - by_y[1]  # Laplace's equation
    put_vector(work.tides, 0, (xx, yy, zz))
    put_vector(work.tides, 1, (xy, xz, yz))


@kernel
def accelerations(model: ForceTables, places: Floats, times: Floats, pressure: float) -> Floats:
    """At each of `places` (N, 3)."""
    work = new_work(model, 1)
    found = np.empty_like(places)
    spare = np.empty((3, WIDTH))
    for first in range(0, len(places), WIDTH):
        count = min(WIDTH, len(places) - first)
        for j in range(WIDTH):
            index = first + min(j, count - 1)
            piece, x = piece_at(model.edges, times[index])
            for axis in range(3):
                spare[axis, j] = places[index, axis]
                for row in range(model.table.shape[1]):
                    work.places[3 * row + axis, j] = value_at(model.table, piece, row, axis, x)
        at = vector_in(spare, 0)
        lay_small(model, work, at, pressure, pressure != 0)
        put_vector(spare, 0, plus(near_pull(model, work.places, at), 1.0, vector_in(work.small, 0)))
        for j in range(count):
            for axis in range(3):
                found[first + j, axis] = spare[axis, j]
    return found
