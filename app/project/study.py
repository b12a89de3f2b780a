"""The assumptions under which a project's orbits are flown, kept and joined."""

from dataclasses import dataclass, field

from ...systems.mission.keeping.options import KeepOptions
from ...systems.mission.sky.forces import FULL
from ...systems.mission.transfers.options import TransferOptions
from ..operations.options import ExportOptions


def _first_sky() -> ExportOptions:
    return ExportOptions(model=FULL, epoch="2030-01-01", site="-90,0,10")


@dataclass(frozen=True)
class Study:
    sky: ExportOptions = field(default_factory=_first_sky)
    keeping: KeepOptions = field(default_factory=KeepOptions)
    transfer: TransferOptions = field(default_factory=TransferOptions)
