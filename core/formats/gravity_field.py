"""Reading a gravity field in the layout of the PDS (SHADR) or of the ICGEM."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..arrays import Complexes
from ..errors import InputError, shortened
from .atomic import PathLike
from .text import read_text

MAX_DEGREE = 100  # the recursion is not normalised, and would overflow a little beyond this
_MAX_BYTES = 256 << 20
_LARGEST_COEFFICIENT = 0.1  # even Phobos's are smaller
_SURELY_METRES = 1e5  # no body with a known field has this radius in km


@dataclass(frozen=True, eq=False)
class GravityField:
    """`coefficients[n, m]` is C - iS, fully normalised, from degree 2. Units are km and seconds."""

    name: str
    gm: float
    radius: float
    coefficients: Complexes

    @property
    def degree(self) -> int:
        return len(self.coefficients) - 1


def read_gravity_field(path: PathLike, degree: int) -> GravityField:
    """Its terms up to `degree`, all of which it must hold."""
    lines = read_text(path, _MAX_BYTES).lower().splitlines()
    end = next((i for i, line in enumerate(lines[:2000]) if line.startswith("end_of_head")), None)
    first = next((i for i, line in enumerate(lines) if line.strip()), 0) if end is None else end
    try:
        gm, radius = _pds_heading(lines[first:][:1]) if end is None else _icgem_heading(lines[:end])
    except ValueError as error:
        raise InputError(f"{path} is not a PDS or ICGEM gravity field: {error}") from None
    coefficients = np.zeros((degree + 1, degree + 1), dtype=np.complex128)
    missing = {(n, m) for n in range(2, degree + 1) for m in range(n + 1)}
    for number, line in enumerate(lines[first + 1 :], first + 2):
        if not missing:
            break
        if not (words := line.replace(",", " ").split()):
            continue
        try:
            n, m, term = _term(words[1:] if end is not None and words[0] == "gfc" else words)
        except ValueError:
            raise InputError(
                f"{path}, line {number}: expected degree, order, C and S, not {shortened(line)}"
            ) from None
        if (n, m) in missing:
            missing.remove((n, m))
            coefficients[n, m] = term
    if missing:
        n, m = min(missing)
        raise InputError(f"{path} lacks the term of degree {n} and order {m}; ask for less")
    return GravityField(Path(path).name, gm, radius, coefficients)


def _term(words: list[str]) -> tuple[int, int, complex]:
    n, m, cosine, sine = words[:4]
    term = complex(_number(cosine), -_number(sine))
    if not 0 <= int(m) <= int(n) or (int(n) > 0 and abs(term) > _LARGEST_COEFFICIENT):
        raise ValueError
    return int(n), int(m), term


def _number(word: str) -> float:
    if not math.isfinite(value := float(word.replace("d", "e"))):
        raise ValueError(f"{word} is not a finite number")
    return value


def _pds_heading(lines: list[str]) -> tuple[float, float]:
    words = " ".join(lines).replace(",", " ").split()
    if len(words) < 6 or not all(re.fullmatch(r"[-+.\dde]+", word) for word in words[:6]):
        raise ValueError("its first line should give the radius, GM, the degree and more")
    if _number(words[5]) != 1:
        raise ValueError("its coefficients are not normalised")
    radius, gm = map(_number, words[:2])
    return (gm / 1e9, radius / 1e3) if radius > _SURELY_METRES else (gm, radius)


def _icgem_heading(lines: list[str]) -> tuple[float, float]:
    keys = {words[0]: words[1] for line in lines if len(words := line.split()) == 2}
    gm = keys.get("earth_gravity_constant", keys.get("gravity_constant"))
    if gm is None or "radius" not in keys:
        raise ValueError("its heading lacks the gravity constant or the radius")
    if keys.get("norm", "fully_normalized") != "fully_normalized":
        raise ValueError("its coefficients are not normalised")
    return _number(gm) / 1e9, _number(keys["radius"]) / 1e3
