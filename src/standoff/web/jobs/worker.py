"""The process that does long work. It takes tasks on its standard input, and answers on its standard output."""

import os
import pickle
import signal
import sys
from contextlib import suppress
from typing import BinaryIO

from standoff.web.faults import told
from standoff.web.jobs.tasks import Task, Tasks


def _serve(requests: BinaryIO, answers: BinaryIO) -> None:
    def answer(kind: str, body: object) -> None:
        pickle.dump((kind, body), answers)
        answers.flush()

    tasks = Tasks(lambda *progress: answer("progress", progress))
    while True:
        task: Task = pickle.load(requests)
        try:
            answer("done", tasks.run(task))
        except BrokenPipeError:
            raise
        except Exception as error:
            answer("failed", told(error, task.path))


def main() -> None:
    # The server ends it, and a half-written file is then removed on the way out.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    if sys.platform != "win32":
        # A drag goes first.
        os.nice(3)
    # What a library prints must not get among the answers.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    with suppress(EOFError, BrokenPipeError):
        _serve(sys.stdin.buffer, answers)


if __name__ == "__main__":
    main()
