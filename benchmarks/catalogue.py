"""Counts the verdicts on the rows of JPL catalogue files.

    python benchmarks/catalogue.py FILE... [--elliptic FILE] [--every N]

At e = 0 each stable periodic orbit is an invariant circle whose rotation number is 2π over its
period, which is an exact check on the whole search. Every fourth row of the --elliptic file, stable
or not, is instead taken to the Moon's eccentricity by Newton's method, which has no such check.
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path

from report import Row, print_table
from running import parser_for
from torusscope import Settings, read_catalogue, read_survey, run_survey

TOLERANCE = 1e-8
E, ELLIPTIC_EVERY = 0.0549, 4
COLUMNS = ["Family", "Rows", "Torus", "Collided", "Unresolved", "Wrong"]


def judge(status: str, dimension: float, period: float, omega: float, expected: float) -> str:
    """The verdict, or "wrong" where the catalogue contradicts it. A resonant row is "periodic"."""
    if status == "torus":
        is_right = (dimension, period) == (1, 1) and abs(omega - expected) < TOLERANCE
    elif status == "periodic":
        is_right = abs(period * expected - round(period * expected)) < period * TOLERANCE
    else:
        is_right = status in ("collided", "unresolved")
    return status if is_right else "wrong"


def cells(name: str, verdicts: Counter) -> Row:
    tori = verdicts["torus"] + verdicts["periodic"]
    others = [verdicts["collided"], verdicts["unresolved"]]
    return [name, verdicts.total(), tori, *others, verdicts.total() - tori - sum(others)]


def circular(path: str, every: int) -> Row:
    catalogue = read_catalogue(path)
    system, states = catalogue.starts()
    chosen = [i for i, row in enumerate(catalogue.rows) if row.stable and row.period][::every]
    if not chosen:
        raise SystemExit(f"{path} has no stable rows")
    with tempfile.TemporaryDirectory() as folder:
        run_survey(system, states[chosen], folder)
        found = read_survey(folder)
    verdicts = Counter()
    for at, row in enumerate(catalogue.rows[i] for i in chosen):
        omega, expected = found.omega[at, 0], row.rotation_number
        verdict = judge(
            str(found.status[at]), found.dimension[at], found.period[at], omega, expected
        )
        verdicts[verdict] += 1
        if verdict not in ("torus", "collided"):
            print(f"row {row.id}: {verdict}, {omega} for {expected}", file=sys.stderr)
            print(f"  {found.messages[at]}", file=sys.stderr)
    return cells(Path(path).stem, verdicts)


def elliptic(path: str) -> Row:
    catalogue = read_catalogue(path)
    system, states = catalogue.starts(e=E)
    periods = [row.period for row in catalogue.rows[::ELLIPTIC_EVERY]]
    settings = Settings(method="newton")
    with tempfile.TemporaryDirectory() as folder:
        run_survey(system, states[::ELLIPTIC_EVERY], folder, settings, periods=periods)
        return cells(f"{Path(path).stem}, elliptic", Counter(read_survey(folder).status.tolist()))


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("files", nargs="+", metavar="FILE")
    parser.add_argument("--elliptic", metavar="FILE")
    parser.add_argument("--every", type=int, default=1, help="try every Nth stable row")
    arguments = parser.parse_args()
    rows = [circular(path, arguments.every) for path in arguments.files]
    if arguments.elliptic:
        rows.append(elliptic(arguments.elliptic))
    print_table("The JPL catalogue", COLUMNS, rows)


if __name__ == "__main__":
    main()
