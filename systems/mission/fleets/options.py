"""The limits by which a fleet is judged."""

from dataclasses import dataclass

from ....core.errors import InputError
from ....core.options import check_options, documented, option


@documented
@dataclass(frozen=True, kw_only=True)
class FleetLimits:
    """What a fleet's report judges it by.

    {parameters}

    Examples
    --------
    >>> ts.FleetLimits(cap_latitude=-80).gdop
    6.0
    """

    gdop: float = option(
        6.0, float, "the geometric dilution of precision below which a site can navigate",
        least=1.0, most=1000.0, metavar="G",
    )  # fmt: skip
    cap_latitude: float = option(
        -75.0, float,
        "the edge of the polar cap whose worst point is reported; negative for the south. "
        "The cap has the first site's mask",
        least=-89.9, most=89.9, unit="degrees", metavar="LAT",
    )  # fmt: skip
    keep_out_km: float = option(
        10.0, float, "the radius of the sphere round a formation's chief that no member may enter",
        least=0.0, most=1e6, unit="km", metavar="R",
    )  # fmt: skip

    def __post_init__(self) -> None:
        check_options(self)
        if not self.cap_latitude:
            raise InputError("a cap's latitude is below 0 for the south or above 0 for the north")
