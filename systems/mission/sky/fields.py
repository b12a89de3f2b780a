"""Gravity fields as spherical harmonics: the Moon's from GRAIL, and the Earth's oblateness."""

import math

import numpy as np

from ....core.arrays import Complexes, Floats
from ....core.formats.gravity_field import GravityField, norm_of

GRAIL_DEGREE = 8
# NASA's GRGM1200A: the degree, the order, and the normalised C and S on the principal axes.
_GRAIL = (
    (2, 0, -9.088433935e-05, 0.000000000e00),
    (2, 1, 1.466412355e-11, 1.173276423e-09),
    (2, 2, 3.467309647e-05, 9.079189834e-10),
    (3, 0, -3.197330808e-06, 0.000000000e00),
    (3, 1, 2.636800662e-05, 5.454545636e-06),
    (3, 2, 1.417152880e-05, 4.878036579e-06),
    (3, 3, 1.227520837e-05, -1.774222183e-06),
    (4, 0, 3.234780844e-06, 0.000000000e00),
    (4, 1, -6.013483184e-06, 1.664319820e-06),
    (4, 2, -7.116162106e-06, -6.777047154e-06),
    (4, 3, -1.349869840e-06, -1.344497658e-05),
    (4, 4, -6.006962116e-06, 3.926413038e-06),
    (5, 0, -2.237853136e-07, 0.000000000e00),
    (5, 1, -1.011595994e-06, -4.118907857e-06),
    (5, 2, 4.399523587e-06, 1.057139080e-06),
    (5, 3, 4.661372223e-07, 8.698881974e-06),
    (5, 4, 2.754254149e-06, 6.767751522e-08),
    (5, 5, 3.110551739e-06, -2.754411168e-06),
    (6, 0, 3.818428233e-06, 0.000000000e00),
    (6, 1, 1.528258787e-06, -2.599595389e-06),
    (6, 2, -4.397305292e-06, -2.167691818e-06),
    (6, 3, -3.317509585e-06, -3.427424471e-06),
    (6, 4, 3.412360154e-07, -4.058055887e-06),
    (6, 5, 1.454417194e-06, -1.034177786e-05),
    (6, 6, -4.684225967e-06, 7.229854566e-06),
    (7, 0, 5.593413663e-06, 0.000000000e00),
    (7, 1, 7.471669138e-06, -1.197326905e-07),
    (7, 2, -6.501483956e-07, 2.411107210e-06),
    (7, 3, 5.994191688e-07, 2.357327408e-06),
    (7, 4, -8.436741776e-07, 7.565274665e-07),
    (7, 5, -2.068618509e-07, 1.069314367e-06),
    (7, 6, -1.065233230e-06, 1.100497296e-06),
    (7, 7, -1.820446809e-06, -1.600259228e-06),
    (8, 0, 2.346828700e-06, 0.000000000e00),
    (8, 1, 4.168354557e-09, 1.098037993e-06),
    (8, 2, 3.009312188e-06, 1.930573940e-06),
    (8, 3, -1.889039921e-06, 9.544758082e-07),
    (8, 4, 3.408693289e-06, -5.282503699e-07),
    (8, 5, -1.248064605e-06, 2.918561362e-06),
    (8, 6, -1.660418000e-06, -2.114682857e-06),
    (8, 7, -1.509689866e-06, 3.268855602e-06),
    (8, 8, -2.485684524e-06, 2.116346960e-06),
)
_EARTH_J2 = 1.08262668e-3  # EGM96's


def grail_field(degree: int) -> GravityField:
    coefficients = np.zeros((GRAIL_DEGREE + 1,) * 2, dtype=np.complex128)
    for n, m, cosine, sine in _GRAIL:
        coefficients[n, m] = cosine - 1j * sine
    return GravityField(
        "GRGM1200A", 4902.8001224453, 1738.0, coefficients[: degree + 1, : degree + 1]
    )


def earth_oblateness() -> GravityField:
    coefficients = np.zeros((3, 3), dtype=np.complex128)
    coefficients[2, 0] = -_EARTH_J2 / math.sqrt(5)
    return GravityField("EGM96", 398_600.4415, 6378.1363, coefficients)


def derived_series(field: GravityField, size: int) -> Floats:
    """The series of the pull and of its gradient, as `force_kernel` sums them: (size, size, 20).

    A derivative of a solid harmonic is a sum of those of the next degree (Cunningham 1970). So
    each of x, y, z, xx, yy, zz, xy, xz and yz is a series too, with two columns for its terms in
    V and W. The last two columns are the factors of the harmonics' recursion.
    """
    n, m = np.indices((size, size))
    potential = np.zeros((size, size), dtype=np.complex128)
    for degree, order in zip(*np.nonzero(field.coefficients), strict=True):
        potential[degree, order] = field.coefficients[degree, order] * norm_of(degree, order)
    x, y, z = _slopes(potential * field.gm / field.radius, field.radius)
    (xx, xy, xz), (_, yy, yz), (_, _, zz) = (_slopes(each, field.radius) for each in (x, y, z))
    terms = [part for a in (x, y, z, xx, yy, zz, xy, xz, yz) for part in (a.real, -a.imag)]
    steps = np.maximum(n - m, 1)
    return np.stack([*terms, (2 * n - 1) / steps, (n + m - 1) / steps], axis=-1)


def _slopes(series: Complexes, radius: float) -> Complexes:
    """Along x, y and z, of the real part of Σ series[n, m] (V + iW)[n, m]."""
    n, m = np.indices(series.shape)
    series = np.where(m == 0, 2 * series.real, series)  # order 0 stands for both its neighbours
    raised, lowered, level = (np.zeros(series.shape, dtype=np.complex128) for _ in range(3))
    raised[1:, 1:] = -series[:-1, :-1] / 2
    lowered[1:, :-1] = (series * (n - m + 2) * (n - m + 1) / 2)[:-1, 1:]
    level[1:] = -(series * (n - m + 1) / np.where(m == 0, 2, 1))[:-1]
    return np.array([raised + lowered, (raised - lowered) / 1j, level]) / radius
