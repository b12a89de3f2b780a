"""A transfer that passes a libration point is told from an orbit of it."""

import pytest
from torusscope import (
    ExportOptions,
    export_flight,
    export_torus,
    fly,
    identify,
    read_ephemeris,
)
from transfers.known_transfers import torus_of

# GRAIL about the Earth, on its way to the Moon by way of Sun-Earth L1.
GRAIL = [-400609.766, -1164.015, -3084.595, -1.1262792, -0.1589817, -0.0964248]


@pytest.mark.parametrize(("faster", "days"), [(1.0, 108), (1.00175, 130)])
def test_a_transfer_past_l1_has_no_kind(tmp_path, faster, days):
    state = [*GRAIL[:3], *(faster * speed for speed in GRAIL[3:])]
    options = ExportOptions(epoch="2011-09-13T03:21:00")
    export_flight(fly(state, options, span_days=days, centre="earth"), tmp_path / "t.oem")
    found = identify(read_ephemeris(tmp_path / "t.oem"))
    assert (found.kind, found.family, found.point) == (None, None, None)


@pytest.mark.slow
def test_one_lap_of_a_lissajous_is_named_with_its_pair(tmp_path):
    pair = (("primaries", "sun-earth"),)
    torus = torus_of("l2-lyapunov", 178.4, pair=pair, amplitude_km=170_000)
    export_torus(torus, tmp_path / "t.oem", ExportOptions(model="de421", span_days=175))
    found = identify(read_ephemeris(tmp_path / "t.oem"))
    assert "Lissajous orbit about Sun-Earth L2" in found.message and found.point == "L2"
