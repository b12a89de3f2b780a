"""Opening an SPK kernel with jplephem, which is also a check before SPICE is trusted with it."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

from ...errors import InputError, shortened

_MOST_RECORDS = 10_000  # of 25 segments each


@contextmanager
def read_segments(path: Path) -> Iterator[list[Any]]:
    """jplephem's segments, which can be evaluated until the block ends."""
    from jplephem.daf import DAF
    from jplephem.spk import SPK

    with ExitStack() as stack:
        try:
            archive = DAF(stack.enter_context(path.open("rb")))
            # A damaged list of segments may run in a circle.
            if next(islice(archive.summary_records(), _MOST_RECORDS, None), None):
                raise ValueError("its list of segments has no end")
            segments = stack.enter_context(SPK(archive)).segments
            words = path.stat().st_size // 8
            if not all(0 < segment.start_i < segment.end_i <= words for segment in segments):
                raise ValueError("it is cut short")
        except PermissionError as error:
            raise InputError(f"cannot read the kernel {path}: {error.strerror}") from None
        except Exception as error:  # jplephem fails in many ways
            cause = shortened(str(error))
            raise InputError(f"{path} is damaged, or is not an SPK kernel ({cause})") from None
        yield segments
