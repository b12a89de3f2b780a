"""Counting the spacecraft that sites see, and whether they can navigate by them."""

import math
from typing import NamedTuple

import numpy as np

from ....core.arrays import Floats, Integers
from ....core.numerics.compiled import inlined, kernel
from ....core.numerics.vectors import dot, plus

FEWEST_FOR_FIX = 4  # three coordinates and the receiver's clock
GAP, LONGEST_GAP, GAPS, FIXES, RECENT_FIXES, FEWEST_FIXES = range(6)  # the columns of `runs`


class Tallies(NamedTuple):
    """Counts of samples, with a row for each site.

    `in_view` has a column for each number in view, and `seen` one for each spacecraft. A fix is a
    sample with its GDOP below the limit, and `last_day` has those of the last 24 hours, as a ring.
    """

    in_view: Integers
    seen: Integers
    runs: Integers
    last_day: np.ndarray

    @classmethod
    def empty(cls, sites: int, spacecraft: int, day: int) -> "Tallies":
        """A `day` has so many samples."""
        runs = np.zeros((sites, FEWEST_FIXES + 1), dtype=np.int64)
        runs[:, FEWEST_FIXES] = day
        return cls(
            in_view=np.zeros((sites, spacecraft + 1), dtype=np.int64),
            seen=np.zeros((sites, spacecraft), dtype=np.int64),
            runs=runs,
            last_day=np.zeros((sites, day), dtype=np.int8),
        )


@inlined
def _row(values: Floats, row: int, first: int) -> tuple:
    return values[row, first], values[row, first + 1], values[row, first + 2]


@inlined
def _is_hidden(sight: tuple, distance: float, body: tuple, radius: float) -> bool:
    """Whether a `body` lies on a line of `sight`, which is a unit vector, within the `distance`."""
    along = dot(sight, body)
    return 0 < along < distance and dot(body, body) - along**2 < radius**2


@inlined
def _is_fix(count: int, sums: tuple, squares: tuple, products: tuple, limit: float) -> bool:
    """From sums over the lines of sight: of (x, y, z), of their squares, and of (yz, zx, xy).

    With their mean m and their scatter C about it, GDOP² = trace(C⁻¹) + m·C⁻¹m + 1 / count.
    """
    x, y, z = sums[0] / count, sums[1] / count, sums[2] / count
    xx, yy, zz = plus(squares, -1.0 * count, (x * x, y * y, z * z))
    yz, zx, xy = plus(products, -1.0 * count, (y * z, z * x, x * y))
    diagonal = yy * zz - yz * yz, zz * xx - zx * zx, xx * yy - xy * xy  # of the adjugate
    across = zx * xy - xx * yz, xy * yz - yy * zx, yz * zx - zz * xy
    determinant = xx * diagonal[0] + xy * across[2] + zx * across[1]
    spread = dot(diagonal, (1 + x * x, 1 + y * y, 1 + z * z))
    spread += 2 * dot(across, (y * z, z * x, x * y))
    return 0 < spread < (limit**2 - 1 / count) * determinant


@inlined
def _record(tallies: Tallies, site: int, sample: int, count: int, fixes: int) -> None:
    runs = tallies.runs
    tallies.in_view[site, count] += 1
    runs[site, GAP] = 0 if count else runs[site, GAP] + 1
    if runs[site, GAP] == 1:
        runs[site, GAPS] += 1
    runs[site, LONGEST_GAP] = max(runs[site, LONGEST_GAP], runs[site, GAP])
    day = tallies.last_day.shape[1]
    runs[site, FIXES] += fixes
    runs[site, RECENT_FIXES] += fixes - tallies.last_day[site, sample % day]
    tallies.last_day[site, sample % day] = fixes
    if sample >= day - 1:
        runs[site, FEWEST_FIXES] = min(runs[site, FEWEST_FIXES], runs[site, RECENT_FIXES])


@kernel
def tally(
    sites: Floats,
    places: Floats,
    radius: float,
    limit: float,
    first_sample: int,
    tallies: Tallies,
    counts: np.ndarray,
) -> None:
    """Add the samples `places` (T, 3 + 3 N) to the `tallies`, and fill `counts` (S, T).

    A site's row has its place, its zenith and the sine of its mask. A sample's row has the other
    body, which has that `radius`, and then each spacecraft. All are on the axes of the sites' body.
    """
    for site in range(len(sites)):
        place = _row(sites, site, 0)
        zenith = _row(sites, site, 3)
        for sample in range(len(places)):
            body = plus(_row(places, sample, 0), -1.0, place)
            count = 0
            sums = squares = products = (0.0, 0.0, 0.0)
            for member in range(tallies.seen.shape[1]):
                offset = plus(_row(places, sample, 3 + 3 * member), -1.0, place)
                height = dot(offset, zenith)
                if height < 0:
                    continue
                distance = math.sqrt(dot(offset, offset))
                x, y, z = sight = plus((0.0, 0.0, 0.0), 1 / distance, offset)
                if height < sites[site, 6] * distance or _is_hidden(sight, distance, body, radius):
                    continue
                count += 1
                tallies.seen[site, member] += 1
                sums = plus(sums, 1.0, sight)
                squares = plus(squares, 1.0, (x * x, y * y, z * z))
                products = plus(products, 1.0, (y * z, z * x, x * y))
            is_fix = count >= FEWEST_FOR_FIX and _is_fix(count, sums, squares, products, limit)
            _record(tallies, site, first_sample + sample, count, 1 if is_fix else 0)
            counts[site, sample] = count
