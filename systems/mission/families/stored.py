"""A family's arcs as plain arrays, for the user's cache."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ....core.arrays import Floats
from ....core.dynamics.flow import Flow
from ....core.newton.continuation import Arc, Member
from ....core.newton.shooting import Loop


def arrays_of(arcs: Sequence[Arc], reaches: Mapping[Member, Floats]) -> dict[str, Any]:
    """`reaches` has every end of the `arcs`."""
    places = {member: place for place, member in enumerate(reaches)}
    return {
        "states": [member.loop.states for member in places],
        "shares": [member.loop.shares for member in places],
        "tangents": [member.tangent for member in places],
        "scalars": [(m.loop.period, m.loop.time, m.floor, m.is_bifurcation) for m in places],
        "reaches": np.array(list(reaches.values())),
        "ends": [(places[arc.first], places[arc.last]) for arc in arcs],
        "lengths": [arc.length for arc in arcs],
    }


def arcs_in(arrays: Mapping[str, Any], flow: Flow) -> tuple[list[Arc], dict[Member, Floats]]:
    columns = arrays["states"], arrays["shares"], arrays["tangents"], arrays["scalars"].tolist()
    members = [
        Member(Loop(flow, states, shares, period, time), tangent, floor, bool(is_first))
        for states, shares, tangent, (period, time, floor, is_first) in zip(*columns, strict=True)
    ]
    spans = zip(arrays["ends"], arrays["lengths"].tolist(), strict=True)
    arcs = [Arc(members[first], members[last], length) for (first, last), length in spans]
    return arcs, dict(zip(members, arrays["reaches"], strict=True))
