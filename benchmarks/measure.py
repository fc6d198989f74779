"""Time one shell command, whole process."""

import os
import signal
import subprocess
import tempfile
import threading
import time
from dataclasses import dataclass


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    """The peak memory of its largest process."""
    output: str | None
    """None if it failed or ran out of time."""


def measure(command: str, limit: float, repeats: int = 1) -> Run:
    """The fastest of so many runs."""
    return min(
        (_once(command, limit) for _ in range(repeats)), key=lambda run: (run.output is None, run.seconds)
    )


def _once(command: str, limit: float) -> Run:
    with tempfile.TemporaryFile("w+", encoding="utf-8") as output:
        started = time.perf_counter()
        process = subprocess.Popen(command, shell=True, stdout=output, start_new_session=True)
        timer = threading.Timer(limit, os.killpg, (process.pid, signal.SIGTERM))
        timer.start()
        try:
            _, process.returncode, usage = os.wait4(process.pid, 0)
        except KeyboardInterrupt:
            os.killpg(process.pid, signal.SIGTERM)
            raise
        finally:
            timer.cancel()
        seconds = time.perf_counter() - started
        output.seek(0)
        return Run(seconds, usage.ru_maxrss / 1024, None if process.returncode else output.read())
