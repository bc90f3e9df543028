"""Eddy currents by integral equations: `python -m benchmarks.eddy_scan [team15] [slot] [sphere]`."""

import sys

import numpy as np

from benchmarks.measure import example, report, timed
from bie.solver import solver
from compare.run import check, solve
from problem.case import Case
from problem.schema import Array


def measured_scan() -> tuple[Case, Array]:
    """TEAM 15 at all its measured positions, and the measured signal in ohms."""
    case = example("team15-measured")
    reference = case.outputs["signal"].reference
    assert reference is not None
    return case, np.array(reference.value) + 1j * np.array(reference.imag)


def misfit(found: Array, measured: Array) -> float:
    """Root mean square, over the peak."""
    return float(np.sqrt(np.mean(abs(found - measured) ** 2)) / abs(measured).max())


def team15() -> None:
    case, measured = measured_scan()
    run = timed(solve, case, "bie", repeats=2)
    found = run.value["signal"]["bie"]
    bar, error = found.relative_uncertainty, misfit(found.value, measured)
    print(f"TEAM 15, {len(measured)} positions: {found.unknowns:,} unknowns, {run.gigabytes:.1f} GB")
    report("  time, all levels", f"{run.seconds:.1f} s", "10 s", run.seconds <= 10)
    report("  error bar", f"{100 * bar:.2f} %", f"{100 * case.tolerance:g} %", bar <= case.tolerance)
    report("  misfit to the measurement, RMS over peak", f"{100 * error:.2f} %", "4 %", error <= 0.04)
    for name, part in (("inductance", np.imag), ("resistance", np.real)):
        print(f"  the same in {name} alone: {100 * misfit(part(found.value), part(measured)):.1f} %")


def slot() -> None:
    for frequency in (100, 1000):
        case = example("steel-slot-ac").replace(frequency=frequency)
        outputs = check(case).outputs
        for name, output in outputs.items():
            label = f"steel slot, {frequency} Hz, {name}: bie against fem"
            report(label, f"{100 * (output.discrepancy or 0):.2f} %", "5 %", output.verdict == "agree")
            for side, found in output.estimates.items():
                bar = 100 * found.relative_uncertainty
                print(f"  {side}: error bar {bar:.1f} %, {found.unknowns:,} unknowns, {found.seconds:.0f} s")
        for level in range(4):  # the next would pass the dense limit
            _report_errors("ac-averaged", case, level, {name: output["fem"].value for name, output in outputs.items()})


def sphere() -> None:
    """Its radius is 5 mm, and the skin depth at 1 kHz is 0.36 mm."""
    for frequency in (10, 1e3, 1e5):
        case = example("steel-sphere-ac").replace(frequency=frequency)
        print(f"steel sphere, {frequency:g} Hz")
        rigorous = solve(case, tolerance=1e-3)["magnetization"]["bie"].value
        for method in ("ac-collocation", "ac-averaged"):
            _report_errors(method, case, 4, {"magnetization": rigorous})


def _report_errors(method: str, case: Case, level: int, expected: dict[str, Array]) -> None:
    solution = solver(method).solve(case, level)
    for name, true in expected.items():
        error = abs(solution.evaluate(case.outputs[name]).values - true).max() / abs(true).max()
        print(f"  {method}, {name}: off by {100 * error:.2f} % with {solution.unknowns:,} unknowns", flush=True)


if __name__ == "__main__":
    for name in sys.argv[1:] or ["team15"]:
        {"team15": team15, "slot": slot, "sphere": sphere}[name]()
