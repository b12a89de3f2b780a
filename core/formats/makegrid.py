"""Reading a coils file in the format of MAKEGRID. docs/stellarator.md describes it."""

import numpy as np

from ..arrays import Floats
from ..errors import InputError, shortened
from .atomic import PathLike
from .text import read_text

MAX_SEGMENTS, MAX_PERIODS = 100_000, 100
_MAX_BYTES = 32 << 20
_MOST_METRES, _MOST_AMPERES = 1e6, 1e15


def looks_like_coils(text: str) -> bool:
    return any(line.split()[:2] == ["begin", "filament"] for line in text.lower().splitlines())


def read_coils(path: PathLike) -> tuple[int, list[Floats]]:
    """The field periods, and each coil as rows of x, y, z and the current on to the next row."""
    lines = read_text(path, _MAX_BYTES).lower().splitlines()
    first = next((i for i, line in enumerate(lines) if line.split()[:1] == ["periods"]), None)
    if first is None:
        raise InputError(f"{path} is not a MAKEGRID coils file: no line gives its `periods`")
    periods, coils, rows, segments = 0, [], [], 0
    for number, line in enumerate(lines[first:], first + 1):
        words = line.partition("!")[0].partition("#")[0].replace(",", " ").split()
        try:
            match words:
                case [] | ["begin", "filament"] | ["mirror", "nil" | "nul"]:
                    pass
                case ["mirror", *_]:
                    raise ValueError(
                        "mirrored coils are not read; list them all, with `mirror NIL`"
                    )
                case ["periods", *count]:
                    periods = _periods(count)
                case ["end", *_]:
                    break
                case _:
                    segments += bool(rows)
                    rows.append(_point(words))
                    if segments > MAX_SEGMENTS:
                        raise ValueError(f"there are over {MAX_SEGMENTS} segments; thin the coils")
                    if len(words) > 4:  # a coil's last line names its group
                        coils.append(_closed(np.array(rows)))
                        rows = []
        except ValueError as error:
            raise InputError(f"{path}, line {number}: {error}") from None
    if rows:
        raise InputError(f"{path} is cut short: its last coil has no closing line with a group")
    if not any(coil[:-1, 3].any() for coil in coils):
        raise InputError(f"{path} holds no coil that carries a current")
    return periods, coils


def _periods(words: list[str]) -> int:
    if len(words) != 1 or words[0] not in map(str, range(1, MAX_PERIODS + 1)):
        raise ValueError(f"the periods must be a whole number from 1 to {MAX_PERIODS}")
    return int(words[0])


def _point(words: list[str]) -> tuple[float, ...]:
    try:
        x, y, z, current = (float(word.replace("d", "e")) for word in words[:4])
    except ValueError:
        raise ValueError(
            f"expected x, y, z and a current, not {shortened(' '.join(words))}"
        ) from None
    if not (abs(x) + abs(y) + abs(z) <= _MOST_METRES and abs(current) <= _MOST_AMPERES):
        raise ValueError("its values are not finite, or are far too large for metres and amperes")
    return x, y, z, current


def _closed(coil: Floats) -> Floats:
    if (coil[0, :3] != coil[-1, :3]).any():
        coil[-1, 3] = coil[-2, 3]
        coil = np.vstack([coil, coil[:1]])
    if len(coil) < 4:
        raise ValueError("a coil needs at least three points; give a circle as a polygon")
    return coil
