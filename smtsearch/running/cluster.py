"""The same tasks on a Dask cluster whose workers have smtsearch installed. Rule files travel as text."""

from __future__ import annotations

import pickle
from collections.abc import Hashable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

from smtsearch.core.errors import InputError
from smtsearch.running.workers import DIED, LocalPool, Task

_CONNECT_SECONDS = 10


class ClusterPool:
    """Has the methods of `LocalPool`."""

    def __init__(self, address: str, size: int | None, seconds: float | None) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs Dask. Install smtsearch with its `cluster` extra.") from None
        try:
            patience = min(_CONNECT_SECONDS, max(seconds or _CONNECT_SECONDS, 0.5))
            self._client = Client(address, timeout=patience, set_as_default=False)
        except (OSError, ValueError, TypeError):
            raise InputError(
                f"No Dask scheduler answers at {address}. Check the address, or run `dask scheduler`."
            ) from None
        self._size = size or max(2, 2 * sum(self._client.nthreads().values()))
        self._futures: dict[Hashable, Any] = {}
        self._ended: SimpleQueue[tuple[Hashable, Any]] = SimpleQueue()

    def capacity(self) -> int:
        return self._size

    def start(self, key: Hashable, task: Task) -> None:
        future = self._futures[key] = self._client.submit(_run, pickle.dumps(task), pure=False)
        future.add_done_callback(lambda ended: self._ended.put((key, ended)))

    def finished(self, seconds: float) -> list[tuple[Hashable, Any]]:
        try:
            key, future = self._ended.get(timeout=seconds)
        except Empty:
            return []
        if key not in self._futures or self._futures[key] is not future:
            return []
        del self._futures[key]
        with suppress(Exception):
            if future.status == "finished":
                return [(key, pickle.loads(future.result(timeout=_CONNECT_SECONDS)))]
        return [(key, DIED)]

    def cancel(self, key: Hashable) -> None:
        with suppress(Exception):  # The scheduler may be gone.
            self._futures.pop(key).cancel()

    def close(self) -> None:
        self._client.close(timeout=2)


def _run(task: bytes) -> bytes:
    """Dask cannot interrupt a thread, so run the task in a child process and kill that on cancellation."""
    from distributed import get_worker

    worker, pool = get_worker(), LocalPool(1)
    state = worker.state.tasks[worker.get_current_task()]
    try:
        pool.start(None, pickle.loads(task))
        while state.state != "cancelled" and worker.status.name in ("running", "paused"):
            for _, outcome in pool.finished(0.2):
                return pickle.dumps(outcome)
        return pickle.dumps(DIED)
    finally:
        pool.close()
