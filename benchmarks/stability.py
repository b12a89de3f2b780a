"""A lifetime chart of the Moon, beside heyoka's batch mode and REBOUND's MEGNO.

    python benchmarks/stability.py

The chart is 64 by 64 over eccentricity and inclination, for two years. Every method also follows
256 of its starts on one core, and its fates and lifetimes are compared with our accurate map's.
Their times are processor times. The whole chart is timed as a command, with its start-up.
"""

import tempfile
import time
from collections.abc import Callable

import heyoka
import numpy as np
import rebound
import torusscope as ts
from peers import TURN, er3bp_equations
from report import Cost, alone, compared, duration, print_comparison
from running import command_seconds, parser_for
from torusscope.core.stability.regimes import stabilities

DAYS, AXIS_KM, SIDE, SAMPLE = 730.5, 11316, 64, 256
SYSTEM = ts.make_system("er3bp-spatial", primaries="earth-moon")
FRAME = SYSTEM.frame
ECC, TILT = (
    each.ravel() for each in np.meshgrid(np.linspace(0, 0.8, SIDE), np.linspace(0, 90, SIDE))
)
CHOSEN = np.random.default_rng(0).choice(SIDE**2, SAMPLE, replace=False)
STARTS = ts.from_elements(SYSTEM, "moon", AXIS_KM, ECC[CHOSEN], TILT[CHOSEN], 0, 90, 180)


def exact() -> np.ndarray:
    ends = (SYSTEM.orbit(start, 29).end_time or 29 for start in STARTS)
    return np.minimum([FRAME.days(TURN * end, 0.0) for end in ends], DAYS)


def ours() -> Callable:
    stabilities(SYSTEM, STARTS[:4], days=1.0)
    return lambda: stabilities(SYSTEM, STARTS, days=DAYS).days


def by_heyoka(tolerance: float) -> Callable:
    """It gives lifetimes alone, by an event; a chaos indicator would need a second orbit."""
    x, y, z = heyoka.make_vars("x", "y", "z")
    unit = (1 - FRAME.e**2) / (1 + FRAME.e * heyoka.cos(heyoka.time))
    height = ((x - (1 - FRAME.mu)) ** 2 + y**2 + z**2) * unit**2 - FRAME.radii[1] ** 2
    lanes = heyoka.recommended_simd_size()
    event = heyoka.t_event_batch(height, direction=heyoka.event_direction.negative)
    batch = heyoka.taylor_adaptive_batch(
        er3bp_equations(FRAME.mu, FRAME.e), np.ones((6, lanes)), tol=tolerance, t_events=[event]
    )

    def run() -> np.ndarray:
        days = []
        for group in STARTS.reshape(-1, lanes, 6):
            batch.set_time(0.0)
            batch.state[:] = group.T
            batch.reset_cooldowns()
            ends = np.full(lanes, FRAME.span(DAYS, 0.0))
            while (batch.time < ends).any():
                batch.propagate_until(ends)
                has_hit = [int(result[0]) == -1 for result in batch.propagate_res]
                ends = np.where(has_hit, batch.time, ends)
            days += list(FRAME.days(ends, 0.0))
        return np.array(days)

    return run


def by_rebound(epsilon: float) -> Callable:
    """IAS15, with its variational equations for MEGNO. The Moon's radius ends an orbit."""

    def lifetime(ecc: float, tilt: float) -> float:
        simulation = rebound.Simulation()
        simulation.integrator = "ias15"
        simulation.integrator.epsilon = epsilon
        simulation.add(m=1 - FRAME.mu, r=FRAME.radii[0])
        simulation.add(m=FRAME.mu, a=1.0, e=FRAME.e, r=FRAME.radii[1])
        orbit = {"e": ecc, "inc": np.radians(tilt), "omega": np.pi / 2, "f": np.pi}
        simulation.add(primary=simulation.particles[1], a=AXIS_KM / FRAME.units[0], **orbit)
        simulation.move_to_com()
        simulation.collision = "line"
        simulation.init_megno(seed=0)
        try:
            simulation.integrate(FRAME.span(DAYS))
        except rebound.Collision:
            return FRAME.days(simulation.t)
        simulation.megno()
        return DAYS

    return lambda: np.array(list(map(lifetime, ECC[CHOSEN], TILT[CHOSEN])))


def whole_command() -> float:
    grid = f"--grid ecc=0:0.8:{SIDE} --grid i=0:90:{SIDE} --span-days {DAYS} --workers 2"
    with tempfile.TemporaryDirectory() as folder:
        words = f"stability --preset lunar-frozen {grid} -o chart.csv"
        return command_seconds(*words.split(), cwd=folder)


def main() -> None:
    parser_for(__doc__).parse_args()
    truth = exact()

    def cost(run: Callable) -> Cost:
        began = time.process_time()
        days = run()
        seconds = (time.process_time() - began) / SAMPLE
        return duration(seconds, f"{np.sum(np.abs(days - truth) < 0.2)} right")

    own = cost(ours())
    rows = [
        compared("A start", own, "heyoka", cost(by_heyoka(1e-7))),
        compared("A start", own, "REBOUND", cost(by_rebound(1e-6))),  # looser, it misses impacts
        alone(f"{SIDE}×{SIDE} chart", duration(np.median([whole_command() for _ in range(3)]))),
    ]
    print_comparison("Stability maps", rows)


if __name__ == "__main__":
    main()
