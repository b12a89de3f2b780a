"""Readers whose samples take some making, for the test of damaged files."""

import tempfile
from functools import partial
from pathlib import Path

from cli.commands import SAMPLES
from flights.missions import CAPSTONE, field_text, horizons_text, xml_text
from torusscope import Flight, read_ephemeris
from torusscope.app.operations.export.ephemerides import write_ephemeris
from torusscope.app.operations.options import ExportOptions
from torusscope.app.operations.request import FlightRequest
from torusscope.core.formats.gravity_field import read_gravity_field
from torusscope.systems.mission.sky.fields import grail_field


def more_readers():
    readers = {"ephemeris Horizons": horizons_text([0, 6.5], CAPSTONE).encode()}
    with tempfile.TemporaryDirectory() as folder:
        (first := Path(folder, "h.txt")).write_bytes(readers["ephemeris Horizons"])
        for ending in (".oem", ".e", ".bsp"):
            path = first.with_suffix(ending)
            records = FlightRequest.of(ExportOptions()).records
            write_ephemeris(path, read_ephemeris(first), records, "TDB")
            readers[f"ephemeris {ending}"] = path.read_bytes()
    readers["ephemeris XML"] = xml_text(readers["ephemeris .oem"].decode()).encode()
    field = partial(read_gravity_field, degree=4)
    return {
        **{name: (read_ephemeris, "t.dat", data) for name, data in readers.items()},
        **{
            name: (field, "f", field_text(grail_field(4), name).encode())
            for name in ("pds", "icgem", "cof")
        },
        **{p.name: (Flight.load, "t.flight", p.read_bytes()) for p in SAMPLES.glob("*.flight")},
    }
