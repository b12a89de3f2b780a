"""The program that a search process runs: jobs in on one pipe, findings out on another."""

import os
import pickle
import queue
import threading

from ..errors import InputError
from .jobs import STARTED, WorkerJob, in_one_line


def main() -> None:
    """Each job is answered with STARTED and then a Finding. An InputError ends the survey."""
    requests = os.fdopen(os.dup(0), "rb")
    replies = os.fdopen(os.dup(1), "wb")
    # A user's map may print or read, and must not get at the pipes.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    jobs: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                jobs.put(pickle.load(requests))
        finally:
            os._exit(0)  # The parent has gone, so nobody wants the search under way.

    def reply(message: object) -> None:
        try:
            pickle.dump(message, replies)
            replies.flush()
        except OSError:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        request = jobs.get()
        try:
            job: WorkerJob = pickle.loads(request)
        except Exception as error:
            reply(InputError(f"a worker cannot load the system: {in_one_line(error)}"))
        else:
            reply(STARTED)
            reply(job.run())
