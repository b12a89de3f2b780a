"""Whether Qt can open a window here, and if not, what to install. Imports no Qt itself."""

import ctypes
import importlib.util
import os
import re
import subprocess
import sys
from pathlib import Path

_PLUGINS = {"xcb": "libqxcb.so", "wayland": "libqwayland*.so", "offscreen": "libqoffscreen.so"}
_IRREGULAR_PACKAGES = {"libglib-2.0.so.0": "libglib2.0-0", "libgthread-2.0.so.0": "libglib2.0-0"}
NO_DISPLAY_ADVICE = (
    "Run it in a desktop session, connect with `ssh -X`, or give it a virtual screen with "
    "`xvfb-run` (package xvfb). The commands find, orbit, export and survey need no display."
)


def window_obstacle() -> str | None:
    """Why Qt cannot start, with the remedy; None when nothing is known to be in its way."""
    if importlib.util.find_spec("PySide6") is None:
        return "the window needs Qt; install it with: pip install PySide6-Essentials"
    if sys.platform != "linux":
        return None
    platforms = _candidate_platforms()
    # Qt falls back from one platform to the next, so one that loads is enough.
    lacking = [missing_libraries(_binaries(name)) for name in platforms or ["xcb"]]
    problems = [install_advice(min(lacking, key=len))] if all(lacking) else []
    if not platforms:
        problems.append(
            "there is no display (neither DISPLAY nor WAYLAND_DISPLAY is set). " + NO_DISPLAY_ADVICE
        )
    return " Also, ".join(problems) or None


def missing_libraries(binaries: list[Path]) -> list[str]:
    """The shared libraries that `binaries` need and the loader cannot find."""
    missing: set[str] = set()
    for binary in binaries:
        try:
            ctypes.CDLL(str(binary))
        except OSError as error:
            # The loader stops at the first missing library; ldd lists them all.
            missing |= _unresolved_by_ldd(binary)
            missing |= set(re.findall(r"(lib[\w.+-]+): cannot open shared", str(error)))
    return sorted(missing)


def install_advice(libraries: list[str]) -> str:
    debian = " ".join(sorted({_debian_package(name) for name in libraries}))
    fedora = " ".join(f"'{name}()(64bit)'" for name in libraries)
    return (
        f"Qt needs system libraries that are missing: {', '.join(libraries)}. "
        f"On Debian or Ubuntu run `sudo apt install {debian}`; "
        f"on Fedora, `sudo dnf install {fedora}`."
    )


def _candidate_platforms() -> list[str]:
    if chosen := os.environ.get("QT_QPA_PLATFORM"):
        return [entry.partition(":")[0] for entry in chosen.split(";")]
    variables = {"wayland": "WAYLAND_DISPLAY", "xcb": "DISPLAY"}
    return [name for name, variable in variables.items() if os.environ.get(variable)]


def _binaries(platform: str) -> list[Path]:
    spec = importlib.util.find_spec("PySide6")
    qt_folder = Path(spec.origin if spec and spec.origin else "").parent / "Qt"
    plugins = qt_folder.glob(f"plugins/platforms/{_PLUGINS.get(platform, 'none')}")
    return [*qt_folder.glob("lib/libQt6Widgets.so.6"), *plugins]


def _unresolved_by_ldd(binary: Path) -> set[str]:
    try:
        listing = subprocess.run(["ldd", binary], capture_output=True, text=True, check=False)
    except OSError:
        return set()
    return set(re.findall(r"(\S+) => not found", listing.stdout))


def _debian_package(library: str) -> str:
    """Debian names a library's package after its soname."""
    stem, _, version = library.lower().partition(".so.")
    regular = f"{stem}-{version}" if stem[-1].isdigit() else stem + version
    return _IRREGULAR_PACKAGES.get(library, regular)
