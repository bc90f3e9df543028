"""How many threads a solve may use."""

import os


def thread_count() -> int:
    """`OMP_NUM_THREADS` if it is set, else every core that this process may run on."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    asked = os.environ.get("OMP_NUM_THREADS", "")
    return min(int(asked), cores) if asked.isdigit() and int(asked) > 0 else cores
