"""The entry in the user's menu, read back by each system's own tools. No real menu is touched."""

import os
import plistlib
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from cli.commands import refusal, run
from PIL import Image
from torusscope.app.desktop import entry, linux, macos

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it is Linux's menu")
on_posix = pytest.mark.skipif(sys.platform == "win32", reason="it runs a shell script")
on_windows = pytest.mark.skipif(sys.platform != "win32", reason="it is Windows's menu")


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "share"))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    return tmp_path


@pytest.fixture
def heard(home, monkeypatch):
    """The file where a stand-in for Python, in an awkward folder, lists the arguments it gets."""
    python = home / """José's "$HOME" `田中` \\ folder""" / "python"
    python.parent.mkdir()
    python.write_text(f'#!/bin/sh\nprintf "%s\\n" "$@" > {home}/part; mv {home}/part {home}/heard')
    python.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(python))
    return home / "heard"


def tool(*words):
    if not shutil.which(words[0]) and not os.environ.get("CI"):
        pytest.skip(f"{words[0]} is not installed")
    return subprocess.run(words, capture_output=True, encoding="utf-8", check=True).stdout


def has_our_colour(icon):
    with Image.open(icon) as image:
        return (0x33, 0xBB, 0xEE) in {colour for _, colour in image.convert("RGB").getcolors(99999)}


@on_linux
def test_on_linux_a_project_opens_with_it_until_it_is_removed(capsys, home, heard):
    (project := home / "my plan.torusscope").write_bytes(b"PK\3\4")  # it looks like any zip file
    for _ in range(2):
        status, out, _ = run(capsys, "menu", "add")
        assert status == 0 and str(linux.location()) in out
    assert tool("desktop-file-validate", linux.location()) == ""
    assert "x-torusscope-project" in tool("gio", "info", "-a", "standard::content-type", project)
    tool("gio", "open", project)
    assert heard.read_text(encoding="utf-8").splitlines() == [*entry.PYTHON_ARGUMENTS, str(project)]

    assert "no longer" in run(capsys, "menu", "remove")[1]
    assert "x-torusscope" not in tool("gio", "info", "-a", "standard::content-type", project)
    assert not list((home / "share").rglob("*torusscope*"))
    assert run(capsys, "menu", "remove") == (0, "Torusscope was not in your menu.\n", "")


@on_linux
def test_a_menu_that_cannot_be_written_is_refused(capsys, home):
    (home / "share").write_text("a file")
    assert "cannot change your menu: Not a directory" in refusal(capsys, "menu", "add")


@on_posix
def test_the_bundle_for_macos_names_its_parts_and_starts_python(home, heard):
    macos.add()
    contents = home / "Applications/Torusscope.app/Contents"
    properties = plistlib.loads((contents / "Info.plist").read_bytes())
    assert properties["CFBundleDocumentTypes"][0]["CFBundleTypeExtensions"] == ["torusscope"]
    assert has_our_colour(contents / "Resources" / properties["CFBundleIconFile"])
    subprocess.run([contents / "MacOS" / properties["CFBundleExecutable"]], check=True)
    assert heard.read_text().split() == list(entry.PYTHON_ARGUMENTS)
    for _ in range(2):
        macos.remove()
        assert not list((home / "Applications").iterdir())


@on_windows
def test_on_windows_it_has_a_shortcut_and_a_file_type_until_it_is_removed(
    capsys, tmp_path, monkeypatch, request
):
    import winreg

    import pythoncom
    import win32api
    from torusscope.app.desktop import windows
    from win32comext.shell import shell

    user, classes = winreg.HKEY_CURRENT_USER, rf"Software\Torusscope test {os.getpid()}"
    request.addfinalizer(lambda: win32api.RegDeleteTree(user, classes))
    monkeypatch.setattr(windows, "_CLASSES", classes)
    monkeypatch.setattr(windows, "location", lambda: tmp_path / "田中.lnk")
    for _ in range(2):
        assert run(capsys, "menu", "add")[0] == 0

    link = pythoncom.CoCreateInstance(
        shell.CLSID_ShellLink, None, pythoncom.CLSCTX_INPROC_SERVER, shell.IID_IShellLink
    )
    link.QueryInterface(pythoncom.IID_IPersistFile).Load(str(tmp_path / "田中.lnk"))
    python = Path(shell.SHGetPathFromIDListW(link.GetIDList()))  # Wine's GetPath loses letters
    assert python.name == "pythonw.exe" and python.is_file()
    assert link.GetArguments() == "-P -m torusscope" and has_our_colour(link.GetIconLocation()[0])
    kind = winreg.QueryValue(user, rf"{classes}\.torusscope")
    command = winreg.QueryValue(user, rf"{classes}\{kind}\shell\open\command")
    assert command == f'"{python}" -P -m torusscope "%1"'

    assert "no longer" in run(capsys, "menu", "remove")[1]
    with winreg.OpenKey(user, classes) as key:
        assert winreg.QueryInfoKey(key)[0] == 0
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]

    winreg.SetValue(user, rf"{classes}\.torusscope", winreg.REG_SZ, "Another.Program")
    assert run(capsys, "menu", "remove") == (0, "Torusscope was not in your menu.\n", "")
    assert winreg.QueryValue(user, rf"{classes}\.torusscope") == "Another.Program"
