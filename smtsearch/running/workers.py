"""Local worker processes. Solvers and users' rules run only here, where they can be killed."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from typing import Any, TypeAlias

from smtsearch.core.errors import Disagreement, InputError, Rejected, Undecided

Task: TypeAlias = Callable[[], Any]
"""Something to call in a worker: a `partial` of a module-level function, so that it pickles."""

START_METHOD = "fork" if sys.platform == "linux" else "spawn"
_ALONE_SECONDS = 0.3  # A job this short gains nothing from a second worker.


@dataclass(frozen=True)
class Unfinished:
    """In place of the value of a task that did not finish. It proves nothing."""

    reason: str


@dataclass(frozen=True)
class Raised:
    """In place of the value of a task that found an error worth showing."""

    error: Exception


DIED = Unfinished("a worker process died")


class LocalPool:
    """Workers that start when they are needed. With no `size`, one at first and then one a core."""

    def __init__(self, size: int | None) -> None:
        self._size, self._started = size, time.monotonic()
        self._idle: list[_Worker] = []
        self._busy: dict[Hashable, _Worker] = {}

    def capacity(self) -> int:
        if self._size is not None:
            return self._size
        if time.monotonic() - self._started < _ALONE_SECONDS:
            return 1
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

    def start(self, key: Hashable, task: Task) -> None:
        worker = self._busy[key] = self._idle.pop() if self._idle else _Worker()
        with suppress(OSError):  # If it has died, `finished` says so.
            worker.connection.send(task)

    def finished(self, seconds: float) -> list[tuple[Hashable, Any]]:
        """The tasks that end within this time, each with its outcome."""
        ready = wait([worker.connection for worker in self._busy.values()], seconds)
        outcomes = []
        for key in [key for key, worker in self._busy.items() if worker.connection in ready]:
            try:
                outcomes.append((key, self._busy[key].connection.recv()))
                self._idle.append(self._busy.pop(key))
            except (EOFError, OSError):
                outcomes.append((key, DIED))
                self.cancel(key)
        return outcomes

    def cancel(self, key: Hashable) -> None:
        self._busy[key].kill()
        del self._busy[key]

    def close(self) -> None:
        for worker in [*self._idle, *self._busy.values()]:
            worker.kill()
        self._idle, self._busy = [], {}


class _Worker:
    def __init__(self) -> None:
        context: Any = multiprocessing.get_context(START_METHOD)
        self.connection, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(theirs,), daemon=True)
        # A daemon, such as a worker of the caller's own pool, may not have children in case it orphans
        # them. These end themselves when their parent does.
        caller = multiprocessing.current_process()
        was_daemon, caller.daemon = caller.daemon, False
        try:
            self._process.start()
        finally:
            caller.daemon = was_daemon
            theirs.close()

    def kill(self) -> None:
        with suppress(AttributeError, OSError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.join()
        self.connection.close()


def _serve(connection: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "setpgrp"):
        os.setpgrp()  # So that whatever a rule starts is killed with it, and Z3 never sees Ctrl-C.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.dup2(2, 1)  # What a rule prints must not end up among the results.
    sys.stdout = sys.stderr
    sys.set_int_max_str_digits(0)
    sys.setrecursionlimit(4000)  # Room for a formula that is a table of a thousand nested `where`s.
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            connection.send(_outcome(connection.recv()))


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    with suppress(AttributeError, OSError):
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(1)


def _outcome(task: Task) -> Any:
    try:
        return task()
    except (InputError, Disagreement, Rejected) as error:
        return Raised(error)
    except Undecided as error:
        return Unfinished(str(error))
    except MemoryError:
        return Unfinished("memory ran out")
    except Exception as error:
        return Unfinished(f"the search crashed ({type(error).__name__}: {error})")
