"""The chain through the two real solvers."""

import pytest

from bie.fluxgate.linkage import Linkages, Setting
from compare.run import check, solve
from compare.solvers import find_solver
from fluxcheck.examples import example
from tests.signal.cases import probe_case, second_harmonic


def untabulated(case, probe, level, offset=(0.0, 0.0, 0.0)):
    """The signal from a field solution at every instant, on one mesh."""
    linkages = Linkages(case, probe, find_solver("bie"), level)
    return second_harmonic(lambda turns: linkages.flux(turns, Setting(offset, own=True), 1.0), probe, 32)


def test_both_chains_agree_on_a_field_meter():
    result = check(probe_case())
    assert result.verdict == "agree"
    assert result["signal"].discrepancy < 0.01


@pytest.mark.validation
def test_the_table_gives_what_a_solution_at_every_instant_does():
    case = probe_case()
    truth = untabulated(case, case.outputs["signal"].probe, level=3)
    for estimate in check(case)["signal"].estimates.values():
        assert abs(estimate.value - truth) <= estimate.uncertainty


@pytest.mark.validation
def test_a_uniform_field_gives_a_real_gradiometer_no_signal():
    signal = solve(probe_case(), "fem")["signal"].estimates["fem"].value
    result = check(probe_case(wiring="gradiometer"))
    assert result.verdict == "agree"
    assert all(estimate.value < 1e-4 * signal for estimate in result["signal"].estimates.values())


@pytest.mark.validation
@pytest.mark.parametrize("name", ["fluxgate", "crack-to-volts"])
def test_the_examples_agree(name):
    assert check(example(name)).verdict == "agree"
