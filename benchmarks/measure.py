"""Time one shell command, whole process."""

import os
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Collection
from dataclasses import dataclass


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    """The peak memory of its largest process."""
    output: str | None
    """None if it failed or ran out of time."""


def measure(command: str, limit: float, repeats: int = 1, exits: Collection[int] = (0,)) -> Run:
    """The fastest of so many runs. One with an exit status outside `exits` has failed."""
    return min(
        (_once(command, limit, exits) for _ in range(repeats)),
        key=lambda run: (run.output is None, run.seconds),
    )


def _once(command: str, limit: float, exits: Collection[int]) -> Run:
    with tempfile.TemporaryFile("w+", encoding="utf-8") as output:
        started = time.perf_counter()
        process = subprocess.Popen(command, shell=True, stdout=output, start_new_session=True)
        timer = threading.Timer(limit, os.killpg, (process.pid, signal.SIGTERM))
        timer.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
        except KeyboardInterrupt:
            os.killpg(process.pid, signal.SIGTERM)
            raise
        finally:
            timer.cancel()
        seconds = time.perf_counter() - started
        output.seek(0)
        return Run(seconds, usage.ru_maxrss / 1024, output.read() if process.returncode in exits else None)
