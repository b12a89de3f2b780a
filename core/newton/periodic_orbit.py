"""A periodic orbit of a flow or of a map, with its stability."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Complexes, Floats
from ..dynamics.maps import SymplecticMap
from ..notebook import Tabulated
from ..phrases import count_text
from .shooting import Loop


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class PeriodicOrbit(Tabulated):
    """A periodic orbit of a flow or of a map. What does not apply is None.

    Attributes
    ----------
    state : ndarray (n,)
    period : float
        A time for a flow, and iterates for a map. `period_days` has it in days.
    multipliers : ndarray (n,)
        The eigenvalues of the monodromy matrix, the largest first.
    residues : tuple of float
        Greene's, (2 - λ - 1/λ) / 4, one for each pair of a map's multipliers.
    error : float
        The largest gap left between the pieces of the orbit.
    jacobi : float
    periapsis_km : float
        From the smaller body's centre.
    ax_km, ay_km, az_km : float
        Half the range of x, and the greatest |y| and |z|.
    centre_y_km : float
        The middle of the range of y, which is far from 0 about L4 and L5.
    notes : tuple of str

    Examples
    --------
    >>> orbit = ts.find_family("l2-halo-south").member(period_days=6.562)
    >>> round(orbit.periapsis_km, -2), round(orbit.stability, 1)
    (3200.0, 1.3)
    """

    state: Floats
    period: float
    multipliers: Complexes
    error: float
    residues: tuple[float, ...] | None = None
    jacobi: float | None = None
    period_days: float | None = None
    periapsis_km: float | None = None
    ax_km: float | None = None
    ay_km: float | None = None
    az_km: float | None = None
    centre_y_km: float | None = None
    notes: tuple[str, ...] = ()
    # Not public. A figure draws a flow's orbit from its loop, and a map's from its system.
    loop: Loop | None = None
    system: SymplecticMap | None = None

    @property
    def stability(self) -> float:
        """The index of the JPL catalogue, (|λ| + 1/|λ|) / 2 for the largest λ; 1 if stable."""
        largest = float(np.abs(self.multipliers).max())
        return (largest + 1 / largest) / 2

    def __repr__(self) -> str:
        days = self.period_days
        facts = [count_text(days, "day") if days else f"period {self.period:.9g}"]
        if self.jacobi is not None:
            facts.append(f"C = {self.jacobi:.8g}")
        if self.ax_km is not None:
            facts.append(f"Ax, Ay, Az = {self.ax_km:.0f}, {self.ay_km:.0f}, {self.az_km:.0f} km")
        return f"<PeriodicOrbit: {', '.join(facts)}, stability index {self.stability:.4g}>"

    def to_dict(self) -> dict[str, Any]:
        """The object that `torusscope periodic --json` prints."""
        facts = {key: value for key, value in vars(self).items() if key not in ("loop", "system")}
        return facts | {
            "state": self.state.tolist(),
            "multipliers": [[value.real, value.imag] for value in self.multipliers.tolist()],
            "residues": self.residues and list(self.residues),
            "notes": list(self.notes),
            "stability": self.stability,
            "residue": None if self.residues is None else self.residues[0],
        }

    def _table_rows(self) -> dict[str, object]:
        return {
            "period": f"{self.period:.9g}",
            "days": self.period_days and f"{self.period_days:.6g}",
            "Jacobi constant": self.jacobi and f"{self.jacobi:.8g}",
            "periapsis, km": self.periapsis_km and f"{self.periapsis_km:.0f}",
            "stability index": f"{self.stability:.4g}",
            "error": f"{self.error:.1e}",
        }
