"""Fills the compile cache before a method is first needed, by using each on a tiny case."""

from collections.abc import Callable

import numpy as np

from ...core.arrays import Floats
from ...core.dynamics.maps import SymplecticMap
from ...core.methods import find_torus
from ...core.numerics.compiled import kernel
from ...core.stability.regimes import stabilities
from ...systems.mission.keeping.options import KeepOptions
from ...systems.mission.libration.section import libration_section
from ...systems.mission.sky.forces import FULL
from ...systems.mission.transfers.options import TransferOptions
from ...systems.mission.transfers.search import find_transfers
from ...systems.portraits.kinds import on_portrait
from ...systems.presets import load_preset
from ...systems.registry import example_parameters, make_system
from ..operations.fleet import fleet, fleet_report
from ..operations.keep import keep
from ..operations.options import ExportOptions

_ITERATES = 4  # any number compiles the same code
_ORBITS = 16  # a few would be followed one by one, and not in a batch
_TWO_STATES = ((0, 0, 4000, 1.3, 0, 0), (0, 0, -4000, 1.3, 0, 0))  # any about the Moon would do


@kernel
def _mark_finished() -> None:
    """Compiled last. Like any kernel, it leaves the cache when a file that this reaches changes."""


def is_needed() -> bool:
    """Not if it has been done, nor if there is no cache to leave the work in."""
    cache = _mark_finished._cache
    return cache.cache_path is not None and not cache.load_overload((), _mark_finished.targetctx)


def compile_all(report: Callable[[str], None]) -> None:
    """Reports each part as it begins."""
    for name, use in _PARTS.items():
        report(name)
        use()
    _mark_finished()


def _iterate(system: SymplecticMap, start: Floats) -> None:
    system.orbits(np.tile(start, (_ORBITS, 1)), _ITERATES)
    system.orbit(start, _ITERATES)
    stabilities(system, start[None], _ITERATES)


def _use_portraits(name: str = "lunar-frozen") -> None:
    preset = load_preset(name)
    placed = on_portrait(preset.system, preset.state)
    assert placed and placed[0].system
    _iterate(placed[0].system, placed[1])
    find_torus(placed[0].system, placed[1])


def _use_libration_section() -> None:
    section = libration_section("L1", 3.17, rings=3)
    section.find(section.rings[0].states[0, :2])


def _use_stroboscope() -> None:
    preset = load_preset("trojan")
    _iterate(preset.system, preset.state)


def _use_ephemeris_model() -> None:
    preset = load_preset("nrho-9-2")
    torus = find_torus(preset.system, preset.state, preset.settings).torus
    assert torus is not None
    keep(torus, ExportOptions(model=FULL, epoch="2030-01-01", span_days=30), KeepOptions(runs=2))


def _use_fleets() -> None:
    pair = fleet(_TWO_STATES, about="moon", epoch="2030-01-01", span_days=0.1)
    assert pair is not None
    fleet_report(pair)


def _use_transfers() -> None:
    find_transfers("earth:200", "moon:100", TransferOptions(max_days=4, rounds=1))


def _use_shapes() -> None:
    """Each kernel is compiled again with a moon's shape."""
    _use_portraits("enceladus-science")
    preset = load_preset("mmx-lowest")
    _iterate(preset.system, preset.state)


def _use_other_systems() -> None:
    for name in ("standard-map", "bicircular", "bicircular-return"):
        system = make_system(name, **example_parameters(name))
        _iterate(system, system.example_state())
    preset = load_preset("stellarator")
    find_torus(preset.system, preset.state)


# The likeliest to be wanted come first.
_PARTS = {
    "portraits": _use_portraits,
    "libration sections": _use_libration_section,
    "the stroboscopic map": _use_stroboscope,
    "moons with a shape": _use_shapes,
    "the ephemeris model": _use_ephemeris_model,
    "fleets": _use_fleets,
    "transfers": _use_transfers,
    "the other systems": _use_other_systems,
}
