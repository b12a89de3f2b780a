"""Seeded samples whose nature is known. Run this file with a count to tally that many a kind."""

import sys
from collections import Counter

import numpy as np
from known_tori import nonresonant_rotation, same_lattice, sample_analytic_torus
from torusscope import find_torus_in_samples, make_system

LENGTHS = (300, 1000, 3000, 10_000)


def spoiled(samples, level, random, rounded=False):
    """With noise of `level` times each column's size: white, or from rounding."""
    sizes = level * samples.std(axis=0)
    if rounded:
        return np.rint(samples / sizes / 12**0.5) * sizes * 12**0.5
    return samples + sizes * random.normal(size=samples.shape)


def torus(dimension, length, seed):
    rotation = nonresonant_rotation(dimension, seed)
    return rotation, sample_analytic_torus(rotation, length, seed)


def chaos(kicks, length, random):
    """An orbit of the standard map from beside its saddle, which lies in the chaotic layer."""
    start = np.add([0.5, 0.0], random.uniform(1e-3, 2e-3, 2))
    x, y = 2 * np.pi * make_system("standard-map", k=[kicks]).orbit(start, length).states.T
    return np.column_stack([np.cos(x), np.sin(x), np.cos(y), np.sin(y)])


def circle(phases, radii=1.0):
    return np.column_stack([radii * np.cos(2 * np.pi * phases), radii * np.sin(2 * np.pi * phases)])


def not_a_torus(kind, length, random):
    """Each departs from any torus by a hundredth of its size or more."""
    times, change = np.linspace(0, 1, length), 10 ** random.uniform(-1.3, 0.7)
    phases = random.uniform(0.02, 0.48) * np.arange(length)
    walk = random.normal(size=(length, 2)).cumsum(axis=0) / length**0.5
    return {
        "weak chaos": lambda: chaos(random.uniform(0.7, 1.2), length, random),
        "strong chaos": lambda: chaos(random.uniform(5, 10), length, random),
        "chaos beside a circle": lambda: np.hstack([chaos(9, length, random), circle(phases)]),
        "random walk": lambda: walk,
        "wandering phase": lambda: circle(phases + change * walk[:, 0]),
        "damped": lambda: circle(phases, np.exp(-change * times)),
        "drifting tune": lambda: circle(phases + change * times**2),
        "drifting centre": lambda: circle(phases) + change * times[:, None],
    }[kind]()


CHAOTIC = ("weak chaos", "strong chaos", "chaos beside a circle", "wandering phase")
ORDERLY = ("random walk", "damped", "drifting tune", "drifting centre")


def judged_torus(dimension, length, level, seed, rounded, settings=None):
    """The verdict on a noisy torus, in capitals if it is wrong."""
    rotation, clean = torus(dimension, length, seed)
    samples = spoiled(clean, level, np.random.default_rng(seed), rounded)
    outcome = find_torus_in_samples(samples, settings)
    if outcome.torus is None:
        return "unresolved" if outcome.status == "unresolved" else outcome.status.upper()
    if outcome.period > 1 or not same_lattice(outcome.rotation_vector, rotation, 0.01 / length):
        return "WRONG LATTICE"
    misses = outcome.torus.evaluate(np.outer(np.arange(length), outcome.rotation_vector)) - clean
    error = np.linalg.norm(misses) / length**0.5 / outcome.torus.extent
    return "torus" if error < 1e-3 else "BROKEN PROMISE"


def judged_other(kind, length, level, seed, rounded, settings=None):
    random = np.random.default_rng(seed)
    samples = spoiled(not_a_torus(kind, length, random), level, random, rounded)
    status = find_torus_in_samples(samples, settings).status
    is_right = status == "unresolved" or (status == "chaotic" and kind in CHAOTIC)
    return status.value if is_right else status.upper()


if __name__ == "__main__":
    for kind in (1, 2, 3, *CHAOTIC, *ORDERLY):
        tally = Counter()
        for seed in range(int(sys.argv[1]) * (3 if kind in (1, 2, 3) else 1)):
            case = (kind, LENGTHS[seed % 4], (1e-2, 3e-3, 1e-3, 1e-4, 1e-6)[seed % 5], seed)
            judge = judged_torus if kind in (1, 2, 3) else judged_other
            tally[verdict := judge(*case, rounded=seed % 3 == 0)] += 1
            if verdict.isupper():
                print(verdict, case, flush=True)
        print(kind, dict(tally), flush=True)
