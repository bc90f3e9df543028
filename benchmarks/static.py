"""Start-up, the ribbon core, and a probe's scan: python -m benchmarks.static"""

import subprocess
import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import fluxcheck as fc
from benchmarks.measure import EXAMPLES, Measured, example, in_new_process, report, timed

POSITIONS, SAMPLED = 200, 2


def start_up() -> None:
    """The fault is one that only the last checks of a case find."""
    with TemporaryDirectory() as folder:
        bad = Path(folder, "bad.toml")
        bad.write_text((EXAMPLES / "cube.toml").read_text().replace('body = "core"', 'body = "cor"'))
        for label, arguments, status in (("--help", ["--help"], 0), ("a bad-input message", ["check", bad], 2)):
            command = partial(subprocess.run, [sys.executable, "-m", "fluxcheck", *arguments], capture_output=True)
            run = timed(command, repeats=5)
            assert run.value.returncode == status
            report(label, f"{run.seconds:.2f} s", "0.5 s", run.seconds <= 0.5)


def ribbon_by_bie() -> None:
    case = example("ribbon-core")
    output = case.outputs["magnetization"]
    run = timed(fc.solve, case.replace(outputs={"m": output}, tolerance=0.001), repeats=5)
    estimate = run.value["m"]["bie"]
    assert output.reference
    error = abs(estimate.value[0] / output.reference.value[0] - 1)
    label = f"ribbon's mean M by bie: bar {estimate.relative_uncertainty:.3%}, error {error:.3%}"
    report(label, f"{run.seconds:.2f} s", "0.3 s", run.seconds <= 0.3 and error <= 0.001)


def ribbon_check() -> Measured:
    return timed(lambda: fc.check(example("ribbon-core"), tolerance=0.01).verdict, repeats=2)


def scan() -> None:
    """The core of `rod-scan`, moved along its own length across the slot, to the example's 2 %."""
    case = example("rod-scan")

    def at(places: np.ndarray) -> fc.Case:
        offsets = tuple((float(x), 0.0, 0.0) for x in places)
        return case.replace(
            outputs={"signal": case.outputs["signal"].model_copy(update={"offsets": offsets, "reference": None})}
        )

    def solved(places: np.ndarray, solver: str) -> float:
        run = timed(fc.solve, at(places), solver)
        bar = run.value["signal"][solver].relative_uncertainty
        print(f"  {solver}, {len(places)} positions: {run.seconds:.1f} s, bar {bar:.2%}", flush=True)
        assert bar <= case.tolerance
        return run.seconds

    places = np.linspace(-4, 4, POSITIONS)
    fc.solve(at(places[:1]), method="reciprocity", tolerance=0.5, budget=fc.Budget(seconds=1e-3))  # loads the kernels
    one, whole = solved(np.array([0.25]), "bie"), solved(places, "bie")
    report(f"{POSITIONS} positions against one", f"{whole / one:.1f} times", "3 at most", whole <= 3 * one)
    ratio = solved(np.array([0.0, 0.25]), "fem") / SAMPLED * POSITIONS / whole
    report(f"fem, scaled from {SAMPLED} positions, against the scan", f"{ratio:.0f} times", "100", ratio >= 100)


if __name__ == "__main__":
    start_up()
    ribbon_by_bie()
    checked = in_new_process(ribbon_check)
    met = checked.value == "agree" and checked.seconds <= 10 and checked.gigabytes <= 1
    report("check of the ribbon to 1 %", f"{checked.seconds:.1f} s, {checked.gigabytes:.2f} GB", "10 s, 1 GB", met)
    scan()
