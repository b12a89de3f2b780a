"""With too little room, a writer says so in one line, and leaves every file as it was."""

import errno
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest
from cli.commands import SAMPLES, start, start_python
from running import writers
from running.circling import circling
from torusscope import InputError, Torus, read_ephemeris
from torusscope.app.cli.main import main
from torusscope.app.display import window_obstacle
from torusscope.core.files.atomic import atomic_file
from torusscope.core.formats.ephemeris import spk

resource = pytest.importorskip("resource", reason="Windows has no limit on a file's size")


class Cramped:
    """The program of `writers`. A limit on size makes writes fail as a full disk does."""

    def __init__(self, temporary):
        self.temporary = temporary
        environment = os.environ | {"TMPDIR": str(temporary)}
        self.process = start_python(
            writers.__file__, stdin=subprocess.PIPE, stderr=subprocess.STDOUT, env=environment
        )

    def write(self, name, folder, limit=None):
        """The exit status, and the lines of complaint."""
        print(json.dumps([name, str(folder), limit]), file=self.process.stdin, flush=True)
        lines = []
        for line in self.process.stdout:
            if line.startswith(writers.DONE):
                return int(line.removeprefix(writers.DONE)), lines
            lines.append(line)
        pytest.fail("".join(lines))


@pytest.fixture(scope="module")
def cramped(tmp_path_factory):
    program = Cramped(tmp_path_factory.mktemp("temporary"))
    with program.process:
        yield program


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.slow] if writer.is_slow else [])
        for name, writer in writers.WRITERS.items()
    ],
)
def test_a_writer_with_too_little_room_says_so_and_keeps_the_old_file(name, cramped, tmp_path):
    writer = writers.WRITERS[name]
    if writer.needs_qt and (obstacle := window_obstacle()):
        pytest.skip(obstacle)
    assert cramped.write(name, tmp_path)[0] == 0
    (target,) = tmp_path.glob(writer.target)
    size = target.stat().st_size
    writer.age(target)
    before = files_in(tmp_path)
    # The last stops short by more than the digits of a timing, which may vary.
    for limit in (0, size // 2, size - 40):
        status, lines = cramped.write(name, tmp_path, limit)
        if writer.is_quiet:
            assert (status, lines) == (0, [])
        else:
            assert status == 2 and len(lines) == 1, lines
            assert "cannot write" in lines[0] and os.strerror(errno.EFBIG) in lines[0]
        assert files_in(tmp_path) == before
        assert not list(cramped.temporary.iterdir())


@pytest.mark.parametrize("reaction", [None, ValueError("a library trips")])
def test_a_failed_write_is_reported_whatever_a_library_makes_of_it(reaction, tmp_path):
    (target := tmp_path / "file").write_bytes(b"old")
    with pytest.raises(InputError, match="cannot write"), atomic_file(target) as stream:
        own = os.dup(stream.fileno())
        with target.open("rb") as unwritable:
            os.dup2(unwritable.fileno(), stream.fileno())
        with pytest.raises(OSError):
            stream.write(bytes(1 << 20))
        os.dup2(own, stream.fileno())  # as if room had been made meanwhile
        os.close(own)
        if reaction:
            raise reaction
    assert files_in(tmp_path) == {target: b"old"}


@pytest.mark.parametrize("counts", [[2], [100], [101], [200, 3, 201], [5] * 25, [19] * 51])
@pytest.mark.parametrize("letters", [0, 99, 100, 101])
def test_a_whole_kernel_passes_its_check_and_fits_the_room_that_was_tried(
    counts, letters, tmp_path, monkeypatch
):
    tried = []
    monkeypatch.setattr(Path, "write_bytes", lambda path, data: (tried.append(data), path.touch()))
    spk.write_spk(tmp_path / "a.bsp", [("A", circling(counts, ("x" * letters,) * 10))], -999)
    assert (tmp_path / "a.bsp").stat().st_size <= len(tried[0])


@pytest.mark.parametrize("lost", [slice(-1024, None), slice(-8, None), slice(6144, 7168)])
def test_a_kernel_is_refused_if_the_temporary_folder_fills_while_spice_writes(
    lost, tmp_path, monkeypatch
):
    spice, temporary = spk._spice(), tmp_path / "temporary"
    close = spice.dafcls

    def close_and_lose(handle):
        close(handle)
        (kernel,) = temporary.glob("*/*")
        data = bytearray(kernel.read_bytes())
        data[lost] = bytes(1024 if lost.stop else 0)  # a hole, or a missing end
        kernel.write_bytes(data)

    temporary.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    monkeypatch.setattr(spice, "dafcls", close_and_lose)
    (target := tmp_path / "a.bsp").write_bytes(b"old")
    with pytest.raises(InputError, match=r"temporary folder .* only a part"):
        spk.write_spk(target, [("A", circling([300]))], -999)
    assert files_in(tmp_path) == {target: b"old"}


@pytest.mark.parametrize("trouble", ["full", "full, with no links", "missing", "long"])
def test_a_good_kernel_is_not_blamed_for_the_temporary_folder(trouble, tmp_path, monkeypatch):
    def no_room(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    spk.write_spk(kernel := tmp_path / "a.bsp", [("A", circling([300]))], -999)
    monkeypatch.setattr(spk.shutil, "copyfile", no_room)
    if trouble == "full":
        assert np.linalg.norm(read_ephemeris(kernel).states[:, :3], axis=1) == pytest.approx(2000)
        return
    if trouble == "full, with no links":
        monkeypatch.setattr(Path, "symlink_to", no_room)
    else:
        (tmp_path / ("long" * 60)).mkdir()
        monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / (trouble * 60)[:240]))
    with pytest.raises(InputError, match=r"^cannot read .* temporary folder .* set TMPDIR"):
        read_ephemeris(kernel)


@pytest.mark.slow
@pytest.mark.parametrize("words", [("export", SAMPLES / "flight-v1.flight"), ("identify",)])
def test_spice_is_not_even_loaded_where_no_temporary_folder_has_room(words, tmp_path):
    spk.write_spk(tmp_path / "a.bsp", [("A", circling([300]))], -999)
    before = files_in(tmp_path)
    with limited(0, *words, "a.bsp", cwd=tmp_path) as process:
        _, err = process.communicate(timeout=240)
    assert process.returncode == 2 and err.count("\n") == 1 and "temporary folder" in err
    assert files_in(tmp_path) == before


def limited(size, *words, unbuffered="", **options):
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1", "PYTHONUNBUFFERED": unbuffered}

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

    return start(*words, preexec_fn=limit, env=environment, **options)


@pytest.mark.slow
@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize("share", [0, 0.5, 0.999])
def test_full_standard_output_gets_one_line(share, unbuffered, tmp_path, capsys):
    main(["find", "--help"])
    size = int(share * len(capsys.readouterr().out.encode()))
    with (
        (tmp_path / "out").open("w") as out,
        limited(size, "find", "--help", unbuffered=unbuffered, stdout=out) as process,
    ):
        _, err = process.communicate(timeout=240)
    assert process.returncode == 2
    assert (
        err == f"torusscope: error: cannot write to standard output: {os.strerror(errno.EFBIG)}\n"
    )


@pytest.mark.parametrize(("kind", "status", "lines"), [("full", 2, 1), ("closed", 141, 0)])
def test_a_file_is_written_though_standard_output_fails(
    kind, status, lines, tmp_path, capsys, monkeypatch
):
    reader, writer = os.pipe()
    os.close(reader)
    if kind == "full":
        os.close(writer)
        writer = os.open(os.devnull, os.O_RDONLY)
    words = "find --system standard-map --param k=0.7 --state 0.1,0.1 -o"
    with os.fdopen(writer, "w", buffering=1) as out, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", out)
        assert main([*words.split(), str(tmp_path / "a.npz")]) == status
    assert capsys.readouterr().err.count("\n") == lines
    assert Torus.load(tmp_path / "a.npz").dimension == 1
