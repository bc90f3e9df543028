"""Sweeps of 20 checks on one single-threaded worker, and on two. Run it with two idle cores."""

import os
import tempfile
from typing import Any

import numpy as np

from benchmarks.measure import example, report, timed
from compare.cache import FOLDER_VARIABLE
from fluxcheck import sweep

LENGTHS = {"cube": np.linspace(1, 2.9, 20), "ribbon-core-soft": np.linspace(4, 5.9, 20)}


def sweep_on(workers: int, name: str, lengths: Any) -> Any:
    return sweep(example(name), {"bodies.core.size[0]": lengths}, workers=workers, fresh=True)


def compare_workers(name: str, lengths: Any) -> None:
    sweep_on(1, name, lengths[:1])  # compiles the kernels
    one, two = (timed(sweep_on, workers, name, lengths) for workers in (1, 2))
    assert set(one.value.verdict) == {"agree"}
    np.testing.assert_allclose(two.value.value, one.value.value, rtol=1e-7)
    ratio = one.seconds / two.seconds
    label = f"{name}: one worker {one.seconds:.1f} s, two {two.seconds:.1f} s, with start-up"
    report(label, f"{ratio:.2f} times as fast", "1.7", ratio >= 1.7)


def main() -> None:
    os.environ["OMP_NUM_THREADS"] = "1"  # each worker takes its share of this, and at least one thread
    with tempfile.TemporaryDirectory() as scratch:
        os.environ[FOLDER_VARIABLE] = scratch
        for name, lengths in LENGTHS.items():
            compare_workers(name, lengths)


if __name__ == "__main__":
    main()
