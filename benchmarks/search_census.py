"""Searches a few hundred seeded cases, to tell whether a change has made the search worse.

    python benchmarks/search_census.py [--baseline REVISION] [--output FILE.csv] [GROUP ...]

Each search's verdict, error and seconds go to the file. With `--baseline`, every case is also
searched by that git revision, turn and turn about, and each case that differs is listed.
"""

import csv
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from dataclasses import asdict, dataclass
from functools import cache
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import torusscope as ts
from report import Row, print_table, rounded
from running import parser_for, timed
from search_cases import GROUPS, Case, cases_of

FALSE, PRECISE = 1e-3, 1e-8  # errors, as shares of the extent
CHECK_POINTS = 400
WORSE = 10.0  # an error that grows so many times, and is no longer precise


@dataclass(frozen=True)
class Record:
    """`error` is what the search states, and `miss` is what `checked_miss` finds."""

    group: str
    index: int
    status: str
    dimension: int | None
    period: int | None
    error: float | None
    miss: float | None
    length: int
    seconds: float

    @property
    def is_false(self) -> bool:
        return self.miss is not None and not self.miss < FALSE

    @property
    def verdict(self) -> str:
        return f"{self.status} {self.error:.0e}" if self.error else self.status


def checked_miss(case: Case, outcome: ts.Outcome) -> float:
    """By how much the torus misses what it claims, as an RMS over its extent."""
    torus = outcome.torus
    if 2 * torus.dimension > len(case.start):  # no symplectic map has such a torus
        return np.inf
    if case.samples is None:
        return miss_of_invariance(case.system, torus)
    return miss_of_true_orbit(case, torus)


def miss_of_true_orbit(case: Case, torus: ts.Torus) -> float:
    """The samples before their noise and rounding."""
    states = case.system.orbit(case.start, len(case.samples)).states[:: torus.period]
    cycles = np.linspace(0, len(states) - 1, CHECK_POINTS).astype(int)
    predicted = torus.evaluate(np.outer(cycles, torus.rotation_vector))
    return relative_size(torus.observable.observe(states[cycles]) - predicted, torus)


def miss_of_invariance(system: ts.System, torus: ts.Torus) -> float:
    """At random angles."""
    if torus.metadata["system"] != system.name:  # it is on a surface
        system = ts.make_system(torus.metadata["system"], **torus.metadata["parameters"])
    theta = np.random.default_rng(0).random((CHECK_POINTS, torus.dimension))
    if torus.period > 1:
        expected = torus.evaluate(theta, island=1)
    else:
        expected = torus.evaluate(theta + torus.rotation_vector)
    images = system.orbits(torus.states(theta), 2).states[:, 1]
    return relative_size(torus.observable.observe(images) - expected, torus)


def relative_size(misses: np.ndarray, torus: ts.Torus) -> float:
    return float(np.linalg.norm(misses) / np.sqrt(len(misses)) / torus.extent)


@cache
def warm_cases(group: str) -> list[Case]:
    """With their compiled code loaded."""
    cases = cases_of(group)
    for case in cases:
        case.system.orbit(case.start, 2)
    cases[0].search()
    return cases


def searched(group: str, index: int) -> Record:
    case = warm_cases(group)[index]
    seconds, outcome = timed(case.search)
    return Record(
        group,
        index,
        outcome.status.value,
        outcome.dimension,
        outcome.period,
        outcome.residuals.invariance if outcome.torus else None,
        checked_miss(case, outcome) if outcome.torus else None,
        outcome.trajectory_length,
        seconds,
    )


def searcher(revision: str | None, stack: ExitStack) -> ProcessPoolExecutor:
    """A process that imports the package of that revision, or of this checkout."""
    pool = stack.enter_context(ProcessPoolExecutor(1, mp_context=get_context("spawn")))
    if revision is None:
        return pool
    folder = stack.enter_context(tempfile.TemporaryDirectory())
    package = Path(folder, "torusscope")
    subprocess.run(["git", "clone", "-q", Path(__file__).parents[1], package], check=True)
    subprocess.run(["git", "-C", package, "checkout", "-q", revision], check=True)
    sys.path.insert(0, folder)  # which a process inherits as it starts
    pool.submit(os.getpid).result()
    sys.path.remove(folder)
    return pool


def is_worse(new: Record, old: Record) -> bool:
    if new.is_false or old.is_false:
        return not old.is_false
    if (new.status, new.dimension, new.period) != (old.status, old.dimension, old.period):
        return old.status != "unresolved"
    return new.error is not None and new.error > max(WORSE * old.error, PRECISE)


def summary(name: str, records: list[Record], baseline: list[Record]) -> Row:
    errors = [record.error for record in records if record.error is not None]
    seconds = np.median([record.seconds for record in records])
    row = [
        name.replace("_", " "),
        len(records),
        len(errors),
        sum(error < PRECISE for error in errors),
        sum(record.is_false for record in records),
        sum(record.status == "unresolved" for record in records),
        rounded(seconds),
    ]
    if baseline:
        row.append(f"{seconds / np.median([record.seconds for record in baseline]):.2f}")
        row.append(sum(map(is_worse, records, baseline)))
    return row


def write_records(path: Path, records: list[Record]) -> None:
    rows = [asdict(record) for record in records]
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("groups", nargs="*", default=[group.__name__ for group in GROUPS])
    parser.add_argument("--baseline", metavar="REVISION")
    parser.add_argument("--output", type=Path)
    arguments = parser.parse_args()
    records: list[Record] = []
    baseline: list[Record] = []
    with ExitStack() as stack:
        ours = searcher(None, stack)
        theirs = searcher(arguments.baseline, stack) if arguments.baseline else None
        for group in arguments.groups:
            for index in range(len(cases_of(group))):
                records.append(new := ours.submit(searched, group, index).result())
                if theirs:
                    baseline.append(old := theirs.submit(searched, group, index).result())
                    if new.verdict != old.verdict:
                        print(f"{group} {index}: {old.verdict} is now {new.verdict}", flush=True)
    if arguments.output:
        write_records(arguments.output, records)
    rows = [
        summary(
            name, *([x for x in side if name in (x.group, "all")] for side in (records, baseline))
        )
        for name in (*arguments.groups, "all")
    ]
    header = ["Cases", "Count", "Tori", "To 1e-8", "False", "Unresolved", "Median, s"]
    print_table("Census", header + (["Over baseline", "Worse"] if baseline else []), rows)


if __name__ == "__main__":
    main()
