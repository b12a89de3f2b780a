"""Surveys of random starts of the coupled standard map: their tori, time and memory.

    python benchmarks/survey.py

The starts are uniform on the unit cube. A torus counts if its R_KAM is below 1e-3, as in the paper.
Time and memory are those of the whole command, with its two workers.
"""

import json
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
from report import Row, print_table
from running import command, parser_for
from torusscope import read_survey

KICKS = np.array([[0.1, 0.05], [0.05, 0.05]])
COUNTS = (200, 1000)
ERROR_LIMIT, GOOD = 1e-3, 1e-8
COLUMNS = ["Starts", "Tori", "Precise", "False", "Time, s", "Memory, MB"]


def survey(folder: Path, count: int) -> tuple[float, float]:
    """Seconds, and the peak of all its processes' megabytes."""
    kicks = ",".join(map(str, KICKS.ravel()))
    words = f"survey --system standard-map --param k={kicks} --random {count} --workers 2"
    began, peak = time.perf_counter(), 0
    process = psutil.Popen(command(*words.split(), "-o", folder), stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children()]))
            process.wait(0.25)
    seconds = time.perf_counter() - began
    if len(read_survey(folder).index) != count:
        raise SystemExit("the survey did not finish")
    return seconds, peak / 1e6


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


def row(folder: Path, count: int) -> Row:
    seconds, megabytes = survey(folder, count)
    found, generator = read_survey(folder), np.random.default_rng(0)
    is_torus = found.status == "torus"
    errors = [invariance_error(folder / f"tori/{i}.npz", generator) for i in found.index[is_torus]]
    tori = (np.sum(found.kam[is_torus] < bound) for bound in (ERROR_LIMIT, GOOD))
    false = sum(not error < ERROR_LIMIT for error in errors)
    return [count, *tori, false, f"{seconds:.0f}", f"{megabytes:.0f}"]


def main() -> None:
    parser_for(__doc__).parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        survey(Path(scratch, "first"), 3)  # fills the compile cache
        rows = [row(Path(scratch, str(count)), count) for count in COUNTS]
    print_table("Surveys", COLUMNS, rows)


if __name__ == "__main__":
    main()
