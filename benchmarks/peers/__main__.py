"""python -m benchmarks.peers [CASE...] [--out DIR] [--seconds S]; needs the `peers` extra.

Our times add up every level so far. A peer's time is that of one solve, with settings chosen after the fact.
"""

import argparse
from collections.abc import Callable, Iterator
from concurrent.futures.process import BrokenProcessPool
from importlib import import_module
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

import fluxcheck as fc
from benchmarks.measure import Measured, in_new_process, report, timed
from benchmarks.peers.cases import CASES, truth
from compare.refinement import Refinement
from compare.solvers import find_solver

PEERS = {"NGSolve": "benchmarks.peers.with_ngsolve", "magpylib": "benchmarks.peers.with_magpylib"}
SOLVERS = ("bie", "fem", *PEERS)
TARGET, ENOUGH = 1e-3, 2e-4  # relative errors: to compare at, and to stop at
Ladder = list[Callable[[], float]]


def ladders(solver: str, case: fc.Case) -> dict[str, Ladder]:
    """Ever finer ways to solve the case."""
    if solver in PEERS:
        return import_module(PEERS[solver]).ladders(case)

    def refined(levels: int) -> float:
        run = Refinement(case, find_solver(solver), fc.Budget())
        if not all(run.refine() for _ in range(levels)):
            raise MemoryError(run.stopped)
        return float(run.estimates["value"].value[0])

    return {"levels": [lambda levels=levels: refined(levels) for levels in range(1, 9)]}


def climb(solver: str, name: str, settings: str, reference: float, seconds: float) -> list[Measured]:
    """Up the ladder, until the next step would take too long."""
    runs, steps = [], ladders(solver, CASES[name]())[settings]
    for index, step in enumerate(steps):
        try:
            run = timed(step)
        except MemoryError:
            break
        if run.seconds < 0.5 or (index == 0 and run.seconds < 5):  # the first call also loads code
            run = timed(step, repeats=3)
        runs.append(run)
        if 4 * run.seconds > seconds or all(abs(last.value / reference - 1) < ENOUGH for last in runs[-2:]):
            break
    return runs


def measure(name: str, seconds: float) -> Iterator[tuple[str, str, str, float, float, float]]:
    case = CASES[name]()
    reference = truth(case)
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
    parser.add_argument("--seconds", type=float, default=20.0, help="about the longest single solve")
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
