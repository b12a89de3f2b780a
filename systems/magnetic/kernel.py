"""The Biot-Savart sum at eight points at once, and the equations of lines and guiding centres.

Time is the toroidal angle in field periods, and a state is R and Z.
"""

import math
from typing import Any

from numba.np.numpy_support import carray

from ...core.arrays import Floats
from ...core.numerics.compiled import inlined
from ...core.numerics.lanes import WIDTH, Lanes, larger, largest, load, root, store
from ...core.numerics.vectors import dot

# The constants. After them each segment has its end, its moment μ0 I L / 4π, and L².
SEGMENTS, IS_SMOOTH, TOROIDAL, PERIOD_ANGLE, R_LEAST, R_MOST, Z_LEAST, Z_MOST = range(8)
RIGIDITY, MIRROR, SENSE, HEADER = range(8, 12)
LEFT = 1
TURNED_BACK = 2
TRAPPED = 3
_LEAST_TOROIDAL = 0.05  # the share of a direction that must lie along φ
_LEAST_PITCH = 0.01

_Vector = tuple[Lanes, Lanes, Lanes]


def field_rates(times: Any, states: Any, constants: Any, slopes: Any, size: int) -> int:
    """B along R, Z and φ, for states of three entries."""
    out = carray(slopes, (size, WIDTH))
    place, cosine, sine = _place(times, carray(states, (size, WIDTH)), constants, out)
    field = _cylindrical(_field(place, constants), cosine, sine)
    store(out, 0, field[0])
    store(out, 1, field[2])
    store(out, 2, field[1])
    return 0


def line_rates(times: Any, states: Any, constants: Any, slopes: Any, size: int) -> int:
    """A field line; or with a SENSE, a particle with (v⊥/v)² = MIRROR · B and p/q = RIGIDITY."""
    rows = carray(states, (size, WIDTH))
    out = carray(slopes, (size, WIDTH))
    place, cosine, sine = _place(times, rows, constants, out)
    field = _field(place, constants)
    radius = load(rows, 0)
    height = load(rows, 1)
    heading = _cylindrical(field, cosine, sine)
    code = TURNED_BACK if _is_poloidal(heading) else 0
    if constants[SENSE]:
        strength = root(dot(field, field))
        along = 1 - constants[MIRROR] * strength  # (v∥/v)²
        # Without curl, (B·∇)B is B ∇B, and the curvature drift is parallel to that of the gradient.
        drift = _scaled(_cross(field, _slope(place, field, constants)), constants[RIGIDITY])
        drift = _scaled(drift, (1 + along) / (2 * strength * strength * strength))
        streaming = _scaled(field, constants[SENSE] * root(larger(along, 0.0)))
        heading = _cylindrical(_sum(streaming, drift), cosine, sine)
        if not code and (largest(_LEAST_PITCH**2 - along) > 0 or _is_poloidal(heading)):
            code = TRAPPED
    pace = constants[PERIOD_ANGLE] * radius / heading[1]
    store(out, 0, pace * heading[0])
    store(out, 1, pace * heading[2])
    across = larger(constants[R_LEAST] - radius, radius - constants[R_MOST])
    upward = larger(constants[Z_LEAST] - height, height - constants[Z_MOST])
    return LEFT if largest(larger(across, upward)) > 0 else code


@inlined
def _place(times: Any, rows: Floats, constants: Any, spare: Floats) -> tuple[_Vector, Lanes, Lanes]:
    for j in range(WIDTH):
        angle = constants[PERIOD_ANGLE] * times[j]
        spare[0, j] = math.cos(angle)
        spare[1, j] = math.sin(angle)
    radius = load(rows, 0)
    cosine = load(spare, 0)
    sine = load(spare, 1)
    return (radius * cosine, radius * sine, load(rows, 1)), cosine, sine


@inlined
def _field(place: _Vector, constants: Any) -> _Vector:
    """Exact for straight segments, from the distances to their ends. A smooth coil's are points."""
    x, y, z = place
    field = _scaled((0.0 - y, x, 0.0 * z), constants[TOROIDAL] / (x * x + y * y))
    near = root(dot(place, place))
    is_smooth = constants[IS_SMOOTH] != 0
    for row in range(int(constants[SEGMENTS])):
        offset, moment, square = _segment(place, constants, row)
        far = root(dot(offset, offset))
        near = far if is_smooth else near
        both = near + far
        weight = (both + both) / (near * far * (both * both - square))
        field = _sum(field, _scaled(_cross(moment, offset), weight))
        near = far
    return field


@inlined
def _slope(place: _Vector, way: _Vector, constants: Any) -> _Vector:
    """The derivative of `_field` along `way`."""
    x, y, z = place
    spread = 2 * (x * way[0] + y * way[1]) / (x * x + y * y)
    slope = (y * spread - way[1], way[0] - x * spread, 0.0 * z)
    slope = _scaled(slope, constants[TOROIDAL] / (x * x + y * y))
    near = root(dot(place, place))
    near_rate = z
    is_smooth = constants[IS_SMOOTH] != 0
    for row in range(int(constants[SEGMENTS])):
        offset, moment, square = _segment(place, constants, row)
        far = root(dot(offset, offset))
        far_rate = dot(offset, way) / far
        near, near_rate = (far, far_rate) if is_smooth else (near, near_rate)
        both = near + far
        both_rate = near_rate + far_rate
        product = near * far
        excess = both * both - square
        inverse = 1 / (product * excess)
        weight = 2 * both * inverse
        swelling = (near * far_rate + near_rate * far) * excess + 2 * product * both * both_rate
        rate = (2 * both_rate - weight * swelling) * inverse
        slope = _sum(slope, _cross(moment, _sum(_scaled(way, weight), _scaled(offset, rate))))
        near = far
        near_rate = far_rate
    return slope


@inlined
def _segment(place: _Vector, constants: Any, row: int) -> tuple[_Vector, _Vector, float]:
    """From the segment's end to `place`, its moment, and its squared length."""
    at = HEADER + 7 * row
    offset = place[0] - constants[at], place[1] - constants[at + 1], place[2] - constants[at + 2]
    return offset, (constants[at + 3], constants[at + 4], constants[at + 5]), constants[at + 6]


@inlined
def _is_poloidal(heading: _Vector) -> bool:
    return largest(_LEAST_TOROIDAL**2 * dot(heading, heading) - heading[1] * heading[1]) > 0


@inlined
def _cylindrical(u: _Vector, cosine: Lanes, sine: Lanes) -> _Vector:
    return cosine * u[0] + sine * u[1], cosine * u[1] - sine * u[0], u[2]


@inlined
def _cross(u: _Vector, v: _Vector) -> _Vector:
    return u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]


@inlined
def _sum(u: _Vector, v: _Vector) -> _Vector:
    return u[0] + v[0], u[1] + v[1], u[2] + v[2]


@inlined
def _scaled(u: _Vector, factor: Lanes) -> _Vector:
    return u[0] * factor, u[1] * factor, u[2] * factor
