"""The errors of a spacecraft, and how it is kept on station."""

from dataclasses import dataclass, replace
from typing import Any

from ....core.options import check_options, documented, option

REGULATOR = "regulator"
CROSSING = "crossing"
LEAST_EVERY_DAYS = 0.01
# Navigation in km and cm/s: the Gateway's figures at the Moon, and typical ones further out.
_NAVIGATION = {"earth-moon": (1.5, 0.8), "sun-earth": (3.0, 3.0)}


def _error(default: float | None, most: float, unit: str, help_text: str, **notes: Any) -> Any:
    return option(default, float, help_text, least=0.0, most=most, unit=unit, **notes)


@documented
@dataclass(frozen=True, kw_only=True)
class KeepOptions:
    """How a spacecraft is kept near its orbit. Errors are normal, and given as 3σ on each axis.

    {parameters}

    Examples
    --------
    >>> ts.KeepOptions(runs=20, nav_km=3).nav_km
    3.0
    """

    every_days: float | None = option(
        None, float, "days between burns (default: once a revolution, or as errors need)",
        least=LEAST_EVERY_DAYS, most=1e4, unit="days", hint="to suit the orbit",
    )  # fmt: skip
    control: str = option(
        REGULATOR, str, "LQR for any orbit, or x-axis crossing control for an NRHO",
        choices=(REGULATOR, CROSSING),
    )  # fmt: skip
    weight: float = option(
        0.01,
        float,
        "the regulator's weight on deviation; more holds tighter, and costs more",
        least=1e-6,
        most=1e3,
    )
    runs: int = option(100, int, "the number of Monte Carlo runs", least=1, most=100_000)
    seed: int = option(0, int, "seeds the random errors", least=0, most=2**32 - 1)
    nav_km: float | None = _error(
        None,
        1e4,
        "km",
        "navigation error of position (default: 1.5; Sun-Earth 3)",
        hint="1.5; Sun-Earth 3",
    )
    nav_cm_s: float | None = _error(
        None,
        1e4,
        "cm/s",
        "navigation error of velocity (default: 0.8; Sun-Earth 3)",
        hint="0.8; Sun-Earth 3",
    )
    burn_percent: float = _error(1.5, 100.0, "%", "a burn's error of size, in percent")
    burn_mm_s: float = _error(1.42, 1e4, "mm/s", "a burn's fixed error of size")
    burn_degrees: float = _error(1.0, 45.0, "degrees", "a burn's pointing error")
    least_cm_s: float = _error(0.0, 1e4, "cm/s", "the least burn; smaller ones are skipped")
    kick_cm_s: float = _error(0.0, 1e4, "cm/s", "the kick of wheel unloading, at each periapsis")
    pressure_percent: float = _error(
        30.0, 100.0, "%", "error of radiation pressure, if an area to mass is given"
    )

    def __post_init__(self) -> None:
        check_options(self)

    def for_pair(self, name: str) -> "KeepOptions":
        """With the pair's own errors of navigation where none are given."""
        km, cm_s = _NAVIGATION[name]
        return replace(
            self,
            nav_km=km if self.nav_km is None else self.nav_km,
            nav_cm_s=cm_s if self.nav_cm_s is None else self.nav_cm_s,
        )
