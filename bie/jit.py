"""numba kernels, compiled once per install and cached, with a notice while they compile."""

import logging
from collections.abc import Callable
from functools import partial
from typing import Any

import numba
from numba.core import event

from problem.threads import thread_count

# No `nnan` or `ninf`: the kernels rely on comparisons with infinity, and a NaN must reach our checks.
_FAST = {"reassoc", "contract", "arcp", "nsz", "afn"}
_compile = partial(numba.njit, cache=True, fastmath=_FAST, error_model="numpy", nogil=True)

kernel: Callable[[Callable[..., Any]], Any] = _compile()
inlined: Callable[[Callable[..., Any]], Any] = _compile(forceinline=True)
parallel: Callable[[Callable[..., Any]], Any] = _compile(parallel=True)
prange: Any = numba.prange


class _Notice(event.Listener):
    """In a read-only install numba caches in the user's cache folder, so this shows once there too."""

    shown = False

    def on_start(self, compilation: event.Event) -> None:
        if not self.shown:
            self.shown = True
            logging.getLogger("fluxcheck").info("compiling kernels; this happens once per install")

    def on_end(self, compilation: event.Event) -> None:
        pass


event.register("numba:compile", _Notice())
numba.set_num_threads(min(thread_count(), numba.config.NUMBA_NUM_THREADS))  # type: ignore[attr-defined]
