"""A second integrator of the elliptic problem, for millions of laps. It shares no code with ours.

heyoka would need hours for them. This follows an orbit about its body, on axes that do not turn, in
Kustaanheimo and Stiefel's variables. A Kepler orbit is then an oscillator, which is solved exactly,
and the tide is a kick. The two are composed by the symplectic scheme ABA(10,6,4) of Blanes and
others, "New families of symplectic splitting methods for numerical integration in dynamical
astronomy" (2013). The primaries' semi-major axis, mass and mean motion are 1.

A column of `variables` is one orbit: u, its rate w, the energy's negative, the cosine and sine of
the primaries' eccentric anomaly, and the time. A column of `constants` has the other body's mass,
the primaries' eccentricity, the side on which that body lies at their periapsis, and the step.
"""

import math

import numpy as np
from numba import njit

BINDING, COSINE, SINE, TIME = range(8, 12)
LANES = 8  # orbits at once; as a constant, it lets the compiler use vector instructions
STEPS_A_LAP = 16
_ROWS = TIME + 6
_OUTER = (0.03809449742241219, 0.1452987161169137, 0.2076276957255412, 0.4359097036515261)
_INNER = (0.09585888083707521, 0.2044461531429987, 0.2170703479789911)
_DRIFTS = np.array([*_OUTER, 1 - 2 * sum(_OUTER), *_OUTER[::-1]])
_KICKS = np.array([*_INNER, 0.5 - sum(_INNER), 0.5 - sum(_INNER), *_INNER[::-1]])
_SERIES = np.array([1 / math.factorial(n) for n in range(18)])
quick = njit(fastmath={"contract", "arcp"}, error_model="numpy")
inlined = njit(fastmath={"contract", "arcp"}, error_model="numpy", inline="always")


def regularised(mu: float, e: float, state: np.ndarray, f: float, body: int) -> tuple:
    """The variables and the constants of a `state` on the pulsating, rotating axes at anomaly f."""
    mass = 1 - mu if body else mu
    side = -1.0 if body else 1.0
    nearness = 1 + e * math.cos(f)
    separation = (1 - e * e) / nearness
    offset = state[:3] - [body - mu, 0, 0]
    motion = state[3:] + np.cross([0, 0, 1], offset) + offset * e * math.sin(f) / nearness
    turn = np.eye(3)
    turn[:2, :2] = [[math.cos(f), -math.sin(f)], [math.sin(f), math.cos(f)]]
    x, y, z = place = separation * turn @ offset
    velocity = nearness / math.sqrt(1 - e * e) * turn @ motion
    r = np.linalg.norm(place)
    u = np.array([r + x, y, z, 0] if x > 0 else [y, r - x, 0, z]) / math.sqrt(2 * (r + abs(x)))
    w = np.array(_pulled_back(*u, *velocity)) / 2
    cosine = (e + math.cos(f)) / nearness
    sine = math.sqrt(1 - e * e) * math.sin(f) / nearness
    potential = _tide(x, y, z, cosine, sine, mass, e, side)[0]
    binding = (1 - mass) / r - velocity @ velocity / 2 - potential
    step = 2 * math.pi / math.sqrt(2 * abs(binding)) / STEPS_A_LAP
    return np.array([*u, *w, binding, cosine, sine, 0.0]), np.array([mass, e, side, step])


@inlined
def pushed_on(u: np.ndarray, w: np.ndarray) -> tuple[float, float, float]:
    """L(u) w. The position is L(u) u, and the velocity is 2 L(u) w over the distance."""
    x = u[0] * w[0] - u[1] * w[1] - u[2] * w[2] + u[3] * w[3]
    y = u[1] * w[0] + u[0] * w[1] - u[3] * w[2] - u[2] * w[3]
    z = u[2] * w[0] + u[3] * w[1] + u[0] * w[2] + u[1] * w[3]
    return x, y, z


@inlined
def other_body(cosine: float, sine: float, e: float, side: float) -> tuple[float, float]:
    return side * (cosine - e), side * math.sqrt(1 - e * e) * sine


@inlined
def _pulled_back(a: float, b: float, c: float, d: float, x: float, y: float, z: float) -> tuple:
    """The transpose of L(a, b, c, d), on a vector."""
    return (
        a * x + b * y + c * z,
        a * y - b * x + d * z,
        a * z - c * x - d * y,
        d * x - c * y + b * z,
    )


@inlined
def _stumpff(order: int, square: float) -> float:
    """Of an angle's square: its cosine for order 0, and its sine over itself for order 1."""
    total = _SERIES[order + 14]
    for term in range(6, -1, -1):
        total = _SERIES[order + 2 * term] - square * total
    return total


@inlined
def _tide(
    x: float, y: float, z: float, cosine: float, sine: float, mass: float, e: float, side: float
) -> tuple:
    """Its potential, that potential's rate at a fixed place, and its acceleration."""
    far_x, far_y = other_body(cosine, sine, e, side)
    by_far = 1 / (1 - e * cosine)
    by_gap = 1 / math.sqrt((far_x - x) ** 2 + (far_y - y) ** 2 + z * z)
    pull = mass * by_gap**3
    on_body = mass * by_far**3
    along = x * far_x + y * far_y
    ax = pull * (far_x - x) - on_body * far_x
    ay = pull * (far_y - y) - on_body * far_y
    stretch = 3 * along * by_far**2
    slope_x = ax + on_body * (x - stretch * far_x)
    slope_y = ay + on_body * (y - stretch * far_y)
    rate = side * by_far * (slope_y * math.sqrt(1 - e * e) * cosine - slope_x * sine)
    return on_body * along - mass * (by_gap - by_far), rate, ax, ay, -pull * z


@inlined
def _drift(variables: np.ndarray, constants: np.ndarray, share: float, spans: np.ndarray) -> None:
    for lane in range(LANES):
        step = share * constants[3, lane]
        stiffness = variables[BINDING, lane] / 2
        square = stiffness * step * step
        cosine = _stumpff(0, square)
        sine = step * _stumpff(1, square)
        third = 2 * step**3 * _stumpff(3, 4 * square)
        span = 0.0
        for k in range(4):
            u = variables[k, lane]
            w = variables[4 + k, lane]
            span += u * u * (step + sine * cosine) / 2 + u * w * sine * sine + w * w * third
            variables[k, lane] = cosine * u + sine * w
            variables[4 + k, lane] = cosine * w - stiffness * sine * u
        spans[lane] = span


@inlined
def _move_primaries(variables: np.ndarray, constants: np.ndarray, spans: np.ndarray) -> None:
    """Kepler's equation for the change of their eccentric anomaly, by two of Newton's steps."""
    for lane in range(LANES):
        e = constants[1, lane]
        cosine = variables[COSINE, lane]
        sine = variables[SINE, lane]
        turn = spans[lane] / (1 - e * cosine)
        for _ in range(3):
            along = _stumpff(0, turn * turn)
            across = turn * _stumpff(1, turn * turn)
            new_cosine = cosine * along - sine * across
            new_sine = sine * along + cosine * across
            turn -= (turn - e * (new_sine - sine) - spans[lane]) / (1 - e * new_cosine)
        variables[COSINE, lane] = new_cosine
        variables[SINE, lane] = new_sine
        variables[TIME, lane] += spans[lane]


@inlined
def _kick(variables: np.ndarray, constants: np.ndarray, share: float) -> None:
    for lane in range(LANES):
        step = share * constants[3, lane]
        u = variables[0, lane], variables[1, lane], variables[2, lane], variables[3, lane]
        r = u[0] ** 2 + u[1] ** 2 + u[2] ** 2 + u[3] ** 2
        x, y, z = pushed_on(u, u)
        cosine = variables[COSINE, lane]
        sine = variables[SINE, lane]
        mass = constants[0, lane]
        e = constants[1, lane]
        potential, rate, ax, ay, az = _tide(x, y, z, cosine, sine, mass, e, constants[2, lane])
        force = _pulled_back(u[0], u[1], u[2], u[3], ax, ay, az)
        variables[4, lane] += step * (r * force[0] - potential * u[0]) / 2
        variables[5, lane] += step * (r * force[1] - potential * u[1]) / 2
        variables[6, lane] += step * (r * force[2] - potential * u[2]) / 2
        variables[7, lane] += step * (r * force[3] - potential * u[3]) / 2
        variables[BINDING, lane] -= step * r * rate


@quick
def follow(starts: np.ndarray, fixed: np.ndarray, samples: np.ndarray) -> None:
    """Fill `samples` (steps, variables, LANES), whose first step is the `starts`."""
    work = np.empty((_ROWS, LANES))  # one array, so that the compiler sees that no rows overlap
    variables = work[: TIME + 1]
    constants = work[TIME + 1 : -1]
    spans = work[-1]
    variables[:] = starts
    constants[:] = fixed
    for step in range(len(samples)):
        for row in range(TIME + 1):
            for lane in range(LANES):
                samples[step, row, lane] = variables[row, lane]
        for stage in range(len(_DRIFTS)):
            _drift(variables, constants, _DRIFTS[stage], spans)
            _move_primaries(variables, constants, spans)
            if stage < len(_KICKS):
                _kick(variables, constants, _KICKS[stage])
