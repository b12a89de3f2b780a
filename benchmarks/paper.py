"""Reproduces the tables and studies of Ruth, Kulik and Burby, beside their published figures.

    python benchmarks/paper.py [fits] [peaks] [convergence] [study] [cislunar]

`convergence` and `study` use 1000 random starts, as published, and take most of the time.
"""

import itertools
import runpy
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import torusscope as ts
from report import print_table
from running import run_parts
from threadpoolctl import threadpool_limits
from torusscope.core.numerics.series import wavenumber_box
from torusscope.core.search.classify.evidence import birkhoff_weights, weighted_birkhoff_residual
from torusscope.core.search.frequencies.rre import samples_for, solve_filter

# Method, change of basis, then the published error and resolution.
TABLE_1 = [
    ("projection", [[1, 0], [0, 1]], 2.67e-2, (0, 2)),
    ("weighted projection", [[1, 0], [0, 1]], 1.87e-2, (0, 24)),
    ("least squares", [[1, 0], [0, 1]], 1.07e-11, (6, 18)),
    ("weighted least squares", [[1, 0], [0, 1]], 7.86e-11, (5, 18)),
    ("least squares", [[1, 0], [1, 1]], 1.61e-6, (8, 8)),
    ("least squares", [[1, 0], [2, 1]], 9.23e-6, (14, 5)),
    ("least squares", [[2, 1], [1, 1]], 3.64e-5, (5, 10)),
]
TABLE_2 = runpy.run_path(str(Path(__file__).parents[1] / "tests/published_values.py"))["TABLE_2"]
# Length, rotation vector, modes an angle, R_RRE, L_MAP, R_h, R_KAM, seconds on an Apple M2.
CISLUNAR = {
    "l4-librational":
        (8335, (0.04701, 0.00018, 0.30039), (15, 7, 19), 6.28e-11, 938, 1.44e-6, 3.63e-6, 284.3),
    "western-low-prograde":
        (3335, (0.03310, 0.47110, 0.11892), (7, 11, 25), 8.94e-14, 838, 5.25e-8, 5.70e-6, 147.5),
    "distant-retrograde":
        (3335, (0.36620, 0.16519, 0.40482), (7, 13, 21), 7.23e-15, 382, 1.12e-7, 1.63e-5, 149.9),
}  # fmt: skip
FILTER_LENGTHS = (125, 250, 500, 1000, 2000)
AVERAGE_LENGTHS = (501, 1001, 2001, 4001, 8001, 20_000, 80_000, 200_000)
REGULAR = 1e-12
STARTS = 1000
WEAK_MAP = ts.load_preset("weakly-coupled").system


def validation_error(states: np.ndarray, rotation: np.ndarray, reach: tuple, method: str) -> float:
    """R_h on the last 51 of 601 states, for a box of modes fitted to the first 550."""
    box = wavenumber_box(list(reach))
    phases = 2 * np.pi * np.outer(np.arange(len(states)), box[len(box) // 2 :] @ rotation)
    waves = np.hstack([np.cos(phases), np.sin(phases[:, 1:])])
    weights = birkhoff_weights(550) if "weighted" in method else np.full(550, 1 / 550)
    if "projection" in method:
        coefficients = 2 * (waves[:550].T * weights) @ states[:550]
        coefficients[0] /= 2
    else:
        roots = np.sqrt(weights)[:, None]
        orthogonal, triangle = np.linalg.qr(roots * waves[:550])
        coefficients = np.linalg.solve(triangle, orthogonal.T @ (roots * states[:550]))
    misses = waves[550:] @ coefficients - states[550:]
    return float(np.linalg.norm(misses) / np.linalg.norm(states[550:]))


def fits() -> None:
    trojan = ts.load_preset("trojan")
    found = ts.find_torus(trojan.system, trojan.state, ts.Settings(method="rre", length=601))
    states = found.states
    rows = []
    for method, change, error, reach in TABLE_1:
        widest = 8 if change == [[1, 0], [0, 1]] else 25
        boxes = itertools.product(range(widest + 1), range(26))
        best, box = min(
            (validation_error(states, change @ found.rotation_vector, box, method), box)
            for box in boxes
            if (2 * box[0] + 1) * (2 * box[1] + 1) <= 550
        )
        rows.append([method, change, f"{best:.2e}", f"{error:.2e}", box, reach])
    print_table("Table 1", ["Method", "L", "R_h", "Published", "(K1, K2)", "Published"], rows)


def peaks() -> None:
    preset = ts.load_preset("filamentary")
    found = ts.find_torus(preset.system, preset.state, ts.Settings(method="rre")).peaks
    rows = []
    for j, (magnitude, frequency, *label) in enumerate(TABLE_2):
        ours = max(tuple((sign * found.wavenumbers[j]).tolist()) for sign in (1, -1))
        sizes = f"{found.magnitudes[j]:.6e}", f"{magnitude:.6e}"
        places = f"{found.frequencies[j]:.6f}", f"{frequency:.6f}"
        rows.append([j + 1, *sizes, *places, ours, tuple(label)])
    print_table("Table 2", ["j", "H", "Published", "Ω", "Published", "k", "Published"], rows)


def lengths_to_converge(start: np.ndarray) -> tuple[float, float]:
    """The first trajectory lengths at which R_RRE and R_WBA are below the paper's bound."""
    states = WEAK_MAP.orbit(start, AVERAGE_LENGTHS[-1]).states
    values = WEAK_MAP.observable(states).observe(states)
    with threadpool_limits(1):
        filters = (solve_filter(values[: samples_for(j, 4)], j) for j in FILTER_LENGTHS)
        by_rre = next((rre.length for rre in filters if rre.residual < REGULAR), np.inf)
        averaged = (n for n in AVERAGE_LENGTHS if weighted_birkhoff_residual(values[:n]) < REGULAR)
        return by_rre, next(averaged, np.inf)


def convergence() -> None:
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        needed = np.array(list(pool.map(lengths_to_converge, random_starts())))
    longest = samples_for(FILTER_LENGTHS[-1], 4)
    rows = [
        [n, np.sum(needed[:, 0] <= n) if n <= longest else "", np.sum(needed[:, 1] <= n)]
        for n in AVERAGE_LENGTHS
    ]
    title = f"Orbits of {STARTS} with a residual below {REGULAR:g} (published: 851 by RRE at 8001)"
    print_table(title, ["Points", "RRE", "Weighted Birkhoff"], rows)


def study() -> None:
    rows = [["published", 851, 149, "", 845, "", "up to 60"]]
    for method in ("rre", "auto"):
        with tempfile.TemporaryDirectory() as folder:
            ts.run_survey(WEAK_MAP, random_starts(), folder, ts.Settings(method=method))
            found = ts.read_survey(folder)
        counts, kam = Counter(found.status.tolist()), found.kam[found.status == "torus"]
        verdicts = [counts[status] for status in ("torus", "chaotic", "unresolved")]
        seconds = f"median {np.median(found.seconds):.2f}, up to {found.seconds.max():.0f}"
        rows.append([method, *verdicts, np.sum(kam < 1e-3), np.sum(kam < 1e-8), seconds])
    header = [
        "Method",
        "Tori",
        "Chaotic",
        "Unresolved",
        "R_KAM < 1e-3",
        "< 1e-8",
        "Seconds an orbit",
    ]
    print_table(f"The standard-map study, {STARTS} starts", header, rows)


def cislunar() -> None:
    def cells(length: int, rotation: tuple, box: object, *values: float | None) -> list:
        forms = ("{:.1e}", "{:.0f}", "{:.2e}", "{:.2e}", "{:.1f}")
        shown = ("" if v is None else form.format(v) for form, v in zip(forms, values, strict=True))
        return [length, ", ".join(f"{entry:.5f}" for entry in rotation), box, *shown]

    rows = []
    for name, published in CISLUNAR.items():
        rows.append([name, "published", *cells(*published)])
        preset = ts.load_preset(name)
        for settings in (ts.Settings(method="rre", length=published[0]), ts.Settings()):
            found = ts.find_torus(preset.system, preset.state, settings)
            torus, r = found.torus, found.residuals
            box = tuple((2 * torus.wavenumbers.max(axis=0) + 1).tolist())
            modes = box if settings.method == "rre" else f"{torus.n_modes}, sparse"
            values = r.rre, r.log_posterior, r.validation, r.kam, found.timings["total"]
            shown = cells(found.trajectory_length, torus.rotation_vector, modes, *values)
            rows.append(["", settings.method, *shown])
    header = ["Orbit", "By", "Points", "ω", "Modes", "R_RRE", "L_MAP", "R_h", "R_KAM", "Seconds"]
    print_table("The cislunar tori", header, rows)


def random_starts() -> np.ndarray:
    return np.random.default_rng(0).random((STARTS, 4))


if __name__ == "__main__":
    run_parts(__doc__, [fits, peaks, convergence, study, cislunar])
