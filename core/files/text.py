"""Reading a user's file as bytes or as text, whatever saved it."""

import codecs
import gzip
import io
import stat
import zlib
from pathlib import Path

from ..errors import InputError
from .atomic import PathLike

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_GZIP_MARK = b"\x1f\x8b"


def read_head(path: PathLike, count: int, max_bytes: int | None = None) -> bytes:
    """The first `count` bytes of a regular file, refused if it holds more than `max_bytes`."""
    try:
        status = Path(path).stat()
        if not stat.S_ISREG(status.st_mode):
            kind = "a folder" if stat.S_ISDIR(status.st_mode) else "not a regular file"
            raise InputError(f"cannot read {path}: it is {kind}")
        if max_bytes is not None and status.st_size > max_bytes:
            raise InputError(f"{path} is too large: the limit is {max_bytes >> 20} MiB")
        with Path(path).open("rb") as stream:
            return stream.read(min(count, status.st_size))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def read_text(path: PathLike, max_bytes: int) -> str:
    """A file that is compressed with gzip is unpacked, within the same limit."""
    data = read_head(path, max_bytes, max_bytes)
    if data.startswith(_GZIP_MARK):
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(max_bytes + 1)
        except (OSError, EOFError, zlib.error):
            raise InputError(f"{path} is damaged: it cannot be unpacked as gzip") from None
        if len(data) > max_bytes:
            raise InputError(f"{path} is too large: the limit is {max_bytes >> 20} MiB, unpacked")
    return decode(data, str(path))


def decode(data: bytes, source: str) -> str:
    """`data` as text, with every line ending made a newline."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{source} is a workbook or an archive, not text; save the table as CSV")
    if data.startswith(_GZIP_MARK):
        raise InputError(f"{source} is compressed with gzip; unpack it first")
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        # Digits are the same in every code page, so a wrong guess can only misspell a title.
        text = data.decode("cp1252" if encoding == "utf-8" else encoding, errors="replace")
    text = text.rstrip("\x1a")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{source} is damaged or is not text: line {line} holds binary data")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > 0.4 * len(head) and min(even, odd) < 0.05 * len(head):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"
