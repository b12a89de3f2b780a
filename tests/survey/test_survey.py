import json
import shutil

import numpy as np
import pytest
from cli.commands import SAMPLES, run
from survey.surveys import (
    SEEDS,
    SETTINGS,
    SYSTEM,
    assert_complete,
    rows_of,
    temperamental_map,
    verdicts,
)
from torusscope import (
    InputError,
    Settings,
    find_torus,
    grid_seeds,
    load_map,
    make_system,
    random_seeds,
    read_survey,
    run_survey,
)
from torusscope.core.version import VERSION

FROZEN = SAMPLES / "survey-v1"


@pytest.mark.slow
def test_rows_are_single_searches_whatever_the_number_of_workers(tmp_path):
    tallies = []
    tally = run_survey(SYSTEM, SEEDS, tmp_path / "a", SETTINGS, workers=1, progress=tallies.append)
    run_survey(SYSTEM, SEEDS, tmp_path / "b", SETTINGS, workers=3)
    assert verdicts(tmp_path / "a") == verdicts(tmp_path / "b")
    assert_complete(tmp_path / "b", len(SEEDS))
    assert (tallies[0].done, tally.done, tally.seconds_left) == (0, len(SEEDS), 0)

    results = read_survey(tmp_path / "b")
    assert np.array_equal(results.starts, SEEDS) and tally.counts["torus"] > 5
    for index, start in enumerate(SEEDS):
        outcome = find_torus(SYSTEM, start, SETTINGS)
        assert results.status[index] == outcome.status
        if outcome.torus:
            assert results.omega[index, 0] == pytest.approx(outcome.rotation_vector[0], abs=1e-9)
            assert results.torus(index).metadata["start"] == start.tolist()


def test_grids_and_boxes():
    grid = grid_seeds(SYSTEM, {"y1": (0, 1, 2), "x1": (0.1, 0.3, 3)})
    assert grid[:4] == pytest.approx(np.array([[0.1, 0], [0.2, 0], [0.3, 0], [0.1, 1]]))
    box = random_seeds(SYSTEM, 500, {"y1": (-2, -1)}, state=[0.5, 0], seed=4)
    assert set(box[:, 0]) == {0.5} and -2 < box[:, 1].min() < -1.9 < -1.1 < box[:, 1].max() < -1
    assert np.array_equal(box, random_seeds(SYSTEM, 500, {"y1": (-2, -1)}, [0.5, 0], seed=4))
    assert not np.array_equal(box, random_seeds(SYSTEM, 500, {"y1": (-2, -1)}, [0.5, 0]))


@pytest.mark.slow
def test_a_family_over_a_range_of_eccentricity(capsys, tmp_path):
    flags = ("--catalogue", SAMPLES / "catalogue.csv", "--vary", "e=0:0.01:2", "--length", 512)
    status, out, err = run(capsys, "survey", *flags, "--workers", 1, "-o", tmp_path)
    assert (status, err) == (0, "") and "8 of 8 rows" in out and "unstable" in out
    results = read_survey(tmp_path / "results.csv")
    assert results.ids.tolist() == [10, 20, 30, 40] * 2
    assert results.values.tolist() == [0] * 4 + [0.01] * 4
    assert results.dimension[[2, 6]].tolist() == [1, 2]
    assert results.torus(6).metadata["parameters"] == results.parameters_of(6)


def test_seeds_from_a_file_with_one_that_the_system_refuses(capsys, tmp_path):
    (tmp_path / "seeds.csv").write_text("VX;X\n0;0,5\n3;0,5\n")
    flags = ("--preset", "earth-moon-section", "--seeds", tmp_path / "seeds.csv", "--workers", 1)
    assert run(capsys, "survey", *flags, "-o", tmp_path)[0] == 0
    assert [row["status"] for row in rows_of(tmp_path)] == ["torus", "invalid"]


@pytest.mark.slow
def test_an_orbit_that_fails_crashes_or_hangs_is_a_row(tmp_path):
    system = load_map(temperamental_map(tmp_path))
    run_survey(system, [[0, fate] for fate in (1, 2, 5, 0)], tmp_path / "a", workers=1)
    rows = rows_of(tmp_path / "a")
    assert [row["status"] for row in rows] == ["failed", "failed", "torus", "torus"]
    assert "KeyError" in rows[0]["message"] and "exit code 9" in rows[1]["message"]
    run_survey(system, [[0, 3], [0, 1e13]], tmp_path / "b", workers=1, time_limit=1)
    slow, following = rows_of(tmp_path / "b")
    assert slow["status"] == "unresolved" and "time limit" in slow["message"]
    assert following["status"] == "invalid"


@pytest.fixture
def frozen(tmp_path):
    """A copy of the sample folder, and a function that repeats the survey that made it."""
    folder = shutil.copytree(FROZEN, tmp_path / "survey")
    stored = read_survey(folder)

    def repeat(k=0.9, starts=stored.starts, **changes):
        settings = Settings(**stored.settings | changes)
        return run_survey(make_system("standard-map", k=k), starts, folder, settings, workers=1)

    return folder, repeat


def test_the_frozen_sample_opens_and_is_finished(frozen):
    results = read_survey(FROZEN)
    assert results.status.tolist() == ["chaotic", "torus", "chaotic"]
    assert results.torus(1).rotation_vector.tolist() == [results.omega[1, 0]]
    assert (results.period[1], results.starts[1].tolist()) == (4, [0.501, 0.2])
    folder, repeat = frozen
    assert repeat().resumed == 3
    assert rows_of(folder) == rows_of(FROZEN)


def test_a_row_cut_short_is_done_again(frozen):
    folder, repeat = frozen
    header, *rows = (folder / "results.csv").read_bytes().splitlines(keepends=True)
    (folder / "results.csv").write_bytes(header + rows[2] + rows[1][:-30])
    (folder / "tori" / ".1.npz.0000.partial").write_text("half a torus")
    (folder / "tori" / "0.npz").write_text("a torus whose row was never written")
    assert read_survey(folder).index.tolist() == [2]
    assert repeat().resumed == 1
    assert_complete(folder, 3)


@pytest.mark.parametrize("message", ["Every worker that took this orbit died.", "Any words"])
def test_a_failed_row_is_done_again(frozen, message):
    folder, repeat = frozen
    header, _, *rows = (folder / "results.csv").read_text().splitlines(keepends=True)
    lost = "0,failed" + "," * (header.count(",") - 1) + message + "\n"
    (folder / "results.csv").write_text("".join([header, lost, *rows]))
    assert repeat().done == 3
    assert rows_of(folder)[0]["status"] == "chaotic" and rows_of(folder)[1:] == rows_of(FROZEN)[1:]
    assert_complete(folder, 3)


def test_resuming_under_another_release_gets_a_note(frozen):
    folder, repeat = frozen
    manifest = json.loads((folder / "survey.json").read_text())
    (folder / "survey.json").write_text(json.dumps(manifest | {"version": VERSION}))
    assert repeat().notes == ()
    (folder / "survey.json").write_text(json.dumps(manifest | {"version": "0.0.7"}))
    (note,) = repeat().notes
    assert "0.0.7" in note and VERSION in note


@pytest.mark.parametrize(
    ("changes", "cause"),
    [({"k": 0.8}, "k was"), ({"starts": SEEDS[:3]}, "seeds"), ({"method": "rre"}, "method was")],
)
def test_a_folder_from_other_settings_is_refused_untouched(frozen, changes, cause):
    folder, repeat = frozen
    with pytest.raises(InputError, match=f"different settings.*{cause}"):
        repeat(**changes)
    assert rows_of(folder) == rows_of(FROZEN)


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("survey.json", '"format_version": 1', '"format_version": 4', "version 4, newer"),
        ("survey.json", '"total": 3', '"total": "3"', "damaged"),
        ("survey.json", "}", "", "damaged"),
        ("results.csv", "index,", "index;", "line 1"),
        ("results.csv", "\n2,", "\n1,", "line 4"),
        ("results.csv", "\n1,torus,1", "\n1,torus,one", "line 3"),
    ],
)
def test_a_newer_or_damaged_folder_is_refused(frozen, name, old, new, cause):
    folder, repeat = frozen
    (folder / name).write_text(text := (folder / name).read_text().replace(old, new))
    for attempt in (repeat, lambda: read_survey(folder)):
        with pytest.raises(InputError, match=cause):
            attempt()
    assert (folder / name).read_text() == text


def test_someone_elses_results_are_left_alone(frozen):
    folder, repeat = frozen
    (folder / "survey.json").unlink()
    with pytest.raises(InputError, match="choose another folder"):
        repeat()


def test_an_edited_map_is_another_survey(tmp_path):
    path = temperamental_map(tmp_path)
    run_survey(load_map(path), [[0, 0]], tmp_path, should_stop=lambda: True)
    assert json.loads((tmp_path / "survey.json").read_text())["system"] == "moody"
    path.write_bytes(path.read_bytes().replace(b"sqrt(2)", b"sqrt(3)"))
    with pytest.raises(InputError, match="another map file"):
        run_survey(load_map(path), [[0, 0]], tmp_path)
