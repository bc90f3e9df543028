"""Baselines as tests, for pytest or any runner that knows `AssertionError`."""

from collections.abc import Sequence
from pathlib import Path

from compare.baseline.check import check_baseline
from compare.baseline.folder import entry_paths
from compare.budget import Budget
from compare.run import DEFAULT_BUDGET
from compare.solvers import SolverChoice


def baseline_cases(folder: str | Path) -> list[str]:
    """The names of the stored cases, to parametrise a test with."""
    return [path.stem for path in entry_paths(Path(folder))]


def assert_baseline(
    folder: str | Path,
    *cases: str,
    solvers: SolverChoice | Sequence[SolverChoice] = (),
    budget: Budget = DEFAULT_BUDGET,
) -> None:
    """Fail unless these cases, or all, are unchanged. They are solved in this process, so patches apply."""
    __tracebackhide__ = True
    if changes := check_baseline(folder, cases, solvers, budget=budget, workers=0).changes:
        raise AssertionError("\n".join(map(str, changes)))
