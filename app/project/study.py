"""A project's assumptions for its flights, station-keeping, transfers and fleets."""

from dataclasses import dataclass, field

from ...core.options import check_options, option
from ...systems.mission.fleets.options import FleetLimits
from ...systems.mission.fleets.patterns import MAX_MEMBERS
from ...systems.mission.keeping.options import KeepOptions
from ...systems.mission.sky.forces import FULL
from ...systems.mission.transfers.options import TransferOptions
from ..operations.options import ExportOptions


def _first_sky() -> ExportOptions:
    return ExportOptions(model=FULL, epoch="2030-01-01", site="-90,0,10")


@dataclass(frozen=True, kw_only=True)
class FleetChoice:
    """How the next fleet is placed, and the `member` that is kept."""

    members: int = option(4, int, "how many spacecraft", least=1, most=MAX_MEMBERS)
    planes: int = option(
        2, int, "in how many planes, whose nodes are evenly spread", least=1, most=MAX_MEMBERS
    )
    phasing: int | None = option(
        None, int, "Walker's F: each plane leads the one before by F × 360° over the members",
        least=0, most=MAX_MEMBERS, hint="1",
    )  # fmt: skip
    span_days: float | None = option(
        None, float,
        "days flown (default: five years or 4000 laps on a portrait's torus, and otherwise a year)",
        least=1e-6, most=3e6, hint="up to five years",
    )  # fmt: skip
    freeze: bool = option(False, bool, "remove the first member's libration first")
    tune: bool = option(True, bool, "change the starts of a stable fleet, to keep its spacing")
    in_model: bool = option(
        False, bool, "keep to the torus's own model, with no date, and give distances for all time"
    )
    member: str = option("1", str, "the member that keeps station: its number, its name, or chief")

    def __post_init__(self) -> None:
        check_options(self)


@dataclass(frozen=True)
class Study:
    sky: ExportOptions = field(default_factory=_first_sky)
    keeping: KeepOptions = field(default_factory=KeepOptions)
    transfer: TransferOptions = field(default_factory=TransferOptions)
    fleet: FleetChoice = field(default_factory=FleetChoice)
    limits: FleetLimits = field(default_factory=FleetLimits)
