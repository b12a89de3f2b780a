"""An interrupted stability map goes on from where it was, and takes up no other map's results."""

import importlib
import signal
import sys
from concurrent.futures import Future
from contextlib import nullcontext

import numpy as np
import pytest
from cli.commands import run, start, wait_until
from torusscope import load_map, make_system, stability_map
from torusscope.core.files import user_cache
from torusscope.core.stability import partial
from torusscope.core.survey import backends

GRID = {"x1": (0.0, 0.9, 8), "y1": (0.0, 0.9, 8)}
WORDS = "stability --preset chaotic --grid x1=0:0.9:8 --grid y1=0:0.9:8 --length 20"
# Its starts with x = 7 are the last of the eight blocks, and wait while the gate is there.
GATED = """
import pathlib, time
coordinates, start = ["y", "x"], [0, 0]

def step(state):
    while abs(state[1] - 7) < 0.5 and pathlib.Path("gate").exists():
        pathlib.Path("waiting").touch()
        time.sleep(0.02)
    return state[0] + state[1] ** 2, state[1]
"""


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("TORUSSCOPE_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache" / "computed"


@pytest.fixture
def followed(cache, monkeypatch):
    """The size of each block that is followed, here and not in a worker, which is slow to start."""
    sizes = []

    def submit(job):
        sizes.append(len(job.starts))
        future = Future()
        future.set_result(job.run())
        return future

    backend = backends.Backend(submit, lambda: 1)
    monkeypatch.setattr(backends, "local_backend", lambda _: nullcontext(backend))
    return sizes


def standard(k=1.2, grid=GRID, length=20, **options):
    return stability_map(make_system("standard-map", k=k), grid, length=length, **options)


def interrupted(make, **options):
    """The note on the interrupt, which comes once three blocks of eight starts are done."""

    def progress(done, _):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        make(progress=progress, **options)
    return caught.value.__notes__[0]


def assert_same(first, second):
    np.testing.assert_array_equal(first.found.arrays, second.found.arrays)


def test_the_same_call_follows_only_the_rest_and_leaves_nothing(followed, cache):
    whole = standard()
    assert interrupted(standard).startswith("24 of 64 starts are kept")
    followed.clear()
    assert_same(standard(), whole)
    assert sum(followed) == 64 - 24 and not list(cache.iterdir())


@pytest.mark.parametrize(
    "change", [{"k": 1.2000001}, {"length": 21}, {"grid": GRID | {"y1": (0.0, 0.8, 8)}}, {}]
)
def test_another_map_or_other_code_takes_up_nothing(change, followed, monkeypatch):
    interrupted(standard)
    if not change:
        own = partial.digest_of_sources
        edited = lambda path: "edited" if path.stem == "standard_map" else own(path)  # noqa: E731
        monkeypatch.setattr(partial, "digest_of_sources", edited)
    followed.clear()
    standard(**change)
    assert sum(followed) == 64


def test_a_change_in_what_a_users_map_imports_is_noticed(followed, tmp_path, monkeypatch):
    (tmp_path / "own_shear.py").write_text("SHEAR = 1.0")
    text = GATED.replace("time\n", "time, own_shear\n", 1).replace("** 2", "* own_shear.SHEAR")
    (tmp_path / "map.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    system = load_map(tmp_path / "map.py")

    def sheared(**options):
        return stability_map(system, {"y": (0, 1, 8), "x": (1, 2, 8)}, length=9, **options)

    interrupted(sheared)
    monkeypatch.setattr(importlib.import_module("own_shear"), "SHEAR", 30.0)
    assert_same(sheared(), sheared())


def test_a_damaged_store_is_begun_again(followed, cache):
    whole = standard()
    interrupted(standard)
    (entry,) = cache.iterdir()
    entry.write_bytes(entry.read_bytes()[:-200])
    assert_same(standard(), whole)


def test_no_promise_to_resume_is_made_if_nothing_could_be_kept(followed, cache):
    cache.parent.write_text("a file, where the folder would be")
    assert interrupted(standard).startswith(f"nothing is kept, because {cache}")


def test_a_map_that_cannot_be_written_need_not_be_made_again(
    followed, tmp_path, capsys, monkeypatch
):
    words = *WORDS.split(), "-o", tmp_path / "map.csv"
    with monkeypatch.context() as patch:
        elsewhere = lambda _: user_cache.atomic_file(tmp_path / "gone" / "map.csv")  # noqa: E731
        patch.setattr("torusscope.systems.portraits.stability.atomic_file", elsewhere)
        status, _, err = run(capsys, *words)
    assert status == 2 and err.count("\n") == 1 and "64 of 64 starts are kept" in err
    followed.clear()
    status, out, _ = run(capsys, *words)
    assert status == 0 and "64 starts (64 from an earlier run)" in out and not followed


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it sends signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_the_command_resumes_after_a_signal(name, followed, cache, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "map.py").write_text(GATED)
    words = [
        "stability",
        "--map",
        "map.py",
        "--grid",
        "y=0:1:8",
        "--grid",
        "x=0:7:8",
        "--length",
        9,
    ]

    def kept():
        return [np.load(entry)["done"].sum() for entry in cache.glob("*.npz")]

    (tmp_path / "gate").touch()
    with start(*words, "--workers", 1, "-o", "map.csv") as process:
        try:
            wait_until(lambda: (tmp_path / "waiting").exists() and kept() == [56])
            process.send_signal(getattr(signal, name))
            _, err = process.communicate(timeout=240)
        finally:
            (tmp_path / "gate").unlink()
    if name != "SIGKILL":
        assert process.returncode == 130
        advice = "56 of 64 starts are kept, so run the same command to resume"
        assert err == f"torusscope: interrupted; {advice}\n"
    assert not (tmp_path / "map.csv").exists()
    assert "(56 from an earlier run)" in run(capsys, *words, "-o", "map.csv")[1]
    assert followed == [8, 8]  # one block to check the earlier ones, and the last
    assert "earlier" not in run(capsys, *words, "-o", "whole.csv")[1]
    assert (tmp_path / "map.csv").read_bytes() == (tmp_path / "whole.csv").read_bytes()
