"""Whole processes, beside another checkout: python benchmarks/waits.py [FOLDER]

FOLDER holds that checkout, named torusscope. Run it on an idle machine.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from report import print_table

NRHO = "find --family l2-halo-south --period-days 6.5624 --param e=0.0549"
COMMANDS = {
    "The 9:2 NRHO": f"{NRHO} -o nrho.npz",
    "A year of it among point masses": "export nrho.npz a.oem --model de421 --span-days 365",
    "A Sun-Earth DRO": "find --family dro --period-days 200 --param primaries=sun-earth",
    "The 9:2 NRHO at 3000 km, which has no torus": f"{NRHO} --amplitude-km 3000",
}


def seconds(command: str, folder: str, **variables: str) -> float:
    words, began = [sys.executable, "-m", "torusscope", *command.split()], time.perf_counter()
    subprocess.run(words, cwd=folder, env=os.environ | variables, capture_output=True, check=True)
    return time.perf_counter() - began


def main() -> None:
    others, rows = [str(Path(name).resolve()) for name in sys.argv[1:2]], []
    with tempfile.TemporaryDirectory() as folder:
        for number, (what, command) in enumerate(COMMANDS.items()):
            cache = {"TORUSSCOPE_CACHE": str(Path(folder, str(number)))}
            first, *later = (seconds(command, folder, **cache) for _ in range(3))
            rows.append([what, f"{first:.2f} s", f"{min(later):.2f} s"])
            for other in others:
                theirs = min(seconds(command, folder, PYTHONPATH=other) for _ in range(2))
                rows[-1].append(f"{theirs:.2f} s; {theirs / min(later):.1f}×")
    header = ["Command", "With an empty family cache", "Again", *["The other"] * len(others)]
    print_table("Waits", header, rows)


if __name__ == "__main__":
    main()
