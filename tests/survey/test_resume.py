"""A real survey process is stopped on the way, and the same command finishes the work."""

import os
import signal
import sys

import psutil
import pytest
from cli.commands import refusal, run, start, start_python, wait_until
from survey.surveys import assert_complete, rows_of, temperamental_map, waiting_processes

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits"),
]


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture
def held(tmp_path):
    """A running survey with three rows written, whose fourth orbit waits at the gate."""
    (tmp_path / "seeds.txt").write_text("0 0\n0.1 0\n0.2 0\n0.3 4\n0.4 0\n0.5 0\n")
    (tmp_path / "gate").touch()
    words = ["survey", "--map", temperamental_map(tmp_path), "--seeds", tmp_path / "seeds.txt"]
    words += ["--workers", 1, "-o", tmp_path / "out"]
    with start(*words, start_new_session=True) as process:
        try:
            wait_until(lambda: waiting_processes(tmp_path) and len(rows_of(tmp_path / "out")) == 3)
            yield process, words
        finally:
            process.kill()


@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_resume_after_a_signal(capsys, tmp_path, held, name):
    process, words = held
    assert "in use" in refusal(capsys, *words)
    before = rows_of(tmp_path / "out")
    os.killpg(process.pid, getattr(signal, name))
    _, err = process.communicate(timeout=120)
    if name == "SIGINT":
        assert process.returncode == 130
        assert err == "torusscope: stopped; run the same command to resume\n"
    wait_until(lambda: all(map(has_ended, waiting_processes(tmp_path))))

    (tmp_path / "gate").unlink()
    status, out, _ = run(capsys, *words)
    assert status == 0 and "6 of 6 rows (3 from an earlier run)" in out
    assert rows_of(tmp_path / "out")[:3] == before
    assert_complete(tmp_path / "out", 6)


def test_a_killed_search_process_costs_no_row(tmp_path, held):
    process, _ = held
    os.kill(waiting_processes(tmp_path)[0], signal.SIGKILL)
    (tmp_path / "gate").unlink()
    assert process.wait(timeout=240) == 0
    assert [row["status"] for row in rows_of(tmp_path / "out")] == ["torus"] * 6


@pytest.mark.parametrize(("fate", "victim"), [(1, "out: "), (0, ".npz: ")], ids=["row", "torus"])
def test_resume_after_the_disk_fills(capsys, tmp_path, fate, victim):
    """A limit on file size makes writes stop short and then fail, as a full disk does."""
    words = ["survey", "--map", temperamental_map(tmp_path), "--grid", "x=0:0.9:12"]
    words += ["--state", f"0,{fate}", "--workers", 1, "-o", tmp_path / "out"]
    program = """if True:
        import resource, sys
        from torusscope.app.cli.main import main
        sys.dont_write_bytecode = True
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
        sys.exit(main())
    """
    with start_python("-c", program, *words) as process:
        _, err = process.communicate(timeout=240)
    assert process.returncode == 2 and err.count("\n") == 1
    assert "cannot write" in err and victim in err
    before = rows_of(tmp_path / "out")
    assert run(capsys, *words)[0] == 0
    kept = [row for row in before if row["status"] != "failed"]  # the others are done again
    assert rows_of(tmp_path / "out")[: len(kept)] == kept
    assert_complete(tmp_path / "out", 12)
