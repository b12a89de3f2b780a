"""Surveys on a real Dask cluster, which these tests start on the loopback interface."""

import json
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import psutil
import pytest
from cli.commands import refusal, run, start_python, wait_until
from survey.surveys import (
    SEEDS,
    SETTINGS,
    SYSTEM,
    assert_complete,
    rows_of,
    temperamental_map,
    verdicts,
    waiting_processes,
)
from torusscope import InputError, load_map, make_system, run_survey, stability_map
from torusscope.core.survey import backends

pytestmark = pytest.mark.slow

pytest.importorskip("distributed")

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    """The address, the scheduler's process, and those of two workers in folders of their own."""
    # Dask then gives a job up at its first lost worker, as it otherwise does at the fourth.
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", "0")
    with ExitStack() as stack:

        def launch(name, program, *words):
            (folder := tmp_path / name).mkdir()
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": folder}
            process = start_python("-m", "dask", program, *LOOPBACK, *words, **quiet)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        def address():
            with suppress(OSError, ValueError):
                return json.loads((tmp_path / "scheduler" / "s.json").read_text())["address"]

        scheduler = launch("scheduler", "scheduler", "--port", 0, "--scheduler-file", "s.json")
        flags = (wait_until(address), "--nthreads", 1, "--no-nanny", "--local-directory", ".")
        yield address(), scheduler, [launch(name, "worker", *flags) for name in ("one", "two")]


def test_a_cluster_gives_the_local_rows_and_survives_a_killed_worker(capsys, tmp_path, cluster):
    address, _, workers = cluster
    run_survey(SYSTEM, SEEDS, tmp_path / "far", SETTINGS, scheduler=address)
    run_survey(SYSTEM, SEEDS, tmp_path / "near", SETTINGS, workers=1)
    assert verdicts(tmp_path / "far") == verdicts(tmp_path / "near")
    wait_until(lambda: not any(psutil.Process(worker.pid).children() for worker in workers))

    def kill_the_worker_at_the_gate():
        try:
            (search, *_) = wait_until(lambda: waiting_processes(tmp_path))
            path.unlink()  # No worker needs the map's file.
            (victim,) = [w for w in workers if w.pid == psutil.Process(search).ppid()]
            victim.kill()
            victim.wait()
        finally:
            (tmp_path / "gate").unlink()

    path = temperamental_map(tmp_path)
    (tmp_path / "gate").touch()
    (tmp_path / "seeds.txt").write_text("0 0\n0.1 0\n0.2 4\n0.3 0\n0.4 1\n0.5 0\n")
    flags = ("--map", path, "--seeds", tmp_path / "seeds.txt", "--scheduler", address)
    with ThreadPoolExecutor(1) as threads:
        killing = threads.submit(kill_the_worker_at_the_gate)
        assert run(capsys, "survey", *flags, "-o", tmp_path / "out")[0] == 0
        killing.result()
    assert_complete(tmp_path / "out", 6)
    statuses = [row["status"] for row in rows_of(tmp_path / "out")]
    assert statuses == ["torus"] * 4 + ["failed", "torus"]


def test_a_lost_scheduler_ends_the_run_and_it_resumes_locally(tmp_path, cluster, monkeypatch):
    monkeypatch.setattr(backends, "_CONNECT_SECONDS", 5)
    address, scheduler, _ = cluster
    system, seeds = load_map(temperamental_map(tmp_path)), [[0, 0], [0.5, 4]]
    (tmp_path / "gate").touch()

    def kill_after_a_row(tally):
        if tally.done:
            scheduler.kill()

    with pytest.raises(InputError, match="run again to resume"):
        run_survey(system, seeds, tmp_path / "out", scheduler=address, progress=kill_after_a_row)
    (tmp_path / "gate").unlink()
    assert run_survey(system, seeds, tmp_path / "out", workers=1).resumed == 1
    assert_complete(tmp_path / "out", 2)


def test_an_absent_scheduler_is_one_line(capsys, tmp_path, monkeypatch):
    monkeypatch.setattr(backends, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        flags = ("--preset", "chaotic", "--random", 2, "-o", tmp_path / "out")
        for address in (f"127.0.0.1:{reserved.getsockname()[1]}", "no-such-scheme://127.0.0.1"):
            assert "cannot reach" in refusal(capsys, "survey", *flags, "--scheduler", address)


def test_a_stability_map_on_a_cluster_is_that_of_local_workers(cluster):
    grid = {"x1": (0, 1, 12), "y1": (0, 1, 12)}
    system = make_system("standard-map", k=1.2)
    remote = stability_map(system, grid, scheduler=cluster[0])
    local = stability_map(system, grid, workers=1)
    assert set(remote.fate.ravel()) == {"regular", "chaotic"}
    assert (remote.chaos == local.chaos).all()
