"""Seeded requests for tori, across families, pairs, eccentricities and sizes: is any a dead end?

    python benchmarks/dead_ends.py [--count 100] [--seed 11]

A request ends well in a torus, in an `instead` that gives a torus when it is run as a new command,
or in a refusal that names the valid range or says that the family has no centre mode. Each dead end
is listed on stderr.
"""

import contextlib
import io
import json
import sys
import time
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
from report import print_table, rounded
from running import parser_for
from torusscope import InputError, find_family
from torusscope.app.cli.main import main as torusscope
from torusscope.systems.bodies.primaries import PRIMARIES
from torusscope.systems.mission.families.family import FAMILY_NAMES

TORUS, INSTEAD, REFUSED, DEAD_END = ENDINGS = "Torus", "`instead`", "Refused", "Dead end"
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
        return TORUS
    if found["status"] == "refused":
        if "leave out the size" in found["message"]:
            bare = words[: words.index("--amplitude-km")]
            return DEAD_END if ending(bare, answer(bare)) == DEAD_END else REFUSED
        names_range = "its range is" in found["message"] or "have tori" in found["message"]
        return REFUSED if names_range else DEAD_END
    if found.get("instead") and answer(found["instead"])["status"] == "torus":
        return INSTEAD
    return DEAD_END


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--seed", type=int, default=11)
    arguments, endings, seconds = parser.parse_args(), Counter(), []
    for words in requests(arguments.count, arguments.seed):
        found = answer(words)
        endings[end := ending(words, found)] += 1
        seconds.append(found["seconds"])
        if end == DEAD_END:
            print(f"{' '.join(words)}: {found['message']}", file=sys.stderr)
    row = [*(endings[end] for end in ENDINGS), rounded(np.median(seconds)), rounded(max(seconds))]
    print_table("Dead ends", [*ENDINGS, "Median, s", "Worst, s"], [row])


if __name__ == "__main__":
    main()
