"""Error bars through arithmetic, and from a measurement to a verdict."""

import math
import operator

import numpy as np
import pytest

import fluxcheck as fc
from compare.claims import judge_claim


def claim_of(measure, claimed=fc.at_most(0.05), **more):  # noqa: B008
    return fc.claim("mine", source="a test", statement="It is so.", claimed=claimed, **more)(measure)


@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul, operator.truediv])
@pytest.mark.parametrize("imaginary", [0, 1j])
def test_a_bar_covers_every_value_that_the_operands_allow(operation, imaginary):
    random = np.random.default_rng(1)
    values = random.normal(size=(2, 500)) + imaginary * random.normal(size=(2, 500))
    bars = random.uniform(0, 0.5, (2, 500))
    phases = np.exp(2j * np.pi * random.random((2, 500))) if imaginary else random.choice([-1, 1], (2, 500))
    result = operation(*map(fc.Uncertain, values, bars))
    assert (abs(operation(*(values + bars * phases)) - result.value) <= result.uncertainty * (1 + 1e-9)).all()


def test_the_extremes_of_an_array_cover_those_of_any_truth():
    random = np.random.default_rng(2)
    for _ in range(200):
        entries = fc.Uncertain(random.normal(size=4), random.uniform(0, 1, 4))
        truth = entries.value + entries.uncertainty * random.uniform(-1, 1, 4)
        for name in ("max", "min", "mean"):
            found = getattr(entries, name)()
            assert found.low - 1e-12 <= getattr(truth, name)() <= found.high + 1e-12


def test_a_divisor_that_may_be_zero_leaves_no_bound():
    assert (1 / fc.Uncertain(0.1, 0.2)).uncertainty == math.inf
    assert (0 * fc.Uncertain(1.0, math.inf)).uncertainty == math.inf


@pytest.mark.parametrize(
    ("value", "bar", "verdict"),
    [
        (0.04, 0.005, "holds"),
        (0.05, 0.0, "holds"),
        (0.04, 0.02, "inconclusive"),
        (0.06, 0.02, "inconclusive"),
        (0.06, 0.005, "fails"),
        (9.0, math.inf, "inconclusive"),
        (math.nan, 0.0, "inconclusive"),
    ],
)
def test_the_whole_bar_decides(value, bar, verdict):
    assert judge_claim(claim_of(lambda: fc.Uncertain(value, bar))).verdict == verdict


def test_a_part_with_a_limit_can_fail_the_claim_and_one_without_cannot():
    def with_part(limit):
        return judge_claim(claim_of(lambda: fc.Finding(0.01, parts=[fc.Part("growth", -1.0, limit)]))).trial

    assert with_part(None).verdict == "holds"
    assert (with_part(fc.at_least(0)).verdict, with_part(fc.at_least(0)).reason) == ("fails", "decided by: growth")


def test_each_assumption_is_varied_alone():
    assumptions = [fc.Assumed("a", 0.01, (0.02, 0.1)), "plain words", fc.Assumed("b", 0.001, (0.002,))]
    mine = claim_of(lambda a, b: a + b, assumptions=assumptions)
    judgement = judge_claim(mine)
    assert [float(v.trial.measured.value) for v in judgement.variations] == pytest.approx([0.021, 0.101, 0.012])
    assert (judgement.verdict, judgement.survives) == ("holds", False)
    assert judge_claim(mine, vary=False).survives is None


def test_a_failed_solve_is_inconclusive_with_its_reason():
    def fail():
        raise fc.SolveError("no convergence")

    trial = judge_claim(claim_of(fail)).trial
    assert (trial.verdict, trial.measured, trial.reason) == ("inconclusive", None, "no convergence")


def test_a_broken_claim_does_not_stop_the_others():
    found = fc.judge_claims(claim_of(lambda: {}["key"]), "gap-strip")
    assert "KeyError" in found["mine"].trial.reason
    assert (found["mine"].verdict, found["gap-strip"].verdict) == ("inconclusive", "fails")


def test_untestable_needs_a_reason():
    assert judge_claim(fc.Claim("lost", "A", "So.", untestable="the data are lost")).verdict == "untestable"
    with pytest.raises(fc.InputError, match="untestable"):
        fc.Claim("lost", "A", "So.")


@pytest.mark.parametrize("measured", [[0.1, 0.2], 1j, "small", None])
def test_a_measurement_is_one_real_number(measured):
    with pytest.raises(fc.InputError, match="claim 'mine': must measure one real number"):
        judge_claim(claim_of(lambda: measured))


def test_an_id_cannot_name_a_path():
    with pytest.raises(fc.InputError, match="an id is"):
        fc.figure("../up", "A caption.")(list)
