"""How one solver's answer for one output has moved since it was stored."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from compare.refinement import SPENT
from compare.report.wording import percent, with_bar
from compare.results import Estimate, relative, scale_of

Status = Literal["unchanged", "drifted", "failed", "inconclusive"]
NOISE = 1e-7  # relative; another thread count changes where iterations stop. Our choice


@dataclass(frozen=True)
class Drift:
    """`shift` is relative to the output's largest magnitude, and `bars` is in stored error bars.

    `heading` says whether it went "towards" or "away from" the stored answer of the solver `other`.
    """

    case: str
    output: str
    solver: str
    status: Status
    shift: float | None = None
    bars: float | None = None
    heading: str = ""
    other: str = ""
    stored: str = ""
    now: str = ""
    reason: str = ""

    @property
    def movement(self) -> str:
        if self.shift is None:
            return self.reason
        if self.shift <= NOISE:
            return self.reason or "did not move"
        words = [f"moved by {percent(self.shift)}"]
        if self.bars:
            words.append(f"{self.bars:{',.0f' if self.bars >= 10 else '.2g'}} times its error bar")
        words += [f"{self.heading} {self.other}"] if self.heading else []
        return ", ".join(words) + (f"; {self.reason}" if self.reason else "")

    def __str__(self) -> str:
        values = f" (from {self.stored} to {self.now})" if self.now else ""
        return f"{self.case}: {self.output} of {self.solver}: {self.status}: {self.movement}{values}"

    def to_json(self) -> dict[str, Any]:
        keys = ("status", "shift", "bars", "heading", "other", "reason")
        return {key: value for key in keys if (value := getattr(self, key)) not in (None, "", np.inf)}


def drift_of(
    case: str, output: str, solver: str, stored: dict[str, Estimate], now: Estimate, tolerance: float
) -> Drift:
    """It has drifted if an entry moved by more than its stored error bar, or by more than the tolerance."""
    old = stored[solver]
    out_of_budget = now.reason.startswith(SPENT)
    if not now.value.size:
        return Drift(case, output, solver, "inconclusive" if out_of_budget else "failed", reason=now.reason)
    scale = scale_of(old, now)
    moved = abs(now.value - old.value)
    allowed = np.minimum(old.uncertainty, tolerance * scale) + NOISE * scale
    is_coarser = len(now.levels) < len(old.levels) and now.levels[-1].spacing > 0
    if is_coarser:  # the missing refinement may explain the shift
        allowed = allowed + now.uncertainty
    fell_short = is_coarser or (now.relative_uncertainty > tolerance and not old.reason)
    status: Status = "unchanged"
    if (moved > allowed).any():
        status = "drifted"
    elif fell_short:
        status = "inconclusive" if out_of_budget else "failed"
    worst = int((moved / np.maximum(allowed, np.finfo(float).tiny)).argmax()) if scale else 0
    bar = max(old.uncertainty[worst], NOISE * scale)
    other = next((name for name in stored if name != solver), "")
    heading = ""
    if other and moved[worst] > NOISE * scale:
        before, after = (abs(estimate.value[worst] - stored[other].value[worst]) for estimate in (old, now))
        heading = "towards" if after < before else "away from"
    was, became = (with_bar(estimate.value[worst], estimate.uncertainty[worst]) for estimate in (old, now))
    bars = float(moved[worst] / bar) if 0 < bar < np.inf else None
    reason = now.reason if fell_short else ""
    return Drift(case, output, solver, status, relative(moved, scale), bars, heading, other, was, became, reason)
