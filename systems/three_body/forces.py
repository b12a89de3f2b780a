"""The force law of the three-body models: one acceleration and one gradient, for every kernel.

The axes do not turn. They pulsate with the primaries' separation, and are centred on the nearer
body, which keeps the distance to it free of cancellation. The far body is at -w, and with
k = 1 / (1 + e cos f) the equations are

    q'' = (k - 1) q + k (m_far (w - (q + w) / |q + w|³) - m_near q / |q|³ + further forces).

To add a force, give it a member of `Forces`, put what it needs of the time in `field_at`, and add
its terms to `acceleration` and `gradient`. Numbers may be floats or SIMD lanes. A force that is
steady when e = 0 also has a share in `RotatingFrame.jacobi`.
"""

from typing import NamedTuple

from ...core.arrays import Floats
from ...core.numerics.compiled import inlined
from ...core.numerics.lanes import Lanes, load, root, rounded_like, store
from .turning import cosines_and_sines, direction_at, product

# With e below 0.1, as every moon's is, a short series gives the sine of e sin E to rounding.
_NEARLY_ROUND = 0.995
_TERMS_IF_ROUND = 4


class ShapeForce(NamedTuple):
    """The smaller body's J2 and C22. `zonal` is mu R² J2 and `sectoral` is 3 mu R² C22, with its
    radius R in semi-latus recta of the primaries' orbit. `axis_ratio` is that orbit's √(1 - e²)."""

    zonal: float
    sectoral: float
    axis_ratio: float


class SunForce(NamedTuple):
    """A point at `distance` from the barycentre, and at `angle` - `rate` t on the rotating axes."""

    mass: float
    distance: float
    rate: float
    angle: float


class Forces(NamedTuple):
    """Those beside the two point masses. A kernel is compiled without any that is None."""

    shape: ShapeForce | None = None
    sun: SunForce | None = None


class Centring(NamedTuple):
    """The primaries as the axes have them. `side` is 1 about the smaller body, and -1 about the
    larger. The periapsis is the vector whose product with w is e cos f."""

    near_mass: Lanes
    far_mass: Lanes
    side: Lanes
    periapsis_x: Lanes
    periapsis_y: Lanes


class TimeTerms(NamedTuple):
    """All that the force needs of the time. `pull` is k, times any weight that a step gives it.

    Times r⁵, the shape's potential is zonal (r² - 3z²) / 2 + by_cosine (x² - y²) + 2 by_sine x y.
    """

    wx: Lanes
    wy: Lanes
    pull: Lanes
    zonal: Lanes
    by_cosine: Lanes
    by_sine: Lanes
    sun_x: Lanes
    sun_y: Lanes


FIELD_ROWS = len(TimeTerms._fields)
PULL_ROW = TimeTerms._fields.index("pull")


@inlined
def field_at(w: tuple, pull: Lanes, time: Lanes, centring: Centring, forces: Forces) -> TimeTerms:
    zonal, by_cosine, by_sine = _shape_at(w, centring, forces.shape)
    sun_x, sun_y = _sun_at(w, time, centring, forces.sun)
    return TimeTerms(w[0], w[1], pull, zonal, by_cosine, by_sine, sun_x, sun_y)


@inlined
def acceleration(
    position: tuple, field: TimeTerms, spring: Lanes, centring: Centring, forces: Forces
) -> tuple:
    """q'', weighted as the pull is. `spring` is that weight, or 0 to leave out the term -q."""
    x, y, z = position
    radial, _, far_pull = _pulls(position, field, spring, centring)
    tide = field.pull * centring.far_mass - far_pull
    total = radial * x + tide * field.wx, radial * y + tide * field.wy, radial * z
    total = _with_shape(total, position, field, centring, forces.shape)
    return _with_sun(total, position, field, centring, forces.sun)


@inlined
def gradient(
    position: tuple,
    field: TimeTerms,
    spring: Lanes,
    centring: Centring,
    forces: Forces,
    like: Lanes,
) -> tuple:
    """Of `acceleration` by the position: xx, yy, zz, xy, xz and yz, in the precision of `like`."""
    near, far = squared_distances(position[0], position[1], position[2], field.wx, field.wy)
    exact, near_pull, far_pull = _pulls(position, field, spring, centring)
    radial = rounded_like(exact, like)
    a = rounded_like(near_pull, like) / rounded_like(near * (1 / 3), like)
    b = rounded_like(far_pull, like) / rounded_like(far * (1 / 3), like)
    x = rounded_like(position[0], like)
    y = rounded_like(position[1], like)
    z = rounded_like(position[2], like)
    u = rounded_like(position[0] + field.wx, like)
    v = rounded_like(position[1] + field.wy, like)
    total = (
        radial + a * (x * x) + b * (u * u),
        radial + a * (y * y) + b * (v * v),
        radial + a * (z * z) + b * (z * z),
        a * (x * y) + b * (u * v),
        a * (x * z) + b * (u * z),
        a * (y * z) + b * (v * z),
    )
    total = _with_shape_gradient(total, position, field, centring, forces.shape)
    return _with_sun_gradient(total, position, field, centring, forces.sun)


@inlined
def squared_distances(x: Lanes, y: Lanes, z: Lanes, wx: Lanes, wy: Lanes) -> tuple:
    """To the near and to the far body."""
    fx = x + wx
    fy = y + wy
    height = z * z
    return x * x + (y * y + height), fx * fx + (fy * fy + height)


@inlined
def store_field(rows: Floats, first: int, field: TimeTerms) -> None:
    for index in range(FIELD_ROWS):
        store(rows, first + index, field[index])


@inlined
def load_field(rows: Floats, first: int) -> TimeTerms:
    return TimeTerms(
        load(rows, first), load(rows, first + 1), load(rows, first + 2), load(rows, first + 3),
        load(rows, first + 4), load(rows, first + 5), load(rows, first + 6), load(rows, first + 7),
    )  # fmt: skip


@inlined
def field_of_lane(rows: Floats, k: int) -> TimeTerms:
    """One lane of a stored field."""
    return TimeTerms(
        rows[0, k], rows[1, k], rows[2, k], rows[3, k],
        rows[4, k], rows[5, k], rows[6, k], rows[7, k],
    )  # fmt: skip


@inlined
def _inverse_cube(square: Lanes) -> Lanes:
    # Dividing by r⁴ runs beside the square root instead of after it.
    return 1.0 / (square * square) * root(square)


@inlined
def _pulls(position: tuple, field: TimeTerms, spring: Lanes, centring: Centring) -> tuple:
    """The factor of q in the point masses' force, and each one's pull over its distance."""
    near, far = squared_distances(position[0], position[1], position[2], field.wx, field.wy)
    near_pull = (field.pull * centring.near_mass) * _inverse_cube(near)
    far_pull = (field.pull * centring.far_mass) * _inverse_cube(far)
    return (field.pull - spring) - far_pull - near_pull, near_pull, far_pull


@inlined
def _plus(total: tuple, terms: tuple) -> tuple:
    """Two gradients' sum, in the precision of the first."""
    return (
        total[0] + rounded_like(terms[0], total[0]), total[1] + rounded_like(terms[1], total[0]),
        total[2] + rounded_like(terms[2], total[0]), total[3] + rounded_like(terms[3], total[0]),
        total[4] + rounded_like(terms[4], total[0]), total[5] + rounded_like(terms[5], total[0]),
    )  # fmt: skip


@inlined
def _shape_at(w: tuple, centring: Centring, shape: ShapeForce | None) -> tuple:
    """The long axis turns uniformly, so it is w turned by M - f, which is (E - f) - e sin E.

    On pulsating axes the body's radius goes as 1 + e cos f.
    """
    if shape is None:
        return w[0], w[0], w[0]  # never read
    e_cos = w[0] * centring.periapsis_x + w[1] * centring.periapsis_y
    e_sin = w[1] * centring.periapsis_x - w[0] * centring.periapsis_y
    nearness = 1.0 + e_cos
    # Its square has the angle E - f, and the length 2 (1 + axis_ratio) (1 + e cos f).
    half_way = nearness + shape.axis_ratio, 0.0 - e_sin
    lag = e_sin * -shape.axis_ratio / nearness
    if shape.axis_ratio > _NEARLY_ROUND:
        by_kepler = cosines_and_sines(lag, _TERMS_IF_ROUND)
    else:
        by_kepler = cosines_and_sines(lag)
    axis = product(product(half_way, half_way), product(w, by_kepler))
    cosine, sine = product(axis, axis)
    sectoral = shape.sectoral / (2 * (1 + shape.axis_ratio)) ** 2
    return nearness * nearness * shape.zonal, cosine * sectoral, sine * sectoral


@inlined
def _shape_terms(position: tuple, field: TimeTerms, centring: Centring) -> tuple:
    """For the potential xᵀA x / r⁵ at the offset x from the smaller body: x, A x, then 1 / r²,
    xᵀA x / r² and the pull over r⁵."""
    from_centre = (1.0 - centring.side) * 0.5  # the smaller body is 0 or 1 times w behind it
    x = position[0] + from_centre * field.wx
    y = position[1] + from_centre * field.wy
    z = position[2]
    square = x * x + (y * y + z * z)
    inverse = 1.0 / square
    ax = (field.zonal * 0.5 + field.by_cosine) * x + field.by_sine * y
    ay = (field.zonal * 0.5 - field.by_cosine) * y + field.by_sine * x
    az = (0.0 - field.zonal) * z
    form = (x * ax + y * ay + z * az) * inverse
    strength = (inverse * inverse) * (inverse * (root(square) * field.pull))
    return (x, y, z), (ax, ay, az), inverse, form, strength


@inlined
def _with_shape(
    total: tuple, position: tuple, field: TimeTerms, centring: Centring, shape: ShapeForce | None
) -> tuple:
    if shape is None:
        return total
    (x, y, z), (ax, ay, az), _, form, strength = _shape_terms(position, field, centring)
    inward = form * 2.5
    twice = strength * 2.0
    return (
        total[0] + twice * (ax - inward * x),
        total[1] + twice * (ay - inward * y),
        total[2] + twice * (az - inward * z),
    )


@inlined
def _with_shape_gradient(
    total: tuple, position: tuple, field: TimeTerms, centring: Centring, shape: ShapeForce | None
) -> tuple:
    if shape is None:
        return total
    (x, y, z), (ax, ay, az), inverse, form, strength = _shape_terms(position, field, centring)
    # The gradient is (2 A - 5 form) / r⁵ + b xᵀ + x bᵀ, with b = (17.5 form x - 10 A x) / r⁷.
    factor = strength * inverse * 10.0
    outward = form * 1.75
    bx = factor * (outward * x - ax)
    by = factor * (outward * y - ay)
    bz = factor * (outward * z - az)
    level = field.zonal - form * 5.0
    terms = (
        strength * (level + field.by_cosine * 2.0) + bx * x * 2.0,
        strength * (level - field.by_cosine * 2.0) + by * y * 2.0,
        strength * (level - field.zonal * 3.0) + bz * z * 2.0,
        strength * (field.by_sine * 2.0) + bx * y + by * x,
        bx * z + bz * x,
        by * z + bz * y,
    )
    return _plus(total, terms)


@inlined
def _sun_at(w: tuple, time: Lanes, centring: Centring, sun: SunForce | None) -> tuple:
    """Its direction from the barycentre."""
    if sun is None:
        return w  # never read
    x_axis = w[0] * centring.side, w[1] * centring.side
    return product(x_axis, direction_at(sun.angle - time * sun.rate))


@inlined
def _sun_terms(position: tuple, field: TimeTerms, centring: Centring, sun: SunForce) -> tuple:
    """The offset from the Sun, its square, and the Sun's pull over that distance."""
    x = position[0] + field.wx * centring.far_mass - field.sun_x * sun.distance
    y = position[1] + field.wy * centring.far_mass - field.sun_y * sun.distance
    z = position[2]
    square = x * x + y * y + z * z
    return (x, y, z), square, (field.pull * sun.mass) * _inverse_cube(square)


@inlined
def _with_sun(
    total: tuple, position: tuple, field: TimeTerms, centring: Centring, sun: SunForce | None
) -> tuple:
    if sun is None:
        return total
    (x, y, z), _, pull = _sun_terms(position, field, centring, sun)
    on_primaries = field.pull * (sun.mass / sun.distance**2)
    return (
        total[0] - (pull * x + on_primaries * field.sun_x),
        total[1] - (pull * y + on_primaries * field.sun_y),
        total[2] - pull * z,
    )


@inlined
def _with_sun_gradient(
    total: tuple, position: tuple, field: TimeTerms, centring: Centring, sun: SunForce | None
) -> tuple:
    if sun is None:
        return total
    (x, y, z), square, pull = _sun_terms(position, field, centring, sun)
    a = pull * 3.0 / square
    terms = a * x * x - pull, a * y * y - pull, a * z * z - pull, a * x * y, a * x * z, a * y * z
    return _plus(total, terms)
