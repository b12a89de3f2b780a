"""A value that a worker derives from a torus, for a panel that shows one at a time."""

from collections.abc import Callable
from typing import Any

from ...workers.pool import PATIENT_GRACE_SECONDS, Job, Lane, Pool


class Derived:
    """`value` or `failure` answers the latest request; until then both are empty."""

    def __init__(self, pool: Pool, on_answer: Callable[[], None]) -> None:
        self._pool, self._on_answer = pool, on_answer
        self._request: tuple[Any, ...] = ()
        self._job: Job | None = None
        self.value: Any = None
        self.failure = ""

    def request(self, function: Callable[..., Any], *arguments: Any) -> None:
        if self._request != (function, *arguments):
            self.drop()
            self._request = (function, *arguments)
            job = Job(
                function, arguments, self._done, self._fail, lane=Lane.BACKGROUND, urgent=True
            )
            self._job = self._pool.submit(job)

    def drop(self) -> None:
        self._pool.cancel(self._job, PATIENT_GRACE_SECONDS)
        self._request, self._job, self.value, self.failure = (), None, None, ""

    def _done(self, value: Any) -> None:
        self.value = value
        self._on_answer()

    def _fail(self, message: str) -> None:
        self.failure = message
        self._on_answer()
