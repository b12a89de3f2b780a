"""What a `Torus` asks of the form that it is held in: a `FourierSeries`, or `Stations`."""

from typing import ClassVar, Protocol

from ..arrays import Arrays, Floats, Integers


class Representation(Protocol):
    """Its methods take checked angles (..., d) and a checked island."""

    format_version: ClassVar[int]  # the first version of the torus file that can hold it
    formula: ClassVar[str]  # how its `arrays` give the torus, for other programs

    @property
    def wavenumbers(self) -> Integers: ...

    def evaluate(self, theta: Floats, island: int) -> Floats:
        """The observable, as (..., D)."""
        ...

    def derivative(self, theta: Floats, island: int) -> Floats:
        """Its derivatives by the angles, as (..., D, d)."""
        ...

    def grid(self, shape: tuple[int, ...], origin: Floats, island: int) -> Floats:
        """The observable at `origin` + index / `shape`, as (*shape, D)."""
        ...

    def arrays(self) -> Arrays:
        """What is stored of it, by the names in docs/formats.md."""
        ...
