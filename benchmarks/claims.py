"""A section's claims from a cold cache, and again from the warm one: `python -m benchmarks.claims [SECTION]`."""

import os
import resource
import subprocess
import sys
import time
from tempfile import TemporaryDirectory

from benchmarks.measure import report
from compare.cache import FOLDER_VARIABLE

COLD_MINUTES = 15


def run(arguments: list[str], cache: str) -> tuple[float, float]:
    """Wall and CPU seconds of the command with its workers."""
    before, start = os.times(), time.perf_counter()
    command = [sys.executable, "-m", "fluxcheck", "claims", *arguments]
    subprocess.run(command, env=os.environ | {FOLDER_VARIABLE: cache}, check=True)
    return time.perf_counter() - start, sum(os.times()[2:4]) - sum(before[2:4])


def main() -> None:
    arguments = sys.argv[1:] or ["linear"]
    with TemporaryDirectory() as cache:
        cold, warm = run(arguments, cache), run(arguments, cache)
    figure = f"{cold[0] / 60:.1f} min ({cold[1] / 60:.1f} CPU)"
    report(f"claims {arguments[0]}, cold cache", figure, f"{COLD_MINUTES} min", cold[0] <= 60 * COLD_MINUTES)
    report("the same, warm", f"{warm[0]:.0f} s ({warm[1]:.0f} CPU)", "a tenth of cold", warm[0] <= cold[0] / 10)
    print(f"largest process: {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e6:.1f} GB")


if __name__ == "__main__":
    main()
