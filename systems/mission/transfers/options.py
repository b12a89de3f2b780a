"""What is asked of a transfer."""

from dataclasses import dataclass
from typing import Any

from ....core.options import check_options, documented, option


def _height(body: str) -> Any:
    text = f"the least height over the {body} body"
    return option(50.0, float, text, least=0.0, most=1e9, unit="km")


@documented
@dataclass(frozen=True, kw_only=True)
class TransferOptions:
    """The limits of a search for transfers.

    {parameters}

    Examples
    --------
    >>> ts.TransferOptions(max_days=5).min_height_km
    50.0
    """

    max_days: float = option(
        20.0,
        float,
        "the most days from the first burn to the last",
        least=1e-4,
        most=1e5,
        unit="days",
    )
    min_height_km: float = _height("smaller")
    min_height_larger_km: float = _height("larger")
    seed: int = option(0, int, "seeds the search", least=0, most=2**32 - 1)
    rounds: int = option(
        2,
        int,
        "rounds of the search; more may find cheaper ones",
        least=1,
        most=1000,
    )

    def __post_init__(self) -> None:
        check_options(self)
