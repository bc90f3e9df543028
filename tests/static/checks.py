"""How the static tests hold a solver to a known answer."""

from functools import partial

import numpy as np
import pytest

import fluxcheck as fc
from bie.static.galerkin import Galerkin
from bie.static.readout import StaticSolution
from fem.static.readout import PotentialSolution
from meshes.symmetry import scene_of

both_solvers = pytest.mark.parametrize("solver", ["bie", "fem"])


def errors_and_bars(case, truth, solver):
    """For each output: the largest error, the largest bar, both relative, and whether each bar covers its error."""
    result = fc.solve(case, solver)
    for name, exact in truth.items():
        estimate = result[name][solver]
        assert not estimate.reason, f"{name}: {estimate.reason}"
        error, scale = abs(estimate.value - exact), abs(np.array(exact)).max() or estimate.field_scale
        yield error.max() / scale, estimate.uncertainty.max() / scale, bool((error <= estimate.uncertainty).all())


def assert_solved(case, truth, solver, tolerance=0.01):
    found = dict(zip(truth, errors_and_bars(case.replace(tolerance=tolerance), truth, solver), strict=True))
    assert all(error <= tolerance and covered for error, _, covered in found.values()), found


def assert_agreed_with_the_plain_model(case, within, tolerance=None):
    """`agree`, and each solver within the sum of the error bars of `fem:plain`, which is solved to `within`."""
    result, plain = fc.check(case, tolerance=tolerance), fc.solve(case, "fem:plain", tolerance=within)
    assert (result.verdict, plain.exit_status) == ("agree", 0)
    for name, output in result.outputs.items():
        third = plain[name]["fem:plain"]
        for solver, estimate in output.estimates.items():
            assert (abs(estimate.value - third.value) <= estimate.uncertainty + third.uncertainty).all(), (name, solver)


def values_at(case, solver, level, scene=None, **symmetry):
    """Every output on one level. `axisymmetric=False` or `mirrors=False` forbids that symmetry."""
    scene = scene or scene_of(case, **symmetry)
    if solver == "bie":
        solution = StaticSolution(case, partial(Galerkin, level), scene=scene)
    else:
        solution = PotentialSolution(case, level, scene)
    return {name: solution.evaluate(output).values for name, output in case.outputs.items()}


def assert_same(first, second, relative):
    for name, values in first.items():
        np.testing.assert_allclose(
            second[name], values, rtol=0, atol=relative * abs(np.array(values)).max(), err_msg=name
        )
