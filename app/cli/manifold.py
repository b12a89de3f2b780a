"""`torusscope manifold`: trajectories that leave a torus, or come to it."""

from argparse import Namespace
from collections import Counter

from ...systems.mission.orbits.manifold import check_ending, find_manifold
from .source import check_output, read_torus
from .terminal import printable


def run(arguments: Namespace) -> int:
    check_ending(arguments.output)
    check_output(arguments)
    manifold = find_manifold(
        read_torus(arguments),
        arguments.kind,
        arguments.span_days,
        count=arguments.count,
        offset_km=arguments.offset_km,
    )
    manifold.save(arguments.output, frame=arguments.frame, units=arguments.units)
    impacts = Counter(one.impact for one in manifold.trajectories if one.impact)
    ends = "".join(f"; {count} end at {body}" for body, count in impacts.items())
    what = (
        f"{len(manifold.trajectories)} trajectories from {manifold.offset_km:.3g} km off the torus"
    )
    print(printable(f"{arguments.output}: {what}{ends}"))
    return 0
