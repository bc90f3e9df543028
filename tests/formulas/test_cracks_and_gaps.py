"""Cracks and gaps: each formula against quadrature or a limit."""

import math

import numpy as np
import pytest
from scipy.integrate import quad, quad_vec

import fluxcheck as fc
from fluxcheck import formulas

CRACK = formulas.Crack(0.4, 1.5)


@pytest.mark.parametrize(("x", "z"), [(0, 0.1), (0.2, 0.05), (-0.7, 0.5), (3, 2)])
def test_the_two_strip_field_is_that_of_line_charges(x, z):
    def lines(depth):
        offsets = np.array([[x + 0.2, z + depth], [x - 0.2, z + depth]])
        return [1, -1] @ (offsets / (offsets**2).sum(axis=1, keepdims=True)) / (2 * np.pi)

    assert formulas.two_strip_field(x, z, CRACK) == pytest.approx(quad_vec(lines, 0, 1.5)[0], abs=1e-9)


def test_the_two_wall_field_is_that_of_point_charges():
    nodes, weights = np.polynomial.legendre.leggauss(40)
    point, expected = np.array([0.3, 0.6, 0.5]), np.zeros(3)
    for sign in (1, -1):
        offsets = point - np.stack(np.broadcast_arrays(-0.2 * sign, nodes[:, None], 0.75 * (nodes - 1)), axis=-1)
        fields = offsets / np.linalg.norm(offsets, axis=2, keepdims=True) ** 3
        expected += sign * 0.75 * np.einsum("i,j,ijd->d", weights, weights, fields) / (4 * np.pi)
    assert formulas.two_wall_field(point, formulas.Crack(0.4, 1.5, 2.0))[0] == pytest.approx(expected)


def test_a_long_crack_is_an_endless_one():
    long, endless = (formulas.two_wall_field((0.3, 0, 0.5), formulas.Crack(0.4, 1.5, n)) for n in (1e4, math.inf))
    assert long == pytest.approx(endless, abs=1e-7)


@pytest.mark.parametrize("density", [formulas.shcherbinin_density, formulas.finite_length_density])
def test_a_closed_crack_carries_the_metals_own_magnetization(density):
    assert density(formulas.Crack(1e-9, 1.0), 200.0) == pytest.approx(199, rel=1e-6)


def test_shcherbinins_density_is_exact_for_an_elliptic_hole():
    """Its demagnetising factor across the width is depth / (depth + width)."""
    mu_r, factor = 50.0, 1.5 / 1.9
    inside = mu_r / (mu_r + factor * (1 - mu_r))
    assert formulas.shcherbinin_density(CRACK, mu_r) == pytest.approx((mu_r - 1) / mu_r * inside)


def test_grinbergs_density_adds_the_image_and_foersters_is_its_limit():
    assert formulas.grinberg_density(CRACK, 9.0) == pytest.approx(1.8 * formulas.shcherbinin_density(CRACK, 9.0))
    assert formulas.foerster_density(CRACK, 1e9) == pytest.approx(formulas.grinberg_density(CRACK, 1e9))


def test_a_shorter_crack_carries_less_charge_and_a_thinner_plate_more():
    plain = formulas.finite_length_density(CRACK, 200.0)
    assert formulas.finite_length_density(formulas.Crack(0.4, 1.5, length=2.0), 200.0) < plain
    assert formulas.finite_length_density(formulas.Crack(0.4, 1.5, thickness=2.0), 200.0) > plain


@pytest.mark.parametrize("field", [formulas.gap_field, formulas.gap_strip_field, formulas.gap_filament_field])
@pytest.mark.parametrize("z", [0.05, 1.0])
def test_the_whole_potential_of_the_gap_falls_along_any_line_above_it(field, z):
    x, weights = np.polynomial.legendre.leggauss(800)
    assert weights @ (field(np.tan(np.pi * x / 2), z).real / np.cos(np.pi * x / 2) ** 2) * np.pi / 2 == pytest.approx(1)


def test_the_maps_field_meets_the_core_at_right_angles():
    field = formulas.gap_field(np.array([-3, -0.7, 0.55, 2]), 1e-9)
    assert abs(field.real).max() < 1e-7
    assert np.sign(field.imag).tolist() == [1, 1, -1, -1]


def test_the_field_in_the_gaps_mouth_is_the_known_one():
    """One over the root of t = coth t."""
    assert formulas.gap_field(0, 1e-12) == pytest.approx(1 / 1.1996786402577)


def test_the_strip_is_a_row_of_filaments():
    expected = quad(lambda at: formulas.gap_filament_field(0.3 - at, 0.25), -0.5, 0.5, complex_func=True)[0]
    assert formulas.gap_strip_field(0.3, 0.25) == pytest.approx(expected)


def test_a_point_inside_the_core_is_refused():
    with pytest.raises(fc.InputError, match="z: must be above"):
        formulas.gap_field(1.0, -0.1)
