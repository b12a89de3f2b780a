"""Standard output and error that may be full or closed, without that ending a command's work."""

import codecs
import errno
import io
import os
import sys
from contextlib import suppress
from typing import Any, TextIO

from ...core.files.symbols import spelt_out

_SPELL_OUT = "torusscope.spell_out"  # our handler of letters that an encoding lacks


class ForgivingStream:
    """Stands for a text stream. After its first `failure` it drops what it is given.

    So a command still writes its files, and the failure is reported once, at the end.
    """

    def __init__(self, stream: TextIO | None) -> None:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=_encoding_for(stream), errors=_SPELL_OUT)
        self._stream = stream or io.StringIO()  # there is none if the program began without one
        self.failure: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    @property
    def has_lost_its_reader(self) -> bool:
        """Whether it failed as a pipe does when the program at the other end has finished."""
        if self.failure is None:
            return False
        is_closed_on_windows = sys.platform == "win32" and self.failure.errno == errno.EINVAL
        return is_closed_on_windows or isinstance(self.failure, BrokenPipeError)

    def write(self, text: str) -> int:
        if self.failure is None:
            try:
                # Unbuffered, Python overlooks a write that stops short; the next one then fails.
                self._stream.write(text[:-1])
                self._stream.write(text[-1:])
            except OSError as error:
                self._give_up(error)
        return len(text)

    def flush(self) -> None:
        if self.failure is None:
            try:
                self._stream.flush()
            except OSError as error:
                self._give_up(error)

    def _give_up(self, error: OSError) -> None:
        self.failure = error
        # Python would try what is left in the buffer again at exit, and complain.
        with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), self._stream.fileno())


def _encoding_for(stream: TextIO) -> str:
    """For a pipe or a file, Python before 3.15 takes Windows's code page, which has no Greek."""
    if sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING"):
        return "utf-8"
    return stream.encoding


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    lacking = spelt_out(error.object[error.start : error.end])
    return lacking.encode("ascii", "backslashreplace").decode(), error.end


codecs.register_error(_SPELL_OUT, _spell_out)
