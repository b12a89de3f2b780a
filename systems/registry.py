"""Systems by name. A new system needs one entry in SYSTEMS."""

from typing import Any

from ..core.errors import InputError, shortened
from .base import BaseSystem
from .bodies.primaries import PRIMARIES
from .bodies.scales import MASS_PARAMETER
from .magnetic.lines import HelicalCoils
from .standard_map import StandardMap
from .three_body.bicircular import Bicircular, BicircularReturn
from .three_body.elliptic import PlanarEr3bp, SpatialEr3bp
from .three_body.return_map import PlanarEr3bpReturn, SpatialEr3bpReturn
from .three_body.section import Cr3bpSection

SYSTEMS: dict[str, type[BaseSystem]] = {
    "standard-map": StandardMap,
    "er3bp-planar": PlanarEr3bp,
    "er3bp-spatial": SpatialEr3bp,
    "er3bp-planar-return": PlanarEr3bpReturn,
    "er3bp-spatial-return": SpatialEr3bpReturn,
    "cr3bp-section": Cr3bpSection,
    "bicircular": Bicircular,
    "bicircular-return": BicircularReturn,
    "helical-coils": HelicalCoils,
}


def make_system(name: str, /, **parameters: Any) -> BaseSystem:
    """Make one of the systems that Torusscope ships.

    Parameters
    ----------
    name : str
        See `list_systems`.
    **parameters
        Numbers, or their text. ``primaries="earth-moon"``, or another named pair, stands for that
        pair's mu and e, and ``shape="measured"`` for its moon's j2 and c22.

    Returns
    -------
    System

    Examples
    --------
    >>> ts.make_system("er3bp-planar", primaries="sun-jupiter").coordinates
    ('x', 'y', 'vx', 'vy')
    """
    if name not in SYSTEMS:
        raise InputError(f"unknown system {shortened(name)}; choose from {', '.join(SYSTEMS)}")
    if "primaries" in parameters and (named := parameter_sets(name)):
        pair = str(parameters.pop("primaries")).lower()
        if pair not in named:
            raise InputError(f"unknown primaries {shortened(pair)}; choose from {', '.join(named)}")
        parameters = named[pair] | parameters
    return build_system(SYSTEMS[name], parameters)


def build_system(kind: type[BaseSystem], parameters: dict[str, Any]) -> BaseSystem:
    """An instance of `kind`, once no parameter is unknown or missing."""
    name = kind.name
    accepted = {parameter.name: parameter for parameter in kind.parameter_list}
    for key in parameters:
        if key not in accepted:
            names = ", ".join(accepted) or "none"
            raise InputError(f"{name} has no parameter {shortened(key)}; it takes {names}")
    for key, parameter in accepted.items():
        if parameter.required and key not in parameters:
            raise InputError(f"{name} needs the parameter {key} ({parameter.help})")
    return kind(**parameters)


def register(kind: type[BaseSystem]) -> str:
    """Add the system of a user's file, and return its name."""
    SYSTEMS[kind.name] = kind
    return kind.name


def free_name(name: str, family: type[BaseSystem], ending: str) -> str:
    """A file's system may replace one of its own `family`, and no other."""
    is_taken = name in SYSTEMS and not issubclass(SYSTEMS[name], family)
    return name + ending if is_taken else name


def example_parameters(name: str) -> dict[str, Any]:
    """Values with which the system called `name` has something to show."""
    return {p.name: p.example for p in SYSTEMS[name].parameter_list if p.example is not None}


def parameter_sets(name: str) -> dict[str, dict[str, float]]:
    """Named values for some of the parameters: the pairs of primaries, where they apply."""
    if MASS_PARAMETER not in SYSTEMS[name].parameter_list:
        return {}
    accepted = {parameter.name for parameter in SYSTEMS[name].parameter_list}
    return {
        pair.name: {key: getattr(pair, key) for key in ("mu", "e") if key in accepted}
        for pair in PRIMARIES.values()
    }
