"""Reading a coils file in the format of MAKEGRID. docs/stellarator.md describes it."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..errors import InputError, shortened
from ..files.atomic import PathLike
from ..files.binary_kinds import refuse_binary
from ..files.text import read_text

MAX_SEGMENTS = 100_000
MAX_PERIODS = 100
_MAX_BYTES = 32 << 20
_MOST_METRES = 1e6
_MOST_AMPERES = 1e15
_CIRCLE_SIDES = 180  # a tenth of its radius away, the field is the circle's to about 1e-6


@dataclass(frozen=True, eq=False)
class Filaments:
    """Each coil has rows of x, y, z and the current on to the next row, and a group.

    `groups` counts from 0, in the order of the file's group numbers.
    """

    periods: int
    coils: list[Floats]
    groups: list[int]


def looks_like_coils(text: str) -> bool:
    return any(line.split()[:2] == ["begin", "filament"] for line in text.lower().splitlines())


def read_coils(path: PathLike) -> Filaments:
    refuse_binary(path, "the coils themselves, as the text file that MAKEGRID reads (coils.NAME)")
    lines = read_text(path, _MAX_BYTES).lower().splitlines()
    first = next((i for i, line in enumerate(lines) if line.split()[:1] == ["periods"]), None)
    if first is None:
        raise InputError(f"{path} is not a MAKEGRID coils file: no line gives its `periods`")
    periods = 0
    coils = []
    labels = []
    rows = []
    segments = 0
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
                    is_closing = len(words) > 4  # a coil's last line names its group
                    if is_closing and not rows:
                        rows = _circle(_point(words), periods)
                        segments += len(rows) - 1
                    else:
                        segments += 1 if rows else 0
                        rows.append(_point(words))
                    if segments > MAX_SEGMENTS:
                        raise ValueError(f"there are over {MAX_SEGMENTS} segments; thin the coils")
                    if is_closing:
                        coils.append(_closed(np.array(rows)))
                        labels.append(_group(words[4]))
                        rows = []
        except ValueError as error:
            raise InputError(f"{path}, line {number}: {error}") from None
    if rows:
        raise InputError(f"{path} is cut short: its last coil has no closing line with a group")
    if not any(coil[:-1, 3].any() for coil in coils):
        raise InputError(f"{path} holds no coil that carries a current")
    order = {label: index for index, label in enumerate(sorted(set(labels)))}
    return Filaments(periods, coils, [order[label] for label in labels])


def _group(word: str) -> tuple[float, str]:
    """Numbers sort by value, and names after them."""
    return (int(word), "") if word.isdecimal() else (math.inf, word)


def _circle(point: tuple[float, ...], periods: int) -> list[tuple[float, ...]]:
    """A coil of one line is a level circle of radius x at the height z."""
    radius, _, height, current = point
    if radius <= 0:
        raise ValueError("a coil of one line is a circle, so its first number must be its radius")
    sides = periods * math.ceil(_CIRCLE_SIDES / periods)
    # The corners stand a little outside, so that the polygon has the circle's area.
    reach = radius / math.sqrt(np.sinc(2 / sides))
    corners = reach * np.exp(2j * np.pi * (np.arange(sides + 1) % sides) / sides)
    return [(corner.real, corner.imag, height, current) for corner in corners.tolist()]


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
        raise ValueError("a coil needs at least three points, or one for a level circle")
    return coil
