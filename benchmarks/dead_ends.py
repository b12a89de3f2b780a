"""Seeded requests for tori, across families, pairs, eccentricities and sizes: is any a dead end?

    python benchmarks/dead_ends.py [--count 100] [--seed 1] [--verbose]

A request ends well in a torus, in a refusal that names the valid range, or in an `instead` that
gives a torus when it is run as a new command.
"""

import argparse
import contextlib
import io
import json
import time
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
from torusscope import InputError, find_family
from torusscope.app.cli.main import main as torusscope
from torusscope.systems.bodies.primaries import PRIMARIES
from torusscope.systems.mission.families.family import FAMILY_NAMES

MISSION_FAMILIES = [
    *(
        f"l{n}-{kind}"
        for n in (1, 2)
        for kind in ("halo-north", "halo-south", "lyapunov", "vertical")
    ),
    "dro",
]


def requests(count: int, seed: int) -> Iterator[list[str]]:
    """Half are Earth-Moon, and two in three are of the families that missions fly."""
    random = np.random.default_rng(seed)
    while count:
        pair = PRIMARIES["earth-moon" if random.random() < 0.5 else random.choice([*PRIMARIES])]
        name = str(random.choice(MISSION_FAMILIES if random.random() < 2 / 3 else FAMILY_NAMES))
        e = random.choice([0.0, pair.e, round(random.uniform(0, 0.1), 3)], p=[0.4, 0.45, 0.15])
        share, size, wanted = random.uniform(-0.03, 1.03), random.uniform(-3, -0.5), random.random()
        try:
            orbits = find_family(name, primaries=pair.name).orbits
        except InputError:
            continue  # this pair lacks the family
        key = str(random.choice(["period_days", "period_days", "jacobi", "periapsis_km", "ay_km"]))
        values = [getattr(orbit, key) for orbit in orbits]
        value = min(values) + share * np.ptp(values)
        words = ["--family", name, "--param", f"primaries={pair.name}", "--param", f"e={e:g}"]
        words += ["--" + key.replace("_", "-"), f"{value:.10g}"]
        if wanted < 0.8:
            hill_km = pair.length_km * (pair.mu / 3) ** (1 / 3)
            words += ["--amplitude-km", f"{hill_km * 10**size:.3g}"]
        count -= 1
        yield words


def answer(words: list[str]) -> dict[str, Any]:
    out, errors, began = io.StringIO(), io.StringIO(), time.perf_counter()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(errors):
        status = torusscope(["find", *words, "--json"])
    refusal = {"status": "refused", "message": errors.getvalue().strip()}
    found = json.loads(out.getvalue()) if status == 0 else refusal
    return found | {"seconds": time.perf_counter() - began}


def ending(words: list[str], found: dict[str, Any]) -> str:
    if found["status"] == "torus":
        return "a torus"
    if found["status"] == "refused":
        if "leave out the size" in found["message"]:
            bare = words[: words.index("--amplitude-km")]
            after = ending(bare, answer(bare))
            return after if after.startswith("DEAD") else "refused: the family has no centre mode"
        names_range = "its range is" in found["message"] or "have tori" in found["message"]
        return "refused, with the valid range" if names_range else "DEAD END: refused"
    if not found.get("instead"):
        return "DEAD END: nothing on offer"
    works = answer(found["instead"])["status"] == "torus"
    return "`instead` gave a torus" if works else "DEAD END: `instead` failed"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--verbose", action="store_true")
    arguments, endings, seconds = parser.parse_args(), Counter(), []
    for words in requests(arguments.count, arguments.seed):
        found = answer(words)
        endings[end := ending(words, found)] += 1
        seconds.append(found["seconds"])
        if end.startswith("DEAD") or (arguments.verbose and end != "a torus"):
            print(
                f"{seconds[-1]:.1f} s, {end}: {' '.join(words)}\n    {found['message']}", flush=True
            )
    for end, count in endings.most_common():
        print(f"{count:4d}  {end}")
    print(f"seconds a request: median {np.median(seconds):.2f}, most {max(seconds):.1f}")


if __name__ == "__main__":
    main()
