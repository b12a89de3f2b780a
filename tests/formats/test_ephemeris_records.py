"""Records that are not a table of whole states, and those that are not a real spacecraft's."""

import numpy as np
import pytest
import spiceypy as spice
from cli.commands import SAMPLES, refusal, run_json
from flights.missions import CAPSTONE, horizons_text, xml_text
from torusscope import ExportOptions, InputError, Torus, export_torus, read_ephemeris, read_samples

GM = 4902.800066
ELLIPSE = [1900.0, 0.3, 1.1, 4.0, 2.5, 0.7]  # as SPICE has elements, from the periapsis's radius
HYPERBOLA = [2500.0, 1.8, 2.6, 0.4, 5.0, -0.9]


def saved(tmp_path, text):
    (path := tmp_path / "t.txt").write_text(text)
    return path


def on_conic(elements, seconds):
    return np.array([spice.conics([*elements, 0.0, GM], float(time)) for time in seconds])


@pytest.mark.parametrize(("scale", "late"), [("TDB", 0), ("(CT)", 0), ("UT", 69.183)])
def test_horizons_without_its_columns_names_has_its_clock_in_each_record(tmp_path, scale, late):
    lines = horizons_text([0, 6.5], CAPSTONE).replace("0 TDB", f"0 {scale}").splitlines()
    text = "\n".join(line for line in lines if ":" in line or "=" in line or "$" in line)
    found = read_ephemeris(saved(tmp_path, text))
    assert found.states == pytest.approx(CAPSTONE)
    assert found.epoch.timestamp() % 900 == pytest.approx(late, abs=0.002)
    with pytest.raises(InputError, match="does not name its time scale"):
        read_ephemeris(saved(tmp_path, text.replace(f"0 {scale}", "0")))


def test_one_record_is_flown_and_described(capsys, tmp_path):
    path = saved(tmp_path, horizons_text([0], on_conic(ELLIPSE, [0])))
    assert "one record; give the span" in refusal(capsys, "fly", "--ephemeris", path)
    assert "one record has no path" in refusal(capsys, "plot", path, "-o", tmp_path / "t.png")
    run_json(capsys, "fly", "--ephemeris", path, "--span-days", 0.01, "-o", tmp_path / "t.oem")
    flown = read_ephemeris(tmp_path / "t.oem")
    assert flown.states == pytest.approx(on_conic(ELLIPSE, flown.seconds), abs=0.5)
    for words in ["identify"], ["find", "--ephemeris"]:
        elements = run_json(capsys, *words, path)["elements"]
        assert (elements["a_km"], elements["ecc"]) == pytest.approx((1900 / 0.7, 0.3))


@pytest.mark.parametrize("conic", [ELLIPSE, HYPERBOLA])
@pytest.mark.parametrize(("units", "km", "unit"), [("KM-S", 1, 1), ("AU-D", 149_597_870.7, 86_400)])
def test_elements_of_horizons_are_states(tmp_path, conic, units, km, unit):
    (state,) = on_conic(conic, [0])
    periapsis, ecc, *angles, _, _, _, anomaly, axis, _ = spice.oscltx(state, 0.0, GM)
    values = dict(zip(("IN", "OM", "W ", "TA"), np.degrees([*angles, anomaly]), strict=True))
    values |= {"EC": ecc, "QR": periapsis / km, "A ": axis / km}
    values["N "] = np.degrees(np.sqrt(GM / abs(axis) ** 3)) * unit
    heading = horizons_text([0], state[None], units=f"{units}, deg").partition(" X =")[0]
    text = heading + " ".join(f"{name}= {value:.15E}" for name, value in values.items())
    assert read_ephemeris(saved(tmp_path, text)).states[0] == pytest.approx(state, rel=1e-12)
    with pytest.raises(InputError, match="of no orbit"):
        read_ephemeris(saved(tmp_path, text.replace("QR= ", "QR= -")))


def positions_alone(tmp_path, seconds, states):
    heading = ["stk.v.12.0", "ScenarioEpoch 1 Jan 2030 00:00:00", "CentralBody Moon"]
    heading += ["CoordinateSystem ICRF", "TimeScale TDB", "EphemerisTimePos"]
    table = np.column_stack([seconds, 1000 * states[:, :3]])
    return saved(tmp_path, "\n".join([*heading, *(" ".join(map(str, row)) for row in table)]))


@pytest.mark.parametrize("step", [60, 240])
def test_positions_alone_give_velocities_as_good_as_the_note_says(tmp_path, step):
    seconds = step * np.arange(20.0)
    before = on_conic(ELLIPSE, seconds)
    burnt = before[-1] + [0, 0, 0, 0.05, 0, 0]
    after = np.array([spice.prop2b(GM, burnt, time) for time in seconds])
    states = np.vstack([before, after])
    found = read_ephemeris(positions_alone(tmp_path, [*seconds, *(seconds[-1] + seconds)], states))
    stated = float(found.notes[0].split()[-2])
    assert found.breaks == (20,)
    assert stated / 300 < 1000 * np.abs(found.states - states)[:, 3:].max() < stated


@pytest.mark.parametrize(
    ("seconds", "cause"),
    [([0, 60, 120], "too few"), (5000 * np.arange(20), "too far apart"), ([0, 9, 5, 20], "rise")],
)
def test_positions_that_cannot_give_velocities_are_refused(tmp_path, seconds, cause):
    with pytest.raises(InputError, match=cause):
        read_ephemeris(positions_alone(tmp_path, seconds, on_conic(ELLIPSE, seconds)))


@pytest.mark.parametrize("longer", [0, 2])
def test_some_records_of_an_oem_may_have_accelerations(tmp_path, longer):
    states = on_conic(ELLIPSE, [0, 60, 120])
    lines = [f"2030-01-01T00:0{i}:00 {' '.join(map(str, x))}" for i, x in enumerate(states)]
    lines[longer] += " 0.0 0.0 1e-3"
    keys = "CCSDS_OEM_VERS = 2.0\nCENTER_NAME = MOON\nREF_FRAME = ICRF\nTIME_SYSTEM = TDB\n"
    text = keys + "\n".join(lines)
    assert read_ephemeris(saved(tmp_path, text)).states == pytest.approx(states)
    with pytest.raises(InputError, match=f"line {5 + longer}: expected|line 6: expected"):
        read_ephemeris(saved(tmp_path, text.replace(" 1e-3", "")))


@pytest.mark.parametrize("name", ["t.oem", "t.xml", "t.e", "t.bsp"])
def test_a_three_body_export_is_not_put_in_the_ephemeris_model(capsys, tmp_path, name):
    path = tmp_path / name.replace(".xml", ".oem")
    export_torus(Torus.load(SAMPLES / "torus-v2.npz"), path, ExportOptions(span_days=20))
    if name == "t.xml":
        text = path.read_text()
        lines = (line[8:] for line in text.splitlines() if line.startswith("COMMENT"))
        header = "".join(f"<COMMENT>{line}</COMMENT>" for line in lines)
        path.write_text(xml_text(text).replace("<body>", f"<header>{header}</header><body>"))
    for words in ["find", "--ephemeris"], ["fly", "--ephemeris"], ["identify"]:
        assert "of a three-body model" in refusal(capsys, *words, path)
    assert "of a three-body model" in refusal(capsys, "plot", path, "-o", tmp_path / "t.png")
    assert len(read_ephemeris(path).seconds) >= len(read_samples(path).values) > 100


def test_the_model_of_another_pair_is_named_as_a_model(tmp_path):
    options = ExportOptions(span_days=1, centre_name="Neptune")
    export_torus(Torus.load(SAMPLES / "torus-v2.npz"), tmp_path / "t.oem", options)
    with pytest.raises(InputError, match="of a three-body model"):
        read_ephemeris(tmp_path / "t.oem")
