"""A binary file in the wrong place is named, and an array of complex numbers is a trajectory."""

import pickle

import numpy as np
import pytest
from cli.commands import SAMPLES, refusal, run_json
from mission.sky_truth import DE421
from scipy import io
from torusscope import InputError, find_torus_in_samples, read_samples
from torusscope.core.formats.gravity_field import read_gravity_field
from torusscope.core.formats.seeds import read_seeds

TURNS = np.arange(400)
SIGNAL = np.exp(2j * np.pi * 0.31017725 * TURNS) + 0.1 * np.exp(-4j * np.pi * 0.31017725 * TURNS)


def netcdf(path, variable):
    with io.netcdf_file(path, "w") as file:
        file.createDimension("rad", 3)
        file.createVariable(variable, "d", ("rad",))[:] = 1.0
    return path


@pytest.mark.parametrize(
    ("variable", "kind"),
    [("br_001", "netCDF field grid"), ("iotaf", "netCDF equilibrium"), ("x", "netCDF file")],
)
def test_a_netcdf_file_is_named_with_what_to_give(capsys, tmp_path, variable, kind):
    path = netcdf(tmp_path / "t.nc", variable)
    for words, wanted in (
        (["find", "--coils"], "the coils themselves"),
        (["find", "--trajectory"], "a table of numbers"),
        (["identify"], "an ephemeris"),
        (["find", "--row", 1, "--catalogue"], "a catalogue"),
        (["plot", "-o", tmp_path / "t.png"], "one of Torusscope's own files"),
    ):
        message = refusal(capsys, *words, path)
        assert kind in message and f"give {wanted}" in message


def test_other_binary_files_are_named_too(capsys, tmp_path):
    (tmp_path / "t.dat").write_bytes(pickle.dumps([[1.0, 2.0]]))
    assert "Python pickle" in refusal(capsys, "find", "--trajectory", tmp_path / "t.dat")
    assert "NumPy archive" in refusal(capsys, "find", "--coils", SAMPLES / "torus-v1.npz")
    with pytest.raises(InputError, match=r"SPICE kernel.*give a gravity field"):
        read_gravity_field(str(DE421), 4)


def test_a_complex_signal_gives_its_frequency(capsys, tmp_path):
    np.save(tmp_path / "t.npy", SIGNAL)
    found = run_json(capsys, "find", "--trajectory", tmp_path / "t.npy")
    assert found["rotation_vector"] == pytest.approx([0.31017725], abs=1e-10)
    assert find_torus_in_samples(SIGNAL).rotation_vector == pytest.approx([0.31017725], abs=1e-10)


@pytest.mark.parametrize("name", ["t.npz", "t.mat"])
def test_complex_columns_are_split_into_their_parts(tmp_path, name):
    def read(**arrays):
        if name == "t.mat":
            io.savemat(tmp_path / name, arrays)
        else:
            np.savez(tmp_path / name, **arrays)
        return read_samples(tmp_path / name)

    found = read(turn=TURNS, h=SIGNAL)
    assert found.coordinates == ("Re h", "Im h")
    assert np.array_equal(found.values @ [1, 1j], SIGNAL)
    lying = np.array([SIGNAL, SIGNAL**2])
    assert np.array_equal(read(both=lying).values.view(complex), lying.T)


def test_seeds_cannot_be_complex(tmp_path):
    np.save(tmp_path / "t.npy", SIGNAL)
    with pytest.raises(InputError, match="a state is real"):
        read_seeds(tmp_path / "t.npy", ("x", "y"))
