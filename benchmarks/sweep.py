"""A sweep of 20 checks on one single-threaded worker, and on two. Run it with two idle cores."""

import os
import tempfile
from typing import Any

import numpy as np

from benchmarks.measure import example, report, timed
from compare.cache import FOLDER_VARIABLE
from fluxcheck import sweep

LENGTHS = np.linspace(1, 2.9, 20)


def sweep_on(workers: int, lengths: Any) -> Any:
    return sweep(example("cube"), {"bodies.core.size[0]": lengths}, workers=workers, fresh=True)


def main() -> None:
    os.environ["OMP_NUM_THREADS"] = "1"  # each worker takes its share of this, and at least one thread
    with tempfile.TemporaryDirectory() as scratch:
        os.environ[FOLDER_VARIABLE] = scratch
        sweep_on(1, LENGTHS[:1])  # compiles the kernels
        one, two = (timed(sweep_on, workers, LENGTHS) for workers in (1, 2))
    assert set(one.value.verdict) == {"agree"}
    np.testing.assert_allclose(two.value.value, one.value.value, rtol=1e-7)
    ratio = one.seconds / two.seconds
    label = f"20 checks: one worker {one.seconds:.1f} s, two {two.seconds:.1f} s, start-up included"
    report(label, f"{ratio:.2f} times as fast", "1.7", ratio >= 1.7)


if __name__ == "__main__":
    main()
