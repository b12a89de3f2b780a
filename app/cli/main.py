"""The `torusscope` command: it picks what to run, and turns bad input into one line."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from ...core.errors import InputError, shortened
from .parser import COMMANDS, parse_arguments
from .terminal import BAD_INPUT, INTERRUPTED, tell

_CLOSED_PIPE = 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line `argv`, and return the exit status."""
    if argv is None:
        # numba and scipy make many lasting objects, which frequent collections would walk again.
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)  # as would the last one, for a tenth of a second
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        status = _run(list(sys.argv[1:] if argv is None else argv))
        if sys.stdout is not None:
            sys.stdout.flush()
    except InputError as error:
        tell(f"error: {error}")
        return BAD_INPUT
    except MemoryError:
        tell("error: out of memory; ask for fewer points")
        return BAD_INPUT
    except KeyboardInterrupt:
        tell("interrupted")
        return INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain again at exit.
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        return _CLOSED_PIPE
    except SystemExit as done:  # argparse, after --help or --version
        return int(done.code or 0)
    return status


def _run(words: list[str]) -> int:
    if words and (words[0] in COMMANDS or words[0].startswith("-")):
        arguments = parse_arguments(words)
        # Each command imports only what it needs, which keeps start-up short.
        return import_module(f"{__package__}.{COMMANDS[arguments.command]}").run(arguments)
    if words and not os.path.lexists(words[0]):
        is_path = bool(Path(words[0]).suffix) or os.sep in words[0]
        hint = "" if is_path else f" or command; the commands are {', '.join(COMMANDS)}"
        raise InputError(f"{words[0] if is_path else shortened(words[0])}: no such file{hint}")
    if len(words) > 1:
        raise InputError(f"the window opens one file and takes no {shortened(words[1])}")
    from ..launch import open_window

    return open_window(words[0] if words else None)
