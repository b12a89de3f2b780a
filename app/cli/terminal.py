"""What the commands share in talking to a terminal: exit statuses, messages and Ctrl-C."""

import json
import shutil
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager

NO_TORUS = 1
BAD_INPUT = 2
INTERRUPTED = 130


def tell(message: str) -> None:
    """One line on standard error."""
    print(f"torusscope: {printable(message)}", file=sys.stderr)


def printable(text: str) -> str:
    """`text` with no line breaks or control codes, which a file's name or contents may hold."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def is_watched() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def print_rows(rows: Iterable[tuple[str, str]]) -> None:
    rows = list(rows)
    width = max((len(label) for label, _ in rows), default=0)
    for label, text in rows:
        print(printable(f"  {label:<{width}}  {text}").rstrip())


@contextmanager
def stop_requests() -> Iterator[Callable[[], bool]]:
    """Whether Ctrl-C was pressed, or the process told to end. The second time it is at once."""
    requests: list[int] = []

    def note(number: int, _frame: object) -> None:
        if requests:
            raise KeyboardInterrupt
        requests.append(number)

    is_main = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if is_main else ()
    before = {number: signal.signal(number, note) for number in numbers}
    try:
        yield lambda: bool(requests)
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """Shows each text in place of the last, on a terminal only."""
    width = 0

    def show(text: str) -> None:
        nonlocal width
        if is_watched():
            text = text[: shutil.get_terminal_size().columns - 1]
            print(f"\r{text:<{width}}\r", end="", file=sys.stderr, flush=True)
            width = len(text)

    try:
        yield show
    finally:
        show("")


def print_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  " + "  ".join(map(str.ljust, row, widths)).rstrip())


def print_json(facts: Mapping[str, object]) -> None:
    """One strict JSON object on one line."""
    print(json.dumps(facts, allow_nan=False))
