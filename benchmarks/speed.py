"""Speed, accuracy and memory, each beside a peer or a baseline measured in the same run.

    python benchmarks/speed.py [integrator] [tangents] [stages] [search] [random_starts] ...

Needs the `bench` extra. Run it on an idle machine.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

import numpy as np
import psutil
import survey
import torusscope as ts
from peers import Heyoka, HeyokaTangents, dense_spectrum, exact_tangents
from report import chosen_parts, print_table
from torusscope.core.events import Improved
from torusscope.core.search.frequencies.filter_roots import filter_spectrum
from torusscope.core.search.frequencies.rre import samples_for, solve_filter

PAPER_LENGTHS = {"l4-librational": 8335, "western-low-prograde": 3335, "distant-retrograde": 3335}
# States and periods of two L2 halo orbits.
HALOS = {
    "an L2 halo": ([1.1660953, 0, -0.1145048, 0, -0.2016283, 0], 3.3),
    "the 9:2 NRHO": ([1.0217852, 0, -0.1908085, 0, -0.0984129, 0], 1.5112),
}
PRESETS = ["trojan", *PAPER_LENGTHS, "weakly-coupled", "island-chain", "filamentary"]


def best_of(repeats: int, action: Callable[[], object]) -> float:
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        action()
        seconds.append(time.perf_counter() - began)
    return min(seconds)


@cache
def peer() -> Heyoka:
    parameters = ts.load_preset("l4-librational").system.parameters
    return Heyoka(parameters["mu"], parameters["e"])


def integrator(_: int) -> list[list]:
    rows = []
    for name in PAPER_LENGTHS:
        system, start = ts.load_preset(name).system, ts.load_preset(name).state
        exact = peer().exact_state(start, 100)
        errors = [system.orbit(start, 101).states[-1], peer().orbit(start, 101)[-1]] - exact
        ours, theirs = (
            best_of(3, partial(by.orbit, start, 2001)) / 2000 for by in (system, peer())
        )
        cells = [
            f"{seconds * 1e6:.1f} µs, error {np.abs(error).max():.0e}"
            for seconds, error in zip((ours, theirs), errors, strict=True)
        ]
        rows.append([f"A period of {name}", *cells, f"heyoka; {theirs / ours:.1f}× as fast"])
        starts = start + 1e-6 * np.random.default_rng(0).normal(size=(32, 6))
        ours, theirs = (
            best_of(3, partial(by.orbits, starts, 201)) / 6400 for by in (system, peer())
        )
        cells = [f"{ours * 1e6:.1f} µs", f"{theirs * 1e6:.1f} µs"]
        rows.append(
            ["  an orbit, in a batch", *cells, f"its batch mode; {theirs / ours:.1f}× as fast"]
        )
    return rows


def tangents(_: int) -> list[list]:
    """heyoka gets the loosest tolerance at which it is at least as accurate in both respects."""
    system, rows = ts.load_preset("l4-librational").system, []
    mu, e = system.parameters["mu"], system.parameters["e"]
    exact, peers = exact_tangents(mu, e), cache(partial(HeyokaTangents, mu))
    for name, (state, period) in HALOS.items():
        random = np.random.default_rng(0)
        states = state + 1e-5 * random.normal(size=(256, 6))
        inputs = states, random.uniform(-0.3, 0.3, 256), period * random.uniform(0.9, 1, 256)
        truth = np.array([exact(*(part[row] for part in inputs)) for row in range(32)])

        def errors(run: Callable, inputs: tuple = inputs, truth: np.ndarray = truth) -> np.ndarray:
            images, jacobians = run(*(part[:32] for part in inputs))
            pairs = (images, truth[:, :6]), (jacobians.reshape(-1, 36), truth[:, 6:])
            return np.array([np.linalg.norm(a - b) / np.linalg.norm(b) for a, b in pairs])

        own = system.section.flow.linearize
        for tolerance in (1e-13, 1e-14, 1e-15, 0.0):
            other = partial(peers(tolerance).linearize, e)
            if (errors(other) <= errors(own)).all():
                break
        ours, theirs = (best_of(9, partial(run, *inputs)) / 256 for run in (own, other))
        cells = [
            "{:.1f} µs, errors {:.0e} and {:.0e}".format(seconds * 1e6, *errors(run))
            for seconds, run in ((ours, own), (theirs, other))
        ]
        note = f"heyoka's variational batch; {theirs / ours:.1f}× as fast"
        rows.append([f"A period of {name}, with its Jacobian", *cells, note])
    return rows


def structured_spectrum(values: np.ndarray, half_length: int) -> np.ndarray:
    return filter_spectrum(solve_filter(values, half_length), values).frequencies


def stages(_: int) -> list[list]:
    rows, preset = [], ts.load_preset("filamentary")
    for half_length in (1000, 2500):
        states = preset.system.orbit(preset.state, samples_for(half_length, 4)).states
        inputs = preset.system.observable(states).observe(states), half_length
        gap = np.abs(structured_spectrum(*inputs)[:15] - dense_spectrum(*inputs)[:15]).max()
        ours, theirs = (
            best_of(1, partial(f, *inputs)) for f in (structured_spectrum, dense_spectrum)
        )
        note = f"dense numpy; {theirs / ours:.1f}× as fast, 15 peaks equal to {gap:.0e}"
        what = f"RRE, roots and amplitudes, J = {half_length}"
        rows.append([what, f"{ours:.2f} s", f"{theirs:.2f} s", note])
    return rows


def search(_: int) -> list[list]:
    rows = []
    for name in PRESETS:
        preset, events = ts.load_preset(name), []
        find = partial(ts.find_torus, preset.system, preset.state)
        found = find(progress=events.append)
        seconds = best_of(2, find)
        first = next(event.outcome for event in events if isinstance(event, Improved))
        ours = f"{seconds:.2f} s, first torus at {first.timings['total']:.2f} s"
        if name in PAPER_LENGTHS:
            theirs = best_of(2, partial(peer().orbit, preset.state, PAPER_LENGTHS[name]))
            note = f"heyoka, {PAPER_LENGTHS[name]} periods; {seconds / theirs:.1f}× its time"
            rows.append([f"Whole search, {name}", ours, f"{theirs:.2f} s", note])
        length = PAPER_LENGTHS.get(name, 601 if name == "trojan" else None)
        cells = [
            f"{outcome.residuals.kam:.1e} in {outcome.timings['total']:.2f} s"
            for outcome in (found, find(ts.Settings(method="rre", length=length)))
        ]
        rows.append([f"R_KAM, {name}", *cells, "`--method rre`"])
    return rows


def random_starts(count: int) -> list[list]:
    with tempfile.TemporaryDirectory() as scratch:
        run = survey.survey(Path(scratch), count, 2, "auto")
        found, errors = ts.read_survey(run.folder), survey.independent_errors(run)
    kam = found.kam[found.status == "torus"]
    counts = f"{np.sum(kam < 1e-3)} below 1e-3, {np.sum(kam < 1e-8)} below 1e-8"
    false = f"{np.sum(~(errors < 1e-3))} false"
    times = f"median {np.median(found.seconds):.3f} s, {run.seconds:.0f} s in all on two workers"
    return [
        [f"R_KAM of {count} random starts", f"{counts}, {false}; {times}", "84.5%", "published"]
    ]


def whole_process(*arguments: str) -> tuple[float, float]:
    """Seconds and peak resident megabytes of a fresh Python process."""
    began, peak = time.perf_counter(), 0
    process = psutil.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
    while process.poll() is None:
        peak = max(peak, process.memory_info().rss)
        time.sleep(0.002)
    if process.returncode:
        raise SystemExit(f"{arguments} failed")
    return time.perf_counter() - began, peak / 1e6


def find_command(preset: str, *flags: str) -> tuple[float, float]:
    return whole_process("-m", "torusscope", "find", "--preset", preset, *flags)


def memory(_: int) -> list[list]:
    idle_seconds, idle = find_command("trojan", "--length", "16")
    rows = []
    for method in ("auto", "rre"):
        peak, name = max((find_command(name, "--method", method)[1], name) for name in PRESETS)
        what = f"Peak memory over the presets, {method}"
        rows.append([what, f"{peak:.0f} MB ({name})", f"{idle:.0f} MB", "a search of 16 points"])
    runs = [find_command("l4-librational", "--length", str(n)) for n in (1_000_000, 100_000)]
    many, few = np.subtract(runs, [idle_seconds, idle])
    cells = [f"{seconds:.1f} s, {size:.0f} MB" for seconds, size in (many, few)]
    note = "a tenth as many; {:.1f}× the time, {:.1f}× the memory".format(*many / few)
    return [*rows, ["l4-librational on a million points, less start-up", *cells, note]]


def startup(_: int) -> list[list]:
    ours = min(find_command("trojan")[0] for _ in range(3))
    imports = min(whole_process("-c", "import numba, scipy.linalg, scipy.fft")[0] for _ in range(3))
    what = "`find --preset trojan`, whole process"
    return [[what, f"{ours:.2f} s", f"{imports:.2f} s", "importing numba and scipy"]]


def main() -> None:
    parts, count = chosen_parts(
        __doc__, [integrator, tangents, stages, search, random_starts, memory, startup]
    )
    rows = [row for part in parts for row in part(count)]
    print_table("Search", ["What", "Torusscope", "Baseline", "Baseline is"], rows)


if __name__ == "__main__":
    main()
