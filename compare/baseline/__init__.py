"""Regression baselines: stored results, and whether today's code still gives them."""

from compare.baseline.check import BaselineReport, check_baseline
from compare.baseline.save import save_baseline
from compare.baseline.testing import assert_baseline, baseline_cases

__all__ = ["BaselineReport", "assert_baseline", "baseline_cases", "check_baseline", "save_baseline"]
