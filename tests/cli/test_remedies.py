"""A message asks only for what the command would then take."""

import re

import pytest
from cli.commands import refusal
from torusscope import phase_portrait

ELEMENTS = "--elements", "9000,0.1,180,0,0,0"
REAL = "--icrf", "-199,386,3458,-1.54,0.022,-0.091", "--epoch", "2027-03-01", "--about", "moon"
GRID = "--grid", "a_km=9000:9100:2", "--grid", "ecc=0:0.1:2"


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "command",
    [
        ("find",),
        ("orbit", "-n", 2, "-o", "o.csv"),
        ("survey", *GRID, "-o", "s"),
        ("stability", *GRID, "-o", "m.csv"),
    ],
    ids=lambda words: words[0],
)
def test_a_system_without_elements_says_so_at_once(capsys, command):
    words = *command, "--preset", "earth-moon-section", *ELEMENTS
    message = refusal(capsys, *words)
    assert message == refusal(capsys, *words, "--about", "moon")
    assert "--about" not in message and "give --state x," in message


def test_elements_are_not_asked_of_a_system_that_has_none(capsys):
    message = refusal(capsys, "survey", "--preset", "earth-moon-section", *GRID, "-o", "s")
    assert "no coordinate 'a_km'" in message
    message = refusal(capsys, "stability", "--preset", "earth-moon-section", *GRID, "-o", "m.csv")
    assert "the axes must be two of x, vx; not" in message


def test_a_real_start_is_not_asked_for_a_period(capsys):
    assert "not a real state" in refusal(capsys, "find", *REAL, "--amplitude-km", 100)


@pytest.mark.parametrize(
    "command",
    ["periodic --preset trojan --jacobi 3", "survey --family dro --state 1,2 -o s"],
)
def test_the_sources_named_are_the_commands_own(capsys, command):
    flags = re.findall(r"--[a-z]+", refusal(capsys, *command.split()))
    for flag in flags:
        assert "expected one argument" in refusal(capsys, command.split()[0], flag)
    assert len(flags) > 1


@pytest.mark.parametrize("command", ["find", "periodic"])
def test_a_refusal_says_that_a_preset_was_given_other_primaries(capsys, command):
    message = refusal(capsys, command, "--preset", "nrho-9-2", "--param", "primaries=sun-earth")
    assert "nrho-9-2 is an orbit of the Earth-Moon problem" in message


def test_a_presets_portrait_with_other_primaries_does_not_name_its_own():
    assert "Jupiter" in phase_portrait("trojan").title
    moved = phase_portrait("trojan", primaries="earth-moon")
    assert "Jupiter" not in moved.title + moved.orbit_name and "Sun-Jupiter" in moved.notes[0]
