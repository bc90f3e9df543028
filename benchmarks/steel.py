"""Saturating steel: the bar checked to 1 %, and TEAM 13 by each solver against its measurement."""

import numpy as np

from benchmarks.measure import Measured, example, in_new_process, report, timed
from compare.budget import Budget
from compare.run import check, solve
from problem.schema import Array

UNHURRIED = Budget(seconds=3600)  # so that a slow run is measured, and not cut short


def team13(solver: str) -> Measured:
    return timed(lambda: solve(example("team13"), solver, budget=UNHURRIED))


def rms(values: Array, reference: Array) -> float:
    """The root mean square of the relative differences, section by section."""
    return float(np.sqrt(np.mean((values / reference - 1) ** 2)))


def main() -> None:
    bar = timed(check, example("saturating-bar"), repeats=2)
    met = bar.value.verdict == "agree" and bar.seconds <= 60
    report("saturating bar, check to 1 %", f"{bar.value.verdict}, {bar.seconds:.1f} s", "60 s", met)

    outputs = example("team13").outputs
    measured = {name: np.array(output.reference.value) for name, output in outputs.items() if output.reference}
    columns = {"measured": np.concatenate(list(measured.values()))}
    for solver in ("bie", "fem"):
        run = in_new_process(team13, solver)
        estimates = [run.value[name][solver] for name in measured]
        columns[solver] = np.concatenate([estimate.value for estimate in estimates])
        error_bar = max(estimate.relative_uncertainty for estimate in estimates)
        label = f"TEAM 13, {solver}: {estimates[0].unknowns:,} unknowns, error bar {error_bar:.2%}"
        met = run.value.exit_status == 0 and run.seconds <= 600 and run.gigabytes <= 8
        report(label, f"{run.seconds:.0f} s, {run.gigabytes:.1f} GB", "600 s, 8 GB", met)
    for first, second, limit in (("bie", "measured", 0.05), ("fem", "measured", 0.05), ("bie", "fem", 0.02)):
        misfit = rms(columns[first], columns[second])
        report(f"TEAM 13, {first} against {second}", f"{misfit:.2%} RMS", f"{limit:.0%}", misfit <= limit)

    print(f"\n{'mean B, T':<24}" + "".join(f"{name:>10}" for name in columns))
    sections = [f"{name} x={x:g} z={z:g}" for name in measured for x, _, z in outputs[name].positions]
    for section, row in zip(sections, np.transpose(list(columns.values())), strict=True):
        print(f"{section:<24}" + "".join(f"{value:10.3f}" for value in row))


if __name__ == "__main__":
    main()
