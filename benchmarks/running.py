"""Running a script's parts, and timing what they do."""

import argparse
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from typing import Any, ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def parser_for(description: str | None) -> argparse.ArgumentParser:
    """Its --help shows the script's docstring as it is laid out."""
    return argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )


def run_parts(description: str | None, parts: Sequence[Callable[[], None]]) -> None:
    """Those that the command line names, or all, each in a process of its own.

    Peers cannot all share one: HITEN's connections after station-keeping fail an assertion in LLVM.
    """
    by_name = {part.__name__: part for part in parts}
    parser = parser_for(description)
    parser.add_argument("parts", nargs="*", metavar="|".join(by_name), help="default: all")
    names = parser.parse_args().parts or list(by_name)
    if not set(names) <= set(by_name):
        parser.error(f"the parts are {', '.join(by_name)}")
    if len(names) == 1:
        by_name[names[0]]()
    elif failed := [x for x in names if subprocess.call([sys.executable, sys.argv[0], x])]:
        raise SystemExit(f"these parts failed: {', '.join(failed)}")


def timed(
    action: Callable[_Arguments, _Result], *arguments: _Arguments.args, **options: _Arguments.kwargs
) -> tuple[float, _Result]:
    began = time.perf_counter()
    result = action(*arguments, **options)
    return time.perf_counter() - began, result


def best_of(repeats: int, action: Callable[..., Any], *arguments: Any) -> float:
    return min(timed(action, *arguments)[0] for _ in range(repeats))


def command(*words: object) -> list[str]:
    """`torusscope`, in this interpreter."""
    return [sys.executable, "-m", "torusscope", *map(str, words)]


def command_seconds(*words: object, **options: Any) -> float:
    """Of the whole process. The options are `subprocess.run`'s."""
    seconds, run = timed(subprocess.run, command(*words), capture_output=True, **options)
    if run.returncode:
        raise SystemExit(f"{' '.join(run.args)} failed: {run.stderr.decode()}")
    return seconds
