"""The seeded cases of search_census.py. They use only the public API, so any release runs them."""

import re
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import torusscope as ts
from starts import EARTH_MOON, REGIONS, frozen_start, random_start, system_for

SEED = 2027
PORTRAIT_SPAN = (0.15, 0.85)  # of each axis, which leaves out the empty corners


@dataclass(frozen=True)
class Case:
    """A search from `start`; or of `samples` of that orbit, if they are given."""

    system: ts.System
    start: np.ndarray
    settings: ts.Settings = field(default_factory=ts.Settings)
    samples: np.ndarray | None = None

    def search(self) -> ts.Outcome:
        if self.samples is None:
            return ts.find_torus(self.system, self.start, self.settings)
        return ts.find_torus_in_samples(self.samples, self.settings, angles=self.system.turns)


def weak_map() -> ts.System:
    """That of the paper's ensemble."""
    return ts.load_preset("weakly-coupled").system


def manual_examples(page: str) -> Iterator[Path]:
    """Each Python block of a page of the manual, as a file."""
    text = (Path(__file__).parents[1] / "docs" / page).read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as folder:
        for index, source in enumerate(re.findall(r"```python\n(.*?)```", text, re.DOTALL)):
            path = Path(folder, f"example{index}.py")
            path.write_text(source, encoding="utf-8")
            yield path


def in_ranges(
    system: ts.System, count: int, random: np.random.Generator, shrink: float = 1.0
) -> Iterator[Case]:
    """Uniform in the system's usual ranges, shrunk toward its example state."""
    low, high = np.transpose([system.view_ranges()[name] for name in system.coordinates])
    centre = system.example_state()
    while count:
        start = centre + shrink * (random.uniform(low, high) - centre)
        if system.allowed(start[None])[0]:
            count -= 1
            yield Case(system, start)


def ensemble(random: np.random.Generator) -> Iterator[Case]:
    for start in random.random((70, 4)):
        yield Case(weak_map(), start)


def ensemble_by_rre(random: np.random.Generator) -> Iterator[Case]:
    for start in random.random((10, 4)):
        yield Case(weak_map(), start, ts.Settings(method="rre"))


def ensemble_with_options(random: np.random.Generator) -> Iterator[Case]:
    options = [{"length": 600}, {"length": 3000}, {"tolerance": 1e-6}, {"tolerance": 1e-12}]
    for index, start in enumerate(random.random((24, 4))):
        yield Case(weak_map(), start, ts.Settings(**options[index % len(options)]))


def island_chains(random: np.random.Generator) -> Iterator[Case]:
    preset = ts.load_preset("island-chain")
    for _ in range(12):
        yield Case(preset.system, preset.state + random.normal(0, 0.01, 4))


def stroboscopic(random: np.random.Generator) -> Iterator[Case]:
    for region in REGIONS:
        for spatial in (True, True, True, False, False, False):
            start = random_start(region, spatial, random)
            yield Case(system_for(region.primaries, start), start)


def sections(random: np.random.Generator) -> Iterator[Case]:
    for section in ("auto", "y", "z", "periapsis", "apoapsis"):
        starts = [frozen_start(random) for _ in range(3)]
        starts += [random_start(REGIONS[index], True, random) for index in (0, 0, 1)]
        for start in starts:
            yield Case(system_for(EARTH_MOON, start), start, ts.Settings(section=section))


def resonances(random: np.random.Generator) -> Iterator[Case]:
    portrait = ts.phase_portrait("resonances")
    low, high = np.transpose(portrait.box)
    count = 0
    while count < 16:
        try:
            start = portrait.start(*low + (high - low) * random.uniform(*PORTRAIT_SPAN, 2))
        except ts.InputError:  # no orbit passes there
            continue
        count += 1
        yield Case(portrait.system, start)


def other_systems(random: np.random.Generator) -> Iterator[Case]:
    for name in ("earth-moon-section", "stellarator"):
        yield from in_ranges(ts.load_preset(name).system, 8, random, shrink=0.3)


def users_maps(random: np.random.Generator) -> Iterator[Case]:
    for path in manual_examples("own-map.md"):
        yield from in_ranges(ts.load_map(path), 20, random, shrink=0.3)


def users_flows(random: np.random.Generator) -> Iterator[Case]:
    for path in manual_examples("own-flow.md"):
        yield from in_ranges(ts.load_flow(path), 12, random)


def sampled(random: np.random.Generator, lengths: tuple, noise: float = 0.0) -> Iterator[Case]:
    """In turn, orbits of the paper's ensemble, of the standard map of a plane, and of Trojans."""
    circles = ts.make_system("standard-map", k=[0.6])
    for index, length in enumerate(np.repeat(lengths, 6).tolist()):
        if index % 3 == 0:
            system, start = weak_map(), random.random(4)
        elif index % 3 == 1:
            system, start = circles, random.random(2)
        else:
            start = random_start(REGIONS[3], False, random)
            system = system_for(REGIONS[3].primaries, start)
        states = system.orbit(start, length).states
        if len(states) == length:
            errors = noise * states.std(axis=0) * random.normal(size=states.shape)
            yield Case(system, start, samples=states + errors)


def clean_samples(random: np.random.Generator) -> Iterator[Case]:
    return sampled(random, (2000, 4000, 10_000, 40_000, 400_000))


def short_samples(random: np.random.Generator) -> Iterator[Case]:
    return sampled(random, (60, 120, 250, 500, 1000))


def noisy_samples(random: np.random.Generator) -> Iterator[Case]:
    for noise in (1e-7, 1e-4, 3e-3):
        yield from sampled(random, (1500, 8000), noise)


def rounded_samples(random: np.random.Generator) -> Iterator[Case]:
    for decimals in (3, 6):
        for case in sampled(random, (4000,)):
            yield Case(case.system, case.start, samples=case.samples.round(decimals))


GROUPS = (
    *(ensemble, ensemble_by_rre, ensemble_with_options, island_chains),
    *(stroboscopic, sections, resonances, other_systems, users_maps, users_flows),
    *(clean_samples, short_samples, noisy_samples, rounded_samples),
)


def cases_of(group: str) -> list[Case]:
    index = [each.__name__ for each in GROUPS].index(group)
    return list(GROUPS[index](np.random.default_rng([SEED, index])))
