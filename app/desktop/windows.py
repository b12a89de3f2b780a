"""The menu's entry on Windows: a shortcut in the Start menu, and keys in the user's registry."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..project.project_file import ENDING
from . import entry

if TYPE_CHECKING:
    assert sys.platform == "win32"  # for other systems the checker stops here
if TYPE_CHECKING or sys.platform == "win32":
    import winreg

    import pythoncom
    import pywintypes
    import win32api
    from win32comext.propsys import propsys, pscon
    from win32comext.shell import shell, shellcon

_CLASSES = r"Software\Classes"
_PROJECT_CLASS = "Torusscope.Project"
_ICON = str(entry.icon_path(".ico"))


def location() -> Path:
    """The shortcut."""
    programs = shell.SHGetSpecialFolderPath(0, shellcon.CSIDL_PROGRAMS, True)  # made, if missing
    return Path(programs, f"{entry.NAME}.lnk")


def add() -> None:
    """Write the shortcut, and name the program that opens project files."""
    python = entry.python_path().with_name("pythonw.exe")  # the one that opens no console
    arguments = subprocess.list2cmdline(entry.PYTHON_ARGUMENTS)
    with _as_os_errors():
        _write_shortcut(python, arguments)
    values = {
        _PROJECT_CLASS: entry.PROJECT_KIND,
        rf"{_PROJECT_CLASS}\DefaultIcon": _ICON,
        rf"{_PROJECT_CLASS}\shell\open\command": f'"{python}" {arguments} "%1"',
        ENDING: _PROJECT_CLASS,
    }
    for key, value in values.items():
        winreg.SetValue(winreg.HKEY_CURRENT_USER, rf"{_CLASSES}\{key}", winreg.REG_SZ, value)
    _tell_explorer()


def remove() -> None:
    """Undo `add`. Project files stay with another program, if they have been given to one."""
    with suppress(FileNotFoundError):
        if winreg.QueryValue(winreg.HKEY_CURRENT_USER, rf"{_CLASSES}\{ENDING}") == _PROJECT_CLASS:
            _delete_class(ENDING)
    _delete_class(_PROJECT_CLASS)
    location().unlink(missing_ok=True)
    _tell_explorer()


def _write_shortcut(python: Path, arguments: str) -> None:
    link: Any = pythoncom.CoCreateInstance(
        shell.CLSID_ShellLink, None, pythoncom.CLSCTX_INPROC_SERVER, shell.IID_IShellLink
    )
    link.SetPath(str(python))
    link.SetArguments(arguments)
    link.SetDescription(entry.DESCRIPTION)
    link.SetIconLocation(_ICON, 0)
    link.SetWorkingDirectory(str(Path.home()))
    # With the identifier that the window has too, the shortcut is what gets pinned to the taskbar.
    properties = link.QueryInterface(propsys.IID_IPropertyStore)
    properties.SetValue(pscon.PKEY_AppUserModel_ID, propsys.PROPVARIANTType(entry.IDENTIFIER))
    properties.Commit()
    link.QueryInterface(pythoncom.IID_IPersistFile).Save(str(location()), True)


def _delete_class(name: str) -> None:
    user: Any = winreg.HKEY_CURRENT_USER
    with suppress(FileNotFoundError), _as_os_errors():
        win32api.RegDeleteTree(user, rf"{_CLASSES}\{name}")


def _tell_explorer() -> None:
    shell.SHChangeNotify(shellcon.SHCNE_ASSOCCHANGED, shellcon.SHCNF_IDLIST, None, None)


@contextmanager
def _as_os_errors() -> Iterator[None]:
    """pywin32 has errors of its own."""
    try:
        yield
    except pywintypes.error as error:
        raise OSError(None, error.strerror, None, error.winerror) from None
    except pywintypes.com_error as error:
        raise OSError(*error.args[:2]) from None
