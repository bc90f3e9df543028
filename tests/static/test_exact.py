"""Both solvers against closed forms, through their own refinement."""

import numpy as np
import pytest

import fluxcheck as fc
from tests.static import exact
from tests.static.checks import assert_same, assert_solved, both_solvers, values_at

TURN = fc.Rotation(axis=(1, 2, 3), degrees=40)


@both_solvers
@pytest.mark.parametrize("mu_r", [1.001, 2, 100, 1e4, 1e6])
def test_sphere_at_any_permeability(solver, mu_r):
    assert_solved(*exact.ellipsoid((2, 2, 2), mu_r, (30, -40, 50)), solver, 0.002)


@both_solvers
def test_a_body_of_air_changes_nothing(solver):
    outputs = {
        "h": exact.h_along((0, 0, 1), [(0, 0, 0), (2, 1, 0)]),
        "m": fc.MeanMagnetization(body="body", component="z"),
    }
    case = exact.one_body(fc.Sphere(radius=1, material="iron"), 1, (0, 0, 100), outputs)
    assert_solved(case, {"h": [100, 100], "m": [0]}, solver, 0.001)


@both_solvers
def test_diamagnetic_sphere(solver):
    case, truth = exact.ellipsoid((1, 1, 1), 0.2)
    assert_solved(case, truth, solver)


@both_solvers
@pytest.mark.parametrize("mu_r", [3, 1e6])
def test_rotated_ellipsoid(solver, mu_r):
    assert_solved(*exact.ellipsoid((1, 0.7, 1.8), mu_r, (60, 20, 70), TURN, (5, -3, 2)), solver, 0.03)


@both_solvers
@pytest.mark.parametrize("aspect", [0.1, 10])
def test_flat_and_long_spheroids(solver, aspect):
    assert_solved(*exact.ellipsoid((1, 1, aspect), 1e6, 100 * TURN.matrix()[:, 2], TURN), solver, 0.005)


@both_solvers
@pytest.mark.parametrize("mu_r", [10, 1e3, 1e6])
def test_field_inside_a_hollow_sphere(solver, mu_r):
    assert_solved(*exact.hollow_sphere(0.9, mu_r), solver, 0.002)


@both_solvers
@pytest.mark.parametrize("inner_radius", [0, 0.8])
def test_endless_rod_and_tube(solver, inner_radius):
    assert_solved(*exact.endless_tube(inner_radius, 500), solver, 0.002)


@both_solvers
@pytest.mark.parametrize(
    "shape", [{"inner_radius": 1, "outer_radius": 2}, {"window": (2, 3), "thickness": 0.5}], ids=["round", "square"]
)
def test_coil_over_a_half_space(solver, shape):
    assert_solved(*exact.coil_over_half_space(50, 0.5, **shape), solver, 0.02)


@both_solvers
def test_leakage_of_a_buried_hole(solver):
    assert_solved(*exact.buried_hole(200, 1.5), solver, 0.005)


@both_solvers
def test_magnets(solver):
    assert_solved(*exact.box_magnet((1, 2, 3), TURN), solver)
    assert_solved(*exact.ellipsoid((1, 1, 1), 5, (0, 0, 0), magnetization=(0, 0, 1e4)), solver)


@both_solvers
def test_sphere_by_the_3d_route(solver):
    case, truth = exact.ellipsoid((1, 1, 1), 1e6)
    assert_same(truth, values_at(case, solver, 2, axisymmetric=False), 0.01)


@pytest.mark.parametrize(("solver", "order", "finest"), [("bie", 2, 3e-4), ("fem", 3, 1e-4)])
def test_observed_order(solver, order, finest):
    case, truth = exact.hollow_sphere(0.5, 100)
    levels = fc.solve(case, solver, tolerance=finest)["cavity"][solver].levels
    spacings, errors = [x.spacing for x in levels], [abs(x.values / truth["cavity"] - 1).max() for x in levels]
    assert np.polyfit(np.log(spacings), np.log(errors), 1)[0] > 0.9 * order
    assert errors[-1] < finest
