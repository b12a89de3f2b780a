"""Where a family begins, if the smaller body has a shape.

Deep inside a body its J2 and C22 mean nothing. So a family that begins there is followed about the
point mass nearly to the surface, and the shape is raised only then.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ....core.dynamics.crossings import least
from ....core.errors import InputError
from ....core.newton.continuation import Member, arcs_from, member_of
from ....core.newton.orbits import nodes_of
from ....core.newton.shooting import NoConvergence, close, holding_period
from ...three_body.flow import ThreeBodyFlow

SHALLOW = 0.75  # of a body's radius; an orbit so low is still inside once the shape has widened it
_SHAPE_STEPS = 5  # in which it is raised, so that each orbit is a near guess for the next


def shaped_origin(origin: Callable[[ThreeBodyFlow], Member], flow: ThreeBodyFlow) -> Member:
    """`origin` finds the family's first member in any flow."""
    if flow.frame.scales.shape is None:
        return origin(flow)
    first = origin(_with_share_of_shape(flow, 0.0))
    if _is_shallow(first, flow):
        return origin(flow)
    members = (arc.last for arc in arcs_from(first))
    if (member := next((each for each in members if _is_shallow(each, flow)), None)) is None:
        raise InputError(f"every orbit of this family passes inside {flow.frame.body_phrase(1)}")
    loop = member.loop
    try:
        for share in np.linspace(0, 1, _SHAPE_STEPS + 1)[1:].tolist():
            guess = replace(loop, flow=_with_share_of_shape(flow, share))
            loop = close(guess, holding_period(guess), steps=20, damped=True)
    except NoConvergence:  # a strong shape has moved the whole family to other periods
        return origin(flow)
    return member_of(loop, loop.tangent(member.tangent), 0.0)


def _is_shallow(member: Member, flow: ThreeBodyFlow) -> bool:
    frame = flow.frame
    return bool(least(nodes_of([member.loop]), frame.distances)[0, 1] > SHALLOW * frame.radii[1])


def _with_share_of_shape(flow: ThreeBodyFlow, share: float) -> ThreeBodyFlow:
    scales = flow.frame.scales
    assert scales.shape is not None
    shape = replace(scales.shape, j2=share * scales.shape.j2, c22=share * scales.shape.c22)
    return ThreeBodyFlow(
        replace(flow.frame, scales=replace(scales, shape=shape if share else None))
    )
