"""Time-harmonic finite elements on TEAM problems 15 and 7: `python -m benchmarks.eddy_elements [team15] [team7]`."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.eddy_scan import measured_scan, misfit
from benchmarks.measure import Measured, example, in_new_process, report, timed
from compare.results import Estimate
from compare.run import solve
from problem.case import Case
from problem.schema import Array


def team15() -> None:
    five = _solved("TEAM 15, 5 positions", example("team15"))
    report("  time", f"{five.seconds:.0f} s", "600 s", five.seconds <= 600)
    report("  peak memory", f"{five.gigabytes:.1f} GB", "12 GB", five.gigabytes <= 12)

    scan, measured = measured_scan()
    _report_misfit(_solved(f"TEAM 15, {len(measured)} positions", scan), measured)


def team7() -> None:
    table = pd.read_csv(Path(__file__).parent / "measured" / "team7_bz.csv")
    for frequency in (50, 200):
        run = _solved(f"TEAM 7, {frequency} Hz", example("team7").replace(frequency=frequency))
        gauss = table[f"Bz_G_{frequency}Hz_wt0"] - 1j * table[f"Bz_G_{frequency}Hz_wt90"]
        _report_misfit(run, 1e-4 * gauss.to_numpy())


def _solved(label: str, case: Case) -> Measured:
    run: Measured = in_new_process(timed, _estimates, case)
    bar, unknowns = max(e.relative_uncertainty for e in run.value), run.value[0].unknowns
    print(f"{label}: {unknowns:,} unknowns, {run.seconds:.0f} s, {run.gigabytes:.1f} GB")
    report("  error bar", f"{100 * bar:.2f} %", f"{100 * case.tolerance:g} %", bar <= case.tolerance)
    return run


def _estimates(case: Case) -> list[Estimate]:
    return [output.estimates["fem"] for output in solve(case, "fem").outputs.values()]


def _report_misfit(run: Measured, measured: Array) -> None:
    error = misfit(np.concatenate([estimate.value for estimate in run.value]), measured)
    report("  misfit to the measurement, RMS over peak", f"{100 * error:.2f} %", "4 %", error <= 0.04)


if __name__ == "__main__":
    for name in sys.argv[1:] or ["team15", "team7"]:
        {"team15": team15, "team7": team7}[name]()
