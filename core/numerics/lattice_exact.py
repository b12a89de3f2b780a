"""LLL reduction and shortest vectors in exact arithmetic, for platforms without fpylll."""

from fractions import Fraction
from math import floor

Rows = list[list[int]]


def lll(basis: Rows) -> Rows:
    """An LLL-reduced basis (δ = 0.99) of independent integer rows, in integers throughout."""
    rows = [list(row) for row in basis]
    minors, scaled = _integral_gram_schmidt(rows)
    k = 1
    while k < len(rows):
        for j in range(k - 1, -1, -1):
            multiple = (2 * scaled[k][j] + minors[j + 1]) // (2 * minors[j + 1])
            if multiple:
                rows[k] = [a - multiple * b for a, b in zip(rows[k], rows[j], strict=True)]
                scaled[k][j] -= multiple * minors[j + 1]
                for i in range(j):
                    scaled[k][i] -= multiple * scaled[j][i]
        overlap = scaled[k][k - 1]
        swapped_minor = (minors[k - 1] * minors[k + 1] + overlap**2) // minors[k]
        if 100 * swapped_minor >= 99 * minors[k]:
            k += 1
            continue
        rows[k - 1], rows[k] = rows[k], rows[k - 1]
        scaled[k - 1][: k - 1], scaled[k][: k - 1] = scaled[k][: k - 1], scaled[k - 1][: k - 1]
        for row in scaled[k + 1 :]:
            before = row[k]
            row[k] = (minors[k + 1] * row[k - 1] - overlap * before) // minors[k]
            row[k - 1] = (swapped_minor * before + overlap * row[k]) // minors[k + 1]
        minors[k] = swapped_minor
        k = max(1, k - 1)
    return rows


def korkine_zolotarev(basis: Rows) -> Rows:
    """A KZ-reduced basis: each row is shortest once those before it are projected out."""
    rows = lll(basis)
    for first in range(len(rows) - 1):
        weights = _shortest_projected(rows, first)
        # Euclid's algorithm on the weights turns one row into the shortest vector.
        for other in range(1, len(weights)):
            while weights[other]:
                quotient = weights[0] // weights[other]
                a = rows[first]
                b = rows[first + other]
                weights[0], weights[other] = weights[other], weights[0] - quotient * weights[other]
                rows[first] = [y + quotient * x for x, y in zip(a, b, strict=True)]
                rows[first + other] = a
        rows = lll(rows)
    return rows


def _integral_gram_schmidt(rows: Rows) -> tuple[list[int], Rows]:
    """The Gram matrix's leading minors d_i, and the integers d_(j+1) μ_ij."""
    minors = [1]
    scaled = [[0] * len(rows) for _ in rows]
    for i, row in enumerate(rows):
        for j in range(i + 1):
            value = sum(a * b for a, b in zip(row, rows[j], strict=True))
            for m in range(j):
                value = (minors[m + 1] * value - scaled[i][m] * scaled[j][m]) // minors[m]
            scaled[i][j] = value
        minors.append(scaled[i][i])
    return minors, scaled


def _shortest_projected(rows: Rows, first: int) -> list[int]:
    """The weights on rows[first:] of their shortest vector orthogonal to the earlier rows."""
    minors, scaled = _integral_gram_schmidt(rows)
    squares = [Fraction(minors[i + 1], minors[i]) for i in range(len(rows))]
    best_square = squares[first]
    best = [1] + [0] * (len(rows) - first - 1)

    def descend(level: int, weights: list[int], square: Fraction) -> None:
        nonlocal best_square, best
        if level < first:
            if any(weights):
                best_square = square
                best = weights
            return
        pull = sum(w * scaled[level + 1 + i][level] for i, w in enumerate(weights))
        centre = Fraction(-pull, minors[level + 1])
        for weight, direction in ((floor(centre), -1), (floor(centre) + 1, 1)):
            while (longer := square + (weight - centre) ** 2 * squares[level]) < best_square:
                descend(level - 1, [weight, *weights], longer)
                weight += direction

    descend(len(rows) - 1, [], Fraction(0))
    return best
