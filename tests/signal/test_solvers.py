"""The chain through the two real solvers."""

import pytest

from bie.fluxgate.linkage import Linkages, Setting
from compare.run import check, solve
from compare.solvers import find_solver
from fluxcheck.examples import example
from tests.signal.cases import probe_case, second_harmonic


def untabulated(case, probe, solver, offset=(0.0, 0.0, 0.0)):
    """The signal from a field solution at every instant, on a mesh finer than the chain needs."""
    linkages = Linkages(case, probe, find_solver(solver), level=3)
    return second_harmonic(lambda turns: linkages.flux(turns, Setting(offset, own=True), 1.0), probe, 32)


def test_both_chains_agree_on_a_field_meter():
    result = check(probe_case())
    assert result.verdict == "agree"
    assert result["signal"].discrepancy < 0.01


@pytest.mark.validation
@pytest.mark.parametrize(
    ("shape", "tolerance"), [({}, 0.02), ({"width": 0.5, "current": 0.2}, 0.1)], ids=["planar", "3d"]
)
def test_the_table_gives_what_a_solution_at_every_instant_does(shape, tolerance):
    case = probe_case(**shape).replace(tolerance=tolerance)
    truth, result = untabulated(case, case.outputs["signal"].probe, "bie"), check(case)
    assert result.verdict == "agree"
    for estimate in result["signal"].estimates.values():
        assert abs(estimate.value - truth) <= estimate.uncertainty


@pytest.mark.validation
def test_a_uniform_field_gives_a_real_gradiometer_no_signal():
    signal = solve(probe_case(), "fem")["signal"].estimates["fem"].value
    result = check(probe_case(wiring="gradiometer"))
    assert result.verdict == "agree"
    assert all(estimate.value < 1e-4 * signal for estimate in result["signal"].estimates.values())


@pytest.mark.validation
def test_the_field_meter_example_agrees():
    assert check(example("fluxgate")).verdict == "agree"


@pytest.mark.validation
def test_the_scan_from_crack_to_volts_agrees_and_is_covered():
    case = example("crack-to-volts")
    scan, result = case.outputs["scan"], check(case)
    assert result.verdict == "agree"
    truth = untabulated(case, scan.probe, "fem", scan.offsets[1])
    for estimate in result["scan"].estimates.values():
        assert abs(estimate.value[1] - truth) <= estimate.uncertainty[1]
