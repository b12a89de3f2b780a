"""A small survey that many tests share, and a map whose orbits misbehave on request."""

import csv

from torusscope import Settings, make_system, random_seeds

SYSTEM = make_system("standard-map", k=0.7)
SEEDS = random_seeds(SYSTEM, 12, SYSTEM.view_ranges(), seed=1)
SETTINGS = Settings(tolerance=1e-6)

# A rotation. The second coordinate picks a fate; an orbit in the gate waits while a file exists.
TEMPERAMENTAL = """
import math, os, pathlib, time
coordinates, angles, start = ["x", "fate"], ["x"], [0, 0]
GATE = pathlib.Path({gate!r})

def step(state):
    fate = round(state[1])
    if fate == 1:
        raise KeyError("no such orbit")
    if fate == 2:
        os._exit(9)
    if fate == 3:
        time.sleep(3600)
    if fate == 4 and GATE.exists():
        (GATE.parent / f"waiting-{{os.getpid()}}").touch()
        while GATE.exists():
            time.sleep(0.02)
    if fate == 5 and state[0] == 0:
        print("chatter")
    return state[0] + math.sqrt(2), state[1]
"""


def temperamental_map(folder):
    (folder / "moody.py").write_text(TEMPERAMENTAL.format(gate=str(folder / "gate")), "utf-8")
    return folder / "moody.py"


def waiting_processes(folder):
    return [int(path.name.partition("-")[2]) for path in folder.glob("waiting-*")]


def rows_of(folder):
    with (folder / "results.csv").open(encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def verdicts(folder):
    """The rows without what may differ from run to run."""
    return [{**row, "seconds": None} for row in rows_of(folder)]


def assert_complete(folder, total):
    rows = rows_of(folder)
    assert [int(row["index"]) for row in rows] == list(range(total))
    tori = {f"{row['index']}.npz" for row in rows if row["status"] == "torus"}
    assert {path.name for path in (folder / "tori").iterdir()} == tori
