"""The charged particles whose guiding centres can be followed."""

import math
from typing import Any

from ...core.errors import InputError, finite_number, shortened
from ..base import Parameter

_LIGHT_SPEED = 299_792_458.0
# The rest energy in eV, and the charge in elementary charges.
SPECIES = {
    "proton": (938.272089e6, 1),
    "deuteron": (1875.612945e6, 1),
    "triton": (2808.921137e6, 1),
    "alpha": (3727.379412e6, 2),
    "electron": (0.510998951e6, -1),
}
PARTICLE_PARAMETERS = (
    Parameter("energy_ev", "follow a particle of this energy, not a line", None, required=False),
    Parameter("species", f"{', '.join(SPECIES)}; a proton if unset", None, required=False),
    Parameter("pitch", "v∥/v where the axis meets the section; 1 if unset", None, required=False),
)


def particle_parameters(
    energy_ev: Any = None, species: Any = None, pitch: Any = None
) -> dict[str, Any]:
    """The checked parameters with their defaults; none for a field line."""
    if energy_ev is None:
        if (species, pitch) != (None, None):
            raise InputError("a particle needs its kinetic energy: set energy_ev")
        return {}
    energy = finite_number("energy_ev", energy_ev)
    name = str(species or "proton").lower()
    share = 1.0 if pitch is None else finite_number("pitch", pitch)
    if name not in SPECIES:
        raise InputError(f"unknown species {shortened(species)}; choose from {', '.join(SPECIES)}")
    if not 0 <= energy <= 1e12:
        raise InputError(f"energy_ev must be from 0 to 1e12, not {energy:g}")
    if abs(share) > 1:
        raise InputError(f"the pitch is v∥/v, so must be from -1 to 1, not {share:g}")
    return {"energy_ev": energy, "species": name, "pitch": share}


def rigidity(species: str, energy_ev: float) -> float:
    """Momentum over charge, in tesla metres."""
    rest, charge = SPECIES[species]
    return math.sqrt(energy_ev * (energy_ev + 2 * rest)) / (charge * _LIGHT_SPEED)
