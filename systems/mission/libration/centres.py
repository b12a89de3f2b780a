"""The periodic orbits of one energy that frame the section: its boundary and its centres."""

from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ....core.arrays import Floats
from ....core.errors import InputError
from ....core.newton.continuation import BifurcationKind
from ....core.newton.orbits import nodes_of
from ....core.newton.request import from_slowest_point
from ....core.newton.shooting import Loop
from ....core.units import exact_text
from ...three_body.flow import ThreeBodyFlow
from ..families.course import course_of
from .energies import jacobi_at, usual_energies
from .rings import upward_crossings


@dataclass(frozen=True, eq=False)
class Centre:
    """A periodic orbit of the `family`, and the `state` in which it crosses z = 0 upward."""

    family: str
    state: Floats
    loop: Loop


def rim_of(flow: ThreeBodyFlow, point: str, jacobi: float) -> Loop:
    """The planar Lyapunov orbit."""
    name = f"{point.lower()}-lyapunov"
    loop = _first_member(name, flow, jacobi)
    if loop is not None and jacobi >= usual_energies(flow.frame, point)[0]:
        return loop
    least = _least_jacobi(name, flow)
    if loop is not None and jacobi >= least:
        return loop
    greatest = jacobi_at(flow.frame, point)
    digits = 4 - int(np.log10(greatest - least))
    raise InputError(
        f"{flow.frame.scales.point_name(point)} has this section for Jacobi constants from "
        f"{least + 10**-digits:.{digits}f} to {greatest - 10**-digits:.{digits}f}, "
        f"not {exact_text(jacobi)}"
    )


def _least_jacobi(name: str, flow: ThreeBodyFlow) -> float:
    """At the planar family's second branch point, which is the axial family's; or at its end."""
    course = course_of(name, flow.frame)
    branches = (
        member
        for arc in course.each_clear()
        for kind, member in arc.bifurcations()
        if kind is BifurcationKind.BRANCH
    )
    last = next(islice(branches, 1, None), None) or course.clear[-1].last
    return float(flow.jacobi(last.loop.states[0]))


def centre_of(flow: ThreeBodyFlow, family: str, jacobi: float) -> Centre | None:
    """None if the family has not yet begun at this energy."""
    if (loop := _first_member(family, flow, jacobi)) is None:
        return None
    loop = from_slowest_point(loop)
    # Begun off its own stations, since a crossing at the very start would be missed.
    nodes = nodes_of([loop.restationed(len(loop.states), 0.1)])
    return Centre(family, upward_crossings(nodes).states[0], loop)


def _first_member(name: str, flow: ThreeBodyFlow, jacobi: float) -> Loop | None:
    """On the stretch from the family's origin along which the Jacobi constant falls."""
    for arc in course_of(name, flow.frame).each_clear():
        before, after = (flow.jacobi(end.loop.states[0]) for end in (arc.first, arc.last))
        if before < jacobi or after > before + 1e-12:
            return None
        if after <= jacobi:
            found = arc.locate(lambda member: float(flow.jacobi(member.loop.states[0])) - jacobi)
            return replace(found.loop, flow=flow)
    return None
