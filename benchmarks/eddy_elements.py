"""Time-harmonic finite elements on TEAM problems 15 and 7: `python -m benchmarks.eddy_elements [team15] [team7]`."""

import sys

import numpy as np

from benchmarks.eddy_scan import misfit
from benchmarks.measure import Measured, example, in_new_process, report, timed
from compare.results import Estimate
from compare.run import solve
from problem.case import Case


def team15() -> None:
    five = _solved(example("team15"))
    report("  time", f"{five.seconds:.0f} s", "600 s", five.seconds <= 600)
    report("  peak memory", f"{five.gigabytes:.1f} GB", "12 GB", five.gigabytes <= 12)
    _against_measurement(example("team15-measured"))


def team7() -> None:
    for name in ("team7", "team7-200hz"):
        _against_measurement(example(name))


def _against_measurement(case: Case) -> None:
    references = [output.reference for output in case.outputs.values() if output.reference]
    measured = np.concatenate([np.array(each.value) + 1j * np.array(each.imag) for each in references])
    error = misfit(np.concatenate([estimate.value for estimate in _solved(case).value]), measured)
    report("  misfit to the measurement, RMS over peak", f"{100 * error:.2f} %", "4 %", error <= 0.04)


def _solved(case: Case) -> Measured:
    run: Measured = in_new_process(timed, _estimates, case)
    bar, unknowns = max(e.relative_uncertainty for e in run.value), run.value[0].unknowns
    print(f"{case.title}: {unknowns:,} unknowns, {run.seconds:.0f} s, {run.gigabytes:.1f} GB")
    report("  error bar", f"{100 * bar:.2f} %", f"{100 * case.tolerance:g} %", bar <= case.tolerance)
    return run


def _estimates(case: Case) -> list[Estimate]:
    return [output.estimates["fem"] for output in solve(case, "fem").outputs.values()]


if __name__ == "__main__":
    for name in sys.argv[1:] or ["team15", "team7"]:
        {"team15": team15, "team7": team7}[name]()
