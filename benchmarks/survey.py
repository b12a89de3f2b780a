"""The survey's quality, and how it scales with workers and with seeds.

    python benchmarks/survey.py [study] [workers] [seeds] [--count N] [--method auto|rre]

study     N random starts of the coupled standard map, with every torus checked independently
workers   the same survey on two workers and on one
seeds     ten times as many seeds: time and peak memory
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import psutil
from torusscope import read_survey

KICKS = np.array([[0.1, 0.05], [0.05, 0.05]])
PARTS = ("study", "workers", "seeds")


@dataclass(frozen=True)
class Run:
    folder: Path
    seconds: float
    parent_mb: float
    all_mb: float


@cache
def survey(scratch: Path, count: int, workers: int, method: str) -> Run:
    """The command as a user runs it, timed as a whole process."""
    folder, kicks = scratch / f"{count}-{workers}", ",".join(map(str, KICKS.ravel()))
    words = f"survey --system standard-map --param k={kicks} --random {count} --workers {workers}"
    command = [sys.executable, "-m", "torusscope", *words.split(), "--method", method, "-o", folder]
    began, parent_bytes, all_bytes = time.perf_counter(), 0, 0
    process = psutil.Popen(command, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            sizes = [each.memory_info().rss for each in [process, *process.children()]]
            parent_bytes, all_bytes = max(parent_bytes, sizes[0]), max(all_bytes, sum(sizes))
            process.wait(0.25)
    seconds = time.perf_counter() - began
    if len(read_survey(folder).index) != count:
        raise SystemExit("the survey did not finish")
    return Run(folder, seconds, parent_bytes / 1e6, all_bytes / 1e6)


def invariance_error(path: Path, generator: np.random.Generator) -> float:
    """The RMS error at random angles over the RMS extent, from the file and numpy alone."""
    with np.load(path) as stored:
        omega, k, c = stored["rotation_vector"], stored["wavenumbers"], stored["coefficients"]
        circles = json.loads(str(stored["metadata"]))["observable"]["circles"]
    offsets = np.array([circle["offset"] for circle in circles])
    theta = generator.random((max(32, 400 // len(c)), len(omega)))
    waves = np.exp(2j * np.pi * theta @ k.T)
    values = (waves @ c).real
    expected = np.concatenate([values[1:], [(waves * np.exp(2j * np.pi * k @ omega) @ c[0]).real]])

    points = values[..., 0::2] + 1j * values[..., 1::2]
    y = np.abs(points) - offsets - np.sin(np.angle(points)) @ KICKS.T / (2 * np.pi)
    images = (y + offsets) * np.exp(1j * (np.angle(points) + 2 * np.pi * y))
    misses = images - (expected[..., 0::2] + 1j * expected[..., 1::2])
    extent = np.sqrt(np.sum(np.abs(c[:, k.any(axis=1)]) ** 2) / len(c))
    return float(np.sqrt(np.mean(np.sum(np.abs(misses) ** 2, axis=-1))) / extent)


def independent_errors(run: Run) -> np.ndarray:
    """`invariance_error` of each torus, in the order of the rows."""
    found, generator = read_survey(run.folder), np.random.default_rng(0)
    tori = found.index[found.status == "torus"]
    return np.array([invariance_error(run.folder / f"tori/{i}.npz", generator) for i in tori])


def report_study(run: Run) -> None:
    found, errors = read_survey(run.folder), independent_errors(run)
    tori = found.index[found.status == "torus"]
    print(f"{found.total} orbits on two workers: {run.seconds:.1f} s")
    print("  " + ", ".join(f"{n} {s}" for s, n in Counter(found.status.tolist()).most_common()))
    for bar in (1e-3, 1e-8):
        print(f"  tori with R_KAM below {bar:g}: {np.sum(found.kam[tori] < bar)}")
    print(
        f"  seconds an orbit: median {np.median(found.seconds):.3f}, most {found.seconds.max():.1f}"
    )
    print(f"  false tori (error over extent of 1e-3 or more): {tori[~(errors < 1e-3)].tolist()}")
    print(f"  largest error over extent: {errors.max(initial=0):.1e}")


def report_workers(two: Run, one: Run) -> None:
    same = np.array_equal(read_survey(one.folder).status, read_survey(two.folder).status)
    print(f"one worker {one.seconds:.1f} s, two {two.seconds:.1f} s: ", end="")
    print(f"{one.seconds / two.seconds:.2f} times as fast, {'same' if same else 'OTHER'} verdicts")


def report_seeds(few: Run, many: Run) -> None:
    for run in (few, many):
        print(f"{read_survey(run.folder).total} seeds: {run.seconds:.1f} s, ", end="")
        print(f"peak {run.parent_mb:.0f} MB in the parent, {run.all_mb:.0f} MB with its workers")
    print(f"  {many.seconds / few.seconds:.1f} times the time, ", end="")
    print(f"{many.all_mb / few.all_mb:.2f} times the memory")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="|".join(PARTS), help="default: all")
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--method", default="auto")
    arguments = parser.parse_args()
    parts, count, method = arguments.parts or PARTS, arguments.count, arguments.method
    if not set(parts) <= set(PARTS):
        parser.error(f"the parts are {', '.join(PARTS)}")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        survey(scratch, 3, 1, method)  # fills the compile cache
        base = survey(scratch, count, 2, method)
        if "study" in parts:
            report_study(base)
        if "workers" in parts:
            report_workers(base, survey(scratch, count, 1, method))
        if "seeds" in parts:
            report_seeds(base, survey(scratch, 10 * count, 2, method))


if __name__ == "__main__":
    main()
