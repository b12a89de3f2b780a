"""Families from the user's cache are those that were traced, whatever has happened to the files."""

import numpy as np
import pytest
import torusscope as ts
from torusscope.core.files import user_cache
from torusscope.systems.mission.families import course


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("TORUSSCOPE_CACHE", str(tmp_path))
    yield tmp_path / "computed"
    course._kept_course.cache_clear()


def member(name="l2-halo-south", days=14.0, **parameters):
    """As a new process would find it."""
    course._kept_course.cache_clear()
    orbit = ts.find_family(name, **parameters).member(period_days=days)
    return [*orbit.state, orbit.period]


def test_a_second_process_gets_the_same_bits_without_tracing(folder, monkeypatch):
    first = member()
    monkeypatch.setattr(course, "arcs_from", None)
    assert member() == first
    assert ts.find_family("l2-halo-south").ending == "meets the Moon"


@pytest.mark.slow
def test_a_cached_family_can_be_followed_further(folder):
    inside_the_moon = member(days=5.7)
    for entry in folder.iterdir():
        entry.unlink()
    member()
    assert member(days=5.7) == inside_the_moon


@pytest.mark.slow
def test_damaged_and_misplaced_entries_change_nothing(folder):
    expected = member()
    (entry,) = folder.iterdir()
    member("l1-lyapunov")
    (other,) = set(folder.iterdir()) - {entry}
    whole, random = entry.read_bytes(), np.random.default_rng(0)
    flipped = bytearray(whole)
    for place in random.integers(len(whole), size=3):
        flipped[place] ^= 0x40
    for damaged in (b"", whole[: len(whole) // 2], flipped, other.read_bytes()):
        entry.write_bytes(damaged)
        assert member() == expected


def test_other_code_and_other_inputs_have_other_entries(folder, monkeypatch):
    member(), member(mu=0.0122)
    monkeypatch.setattr(user_cache, "digest_of_sources", lambda path: "another release")
    member()
    assert len(list(folder.iterdir())) == 3


def test_the_cache_is_bounded_and_need_not_be_writable(folder, monkeypatch):
    for number in range(user_cache.MAX_ENTRIES + 3):
        user_cache.CacheEntry(user_cache.__file__, number).save({"values": [number]})
    assert len(list(folder.iterdir())) == user_cache.MAX_ENTRIES
    monkeypatch.setenv("TORUSSCOPE_CACHE", str(next(folder.iterdir())))  # a file, and no folder
    assert member()[-1] == pytest.approx(3.2, abs=0.1)
