"""One search of each kind, as a process of its own, against a value that is known.

These are what a port must pass. A library that crashes takes only the search's process with it.
"""

import json
import sys

import numpy as np
import pytest
from cli.commands import SAMPLES, start
from flows.files import PENDULUM, written
from orbits.orbit_values import TORI as NEWTON_TORI
from reference_values import REFERENCE
from scipy.special import ellipk
from sections.section_values import FROZEN_ELEMENTS, TORI
from threadpoolctl import threadpool_info
from torusscope import Torus

pytestmark = pytest.mark.slow


def found(*words):
    with start("find", *words, "--json") as process:
        out, err = process.communicate(timeout=600)
    assert (process.returncode, err) == (0, "")
    report = json.loads(out)
    assert report["status"] == "torus", report["message"]
    return report


def spans_the_same(rotation, known, tolerance=1e-8):
    """Whether each known frequency is a small whole combination of ours, in whatever basis."""
    wavenumbers = np.indices([7] * len(rotation)).reshape(len(rotation), -1).T - 3
    misses = np.subtract.outer(wavenumbers @ rotation, known)
    is_met = np.abs(misses - np.rint(misses)).min(axis=0) < tolerance
    return len(rotation) == len(known) and is_met.all()


@pytest.mark.parametrize(
    ("preset", "method"), [("trojan", "auto"), ("weakly-coupled", "rre"), ("island-chain", "auto")]
)
def test_a_map(preset, method):
    report = found("--preset", preset, "--method", method)
    assert spans_the_same(report["rotation_vector"], REFERENCE[preset]["rotation_vector"])


def test_a_return_map_from_elements():
    elements = ",".join(map(str, FROZEN_ELEMENTS["pathfinder"]))
    system = "--system", "er3bp-spatial", "--param", "primaries=earth-moon"
    report = found(*system, "--about", "moon", "--elements", elements)
    assert spans_the_same(report["rotation_vector"], TORI["pathfinder"][-1])


@pytest.mark.skipif(sys.platform != "win32", reason="the fault is of its builds for Windows")
def test_the_openblas_that_crashes_in_that_search_is_not_installed():
    """The search above crashes only on some processors."""
    versions = [each["version"] for each in threadpool_info() if each["internal_api"] == "openblas"]
    assert not [version for version in versions if version.startswith("0.3.34")]


def test_samples(tmp_path):
    rotation = np.sqrt([2, 3]) % 1
    turns = 2 * np.pi * np.outer(np.arange(2000), rotation)
    np.savetxt(path := tmp_path / "tones.txt", np.hstack([np.cos(turns), np.sin(turns)]))
    assert spans_the_same(found("--trajectory", path)["rotation_vector"], rotation)


def test_a_users_map():
    """So near the origin, the tunes are those of the rotation."""
    report = found("--map", SAMPLES / "henon.py", "--state", "0.001,0.001,0,0")
    assert spans_the_same(report["rotation_vector"], [0.168, 0.201], 1e-5)


def test_a_users_flow(tmp_path):
    path = written(tmp_path, "pendulum.py", PENDULUM)
    report = found("--flow", path, "--param", "eps=0", "--state", "2,0")
    turns = 2 * np.pi / 2.5 / (4 * ellipk(np.sin(1.0) ** 2))
    assert spans_the_same(report["rotation_vector"], [turns])


def test_a_field_line():
    """So near the magnetic axis, the transform is the axis's."""
    report = found("--preset", "stellarator", "--state", "0.988,0")
    assert report["iota"] == pytest.approx(0.5643572631775, abs=1e-3)


def test_newtons_method(tmp_path):
    family, period, eccentricity, _, state = NEWTON_TORI["nrho-elliptic"]
    path = tmp_path / "nrho.npz"
    found("--family", family, "--period", period, "--param", f"e={eccentricity}", "-o", path)
    at_angle_0 = Torus.load(path).states([0.0]).ravel()  # a moment from that state, along the torus
    assert at_angle_0 == pytest.approx(state, abs=1e-6)


def test_a_point_of_the_libration_section():
    report = found("--libration", "L1", "--jacobi", 3.15, "--state", "0.8385501443,0.0228232953")
    assert report["orbit"]["rotation"] == pytest.approx(0.050372115, abs=1e-7)
