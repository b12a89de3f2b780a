"""The `torusscope` command: it picks what to run, and turns bad input into one line."""

import atexit
import gc
import logging
import os
import sys
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

from ...core.errors import InputError, shortened
from ..operations.remedies import command_words
from .parser import COMMANDS, command_module, parse_arguments
from .streams import ForgivingStream
from .terminal import BAD_INPUT, INTERRUPTED, tell

_CLOSED_PIPE = 141  # as a shell reports SIGPIPE


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line `argv`, and return the exit status."""
    if argv is None:
        # numba and scipy make many lasting objects, which frequent collections would walk again.
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)  # or the collection at exit would take a tenth of a second
    logging.getLogger("matplotlib.font_manager").addFilter(_is_worth_a_line)
    output: Any = ForgivingStream(sys.stdout)
    messages: Any = ForgivingStream(sys.stderr)
    with redirect_stdout(output), redirect_stderr(messages):
        status = _status_of(list(sys.argv[1:] if argv is None else argv))
        output.flush()
        if output.failure is None or status in (BAD_INPUT, INTERRUPTED):
            return status
        if output.has_lost_its_reader:
            return _CLOSED_PIPE  # in silence: the reader, such as `head`, has had enough
        tell(f"error: cannot write to standard output: {output.failure.strerror}")
        return BAD_INPUT


def _status_of(words: list[str]) -> int:
    try:
        return _run(words)
    except InputError as error:
        tell(_with_notes(f"error: {error.worded(command_words)}", error))
        return BAD_INPUT
    except MemoryError:
        tell("error: out of memory; ask for fewer points")
        return BAD_INPUT
    except KeyboardInterrupt as interrupt:
        tell(_with_notes("interrupted", interrupt))
        return INTERRUPTED
    except SystemExit as done:  # argparse, after --help or --version
        return int(done.code or 0)


def _with_notes(message: str, error: BaseException) -> str:
    return "; ".join([message, *getattr(error, "__notes__", ())])


def _is_worth_a_line(record: logging.LogRecord) -> bool:
    """A cache of fonts that finds no room costs only time, as our own caches do."""
    return "Could not save font_manager cache" not in record.getMessage()


def _run(words: list[str]) -> int:
    if words and (words[0] in COMMANDS or words[0].startswith("-")):
        arguments = parse_arguments(words)
        return command_module(arguments.command).run(arguments)
    if words and not os.path.lexists(words[0]):
        is_path = bool(Path(words[0]).suffix) or os.sep in words[0]
        hint = "" if is_path else f" or command; the commands are {', '.join(COMMANDS)}"
        raise InputError(f"{words[0] if is_path else shortened(words[0])}: no such file{hint}")
    if len(words) > 1:
        raise InputError(f"the window opens one file and takes no {shortened(words[1])}")
    from ..launch import open_window

    return open_window(words[0] if words else None)
