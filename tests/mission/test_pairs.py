"""The named pairs have the measured masses, and files with the catalogue's Phobos still open."""

import numpy as np
import pytest
from cli.commands import run
from mission.test_bodies import family, table
from torusscope import load_preset, make_system, read_catalogue
from torusscope.systems.bodies.primaries import PRIMARIES

SUN = 132712440041.279
# The GM of each body in km³/s², from NAIF's gm_de440.tpc. A planet of the Sun includes its moons.
MEASURED = {
    "earth-moon": (398600.435507, 4902.800118),
    "sun-jupiter": (SUN, 126712764.1),
    "sun-earth": (SUN, 403503.235625),
    "sun-mars": (SUN, 42828.375816),
    "jupiter-europa": (126686531.9, 3202.7121),
    "jupiter-ganymede": (126686531.9, 9887.8328),
    "saturn-titan": (37931206.23, 8978.1371),
    "saturn-enceladus": (37931206.23, 7.210367),
    "mars-phobos": (42828.373621, 7.087546e-4),
}
CATALOGUE_PHOBOS = 1.611081404409632e-8


@pytest.mark.parametrize("name", PRIMARIES)
def test_a_pair_has_its_measured_masses(name):
    pair = PRIMARIES[name]
    total = sum(MEASURED[name])
    assert pair.mu == pytest.approx(MEASURED[name][1] / total, rel=1.2e-4)
    assert pair.length_km**3 / pair.time_s**2 == pytest.approx(total, rel=1e-7)


@pytest.mark.parametrize("mu", [CATALOGUE_PHOBOS, 1.58e-8, 1.6549e-8])
def test_either_phobos_has_its_names_and_units(mu):
    scales = make_system("er3bp-planar", mu=mu, e=0.0151).scales
    assert (scales.bodies, scales.length_km, scales.notes) == (("Mars", "Phobos"), 9376, ())
    assert 2 * np.pi * scales.time_s / 3600 == pytest.approx(7.657, abs=0.005)


def test_the_preset_has_the_measured_phobos():
    assert load_preset("phobos-quasi-satellite").system.model.mu == PRIMARIES["mars-phobos"].mu


def test_a_catalogue_of_phobos_keeps_its_own_ratio(capsys, tmp_path):
    catalogue = read_catalogue(table(tmp_path, family(CATALOGUE_PHOBOS)))
    assert catalogue.mu == CATALOGUE_PHOBOS
    for parameters in ({}, {"primaries": "mars-phobos"}):
        system = catalogue.starts(**parameters)[0]
        assert (system.model.mu, system.scales.bodies[1]) == (CATALOGUE_PHOBOS, "Phobos")
    bare = table(tmp_path, family(CATALOGUE_PHOBOS)[:, :6], "x,y,z,vx,vy,vz")
    listed = run(capsys, "list", bare, "--param", "primaries=mars-phobos")[1]
    assert f"mu = {CATALOGUE_PHOBOS}" in listed
