"""Where each named family begins: at a Lagrange point, around a body, or on another family."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import islice, takewhile

import numpy as np

from ....core.arrays import Floats
from ....core.dynamics.crossings import least
from ....core.errors import InputError
from ....core.newton.continuation import (
    Arc,
    BifurcationKind,
    Member,
    arcs_from,
    daughter,
    member_of,
)
from ....core.newton.orbits import nodes_of
from ....core.newton.shooting import STATIONS, Loop, NoConvergence, close, holding_period
from ....core.tori.stations import MAX_PERIOD
from ...bodies.equilibria import libration_points
from ...bodies.influence import hill_radius
from ...three_body.flow import ThreeBodyFlow
from .resonant import RATIOS, holding_start, resonant_loop
from .shaped_origins import SHALLOW, shaped_origin

_SHARES = np.arange(STATIONS) / STATIONS
_FIRST_SIZE = 2e-5  # of a libration, over the size of its region
_FIRST_RADIUS = 0.02  # of an orbit around the smaller body, in Hill radii, if the body is smaller
_LOPSIDED = 0.45  # an eccentricity at which the two low prograde families are well apart
_NARROWEST = 0.016  # the least periapsis of a resonant orbit; thinner ellipses take many steps
_DEEPEST = 0.02  # the least periapsis, in Hill radii, to which a parent family is searched


def _libration(point: str, mode: str, flow: ThreeBodyFlow) -> Member:
    """The small oscillation about a Lagrange point: vertical, or the short or long planar one."""
    centre = np.array([*libration_points(flow.frame)[point], 0, 0, 0, 0])
    size = hill_radius(flow.frame.mu) if point in ("L1", "L2") else 1.0
    moment = 0.2  # short, so that no frequency is aliased
    values, vectors = np.linalg.eig(flow.linearize(centre, 0.0, moment)[1])
    exponents = np.log(values.astype(complex)) / moment
    is_wanted = (np.abs(vectors[2]) > 0.1) == (mode == "vertical")
    found = np.flatnonzero(is_wanted & (exponents.imag > 0) & (np.abs(exponents.real) < 1e-7))
    if not len(found):
        raise InputError(f"{point} is unstable at mu = {flow.frame.mu:g}, so has no such family")
    chosen = found[np.argsort(exponents.imag[found])[0 if mode == "long" else -1]]
    vector = vectors[:, chosen]
    # The phase starts it where it crosses the x axis at right angles, away from the smaller body.
    if mode == "vertical":
        wave = np.array([0, 0, 1, 0, 0, vector[5] / vector[2]]) * -1j
    else:
        wave = vector * [1, 1, 0, 1, 1, 0] / vector[0] * (1 if point == "L2" else -1)
    shape = np.real(np.exp(2j * np.pi * _SHARES)[:, None] * wave / np.linalg.norm(wave))
    if mode == "long":
        size *= np.sqrt(flow.frame.mu)  # its period depends on its size that much more
    period = float(2 * np.pi / exponents.imag[chosen])
    if period > MAX_PERIOD:
        raise InputError(
            f"this family's periods begin at {period:.0f}; the limit is {MAX_PERIOD:g}"
        )
    loop = Loop(flow, centre + _FIRST_SIZE * size * shape, _SHARES, period)
    return _growing(loop, np.append(shape, 0.0), 0.3 * size)


def _circle(sense: int, flow: ThreeBodyFlow) -> Member:
    """Kepler's circle around the smaller body, prograde for a `sense` of 1."""
    mu = flow.frame.mu
    hill = hill_radius(flow.frame.mu)
    radius = np.clip(0.9 * flow.frame.scales.radii[1], _FIRST_RADIUS * hill / 10, 0.1 * hill)
    rate = sense * np.sqrt(mu / radius**3) - 1
    place = -radius * np.exp(2j * np.pi * sense * _SHARES)
    plane = [place.real + 1 - mu, place.imag, 0 * _SHARES]
    states = np.column_stack([*plane, -rate * place.imag, rate * place.real, 0 * _SHARES])
    loop = Loop(flow, states, _SHARES, 2 * np.pi / abs(rate))
    return _growing(loop, holding_period(loop), 0.0)


def _growing(guess: Loop, outward: Floats, floor: float) -> Member:
    loop = close(guess, outward, steps=20, damped=True)
    return member_of(loop, loop.tangent(outward), floor)


def _eastern_prograde(flow: ThreeBodyFlow) -> Member:
    """The western family's half-turn about the smaller body, which is exact as mu goes to 0."""
    body = flow.frame.body_states[1]
    for arc in arcs_from(shaped_origin(partial(_circle, 1), flow)):
        loop = arc.last.loop
        west, east = np.abs(loop.at(np.array([0.0, 0.5]))[:, 0] - body[0])
        if abs(west - east) > _LOPSIDED * (west + east):
            turned = replace(loop, states=body - (loop.states - body) * [1, 1, 0, 1, 1, 0])
            loop = close(turned, steps=30, damped=True)
            # It has no small beginning, so it starts where its more lopsided end meets the body.
            arcs = arcs_from(_growing(loop, holding_period(loop), 0.0))
            radius = max(flow.frame.radii[1], _DEEPEST * hill_radius(flow.frame.mu))
            ends = (arc.last for arc in arcs if _far_side(flow, arc.last.loop) < radius)
            if end := next(ends, None):
                return end.reversed()
            break
    raise NoConvergence


def _distant_prograde(flow: ThreeBodyFlow) -> Member:
    """The eastern family goes on as this one, from the fold at which it becomes unstable."""
    for arc in arcs_from(_eastern_prograde(flow)):
        for kind, member in arc.bifurcations():
            if kind is BifurcationKind.FOLD:
                return replace(member, is_bifurcation=True)
    raise NoConvergence


def _resonant(p: int, q: int, flow: ThreeBodyFlow) -> Member:
    """From its most eccentric member, which meets one body or the other, or all but does."""
    loop = resonant_loop(p, q, flow)
    closest = np.maximum(flow.frame.radii, [_NARROWEST, _DEEPEST * hill_radius(flow.frame.mu)])
    member = member_of(loop, loop.tangent(-holding_start(loop)), 0.0)
    for arc in arcs_from(member):
        member = arc.last
        if (least(nodes_of([member.loop]), flow.frame.distances) < closest).any():
            break
    return member.reversed()


def _far_side(flow: ThreeBodyFlow, loop: Loop) -> float:
    """The distance from the smaller body after half a period."""
    return float(flow.frame.distances(loop.at(np.array([0.5])), 0.0)[0, 1])


def _branching(
    parent: str, kind: BifurcationKind, order: int, height: int, flow: ThreeBodyFlow
) -> Member:
    """The family at the parent's bifurcation of this `order`, from 0; -1 is the last before it
    nears the smaller body. `height` is the sign of its furthest reach from the plane."""
    frame = flow.frame
    deepest = _DEEPEST * hill_radius(frame.mu) / 4
    if frame.scales.shape:
        deepest = SHALLOW * frame.radii[1]

    def is_clear(arc: Arc) -> bool:
        return order >= 0 or _far_side(flow, arc.last.loop) > deepest

    arcs = takewhile(is_clear, arcs_from(ORIGINS[parent](flow)))
    found = (member for arc in arcs for each, member in arc.bifurcations() if each is kind)
    chosen = list(found)[-1:] if order < 0 else list(islice(found, order, order + 1))
    if not chosen:
        raise InputError(f"at mu = {flow.frame.mu:g}, {parent} lacks the bifurcation that gives it")
    origin = daughter(chosen[0], kind)
    lift = origin.tangent[2] + origin.tangent[5]
    return origin if lift * height > 0 else origin.reversed()


ORIGINS: dict[str, Callable[[ThreeBodyFlow], Member]] = {
    **{f"l{n}-lyapunov": partial(_libration, f"L{n}", "short") for n in (1, 2, 3)},
    **{
        f"l{n}-halo-{side}": partial(
            _branching, f"l{n}-lyapunov", BifurcationKind.BRANCH, 0, height
        )
        for n in (1, 2, 3)
        for side, height in (("north", 1), ("south", -1))
    },
    **{f"l{n}-vertical": partial(_libration, f"L{n}", "vertical") for n in (1, 2, 3, 4, 5)},
    **{
        f"l{n}-axial": partial(_branching, f"l{n}-lyapunov", BifurcationKind.BRANCH, 1, 1)
        for n in (1, 2, 3)
    },
    **{
        f"l{n}-axial": partial(_branching, f"l{n}-vertical", BifurcationKind.BRANCH, 0, 1)
        for n in (4, 5)
    },
    **{
        f"l2-{name}-{side}": partial(
            _branching, f"l2-halo-{side}", BifurcationKind.PERIOD_DOUBLING, order, height
        )
        for name, order in (("butterfly", -1), ("dragonfly", 1))
        for side, height in (("north", 1), ("south", -1))
    },
    "dro": partial(_circle, -1),
    "dpo": _distant_prograde,
    "low-prograde-west": partial(_circle, 1),
    "low-prograde-east": _eastern_prograde,
    **{f"l{n}-{m}": partial(_libration, f"L{n}", m) for n in (4, 5) for m in ("short", "long")},
    **{f"resonant-{p}-{q}": partial(_resonant, p, q) for p, q in RATIOS},
}
