"""Reading a gravity field in the layout of the PDS (SHADR), the ICGEM or GMAT (.cof)."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..arrays import Complexes
from ..errors import InputError, shortened
from ..files.atomic import PathLike
from ..files.binary_kinds import refuse_binary
from ..files.text import read_text

MAX_DEGREE = 100  # the recursion is not normalised, and would overflow a little beyond this
_MAX_BYTES = 256 << 20
_LARGEST_COEFFICIENT = 0.1  # even Phobos's are smaller
_SURELY_METRES = 1e5  # no body with a known field has this radius in km
_LONGEST_HEADING = 2000  # lines
# GMAT's columns are of fixed width, so that its numbers may touch.
_COF_INDICES = re.compile(r"\s*(?:recoef|potfield)\s*(\d{1,3})\s*(\d{1,3})(.*)")
_COF_NUMBER = re.compile(r"[-+]?[\d.]+(?:[ed][-+]?\d+)?|\S+")
_ICGEM_NORMS = {"fully_normalized": True, "unnormalized": False}
_ICGEM_DRIFTS = ("gfct", "dot", "trnd", "asin", "acos")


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


@dataclass(frozen=True)
class _Heading:
    """`degree` is the file's own, if it gives one. Its terms follow the first `length` lines, and
    `words_of` gives a line's degree, order, C and S, or nothing if it holds no term."""

    gm: float
    radius: float
    degree: int | None
    is_normalised: bool
    length: int
    words_of: Callable[[str], list[str]]


def read_gravity_field(path: PathLike, degree: int, or_less: bool = False) -> GravityField:
    """Its terms up to `degree`, all of which it must hold, unless `or_less` lets it end sooner."""
    refuse_binary(path, "a gravity field as text, in the layout of the PDS, the ICGEM or GMAT")
    lines = read_text(path, _MAX_BYTES).lower().splitlines()
    try:
        heading = _heading(lines[:_LONGEST_HEADING])
    except ValueError as error:
        raise InputError(f"{path} is not a usable PDS, ICGEM or GMAT field: {error}") from None
    terms = _terms(path, lines, heading, degree)
    if or_less:
        highest = heading.degree or max((n for n, _ in terms), default=0)
        degree = min(degree, max(2, highest))
    coefficients = np.zeros((degree + 1, degree + 1), dtype=np.complex128)
    for n in range(2, degree + 1):
        for m in range(n + 1):
            if (n, m) not in terms:
                raise InputError(f"{path} lacks the term of degree {n} and order {m}; ask for less")
            coefficients[n, m] = terms[n, m] / (1.0 if heading.is_normalised else norm_of(n, m))
    return GravityField(Path(path).name, heading.gm, heading.radius, coefficients)


def norm_of(degree: int, order: int) -> float:
    """An unnormalised coefficient over the fully normalised one."""
    ratio = math.exp((math.lgamma(degree - order + 1) - math.lgamma(degree + order + 1)) / 2)
    return ratio * math.sqrt((2 if order else 1) * (2 * degree + 1))


def _terms(
    path: PathLike, lines: list[str], heading: _Heading, degree: int
) -> dict[tuple[int, int], complex]:
    """Those from degree 2 to `degree` that the file holds."""
    terms: dict[tuple[int, int], complex] = {}
    wanted = sum(range(3, degree + 2))
    for number, line in enumerate(lines[heading.length :], heading.length + 1):
        if line.lstrip().startswith(_ICGEM_DRIFTS):
            raise InputError(
                f"{path}, line {number}: {line.split()[0]} is a term that changes with time; give "
                "a static field"
            )
        if len(terms) == wanted:
            break
        if not (words := heading.words_of(line)):
            continue
        try:
            n, m, term = _term(words)
        except ValueError:
            raise InputError(
                f"{path}, line {number}: expected degree, order, C and S, not {shortened(line)}"
            ) from None
        if 2 <= n <= degree:
            terms.setdefault((n, m), term)
    return terms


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


def _heading(lines: list[str]) -> _Heading:
    for index, line in enumerate(lines):
        if line.lstrip().startswith("end_of_head"):
            return _icgem_heading(lines[: index + 1])
        if line.lstrip().startswith("potfield"):
            return _cof_heading(line, index + 1)
    first = next((index for index, line in enumerate(lines) if line.strip()), 0)
    return _pds_heading("".join(lines[first : first + 1]), first + 1)


def _pds_heading(line: str, length: int) -> _Heading:
    words = _plain_words(line)
    if len(words) < 6 or not all(re.fullmatch(r"[-+.\dde]+", word) for word in words[:6]):
        raise ValueError("its first line should give the radius, GM, the degree and more")
    radius, gm, _, degree, _, norm, *origin = map(_number, words[:8])
    if norm not in (0, 1):
        raise ValueError(f"its normalisation is {norm:g}, where 1 is full and 0 is none")
    if any(origin):
        raise ValueError("its reference longitude or latitude is not 0")
    km = 1e-3 if radius > _SURELY_METRES else 1.0
    return _Heading(gm * km**3, radius * km, int(degree), norm == 1, length, _plain_words)


def _icgem_heading(lines: list[str]) -> _Heading:
    """A keyword's value is its next word. Whatever comes before begin_of_head is prose."""
    marks = (i for i, line in enumerate(lines) if line.lstrip().startswith("begin_of_head"))
    pairs = (line.split()[:2] for line in lines[next(marks, 0) :])
    keys = {pair[0]: pair[1] for pair in pairs if len(pair) == 2}
    gm = next((value for key, value in keys.items() if key.endswith("gravity_constant")), None)
    if gm is None or "radius" not in keys:
        raise ValueError("its heading lacks the gravity constant or the radius")
    if keys.get("product_type", "gravity_field") != "gravity_field":
        raise ValueError(f"its product_type is {shortened(keys['product_type'])}")
    if keys.get("tide_system") == "mean_tide":
        raise ValueError("its tide_system is mean_tide, which would count the Earth's pull twice")
    is_normalised = _ICGEM_NORMS.get(keys.get("norm", "fully_normalized").replace("ised", "ized"))
    if is_normalised is None:
        raise ValueError(f"its norm is {shortened(keys['norm'])}, which is unknown")
    degree = int(_number(keys["max_degree"])) if "max_degree" in keys else None
    radius = _number(keys["radius"]) / 1e3
    return _Heading(_number(gm) / 1e9, radius, degree, is_normalised, len(lines), _icgem_words)


def _cof_heading(line: str, length: int) -> _Heading:
    words = _cof_words(line)
    if len(words) < 6:
        raise ValueError("its POTFIELD line should give the degree, GM, the radius and more")
    degree, _, _, gm, radius, norm = map(_number, words[:6])
    if norm not in (0, 1):
        raise ValueError(f"its normalisation is {norm:g}, where 1 is full and 0 is none")
    return _Heading(gm / 1e9, radius / 1e3, int(degree), norm == 1, length, _cof_words)


def _plain_words(line: str) -> list[str]:
    return line.replace(",", " ").split()


def _icgem_words(line: str) -> list[str]:
    return _plain_words(line.lstrip().removeprefix("gfc"))


def _cof_words(line: str) -> list[str]:
    if line.lstrip().startswith(("c", "end", "99999")):  # a comment, or the last line
        return []
    if not (found := _COF_INDICES.match(line)):
        return line.split()[:1]
    words = [found[1], found[2], *_COF_NUMBER.findall(found[3])]
    return [*words, "0"] if int(found[2]) == 0 else words  # a zonal term has no S
