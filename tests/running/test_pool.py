"""Jobs and replies that cannot cross between the window and its workers."""

import sys
import threading
from functools import partial
from pathlib import Path

import psutil
import pytest
from cli.commands import wait_until
from torusscope.app.workers.pool import Lane, Pool, PoolJob


class Unloadable:
    def __reduce__(self):
        return int, ("not a number",)


def answer(context, kind):
    if kind == "event":
        context.report(threading.Lock())
    return {"lock": threading.Lock(), "unloadable": Unloadable()}.get(kind, kind)


@pytest.fixture
def pool(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2])  # the workers import this file
    pool = Pool()
    yield pool
    pool.close()


def test_what_cannot_be_pickled_fails_and_the_pool_goes_on(pool):
    def outcome(argument):
        heard = []
        pool.submit(PoolJob(answer, (argument,), heard.append, heard.append, lane=Lane.BACKGROUND))
        assert not heard  # callbacks belong to `poll`
        return wait_until(lambda: pool.poll() or heard)[0]

    assert "job cannot be pickled" in outcome(threading.Lock())
    assert "not a number" in outcome(Unloadable())
    assert "result cannot be pickled" in outcome("lock")
    assert "cannot pickle" in outcome("event")
    assert outcome("sound") == "sound"
    assert "cannot be unpickled" in outcome("unloadable")
    assert not pool.is_busy(Lane.BACKGROUND) and len(pool.process_ids()) == 1


def priority(context):
    return psutil.Process().nice()


def test_work_that_nobody_waits_for_has_a_lower_priority(pool):
    heard = {}
    lanes = Lane.FOREGROUND, Lane.BACKGROUND, Lane.IDLE
    for lane in lanes:
        hear = partial(heard.__setitem__, lane)
        pool.submit(PoolJob(priority, (), hear, hear, lane=lane))
    wait_until(lambda: pool.poll() or len(heard) == len(lanes))
    own = priority(None)
    if sys.platform == "win32":
        expected = [own, psutil.BELOW_NORMAL_PRIORITY_CLASS, psutil.IDLE_PRIORITY_CLASS]
    else:
        expected = [own, min(own + 5, 19), 19]
    assert [heard[lane] for lane in lanes] == expected
