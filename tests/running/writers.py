"""Everything that writes a file. As a program, it runs each as asked, with a limit on file size."""

import gc
import io
import json
import os
import sys
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import nullcontext, redirect_stdout
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from torusscope import InputError
from torusscope.app.cli.main import main
from torusscope.app.cli.terminal import tell
from torusscope.core.files.user_cache import CacheEntry
from torusscope.core.survey import backends

SAMPLES = Path(__file__).parents[1] / "samples"
DONE = "exit status "
TORUS, ORBIT, FLIGHT = "{}/torus-v1.npz", "{}/torus-v2.npz", "{}/flight-v1.flight"
DAYS = "--epoch 2027-03-01 --span-days 3"
SURVEY = "survey --system standard-map --param k=0.7 -o out --grid x1=0.1:0.2:2 --grid y1=0.1:0.1:1"
GRID = "stability --preset chaotic --grid x1=0:1:4 --grid y1=0:1:4 --length 9"


def overwritten(target):
    target.write_bytes(b"; the old file\n")


@dataclass(frozen=True)
class Writer:
    """`target` is a pattern in the working folder. `age` turns what was written into old work.

    A `quiet` one only saves time or trouble later, so it says nothing when it fails.
    """

    target: str
    write: Callable[[], int | None]
    age: Callable[[Path], None] = overwritten
    is_quiet: bool = False
    is_slow: bool = False
    needs_qt: bool = False


def command(words, target=None, **options):
    """Its target is its last word, unless one is named."""
    arguments = [word.format(SAMPLES) for word in words.split()]
    return Writer(target or arguments[-1], lambda: main(arguments), **options)


def without_last_row(table):
    table.write_bytes(b"".join(table.read_bytes().splitlines(keepends=True)[:-1]))


def out_of_order(table):
    header, *rows = table.read_bytes().splitlines(keepends=True)
    table.write_bytes(b"".join([header, *rows[::-1]]))


def unfinished(torus):
    overwritten(torus)
    without_last_row(torus.parents[1] / "results.csv")


def not_begun(manifest):
    for path in sorted(manifest.parent.rglob("*"), reverse=True):
        if path.name != ".lock":
            path.rmdir() if path.is_dir() else path.unlink()


def project(version):
    from torusscope.app.project.project_file import read_project

    return read_project(SAMPLES / f"project-v{version}.torusscope")


def save_project():
    from torusscope.app.project.project_file import project_arrays, write_project

    write_project(project_arrays(project(4)), "a.torusscope")


def autosave():
    from PySide6.QtCore import QCoreApplication
    from torusscope.app.project.session import Session
    from torusscope.app.views.files.autosave import Autosave

    application = QCoreApplication.instance() or QCoreApplication([])
    session = Session(project(4))
    session.mark_modified()
    failures = []
    saver = Autosave(application, session, Path(), failures.append)
    saver.path = Path("kept.torusscope")
    for _ in range(3):  # to write, to hear how that went, and to try again
        saver.timer.timeout.emit()
        saver._writer.submit(int).result()
    saver.close(keep=True)
    for failure in failures:
        tell(f"error: {failure}")
    return 2 if failures else 0


def remember():
    from torusscope.app.views.preferences import Preferences

    Preferences(Path.cwd()).set("folder", os.urandom(400).hex())


def save_orbit(what, version):
    from torusscope.app.model import orbit_files

    getattr(orbit_files, what)(project(version).orbits[0], Path("a.csv"))


def cache_an_array():
    CacheEntry(__file__).save({"values": np.arange(5000)})


WRITERS = {
    **{
        f"torus as {ending}": command(f"export {TORUS} a.{ending}")
        for ending in ("npz", "json", "mat", "csv", "vtk")
    },
    **{
        f"orbit as {ending}": command(f"export {ORBIT} {DAYS} a.{ending}", is_slow=ending != "bsp")
        for ending in ("oem", "e", "bsp")
    },
    **{
        f"flight as {ending}": command(f"export {FLIGHT} a.{ending}", is_slow=True)
        for ending in ("flight", "oem", "e", "bsp", "csv")
    },
    **{
        f"fleet as {ending}": command(f"export {{}}/fleet-v1.fleet a.{ending}", is_slow=True)
        for ending in ("fleet", "bsp")
    },
    **{
        f"figure as {ending}": command(
            f"plot {{}}/section-no-fields.csv --dpi 50 -o a.{ending}", is_slow=True
        )
        for ending in ("png", "svg", "pdf")
    },
    **{
        f"catalogue as {ending}": command(f"family l1-lyapunov -o a.{ending}", is_slow=True)
        for ending in ("csv", "json")
    },
    **{
        f"manifold as {ending}": command(
            f"manifold {ORBIT} --kind stable --span-days 1 --count 2 a.{ending}", is_slow=True
        )
        for ending in ("csv", "vtk")
    },
    "found torus": command(
        "find --system standard-map --param k=0.7 --state 0.1,0.1 -o a.npz", is_slow=True
    ),
    "iterates": command("orbit --preset chaotic -n 500 -o a.csv"),
    "portrait": command("section --preset weakly-coupled -o a.csv", is_slow=True),
    "libration section": command(
        "section --libration L1 --jacobi 3.18 --rings 3 -o a.csv", is_slow=True
    ),
    "stability map": command(f"{GRID} -o a.csv"),
    "survey's manifest": command(SURVEY, "out/survey.json", age=not_begun, is_slow=True),
    "survey's torus": command(SURVEY, "out/tori/1.npz", age=unfinished, is_slow=True),
    "survey's row": command(
        SURVEY.replace("k=0.7", "k=9"),  # which has no torus to write first
        "out/results.csv",
        age=without_last_row,
        is_slow=True,
    ),
    "survey's sorted rows": command(SURVEY, "out/results.csv", age=out_of_order, is_slow=True),
    "project": Writer("a.torusscope", save_project),
    "autosave": Writer("kept.torusscope", autosave, is_slow=True, needs_qt=True),
    "window's points": Writer("a.csv", lambda: save_orbit("write_points", 4)),
    "window's curves": Writer("a.csv", lambda: save_orbit("write_curves", 2)),
    "preferences": Writer("window.ini", remember, is_quiet=True, is_slow=True, needs_qt=True),
    "cache": Writer("cache/computed/*.npz", cache_an_array, is_quiet=True),
}


def at_once(job):
    future = Future()
    future.set_result(job.run())
    return future


def serve():
    """One process does for all, and is its own worker, because each would take seconds to start."""
    import resource

    backends.local_backend = lambda _: nullcontext(backends.Backend(at_once, lambda: 1))
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    elsewhere = os.environ["TORUSSCOPE_CACHE"]
    for line in sys.stdin:
        name, folder, limit = json.loads(line)
        os.chdir(folder)
        os.environ["TORUSSCOPE_CACHE"] = "cache" if name == "cache" else elsewhere
        sys.dont_write_bytecode = limit is not None  # Python would leave it cut short
        if limit is not None:
            resource.setrlimit(resource.RLIMIT_FSIZE, (limit, usual[1]))
        try:
            with redirect_stdout(io.StringIO()):
                status = WRITERS[name].write() or 0
        except InputError as error:
            tell(f"error: {error}")
            status = 2
        gc.collect(1)  # a half-written archive may complain as it goes
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
        print(f"{DONE}{status}", file=sys.stderr, flush=True)


if __name__ == "__main__":
    serve()
