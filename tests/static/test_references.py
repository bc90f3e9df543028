"""The bundled static cases against values that come from neither solver."""

import numpy as np
import pytest

import fluxcheck as fc

QUICK = ["cube", "ribbon-core", "ribbon-core-soft", "tube", "core-with-coil"]
LONG = [pytest.param(name, marks=pytest.mark.validation) for name in ("slot-in-plate", "probe-over-slot")]


@pytest.mark.parametrize("name", QUICK + LONG)
def test_example_agrees_and_covers_its_reference(name):
    case = fc.example(name)
    result = fc.check(case)
    assert result.verdict == "agree"
    for key, output in case.outputs.items():
        reference = np.array(output.reference.value)
        for solver, estimate in result[key].estimates.items():
            error = abs(estimate.value - reference)
            print(f"{name} {key} {solver}: error {error.max() / abs(reference).max():.3%}", end=", ")
            print(f"bar {estimate.relative_uncertainty:.3%}, {estimate.unknowns} unknowns, {estimate.seconds:.1f} s")
            assert error.max() <= case.tolerance * abs(reference).max()
            assert (error <= estimate.uncertainty + output.reference.uncertainty).all()


def test_the_two_solvers_enclose_the_cubes_moment():
    case = fc.example("cube")
    low, high = fc.check(case, tolerance=0.05)["magnetization"].bounds
    assert low < case.outputs["magnetization"].reference.value[0] < high < 1.02 * low


def test_there_is_no_enclosure_for_a_faceted_body():
    assert fc.check(fc.example("tube"))["magnetization"].bounds is None
