"""A pool of local worker processes. Solvers and users' rules run only there, where they can be killed."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable, Hashable
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any, TypeAlias

from smtsearch.running.processes import Worker, safe_start_method
from smtsearch.running.serving import OUT_OF_MEMORY, Raised, Unfinished

__all__ = ["DIED", "LocalPool", "Raised", "Task", "Unfinished"]

Task: TypeAlias = Callable[[], Any]
"""Something to call in a worker: a `partial` of a module-level function, so that it pickles."""

START_METHOD: str | None = None
"""For tests: `fork`, `fresh` or `spawn`, in place of the one that is safe at the time."""

DIED = Unfinished("a worker process died, as happens when it is killed or memory runs out")
_ALONE_SECONDS = 0.3  # A job this short gains nothing from a second worker.
_MOST_ON_WINDOWS = 60  # It waits on at most 63 handles at once.


class LocalPool:
    """Workers that start when they are needed. With no `size`, one at first and then one a core."""

    def __init__(self, size: int | None) -> None:
        self._size, self._started = size, time.monotonic()
        self._idle: list[Worker] = []
        self._busy: dict[Hashable, Worker] = {}
        self._unstarted: dict[Hashable, Unfinished] = {}

    def capacity(self) -> int:
        if self._size is None and time.monotonic() - self._started < _ALONE_SECONDS:
            return 1
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        size = self._size or cores
        return min(size, _MOST_ON_WINDOWS) if sys.platform == "win32" else size

    def start(self, key: Hashable, task: Task) -> None:
        try:
            worker = self._busy[key] = self._free_worker()
        except OSError as error:
            self._unstarted[key] = Unfinished(f"a worker process could not start ({error.strerror})")
            return
        with suppress(OSError):  # If it has died, `finished` says so.
            worker.connection.send(task)

    def finished(self, seconds: float) -> list[tuple[Hashable, Any]]:
        """The tasks that end within this time, each with its outcome."""
        if self._unstarted:
            return [self._unstarted.popitem()]
        ready = wait([worker.connection for worker in self._busy.values()], seconds)
        outcomes = []
        for key in [key for key, worker in self._busy.items() if worker.connection in ready]:
            try:
                outcome = self._busy[key].connection.recv()
            except (EOFError, OSError):
                outcome = DIED
            outcomes.append((key, outcome))
            if isinstance(outcome, Unfinished) and outcome in (DIED, OUT_OF_MEMORY):
                self.cancel(key)  # What filled its memory may still be there.
            else:
                self._idle.append(self._busy.pop(key))
        return outcomes

    def cancel(self, key: Hashable) -> None:
        if self._unstarted.pop(key, None) is None:
            self._busy[key].kill()
            del self._busy[key]

    def close(self) -> None:
        for worker in [*self._idle, *self._busy.values()]:
            worker.kill()
        self._idle, self._busy = [], {}

    def _free_worker(self) -> Worker:
        while self._idle:
            worker = self._idle.pop()
            if not wait([worker.connection], 0):
                return worker
            worker.kill()  # It died while idle, which must not count against the next task.
        return Worker(START_METHOD or safe_start_method())
