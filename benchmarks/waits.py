"""Whole commands, from empty caches and from warm ones.

    python benchmarks/waits.py

Each command has a compile cache and a cache of families to itself, so its first run compiles and
traces all that it needs. The warm time is the better of two more runs.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from report import print_table, rounded
from running import command_seconds, parser_for, timed

COMMANDS = {
    "`find --preset trojan`": "find --preset trojan",
    "`find` the 9:2 NRHO": (
        "find --family l2-halo-south --period-days 6.5624 --param e=0.0549 -o nrho.npz"
    ),
    "`export` its year": "export nrho.npz a.oem --model full --epoch 2030-01-01 --span-days 365",
}
_AHEAD = """
from torusscope.app.workers import jobs, process
jobs.compile_ahead(process.Context(lambda part: None, lambda: False))
"""


def compiling_ahead(cache: Path) -> list[str]:
    """What the window does in the background: everything at its first launch, and then nothing."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    words = [sys.executable, "-c", _AHEAD]
    runs = (timed(subprocess.run, words, env=environment, check=True)[0] for _ in range(2))
    return ["The window's background compiling", *map(rounded, runs)]


def main() -> None:
    parser_for(__doc__).parse_args()
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for number, (what, words) in enumerate(COMMANDS.items()):
            environment = os.environ | {
                name: str(Path(folder, f"{name}-{number}"))
                for name in ("NUMBA_CACHE_DIR", "TORUSSCOPE_CACHE")
            }
            first, *later = (
                command_seconds(*words.split(), cwd=folder, env=environment) for _ in range(3)
            )
            rows.append([what, rounded(first), rounded(min(later))])
        rows.append(compiling_ahead(Path(folder, "ahead")))
    print_table("Waits", ["Command", "Empty caches, s", "Warm, s"], rows)


if __name__ == "__main__":
    main()
