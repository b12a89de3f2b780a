"""Work done ahead of need, on a spare core."""

from collections.abc import Callable
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from typing import Generic, TypeVar

Result = TypeVar("Result")
_POLL_SECONDS = 0.02


class Ahead(Generic[Result]):
    """Runs `work` in a thread. It must often call the checkpoint that it is given."""

    def __init__(self, work: Callable[[Callable[[], None]], Result]) -> None:
        self._is_wanted = True
        pool = ThreadPoolExecutor(1)
        self._future = pool.submit(work, self._checkpoint)
        pool.shutdown(wait=False)

    def result(self, checkpoint: Callable[[], None]) -> Result:
        while wait([self._future], _POLL_SECONDS).not_done:
            checkpoint()
        return self._future.result()

    def abandon(self) -> None:
        self._is_wanted = False

    def _checkpoint(self) -> None:
        if not self._is_wanted:
            raise CancelledError
