"""Users' flows against SciPy, and field lines against simsopt. Times are CPU seconds.

    python benchmarks/flows.py [COILS]

COILS is a MAKEGRID file, such as NCSX's. Without it only the flows are measured. simsopt
fits the coils with smooth curves of 120 points, and traces directly, at the loosest tolerance that
is as accurate as ours.
"""

import re
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from report import Row, compared, duration, print_comparison
from running import parser_for
from scipy.integrate import solve_ivp
from threadpoolctl import threadpool_limits
from torusscope import load_coils, load_flow

_ITERATES, _PERIODS = 50, 6


def timed(work: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[float, Any]:
    began = time.process_time()
    result = work(*arguments, **options)
    return time.process_time() - began, result


def flow_row(title: str, source: str) -> Row:
    """The peer is DOP853, on the file's own function, at the least tolerance that it takes."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "flow.py").write_text(source, encoding="utf-8")
        system: Any = load_flow(Path(folder, "flow.py"))
    start, cut, rates = system.example_state(), system.cut, system.flow.rates.function
    states = system.orbit(start, _ITERATES + 1).states
    ours = timed(system.orbit, start, 100 * _ITERATES)[0] / (100 * _ITERATES)
    span = system.swept(states[:-1], 1)[0][-1].sum()

    def crossing(_: float, state: Any) -> float:
        return state[cut.column]

    crossing.direction = 1  # pyright: ignore[reportFunctionMemberAccess]
    options = {"rtol": 2.3e-14, "atol": 1e-15, "events": crossing if cut.column >= 0 else None}
    seconds, path = timed(solve_ivp, rates, (0, span), system.lift(states)[0], "DOP853", **options)
    gap = np.abs(system.observable(states).gaps(system.project(path.y[:, -1]), states[-1])).max()
    theirs = duration(seconds / _ITERATES, f"{gap:.0e} apart")
    return compared(title, duration(ours), "`solve_ivp`", theirs)


def period_row(path: str) -> Row:
    """Each error is after a few periods, against the same program at a far finer tolerance."""
    from simsopt.field import BiotSavart, compute_fieldlines, load_coils_from_makegrid_file
    from torusscope.systems.integrated import carried

    system: Any = load_coils(path)
    start = system.example_state()
    fine = carried(system.equations._replace(tolerance=1e-15), start, 0.0, _PERIODS)
    error = np.abs(system.orbit(start, _PERIODS + 1).states[-1] - fine).max()
    ours = timed(system.orbit, start, 101)[0] / 100

    field, periods = (
        BiotSavart(load_coils_from_makegrid_file(path, 20, ppp=6)),
        system.coils.periods,
    )
    strength = np.abs(system.coils.field(start)[2])
    length = 1.3 * _PERIODS / periods * 2 * np.pi * start[0] / strength

    def traced(tolerance: float) -> tuple[float, Any]:
        planes = list(2 * np.pi * np.arange(periods) / periods)
        options = {"tmax": length, "tol": tolerance, "phis": planes}
        with threadpool_limits(1):  # its idle threads spin, which would count against it
            seconds, (_, (hits,)) = timed(
                compute_fieldlines, field, start[:1], start[1:], **options
            )
        when, _, x, y, z = hits[hits[:, 0] > 1e-3 * length][_PERIODS - 1]
        return seconds * when / length / _PERIODS, np.array([np.hypot(x, y), z])

    truth, theirs, miss = traced(1e-15)[1], 0.0, np.inf
    for tolerance in 10.0 ** -np.arange(8, 14.1, 0.5):
        theirs, end = traced(tolerance)
        if (miss := np.abs(end - truth).max()) <= error:
            break
    ours, theirs = duration(ours, f"{error:.0e} m"), duration(theirs, f"{miss:.0e} m")
    return compared("Field line", ours, "simsopt", theirs)


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("coils", nargs="?", metavar="COILS")
    coils = parser.parse_args().coils
    manual = (Path(__file__).parents[1] / "docs/own-flow.md").read_text(encoding="utf-8")
    sources = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    rows = list(map(flow_row, ("Forced pendulum", "Hénon-Heiles"), sources))
    if coils:
        rows.append(period_row(coils))
    print_comparison("Flows and coils", rows)


if __name__ == "__main__":
    main()
