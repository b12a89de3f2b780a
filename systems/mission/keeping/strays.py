"""The median and the greatest stray at each time, over more runs than memory would hold."""

import numpy as np

from ....core.arrays import Floats

# Strays are counted in bins of 2%, from that of a lost run down to a billionth of it.
_BINS = 1024
_BIN_WIDTH = 0.02


class StrayTally:
    """A run that is lost counts as being `lost_km` away."""

    def __init__(self, times: int, lost_km: float) -> None:
        self._lost_km = lost_km
        self._counts = np.zeros((times, _BINS), dtype=np.int32)
        self.greatest = np.zeros(times)

    def add(self, strays: Floats) -> None:
        """`strays` are (times, runs), and NaN once a run is lost."""
        km = np.nan_to_num(strays, nan=self._lost_km)
        self.greatest = np.maximum(self.greatest, km.max(axis=1))
        with np.errstate(divide="ignore"):
            depths = np.log(self._lost_km / km) / _BIN_WIDTH
        bins = np.rint(depths.clip(0, _BINS - 1)).astype(np.int64)
        np.add.at(self._counts, (np.arange(len(km))[:, None], bins), 1)

    @property
    def medians(self) -> Floats:
        """To 1%."""
        below = self._counts.cumsum(axis=1, dtype=np.int32)
        bins = (2 * below >= below[:, -1:]).argmax(axis=1)
        return np.minimum(self._lost_km * np.exp(-_BIN_WIDTH * bins), self.greatest)
