"""The check can fail, and says why."""

import json
from dataclasses import dataclass, replace
from types import SimpleNamespace

import numpy as np
import pytest

import fluxcheck as fc
from compare.solvers import find_solver
from compare.verdict import judge

TUBE = fc.example("tube")


@dataclass
class Planted:
    """`bie`, with every value passed through `fault`."""

    fault: object
    name: str = "planted"
    method: str = "planted"

    def solve(self, case, level):
        solution = find_solver("bie").solve(case, level)
        readings = {output: solution.evaluate(output) for output in case.outputs.values()}

        def evaluate(output):
            return replace(readings[output], values=self.fault(readings[output].values), bound=None)

        return SimpleNamespace(unknowns=solution.unknowns, spacing=solution.spacing, order=2, evaluate=evaluate)


@pytest.mark.parametrize("factor", [-1, 2, 4 * np.pi, 1.02])
def test_a_planted_error_disagrees(factor):
    result = fc.check(TUBE, (Planted(lambda values: factor * values), "fem"), tolerance=0.01)
    assert (result.verdict, result.exit_status) == ("disagree", 1)


def test_a_solver_that_gives_nan_is_inconclusive():
    result = fc.check(TUBE, (Planted(lambda values: np.nan * values), "fem"))
    assert (result.verdict, result.exit_status) == ("inconclusive", 3)
    assert "not a finite number" in result["flux"].reason
    json.dumps(result.to_json(), allow_nan=False)


@pytest.mark.parametrize("budget", [fc.Budget(unknowns=3000), fc.Budget(unknowns=1), fc.Budget(seconds=1e-9)])
def test_a_small_budget_is_inconclusive(budget):
    result = fc.check(fc.example("ribbon-core"), budget=budget)
    assert result.verdict == "inconclusive"
    assert "budget spent" in result["flux"].reason
    json.dumps(result.to_json(), allow_nan=False)


def test_a_level_that_outlasts_the_budget_is_given_up(monkeypatch):
    monkeypatch.setattr("compare.refinement.GRACE", 0.0)
    estimate = fc.solve(fc.example("rod-scan"), "fem", budget=fc.Budget(seconds=1e-9))["signal"]["fem"]
    assert (estimate.value.size, estimate.reason) == (0, "budget spent: a level was given up, well past 1e-09 s")


@pytest.mark.parametrize(
    ("other", "bars", "verdict"),
    [
        (1.005, (0.002, 0.009), "agree"),
        (1.005, (0.002, 0.02), "inconclusive"),
        (1.015, (0.009, 0.009), "inconclusive"),
        (1.015, (0.002, 0.002), "disagree"),
        (2.0, (0.2, 0.2), "disagree"),
        (2.0, (0.0, np.inf), "inconclusive"),
    ],
)
def test_the_table_of_verdicts(other, bars, verdict):
    sides = {
        name: fc.Estimate("", np.array([v]), np.array([b])) for name, v, b in zip("ab", (1.0, other), bars, strict=True)
    }
    assert judge("T", sides, 0.01).verdict == verdict


def test_a_zero_crossing_is_judged_against_the_peak():
    curves = {"a": [-1, 0.001, 1], "b": [-1, -0.001, 1]}
    output = judge("T", {name: fc.Estimate("", np.array(v), np.full(3, 0.002)) for name, v in curves.items()}, 0.01)
    assert (output.verdict, output.discrepancy) == ("agree", pytest.approx(0.002))


def test_a_result_survives_json():
    result = fc.check(TUBE)
    data = json.loads(json.dumps(result.to_json()))
    assert fc.Result.from_json(data, TUBE).to_json() == data
