"""python -m benchmarks.peers [CASE...] [--out DIR] [--seconds S]; needs the `peers` extra.

Our times add up every level so far. A peer's time is that of one solve, with settings chosen after the fact.
"""

import argparse
from collections.abc import Iterator
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from benchmarks.measure import in_new_process, report
from benchmarks.peers.cases import CASES, truth
from benchmarks.peers.ladders import SOLVERS, climb, ladders

TARGET = 1e-3  # the relative error to compare at


def measure(name: str, seconds: float) -> Iterator[tuple[str, str, str, float, float, float]]:
    case = CASES[name]()
    reference = in_new_process(truth, case)  # a child's peak memory starts from its parent's
    for solver in SOLVERS:
        for settings in ladders(solver, case):
            try:
                runs = in_new_process(climb, solver, name, settings, reference, seconds)
            except BrokenProcessPool:
                print(f"{solver} crashed on {name} with {settings}")
                continue
            yield from ((name, solver, settings, abs(r.value / reference - 1), r.seconds, r.gigabytes) for r in runs)


def best(runs: pd.DataFrame, error: float = TARGET) -> pd.Series:
    """The quickest run from which its ladder stays within the error; failing that, the most accurate."""
    lasting = runs[::-1].groupby("settings").error.cummax()[::-1]
    within = runs[lasting <= error]
    return runs.loc[within.seconds.idxmin() if len(within) else lasting.idxmin()]


def summarise(name: str, runs: pd.DataFrame) -> None:
    by_solver = dict(list(runs.groupby("solver", sort=False)))
    quickest = {solver: best(own) for solver, own in by_solver.items()}
    for solver, run in quickest.items():
        print(f"{name:<15} {solver:<9} {run.error:8.3%} {run.seconds:8.3f} s {run.gigabytes:5.2f} GB  {run.settings}")
    for peer, target in (("magpylib", 30), ("NGSolve", 10)) if name in ("cube", "ribbon") else ():
        ratio = quickest[peer].seconds / quickest["bie"].seconds
        report(f"{name}: bie's speed over {peer}'s", f"{ratio:.1f} times", str(target), ratio >= target)
    ratio = quickest["fem"].seconds / best(by_solver["NGSolve"], quickest["fem"].error).seconds
    report(f"{name}: fem's time over NGSolve's at fem's error", f"{ratio:.1f} times", "2 at most", ratio <= 2)


def plot(table: pd.DataFrame, path: Path) -> None:
    cases = table.groupby("case", sort=False)
    figure = Figure(figsize=(2.7 * len(cases) + 0.6, 3.6), layout="constrained")
    for axes, (name, runs) in zip(figure.subplots(1, len(cases), sharey=True, squeeze=False)[0], cases, strict=True):
        for (solver, _), ladder in runs.groupby(["solver", "settings"], sort=False):
            axes.loglog(ladder.seconds, 100 * ladder.error, "o-", ms=3, color=f"C{SOLVERS.index(solver)}", label=solver)
        axes.axhline(100 * TARGET, color="grey", linestyle=":")
        axes.set(title=name, xlabel="seconds", ylim=(2e-3, 50))
    figure.axes[0].set_ylabel("error, %")
    lines = {line.get_label(): line for axes in figure.axes for line in axes.lines if line.get_label() in SOLVERS}
    figure.legend(lines.values(), lines.keys(), loc="outside upper center", ncols=4, frameon=False)
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"of {', '.join(CASES)}")
    parser.add_argument("--out", type=Path, default=Path("out"))
    parser.add_argument("--seconds", type=float, default=6.0, help="about the longest single solve")
    options = parser.parse_args()
    columns, tables = ["case", "solver", "settings", "error", "seconds", "gigabytes"], []
    for name in options.cases or CASES:
        tables.append(pd.DataFrame(measure(name, options.seconds), columns=columns))
        summarise(name, tables[-1])
    options.out.mkdir(parents=True, exist_ok=True)
    table = pd.concat(tables, ignore_index=True)
    table.to_csv(options.out / "peers.csv", index=False)
    plot(table, options.out / "peers.png")


if __name__ == "__main__":
    main()
