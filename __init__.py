"""Invariant tori of symplectic maps, computed from one trajectory.

The names in `__all__` are the public API; docs/python.md shows them at work. Each is imported on
first use, so that importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .core import builder
from .core.version import VERSION

if TYPE_CHECKING:
    from .app.export.flights import export_flight, fly
    from .app.export.options import ExportOptions
    from .app.export.writers import export_torus
    from .app.figures.plot import plot
    from .app.keeping import keep
    from .app.survey import run_survey
    from .core.errors import InputError
    from .core.formats.ephemeris.reading import read_ephemeris
    from .core.formats.samples import read_samples
    from .core.formats.seeds import read_seeds
    from .core.methods import find_torus
    from .core.newton.orbits import find_periodic_orbit
    from .core.outcome import Outcome, Status
    from .core.periodic import PeriodicOrbit
    from .core.search.find import find_torus_in_samples
    from .core.settings import Settings
    from .core.survey.results import read_survey
    from .core.survey.seeds import grid_seeds, random_seeds
    from .core.system import System
    from .core.torus import Torus
    from .systems.magnetic.coils_file import load_coils
    from .systems.presets import load_preset
    from .systems.registry import make_system
    from .systems.three_body.families.family import Family, find_family
    from .systems.three_body.flights.flight import Flight
    from .systems.three_body.identification.identify import identify
    from .systems.three_body.keeping.options import KeepOptions
    from .systems.three_body.keeping.result import Keeping
    from .systems.three_body.libration.section import LibrationSection, libration_section
    from .systems.three_body.mission.catalogue_file import read_catalogue
    from .systems.three_body.mission.extrusion import extrude
    from .systems.three_body.mission.manifold import Manifold, find_manifold
    from .systems.three_body.mission.summary import mission_summary
    from .systems.three_body.transfers.connections import find_connections
    from .systems.three_body.transfers.options import TransferOptions
    from .systems.three_body.transfers.search import find_transfers
    from .systems.user.flow_file import load_flow
    from .systems.user.map_file import load_map

__version__ = VERSION
__all__ = [
    "ExportOptions",
    "Family",
    "Flight",
    "InputError",
    "KeepOptions",
    "Keeping",
    "LibrationSection",
    "Manifold",
    "Outcome",
    "PeriodicOrbit",
    "Settings",
    "Status",
    "System",
    "Torus",
    "TransferOptions",
    "export_flight",
    "export_torus",
    "extrude",
    "find_connections",
    "find_family",
    "find_manifold",
    "find_periodic_orbit",
    "find_torus",
    "find_torus_in_samples",
    "find_transfers",
    "fly",
    "grid_seeds",
    "identify",
    "keep",
    "libration_section",
    "load_coils",
    "load_flow",
    "load_map",
    "load_preset",
    "make_system",
    "mission_summary",
    "plot",
    "random_seeds",
    "read_catalogue",
    "read_ephemeris",
    "read_samples",
    "read_seeds",
    "read_survey",
    "run_survey",
]

_NAMES_BY_MODULE = {
    "app.export.flights": ("export_flight", "fly"),
    "core.formats.ephemeris.reading": ("read_ephemeris",),
    "systems.three_body.flights.flight": ("Flight",),
    "systems.three_body.identification.identify": ("identify",),
    "app.export.writers": ("export_torus",),
    "app.export.options": ("ExportOptions",),
    "systems.three_body.libration.section": ("LibrationSection", "libration_section"),
    "app.keeping": ("keep",),
    "systems.three_body.keeping.options": ("KeepOptions",),
    "systems.three_body.keeping.result": ("Keeping",),
    "systems.three_body.transfers.connections": ("find_connections",),
    "systems.three_body.transfers.options": ("TransferOptions",),
    "systems.three_body.transfers.search": ("find_transfers",),
    "app.figures.plot": ("plot",),
    "app.survey": ("run_survey",),
    "core.errors": ("InputError",),
    "core.formats.samples": ("read_samples",),
    "core.formats.seeds": ("read_seeds",),
    "core.outcome": ("Outcome", "Status"),
    "core.search.find": ("find_torus_in_samples",),
    "core.methods": ("find_torus",),
    "core.newton.orbits": ("find_periodic_orbit",),
    "core.periodic": ("PeriodicOrbit",),
    "systems.three_body.families.family": ("Family", "find_family"),
    "systems.three_body.mission.manifold": ("Manifold", "find_manifold"),
    "core.settings": ("Settings",),
    "core.survey.results": ("read_survey",),
    "core.survey.seeds": ("grid_seeds", "random_seeds"),
    "core.system": ("System",),
    "core.torus": ("Torus",),
    "systems.three_body.mission.catalogue_file": ("read_catalogue",),
    "systems.three_body.mission.extrusion": ("extrude",),
    "systems.three_body.mission.summary": ("mission_summary",),
    "systems.presets": ("load_preset",),
    "systems.registry": ("make_system",),
    "systems.magnetic.coils_file": ("load_coils",),
    "systems.user.flow_file": ("load_flow",),
    "systems.user.map_file": ("load_map",),
}


def __getattr__(name: str) -> Any:
    for module, names in _NAMES_BY_MODULE.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


builder.make_system = lambda name, /, **parameters: __getattr__("make_system")(name, **parameters)
