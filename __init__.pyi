# The public API. `__init__.py` reads this list, and imports each name on its first use.

from .app.figures.plot import plot as plot
from .app.operations.export.flight import export_flight as export_flight
from .app.operations.export.torus import export_torus as export_torus
from .app.operations.fly import fly as fly
from .app.operations.keep import keep as keep
from .app.operations.options import ExportOptions as ExportOptions
from .app.operations.survey import run_survey as run_survey
from .core.errors import InputError as InputError
from .core.formats.ephemeris.reading import read_ephemeris as read_ephemeris
from .core.formats.samples import read_samples as read_samples
from .core.formats.seeds import read_seeds as read_seeds
from .core.methods import find_torus as find_torus
from .core.newton.orbits import find_periodic_orbit as find_periodic_orbit
from .core.newton.periodic_orbit import PeriodicOrbit as PeriodicOrbit
from .core.outcome import Outcome as Outcome
from .core.outcome import Status as Status
from .core.search.find import find_torus_in_samples as find_torus_in_samples
from .core.settings import Settings as Settings
from .core.survey.results import read_survey as read_survey
from .core.survey.seeds import grid_seeds as grid_seeds
from .core.survey.seeds import random_seeds as random_seeds
from .core.system import System as System
from .core.torus import Torus as Torus
from .systems.mission.catalogues.catalogue_file import read_catalogue as read_catalogue
from .systems.mission.families.family import Family as Family
from .systems.mission.families.family import find_family as find_family
from .systems.mission.flights.flight import Flight as Flight
from .systems.mission.identification.identify import identify as identify
from .systems.mission.keeping.options import KeepOptions as KeepOptions
from .systems.mission.keeping.result import Keeping as Keeping
from .systems.mission.libration.section import LibrationSection as LibrationSection
from .systems.mission.libration.section import libration_section as libration_section
from .systems.mission.orbits.extrusion import extrude as extrude
from .systems.mission.orbits.manifold import Manifold as Manifold
from .systems.mission.orbits.manifold import find_manifold as find_manifold
from .systems.mission.orbits.summary import mission_summary as mission_summary
from .systems.mission.transfers.connections import find_connections as find_connections
from .systems.mission.transfers.options import TransferOptions as TransferOptions
from .systems.mission.transfers.search import find_transfers as find_transfers
from .systems.presets import load_preset as load_preset
from .systems.registry import make_system as make_system
from .systems.user.coils_file import load_coils as load_coils
from .systems.user.flow_file import load_flow as load_flow
from .systems.user.map_file import load_map as load_map

__version__: str
