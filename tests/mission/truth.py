"""Tori to test with, and a Newtonian three-body integration that shares no code with ours."""

from functools import cache

import numpy as np
from scipy.integrate import solve_ivp
from torusscope import Settings, find_torus, load_preset, make_system


@cache
def torus_of(name, **changes):
    preset = load_preset(name)
    system = make_system(preset.system.name, **preset.system.parameters | changes)
    return find_torus(system, preset.state).torus


@cache
def lunar_torus():
    """A spatial torus round the Moon whose section is not at periapsis."""
    system = make_system("er3bp-spatial", primaries="earth-moon", f0=1.0)
    start = [0.9477, 0, 0.001, 0, 0.5938, 0.001]
    return find_torus(system, start, Settings(length=4096)).torus


def kepler_state(gm, a, e, anomaly):
    """The smaller body relative to the larger, with x toward periapsis."""
    p, cosine, sine = a * (1 - e**2), np.cos(anomaly), np.sin(anomaly)
    position = p / (1 + e * cosine) * np.array([cosine, sine, 0])
    return np.r_[position, np.sqrt(gm / p) * np.array([-sine, e + cosine, 0])]


def newtonian(gms, bodies, craft, times):
    """The two bodies and the craft at `times`, each (len(times), 6), from their first states."""

    def rates(_, flat):
        states = flat.reshape(3, 6)
        pulls = np.zeros((3, 3))
        for source, gm in enumerate(gms):
            for target in {0, 1, 2} - {source}:
                gap = states[source, :3] - states[target, :3]
                pulls[target] += gm * gap / np.linalg.norm(gap) ** 3
        return np.c_[states[:, 3:], pulls].ravel()

    first = np.vstack([*bodies, craft]).ravel()
    result = solve_ivp(rates, (0, times[-1]), first, "DOP853", times, rtol=3e-14, atol=1e-13)
    return result.y.T.reshape(-1, 3, 6).swapaxes(0, 1)


def barycentric(mu, relative):
    return np.outer([-mu, 1 - mu], relative)
