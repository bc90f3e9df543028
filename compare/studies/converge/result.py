"""What an order study found."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from compare.order import Trend
from compare.presentable import Presentable
from compare.results import FORMAT, Estimate, OutputResult, reference_of
from problem.case import Case
from problem.schema import Array


@dataclass(frozen=True)
class Step:
    """One mesh of the study. `trend` is of it and the two before; `error` is relative to the largest value."""

    mesh: int
    spacing: float
    unknowns: int
    values: Array
    error: float | None
    trend: Trend | None


@dataclass(frozen=True, repr=False)
class Convergence(Presentable):
    """`study["flux"]["bie"].observed_order` reads one answer. An estimate's values are the finest mesh's."""

    case: Case
    outputs: dict[str, OutputResult]
    notices: tuple[str, ...] = ()
    reused: int = 0

    def __getitem__(self, output: str) -> OutputResult:
        return self.outputs[output]

    @property
    def solvers(self) -> list[str]:
        return list(next(iter(self.outputs.values())).estimates)

    @property
    def exit_status(self) -> int:
        """3 if a solver stopped short of the levels that were asked for."""
        return 3 if any(e.reason for o in self.outputs.values() for e in o.estimates.values()) else 0

    def limit(self, output: str, solver: str) -> tuple[str, Array]:
        """What errors are measured from, and its name: the case's reference, if it has one."""
        if reference := reference_of(self.case.outputs[output]):
            return "the reference", reference.value
        trend = self[output][solver].trend
        if trend and trend.extrapolated is not None and not trend.oscillates:
            return "the extrapolated value", trend.extrapolated
        return "the finest mesh", self[output][solver].value

    def steps(self, output: str, solver: str) -> list[Step]:
        estimate, (_, limit) = self[output][solver], self.limit(output, solver)
        scale = float(abs(limit).max(initial=0))
        own_mesh = len(estimate.levels) if limit is estimate.value else None  # it has no error against itself
        return [
            Step(
                mesh,
                level.spacing,
                level.unknowns,
                level.values,
                float(abs(level.values - limit).max()) / scale if scale and mesh != own_mesh else None,
                replace(estimate, levels=estimate.levels[:mesh]).trend,
            )
            for mesh, level in enumerate(estimate.levels, 1)
        ]

    def to_json(self) -> dict[str, Any]:
        outputs = {
            name: {"unit": output.unit} | {solver: self._entry(name, solver) for solver in output.estimates}
            for name, output in self.outputs.items()
        }
        head = {"format": FORMAT, "title": self.case.title, "solvers": self.solvers, "reused": self.reused}
        return head | {"notices": list(self.notices), "outputs": outputs}

    def _entry(self, output: str, solver: str) -> dict[str, Any]:
        estimate: Estimate = self[output][solver]
        entry = estimate.to_json() | _trend_json(estimate.trend)
        for level, step in zip(entry["levels"], self.steps(output, solver), strict=True):
            level.update(_trend_json(step.trend), error=step.error)
        return entry


def _trend_json(trend: Trend | None) -> dict[str, Any]:
    limit = trend.extrapolated if trend else None
    return {
        "observed_order": trend and trend.order,
        "oscillates": trend and trend.oscillates,
        "gci": trend and trend.index,
        "extrapolated": None if limit is None else limit.real.tolist(),
        **({"extrapolated_imag": limit.imag.tolist()} if limit is not None and np.iscomplexobj(limit) else {}),
    }
