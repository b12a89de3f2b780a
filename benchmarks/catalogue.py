"""Counts the verdicts on the stable rows of JPL catalogue files, at e = 0.

    python benchmarks/catalogue.py FILE... [--every N] [--workers N]

There each periodic orbit is an invariant circle whose rotation number is 2π over its period,
which is an exact check on the whole search.
"""

import argparse
import tempfile
import time
from collections import Counter

import numpy as np
from torusscope import Settings, read_catalogue, read_survey, run_survey

TOLERANCE = 1e-8


def judge(status: str, dimension: float, period: float, omega: float, expected: float) -> str:
    """The verdict, marked WRONG where the catalogue contradicts it."""
    if status == "torus":
        is_right = (dimension, period) == (1, 1) and abs(omega - expected) < TOLERANCE
    elif status == "periodic":
        is_right = abs(period * expected - round(period * expected)) < period * TOLERANCE
    else:
        is_right = status in ("collided", "unresolved")
    return status if is_right else f"WRONG {status}"


def check_file(path: str, every: int, workers: int | None, time_budget: float) -> None:
    catalogue = read_catalogue(path)
    system, states = catalogue.starts()
    chosen = [i for i, row in enumerate(catalogue.rows) if row.stable and row.period][::every]
    print(f"\n{catalogue.title}: {len(catalogue.rows)} rows, {len(chosen)} stable ones tried")
    if not chosen:
        return
    began = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        settings = Settings(time_budget=time_budget)
        run_survey(system, states[chosen], folder, settings, workers=workers)
        found = read_survey(folder)
    counts, errors = Counter(), [0.0]
    for at, row in enumerate(catalogue.rows[i] for i in chosen):
        omega, expected = found.omega[at, 0], row.rotation_number
        verdict = judge(
            str(found.status[at]), found.dimension[at], found.period[at], omega, expected
        )
        counts[verdict] += 1
        if verdict == "torus":
            errors.append(abs(omega - expected))
        elif verdict != "collided":
            print(f"  row {row.id}: {verdict}, {omega:.10f} for {expected:.10f}, ", end="")
            print(f"{found.seconds[at]:.1f} s: {found.messages[at]}")
    print("  " + ", ".join(f"{count} {verdict}" for verdict, count in counts.most_common()))
    print(f"  largest error of a right rotation number {max(errors):.1e}")
    seconds = time.perf_counter() - began
    print(f"  median {np.median(found.seconds):.2f} s a row, {seconds:.0f} s in all")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="+", metavar="FILE")
    parser.add_argument("--every", type=int, default=1, help="try every Nth stable row")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--time-budget", type=float, default=Settings().time_budget)
    arguments = parser.parse_args()
    for path in arguments.files:
        check_file(path, arguments.every, arguments.workers, arguments.time_budget)


if __name__ == "__main__":
    main()
