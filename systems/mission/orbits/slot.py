"""A place on a torus, by the mean angles that a designer knows. docs/design.md defines them."""

from collections.abc import Mapping
from dataclasses import dataclass, fields

from ....core.errors import InputError, finite_number, shortened


@dataclass(frozen=True)
class Slot:
    """In degrees."""

    lap: float = 0.0
    node: float = 0.0
    libration: float = 0.0

    @classmethod
    def of(cls, given: "str | Mapping[str, float]") -> "Slot":
        """From text such as "lap=120,node=90", or from the same as a dict."""
        names = [each.name for each in fields(cls)]
        if isinstance(given, Mapping):
            pairs = list(given.items())
        else:
            parts = (part.partition("=") for part in str(given).split(","))
            pairs = [(name.strip(), value) for name, _, value in parts]
        angles = {}
        for name, value in pairs:
            if name not in names or name in angles:
                raise InputError(
                    f"a slot is lap=DEG,node=DEG,libration=DEG, each at most once, "
                    f"not {shortened(given)}"
                )
            angles[name] = finite_number(f"the slot's {name}", value)
        return cls(**angles)

    def __str__(self) -> str:
        return ",".join(f"{each.name}={getattr(self, each.name)!r}" for each in fields(self))
