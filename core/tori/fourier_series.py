"""A torus held as one Fourier series for each island, as a search of a trajectory finds it."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..arrays import Arrays, Complexes, Floats, Integers
from ..numerics.series import series_slopes, sum_series


@dataclass(frozen=True, eq=False)
class FourierSeries:
    """Implements `Representation`."""

    wavenumbers: Integers
    coefficients: Complexes

    format_version: ClassVar[int] = 1
    formula: ClassVar[str] = (
        "h(island j, theta) = sum_m coefficients[j, m] exp(2 pi i wavenumbers[m] . theta)"
    )

    def evaluate(self, theta: Floats, island: int) -> Floats:
        return sum_series(self.wavenumbers, self.coefficients[island], theta)

    def derivative(self, theta: Floats, island: int) -> Floats:
        return series_slopes(self.wavenumbers, self.coefficients[island], theta)

    def grid(self, shape: tuple[int, ...], origin: Floats, island: int) -> Floats:
        terms = self.coefficients[island]
        if origin.any():
            terms = terms * np.exp(2j * np.pi * (self.wavenumbers @ origin))[:, None]
        # Wavenumbers equal modulo the grid size take equal values on it, so they can be added.
        aliased = np.zeros((*shape, terms.shape[1]), dtype=np.complex128)
        np.add.at(aliased, tuple((self.wavenumbers % shape).T), terms)
        return np.fft.ifftn(aliased, axes=range(len(shape)), norm="forward").real

    def folded(self) -> "FourierSeries":
        """With each mode's opposite added into it, which halves the work of evaluating it."""
        numbers = self.wavenumbers
        leading = numbers[np.arange(len(numbers)), (numbers != 0).argmax(axis=1)]
        is_opposite = leading[:, None] < 0
        numbers, places = np.unique(
            np.where(is_opposite, -numbers, numbers), axis=0, return_inverse=True
        )
        terms = np.where(is_opposite, self.coefficients.conj(), self.coefficients)
        sums = np.zeros((len(terms), len(numbers), terms.shape[2]), dtype=np.complex128)
        np.add.at(sums.swapaxes(0, 1), places.ravel(), terms.swapaxes(0, 1))
        return FourierSeries(numbers, sums)

    def arrays(self) -> Arrays:
        return {"wavenumbers": self.wavenumbers, "coefficients": self.coefficients}
