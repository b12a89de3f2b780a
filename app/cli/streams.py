"""Standard output and error that may be full or closed, without that ending a command's work."""

import io
import os
from contextlib import suppress
from typing import Any, TextIO


class ForgivingStream:
    """Stands for a text stream. After its first `failure` it drops what it is given.

    So a command still writes its files, and the failure is reported once, at the end.
    """

    def __init__(self, stream: TextIO | None) -> None:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
        self._stream = stream or io.StringIO()  # there is none if the program began without one
        self.failure: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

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
