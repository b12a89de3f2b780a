"""What the machine may do to a run: a busy file, a killed client, a numba that has changed."""

import sys
from pathlib import Path

import numpy as np
import psutil
import pytest
from cli.commands import wait_until
from torusscope import InputError, Settings, make_system
from torusscope.core.files import atomic
from torusscope.core.numerics import compile_cache, compiled
from torusscope.core.survey.processes import SearchProcesses
from torusscope.core.survey.search_job import SurveyJob


@pytest.mark.parametrize(("refusals", "kept"), [(3, b"new"), (99, b"old")])
def test_a_refused_replace_is_tried_again(tmp_path, monkeypatch, refusals, kept):
    (target := tmp_path / "file").write_bytes(b"old")
    replace, tries = Path.replace, iter(range(100))

    def busy(self, other):
        if next(tries) < refusals:
            raise PermissionError(13, "The file is in use")
        return replace(self, other)

    monkeypatch.setattr(Path, "replace", busy)
    monkeypatch.setattr(atomic.time, "sleep", lambda _: None)
    try:
        with atomic.atomic_file(target) as stream:
            stream.write(b"new")
    except InputError as error:
        assert "in use" in str(error)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [kept]


def test_a_process_that_nobody_releases_ends_when_idle():
    before = set(psutil.Process().children())
    job = SurveyJob(make_system("standard-map", k=[0.3]), np.array([0.1, 0.1]), Settings())
    assert SearchProcesses(idle_seconds=0.2).run(job).cells["status"] == "torus"
    wait_until(lambda: set(psutil.Process().children()) <= before, seconds=20)


@pytest.mark.parametrize("is_gone", [True, False])
def test_kernels_compile_without_numbas_private_cache(monkeypatch, is_gone):
    if is_gone:
        monkeypatch.setitem(sys.modules, compile_cache.__name__, None)
    else:
        monkeypatch.setattr(compile_cache._Cache, "__init__", lambda self, function, more: None)

    def doubled(x):
        return 2 * x

    assert compiled.kernel(doubled)(4) == 8
    assert compiled.c_function(doubled, "float64(float64)").ctypes(4.0) == 8
