"""What differs between operating systems: encodings, names of folders, pipes and patterns."""

import io
import os
import shutil
import sys
import tempfile

import numpy as np
import pytest
from cli.commands import SAMPLES, refusal, run, start
from running.circling import circling
from torusscope import read_ephemeris
from torusscope.app.cli.main import main
from torusscope.core.formats.ephemeris.spk import write_spk


def printed_as(encoding, monkeypatch, *words):
    """The bytes of output and messages, for a user who chose that encoding."""
    monkeypatch.setenv("PYTHONIOENCODING", encoding)
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    monkeypatch.setattr(sys, "stderr", stream)
    main(words)
    return stream.buffer.getvalue()


@pytest.mark.parametrize("command", ["--help", "find", "keep", "export", "section", "transfer"])
def test_symbols_are_spelt_out_where_the_encoding_lacks_them(command, monkeypatch):
    text = printed_as("cp1252", monkeypatch, command, "--help").decode("cp1252")
    assert "usage" in text and "\\u" not in text
    assert command != "keep" or "3 sigma on each axis" in text


def test_a_name_keeps_what_letters_it_can(monkeypatch):
    message = printed_as("cp1252", monkeypatch, "summary", "José田.npz")
    assert "José\\u7530.npz" in message.decode("cp1252")


def test_a_pipe_gets_utf_8(monkeypatch):
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    with start("keep", "--help", encoding=None) as process:
        out, _ = process.communicate(timeout=240)
    assert "3σ".encode() in out


def test_a_pipe_whose_reader_has_gone_is_no_error():
    reader, writer = os.pipe()
    os.close(reader)
    with start("--help", stdout=writer) as process:
        os.close(writer)
        _, err = process.communicate(timeout=240)
    assert (process.returncode, err) == (141, "")


@pytest.mark.parametrize("has_short_names", [True, False])
def test_kernels_are_written_and_read_by_a_user_whose_name_is_not_ascii(
    has_short_names, tmp_path, monkeypatch
):
    (home := tmp_path / "José 田中").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(home))
    if not has_short_names:
        windows = pytest.importorskip("win32api", reason="only Windows has short names")
        monkeypatch.setattr(windows, "GetShortPathName", str)
    write_spk(kernel := home / "軌道.bsp", [("A", circling([300]))], -999)
    assert np.linalg.norm(read_ephemeris(kernel).states[:, :3], axis=1) == pytest.approx(2000)
    assert list(home.iterdir()) == [kernel]


def test_plot_expands_a_pattern_that_the_shell_left(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("first.npz", "second[1].npz"):
        shutil.copy(SAMPLES / "torus-v2.npz", name)
    assert "each of the 2 files" in refusal(capsys, "plot", "*.npz", "--label", "a", "-o", "a.svg")
    assert "*.oem" in refusal(capsys, "plot", "*.oem", "-o", "a.svg")
    assert run(capsys, "plot", "f*.npz", "second[1].npz", "-o", "a.svg")[0] == 0
