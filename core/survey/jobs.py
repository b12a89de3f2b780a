"""What is sent to a worker, and what comes back."""

import math
import pickle
from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from ..version import VERSION
from .layout import FAILED

STARTED = "started"  # what a worker says once it has loaded a job


@dataclass(frozen=True, eq=False)
class Finding:
    """The cells of a job's row, and its torus file if it has one."""

    cells: dict[str, Any]
    torus_file: bytes | None = None

    @property
    def is_lost(self) -> bool:
        """Whether its worker vanished, so that not even the time taken is known."""
        return self.cells["status"] == FAILED and "seconds" not in self.cells


@dataclass(frozen=True, eq=False, kw_only=True)
class WorkerJob:
    """All that a worker needs. It is abandoned after `time_limit` seconds."""

    time_limit: float = math.inf
    version: str = VERSION

    def run(self) -> Finding | InputError:
        """In the worker. An error ends the whole work."""
        raise NotImplementedError

    def pickled(self) -> bytes:
        try:
            return pickle.dumps(self)
        except Exception as error:
            raise InputError(
                f"the system cannot be pickled for a worker ({error}); "
                "define its class and functions at the top level of a module"
            ) from None


def in_one_line(error: Exception) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
