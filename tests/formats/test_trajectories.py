"""Trajectory files: their containers, their time columns, and the search from end to end."""

import numpy as np
import pytest
from cli.commands import SAMPLES, refusal, run, run_json
from scipy.io import savemat
from torusscope import InputError, Torus, load_preset, read_samples, read_seeds
from torusscope.app.operations.file_kinds import file_kind
from torusscope.core.formats.tables.table_file import read_table

STATES = np.random.default_rng(2).normal(size=(200, 3))
TIMES = 2451545.0 + 27.321661 * np.arange(200)
TROJAN = [0.0034365167609, 0.0792231537516]


def table(tmp_path, columns, header="", fmt="%.17g"):
    path = tmp_path / "t.csv"
    np.savetxt(path, np.column_stack(columns), fmt, ",", header=header, comments="")
    return path


CONTAINERS = {
    "plain.npy": lambda path: np.save(path, STATES),
    "wide.npy": lambda path: np.save(path, STATES.T),
    "timed.npy": lambda path: np.save(path, np.c_[STATES, TIMES].astype(">f8")),
    "records.npy": lambda path: np.save(
        path, np.rec.fromarrays([TIMES, *STATES.T], names="t,a,b,c")
    ),
    "matrix.npz": lambda path: np.savez_compressed(path, t=TIMES, y=STATES.T, mu=0.01, name="run"),
    "vectors.npz": lambda path: np.savez(path, **dict(zip("xyz", STATES.T, strict=True)), t=TIMES),
    "matrix.mat": lambda path: savemat(path, {"t": TIMES, "X": STATES, "mu": 0.01, "note": "run"}),
}


@pytest.mark.parametrize("name", CONTAINERS)
def test_arrays(tmp_path, name):
    CONTAINERS[name](tmp_path / name)
    assert np.array_equal(read_samples(tmp_path / name).values, STATES)
    assert file_kind(tmp_path / name) == "trajectory"


@pytest.mark.parametrize("name", CONTAINERS)
def test_a_cut_array_file_is_refused(tmp_path, name):
    CONTAINERS[name](path := tmp_path / name)
    path.write_bytes(path.read_bytes()[:2500])
    with pytest.raises(InputError, match="damaged"):
        read_samples(path)


def test_one_of_several_arrays_must_be_named(tmp_path):
    np.savez(tmp_path / "a.npz", first=2 * STATES, second=STATES)
    with pytest.raises(InputError, match="several tables"):
        read_samples(tmp_path / "a.npz")
    assert np.array_equal(read_samples(tmp_path / "a.npz", variable="second").values, STATES)


def test_seeds_keep_their_rows_when_there_are_fewer_than_coordinates(tmp_path):
    for count in (1, 2, 3):
        np.save(tmp_path / "s.npy", STATES[:count])
        assert np.array_equal(read_seeds(tmp_path / "s.npy", "abc"), STATES[:count])


def test_the_kinds_that_are_not_tables():
    names = ("torus-v1.npz", "henon.py", "catalogue.json", "survey-v1", "survey-v1/results.csv")
    kinds = [file_kind(SAMPLES / name) for name in names]
    assert kinds == ["torus", "map", "catalogue", "survey", "survey"]


@pytest.mark.parametrize("header", ["", "Epoch (JD),a,b,c", "when,a,b,c"])
@pytest.mark.parametrize("fmt", ["%.17g", "%.3f", "%.8g"])
def test_a_time_column_is_recognised_however_it_was_rounded(tmp_path, header, fmt):
    samples = read_samples(table(tmp_path, [TIMES, STATES], header, [fmt, *["%.17g"] * 3]))
    assert np.array_equal(samples.values, STATES)
    assert "steps of 27.32" in samples.notes[0]


@pytest.mark.parametrize("mark", [",", " "])
@pytest.mark.parametrize("date", ["2030-01-{:02} 06:00:00", "{} Jan 2030 06:00:00.000"])
def test_dates_are_times(tmp_path, mark, date):
    lines = [mark.join([date.format(day), f"{day % 3}.5"]) for day in range(1, 20)]
    (path := tmp_path / "t.txt").write_text("\n".join(lines))
    assert read_samples(path).values[:3].tolist() == [[1.5], [2.5], [0.5]]
    path.write_text("\n".join(lines[:5] + lines[6:]))
    with pytest.raises(InputError, match="line 6: uneven spacing"):
        read_samples(path)


@pytest.mark.parametrize("header", ["", "time,a,b,c"])
@pytest.mark.parametrize("flaw", ["gap", "repeat", "jitter", "swap"])
def test_uneven_spacing_is_refused_by_name(tmp_path, header, flaw):
    times = np.arange(200.0)
    times[70:] += {"gap": 1, "repeat": -1}.get(flaw, 0)
    times[70] += 1e-3 * np.pi * (flaw == "jitter")
    times[[70, 71]] = times[[71, 70] if flaw == "swap" else [70, 71]]
    path = table(tmp_path, [times, STATES], header)
    with pytest.raises(InputError, match=f"line {71 + bool(header)}: uneven spacing"):
        read_samples(path)
    assert np.array_equal(read_samples(path, ignore=[1]).values, STATES)


def test_declared_angles(tmp_path):
    path = table(tmp_path, [TIMES, TIMES**2, STATES], "t,Phase (deg),a,b,c")
    samples = read_samples(path, angles={"phase": None, 4: "rad", "c": 24})
    assert samples.angles == {0: 360.0, 2: 2 * np.pi, 3: 24.0}
    for angles, cause in [
        ({"d": 1}, "no column 'd'"),
        ({3: None}, "full turn"),
        ({3: 0}, "positive"),
    ]:
        with pytest.raises(InputError, match=cause):
            read_samples(path, angles=angles)


def test_noisy_kilometres_beside_kilometres_a_second(capsys, tmp_path):
    preset = load_preset("trojan")
    states = preset.system.orbit(preset.state, 4000).states
    noisy = states + 1e-6 * np.random.default_rng(3).normal(size=states.shape)
    physical = noisy * [7.8e8, 7.8e8, 13.0, 13.0] + [1e9, 0, 0, -30]
    path = table(tmp_path, [4332.6 * np.arange(4000), physical], "days,x (km),y (km),vx,vy")
    report = run_json(capsys, "find", "--trajectory", path, "-o", tmp_path / "t.npz")
    assert (report["status"], report["residuals"]["kam"]) == ("torus", None)
    assert sorted(report["rotation_vector"]) == pytest.approx(TROJAN, abs=1e-7)
    start = Torus.load(tmp_path / "t.npz").states([0, 0])
    assert (start - physical[0]) / physical.std(axis=0) == pytest.approx(0, abs=1e-3)
    assert "imported samples" in refusal(capsys, "summary", tmp_path / "t.npz")


def test_an_exported_orbit_comes_back_with_its_angles(capsys, tmp_path):
    run(capsys, "orbit", "--preset", "weakly-coupled", "-n", 3000, "-o", tmp_path / "o.csv")
    flags = ("--trajectory", tmp_path / "o.csv", "--angle", "x1=turns", "--angle", "2=1")
    status, out, _ = run(capsys, "find", *flags)
    assert status == 0 and "unavailable without a map" in out
    assert "0.29256980" in out and "0.47434950" in out


def test_a_time_that_does_not_advance_is_named(tmp_path):
    rows = (f"{row // 10},{np.cos(row)},{np.sin(row)}" for row in range(100))
    (path := tmp_path / "several.csv").write_text("\n".join(["t,x,y", *rows]))
    with pytest.raises(InputError, match="mostly does not advance"):
        read_samples(path)


@pytest.mark.parametrize("quote", ["", '"'])
def test_a_long_table_with_words_is_read_alike_in_every_chunk(tmp_path, quote):
    x = np.random.default_rng(0).normal(size=9000)
    fates = ["regular", "chaotic", "escaped"] * 3000
    rows = [f"{a!r}, {quote}{b}{quote},,{a:.3e}" for a, b in zip(x.tolist(), fates, strict=True)]
    rows[5000] = "1_0,7,1.5D2,nan"
    (path := tmp_path / "t.csv").write_text("\n".join(["x,fate,days,y", *rows]))
    table = read_table(path)
    assert np.array_equal(np.delete(table.values[:, 0], 5000), np.delete(x, 5000))
    assert table.cells(1).tolist() == [*fates[:5000], "7", *fates[5001:]]
    assert table.cells(2)[4999:5002].tolist() == ["", "150", ""]
    for column, cause in (0, "holds '1_0'"), (3, "is nan"):
        with pytest.raises(InputError, match=f"line 5002: column '.' {cause}"):
            table.numbers([column])
    # The two rows have the right number of cells between them.
    rows[8000:8002] = "1,regular,3", "1,regular,3,4,5"
    path.write_text("\n".join(["x,fate,days,y", *rows]))
    with pytest.raises(InputError, match="line 8002: expected 4 values but found 3"):
        read_table(path)
