"""Calls made in a helper process, which can be stopped at any moment and whose crash harms nobody.

The helper is a new interpreter: it neither forks the caller nor imports its main script. It is kept for the next
call, and ends when the pipe from its parent closes, however the parent ends.
"""

import atexit
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import cloudpickle

from fluxnumerics.deadline import require_time
from fluxnumerics.errors import Crashed
from fluxnumerics.memory import helper_processes, require_memory, resident_memory
from fluxnumerics.serving import receive, send

T = TypeVar("T")
POLL_SECONDS = 0.05
KEPT_BYTES = 500_000_000  # a helper that holds more after a call is ended, to give it back
_PROGRAM = "import sys; sys.path[:] = sys.argv[1:]; from fluxnumerics.serving import serve; serve()"
_SETTINGS = {"OPENBLAS_NUM_THREADS": "1", "PYDANTIC_DISABLE_PLUGINS": "1"}  # both shorten its start


def in_helper(function: Callable[..., T], *arguments: Any, fresh: bool = False) -> T:
    """What `function(*arguments)` returns or raises. The time and memory limits hold, and so does Ctrl-C.

    A `fresh` helper serves this call alone. If the helper dies, `Crashed` is raised.
    """
    require_time()
    request = pickle.dumps((_search_path(), cloudpickle.dumps((function, arguments))))
    helper = (None if fresh else _take_idle()) or _Helper()
    try:
        reply = helper.exchange(request)
    except BaseException:
        helper.stop()
        raise
    if fresh or _idle or resident_memory(helper.process.pid) > KEPT_BYTES:
        helper.stop()
    else:
        _idle.append(helper)
    value, error = pickle.loads(reply)
    if error is not None:
        raise error
    return value


class _Helper:
    def __init__(self) -> None:
        command, pipe = [sys.executable, "-P", "-c", _PROGRAM, *_search_path()], subprocess.PIPE
        try:
            # In a session of its own, so that Ctrl-C at an idle prompt does not reach it.
            self.process = subprocess.Popen(
                command, 0, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=os.environ | _SETTINGS,
                start_new_session=True,
            )  # fmt: skip
        except OSError as error:
            raise Crashed(f"could not be started: {error.strerror}") from None
        _alive.add(self)
        helper_processes.add(self.process.pid)

    def exchange(self, request: bytes) -> bytearray:
        """A thread does the waiting, because not every system can poll a pipe."""
        replies: queue.SimpleQueue[bytearray | None] = queue.SimpleQueue()

        def talk() -> None:
            try:
                send(self.process.stdin, request)
                replies.put(receive(self.process.stdout))
            except (OSError, EOFError, ValueError, MemoryError):
                replies.put(None)

        threading.Thread(target=talk, daemon=True).start()
        while True:
            try:
                reply = replies.get(timeout=POLL_SECONDS)
            except queue.Empty:
                require_time()
                require_memory()
                continue
            if reply is None:
                raise Crashed(f"crashed ({self._ending()})")
            return reply

    def _ending(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            status = self.process.wait(1)
            return f"exit status {status}" if status >= 0 else (signal.strsignal(-status) or "")
        return "no answer"

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()
        self.release()

    def release(self) -> None:
        _alive.discard(self)
        helper_processes.discard(self.process.pid)
        for pipe in filter(None, (self.process.stdin, self.process.stdout)):
            pipe.close()


_alive: set[_Helper] = set()
_idle: list[_Helper] = []


def _take_idle() -> _Helper | None:
    with suppress(IndexError):
        while (helper := _idle.pop()).process.poll() is not None:
            helper.release()  # something killed it while it was idle
        return helper
    return None


def _search_path() -> list[str]:
    with suppress(OSError):  # the working folder may be gone
        return [str(Path(folder).absolute()) for folder in sys.path]
    return [str(folder) for folder in sys.path if Path(folder).is_absolute()]


@atexit.register
def stop_helpers() -> None:
    _idle.clear()
    for helper in list(_alive):
        helper.stop()


def _disown() -> None:
    """A forked child must not talk to its parent's helpers, nor keep them alive by holding their pipes."""
    _idle.clear()
    for helper in list(_alive):
        helper.process.returncode = 0
        helper.release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown)
