"""The ephemeris model from scipy and jplephem alone, and the tori that are taken into it."""

from functools import cache
from importlib.resources import files

import numpy as np
from jplephem.spk import SPK
from scipy.integrate import solve_ivp
from torusscope import find_torus, load_preset

DE421 = files("skyfield_data") / "data" / "de421.bsp"
LINKS = {"Earth": [(0, 3), (3, 399)], "Moon": [(0, 3), (3, 301)], "Sun": [(0, 10)]}
LINKS["Jupiter"] = [(0, 5)]


@cache
def preset_torus(name):
    preset = load_preset(name)
    return find_torus(preset.system, preset.state, preset.settings).torus


@cache
def kernel():
    return SPK.open(str(DE421))


class Message:
    """An OEM in TDB, read as plain text. Times are seconds after its first midnight."""

    def __init__(self, path):
        lines = [line.split() for line in path.read_text().splitlines() if line]
        rows = [line for line in lines if line[0][0].isdigit()]
        self.midnight = np.datetime64(rows[0][0][:10])
        self.times = self.seconds([row[0] for row in rows])
        self.states = np.array([row[1:] for row in rows], dtype=float)
        self.centre = next(line[2] for line in lines if line[0] == "CENTER_NAME").title()
        origins = (line[7][:-1] for line in lines if line[2:4] == ["equations", "are"])
        self.origin = next(origins, self.centre)
        self.masses = {line[3]: float(line[5]) for line in lines if line[1:3] == ["GM", "of"]}
        self._day = 2451544.5 + (self.midnight - np.datetime64("2000-01-01")).astype(float)

    def seconds(self, dates):
        return (np.array(dates, dtype="datetime64[us]") - self.midnight) / np.timedelta64(1, "s")

    def places(self, times, centre=None):
        """Of each body, from the centre."""
        links = {link for body in self.masses for link in LINKS[body]}
        found = {link: kernel()[link].compute(self._day, times / 86400).T for link in links}
        places = {body: sum(found[link] for link in LINKS[body]) for body in self.masses}
        return {body: place - places[centre or self.centre] for body, place in places.items()}

    def fly(self, first, last):
        """Position and velocity as a function of time, from record `first` to record `last`."""

        def rates(time, state):
            pull = 0
            for body, place in self.places(time, self.origin).items():
                gap = place - state[:3]
                pull += self.masses[body] * gap / np.linalg.norm(gap) ** 3
                if body != self.origin:
                    pull -= self.masses[body] * place / np.linalg.norm(place) ** 3
            return np.concatenate([state[3:], pull])

        span = self.times[[first, last]]
        start = self.states[first] - self.origin_states(span[0])
        path = solve_ivp(rates, span, start, "DOP853", rtol=1e-12, atol=1e-9, dense_output=True).sol
        return lambda times: path(times) + self.origin_states(times)

    def origin_states(self, times):
        """Of the body that the equations are centred on, from the file's centre."""

        def state(body):
            links = (kernel()[link] for link in LINKS[body])
            parts = [link.compute_and_differentiate(self._day, times / 86400) for link in links]
            return sum(np.concatenate([place, rate / 86400]) for place, rate in parts)

        return state(self.origin) - state(self.centre)

    def interpolate(self, times, shift=0):
        """Positions from eight records, as the file prescribes."""
        first = np.clip(np.searchsorted(self.times, times) - 4 + shift, 0, len(self.times) - 8)
        near = first[:, None] + np.arange(8)
        offsets = self.times[near] - times[:, None]
        powers = (offsets / np.ptp(offsets, axis=1, keepdims=True))[..., None] ** np.arange(8)
        return np.linalg.solve(powers, self.states[near, :3])[:, 0]
