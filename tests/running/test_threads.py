"""No work is left to BLAS's own threads, which spin while another program has a core."""

import json
import os

import numpy as np
import pytest
from cli.commands import start_python
from threadpoolctl import ThreadpoolController
from torusscope import Settings, find_torus, find_torus_in_samples, make_system
from torusscope.core.numerics import cores
from torusscope.core.numerics.blas import one_blas_thread
from torusscope.core.search.frequencies import rre

SYSTEM = make_system("standard-map", k=0.7)


@pytest.fixture
def threads():
    """The numbers of threads that the BLAS libraries have; two each, to begin with."""
    libraries = ThreadpoolController().select(user_api="blas")
    if not libraries.lib_controllers:
        pytest.skip("this BLAS cannot be controlled")
    with libraries.limit(limits=2):
        yield lambda: {library["num_threads"] for library in libraries.info()}


@pytest.mark.parametrize("method", ["auto", "rre"])
@pytest.mark.parametrize("has_map", [True, False])
def test_a_search_has_one_thread_throughout_and_gives_the_rest_back(method, has_map, threads):
    seen = set()
    settings = Settings(method=method, length=600)
    options = {"progress": lambda _: seen.update(threads())}
    if has_map:
        outcome = find_torus(SYSTEM, [0.1, 0.1], settings, **options)
    else:
        samples = SYSTEM.orbit([0.1, 0.1], 600).states
        outcome = find_torus_in_samples(samples, settings, angles={0: 1.0}, **options)
    assert outcome.torus and seen == {1} and threads() == {2}


def test_the_limit_lasts_until_the_last_of_two_overlapping_searches_ends(threads):
    first, second = one_blas_thread(), one_blas_thread()
    first.__enter__()
    with second:
        first.__exit__(None, None, None)
        assert threads() == {1}
    assert threads() == {2}


@pytest.mark.parametrize("count", [2, 3, 64])
def test_a_filter_that_is_shared_among_cores_is_the_same(count, monkeypatch):
    values = np.random.default_rng(0).normal(size=(rre.samples_for(150, 3), 3))
    alone = rre.solve_filter(values, 150)
    shares = []
    build = rre._cosine_system
    monkeypatch.setattr(rre, "_cosine_system", lambda *own: shares.append(own) or build(*own))
    monkeypatch.setattr(rre, "_LEAST_SHARE", 1)
    monkeypatch.setattr(cores, "usable_cores", lambda: count)
    monkeypatch.delenv("OMP_NUM_THREADS")
    shared = rre.solve_filter(values, 150)
    assert len(shares) == min(count, 4)
    assert shared.taps == pytest.approx(alone.taps, abs=1e-13)
    assert shared.residual == pytest.approx(alone.residual, rel=1e-12)


@pytest.mark.slow
def test_the_program_starts_no_blas_threads_but_keeps_its_own():
    program = """if True:
        import json, threadpoolctl
        from torusscope.app.cli.main import main
        from torusscope.core.numerics.cores import has_spare_core, usable_cores
        main(["find", "--preset", "weakly-coupled", "--length", "600"])
        blas = [each for each in threadpoolctl.threadpool_info() if each["user_api"] == "blas"]
        counts = [each["num_threads"] for each in blas]
        print(json.dumps([counts, has_spare_core() or usable_cores() == 1]))
    """
    environment = {name: value for name, value in os.environ.items() if "THREADS" not in name}
    with start_python("-c", program, env=environment) as process:
        out, _ = process.communicate(timeout=240)
    counts, has_own = json.loads(out.splitlines()[-1])
    assert set(counts) <= {1} and has_own
