import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from cli.commands import SAMPLES, refusal
from torusscope import InputError, Torus, make_system

FROZEN = SAMPLES / "torus-v1.npz"


def rewritten(tmp_path, **changes):
    with np.load(FROZEN) as stored:
        arrays = dict(stored) | changes
    np.savez(tmp_path / "t.npz", **{k: v for k, v in arrays.items() if v is not None})
    return tmp_path / "t.npz"


def test_the_frozen_sample_is_an_invariant_chain_by_numpy_alone():
    with np.load(FROZEN, allow_pickle=False) as stored:
        assert stored["format_version"] == 1
        omega, k, c = stored["rotation_vector"], stored["wavenumbers"], stored["coefficients"]
        metadata = json.loads(str(stored["metadata"]))
    assert {tuple(row) for row in k} == {tuple(row) for row in -k}
    assert {"system", "parameters", "observable", "start", "residuals", "settings"} < {*metadata}

    def state(island, theta):
        h = np.exp(2j * np.pi * k @ theta) @ c[island]
        assert np.abs(h.imag).max() < 1e-12
        circles = h.real[0::2] + 1j * h.real[1::2]
        return np.array([np.angle(circles) / (2 * np.pi) % 1, np.abs(circles) - 0.5])

    def image(x, y):
        y = y - np.reshape(metadata["parameters"]["k"], (2, 2)) @ np.sin(2 * np.pi * x) / (
            2 * np.pi
        )
        return np.array([(x + y) % 1, y])

    theta = np.array([0.3, 0.8])
    assert state(0, np.zeros(2)).ravel() == pytest.approx(metadata["start"], abs=1e-5)
    assert image(*state(0, theta)) == pytest.approx(state(1, theta), abs=1e-5)
    assert image(*state(1, theta)) == pytest.approx(state(0, theta + omega), abs=1e-5)
    assert Torus.load(FROZEN).states(theta, 1) == pytest.approx(state(1, theta).ravel(), abs=1e-13)


def test_saving_and_loading_change_nothing(tmp_path):
    torus = Torus.load(FROZEN)
    torus.save(tmp_path / "copy")
    copy = Torus.load(tmp_path / "copy")
    assert np.array_equal(copy.coefficients, torus.coefficients)
    assert np.array_equal(copy.wavenumbers, torus.wavenumbers)
    assert copy.metadata == torus.metadata
    assert make_system(copy.metadata["system"], **copy.metadata["parameters"]).angles == (0, 1)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"format_version": 3}, "version 3, newer"),
        ({"format_version": 3, "coefficients": None}, "version 3, newer"),
        ({"coefficients": None}, "no coefficients"),
        ({"rotation_vector": np.array([0.1])}, "shapes"),
        ({"rotation_vector": np.array([0.1, np.nan])}, "not finite"),
        ({"metadata": "{"}, "JSON"),
        ({"metadata": '{"parameters": 3}'}, "parameters"),
    ],
)
def test_a_newer_or_damaged_file_is_refused_by_name(capsys, tmp_path, changes, cause):
    assert cause in refusal(capsys, "export", rewritten(tmp_path, **changes), tmp_path / "t.json")


def test_cut_or_corrupted_bytes_never_give_another_torus(tmp_path):
    data, expected = FROZEN.read_bytes(), Torus.load(FROZEN)
    places = [*range(0, 400, 7), *range(400, len(data), 997), *range(len(data) - 320, len(data), 3)]
    for place in places:
        flipped = data[:place] + bytes([data[place] ^ 0xFF]) + data[place + 1 :]
        for damaged in (data[:place], flipped):
            (tmp_path / "t.npz").write_bytes(damaged)
            try:
                torus = Torus.load(tmp_path / "t.npz")
            except InputError:
                continue
            assert np.array_equal(torus.coefficients, expected.coefficients)


class Trap:
    def __init__(self, marker):
        self.marker = marker

    def __reduce__(self):
        return Path.touch, (self.marker,)


def test_nothing_is_unpickled(capsys, tmp_path):
    trap = np.array([Trap(tmp_path / "ran")])
    np.save(tmp_path / "a.npy", trap)
    (tmp_path / "p.npz").write_bytes(pickle.dumps(trap))
    assert "pickled" in refusal(capsys, "summary", rewritten(tmp_path, metadata=trap))
    assert "pickled" in refusal(capsys, "find", "--trajectory", tmp_path / "a.npy")
    assert "not a torus file" in refusal(capsys, "summary", tmp_path / "p.npz")
    assert not (tmp_path / "ran").exists()
