"""Two estimates and a tolerance make a verdict."""

from collections.abc import Iterable

import numpy as np

from compare.results import Estimate, OutputResult, Verdict, relative, scale_of


def judge(unit: str, estimates: dict[str, Estimate], tolerance: float) -> OutputResult:
    """Compare two solvers' estimates of one output."""
    first, second = estimates.values()
    if not (first.value.size and second.value.size):
        return OutputResult(unit, estimates, "inconclusive", reason=_reasons(estimates))
    scale = scale_of(first, second)
    difference = abs(first.value - second.value)
    discrepancy = relative(difference, scale)
    worst_bar = max(relative(estimate.uncertainty, scale) for estimate in estimates.values())
    verdict: Verdict = "inconclusive"
    reason = ""
    if max(discrepancy, worst_bar) <= tolerance:
        verdict = "agree"
    elif (difference > np.maximum(tolerance * scale, first.uncertainty + second.uncertainty)).any():
        verdict = "disagree"
    else:
        reason = _reasons(estimates) or "the discrepancy exceeds the tolerance, but not the error bars"
    return OutputResult(unit, estimates, verdict, discrepancy, _enclosure(first, second), reason)


def overall(verdicts: Iterable[Verdict | None]) -> Verdict:
    found = set(verdicts)
    return "disagree" if "disagree" in found else "inconclusive" if "inconclusive" in found else "agree"


def _reasons(estimates: dict[str, Estimate]) -> str:
    return "; ".join(f"{name}: {estimate.reason}" for name, estimate in estimates.items() if estimate.reason)


def _enclosure(first: Estimate, second: Estimate) -> tuple[float, float] | None:
    sides = {estimate.bound: float(estimate.value[0].real) for estimate in (first, second)}
    if sides.keys() == {"lower", "upper"} and sides["lower"] <= sides["upper"]:
        return sides["lower"], sides["upper"]
    return None
