"""Cores, coils and tubes: each formula against quadrature or a limit."""

import math

import numpy as np
import pytest
from numpy.polynomial import Polynomial
from scipy.integrate import dblquad, quad

import fluxcheck as fc
from fluxcheck import formulas

MU0 = 4e-7 * math.pi
BAR, ROD = formulas.Core(10.0, 1.5, 0.4), formulas.Core(10.0, 1.2)
POINTS = np.array([[6.0, 0.3, 0.2], [1.0, -0.5, 2.0], [-4.0, 1.5, 1.0]])


def gauss(low, high, count):
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return low + (high - low) * (nodes + 1) / 2, weights * (high - low) / 2


def dipole_sum(points, core, profile):
    """The slow twin: point dipoles along x fill the core."""
    x, wx = gauss(-core.length / 2, core.length / 2, 120)
    if core.thickness:
        (y, wy), (z, wz) = (gauss(-side / 2, side / 2, 16) for side in (core.width, core.thickness))
        section, weights = (y[:, None] + 1j * z).ravel(), np.outer(wy, wz).ravel()
    else:
        (r, wr), (angle, wa) = gauss(0, core.width / 2, 12), gauss(0, 2 * np.pi, 32)
        section, weights = np.outer(r, np.exp(1j * angle)).ravel(), np.outer(r * wr, wa).ravel()
    places = np.stack(np.broadcast_arrays(x[:, None], section.real, section.imag), axis=-1).reshape(-1, 3)
    moments = np.outer(wx * profile(2 * x / core.length), weights).ravel()
    offsets = points[:, None] - places
    distance = np.linalg.norm(offsets, axis=2, keepdims=True)
    return moments @ ((3 * offsets[..., :1] * offsets / distance**2 - [1, 0, 0]) / distance**3) / (4 * np.pi)


@pytest.mark.parametrize("core", [BAR, ROD])
@pytest.mark.parametrize("profile", [Polynomial([2.0]), Polynomial([1, 0, -0.6, 0, -0.25])])
def test_a_profiles_field_is_that_of_its_dipoles(core, profile):
    expected = dipole_sum(POINTS, core, profile)
    assert formulas.profile_field(POINTS, core, profile) == pytest.approx(expected, abs=1e-6 * abs(expected).max())


def test_two_poles_at_the_ends_of_a_needle_are_a_uniform_needle():
    needle = formulas.Core(10.0, 0.002, 0.001)
    field = formulas.two_pole_field(POINTS, needle, 1e6, poles=1.0)[1]
    assert field == pytest.approx(dipole_sum(POINTS, needle, Polynomial([1e6])), rel=1e-5)


def test_the_two_pole_field_is_minus_the_gradient_of_its_potential():
    ahead, behind = (formulas.two_pole_field(POINTS[0] + step * np.eye(3), BAR, 5.0)[0] for step in (1e-5, -1e-5))
    assert formulas.two_pole_field(POINTS[0], BAR, 5.0)[1][0] == pytest.approx((behind - ahead) / 2e-5, rel=1e-6)


@pytest.mark.parametrize("core", [BAR, ROD])
def test_the_field_on_the_axis_is_that_of_the_dipoles(core):
    expected = dipole_sum(np.array([[7.0, 0, 0]]), core, Polynomial([1.0]))[0, 0]
    assert core.axis_induction(np.array([7.0]), core.length) == pytest.approx([expected], rel=1e-8)


def test_the_middle_of_a_cube_has_a_demagnetizing_factor_of_a_third():
    assert formulas.Core(1.0, 1.0, 1.0).axis_induction(np.zeros(1), 1.0) == pytest.approx([2 / 3])


def test_slices_of_a_weak_core_follow_first_order_perturbation():
    chi = 1e-4
    x, m = formulas.slice_magnetization(BAR, 1 + chi, lambda x: 1.0, slices=50)
    assert (m / chi - 1) / chi == pytest.approx(BAR.axis_induction(x, BAR.length) - 1, abs=1e-4)
    assert formulas.local_magnetization(x, BAR, 1 + chi, 1.0) == pytest.approx(m, rel=1e-8)


def test_an_endless_core_does_not_demagnetize_itself():
    _, m = formulas.slice_magnetization(formulas.Core(1e4, 1.0), 50.0, lambda x: 2.0, slices=101)
    assert m[50] == pytest.approx(98.0, rel=1e-5)


def test_a_quartic_is_fitted_exactly():
    x, profile = np.linspace(-5, 5, 21), Polynomial([3, 0, -1, 0, -0.5])
    assert formulas.fitted_profile(BAR, x, profile(x / 5)).coef == pytest.approx(profile.coef)


def test_the_central_magnetization_tends_to_the_printed_limit():
    assert formulas.central_magnetization(40, 1e6, 0.08, 0.05) == pytest.approx(40 * 1e6 / 0.08, rel=1e-5)


def test_a_ring_obeys_amperes_law():
    b = formulas.ring_flux_density(10.0, 500.0, 0.012, 1e-4)
    assert b / 500 * 2 * np.pi * 0.012 + b * 1e-4 == pytest.approx(10.0)


def test_rosenblatts_formula_has_the_logarithmic_growth_of_a_needle():
    """A prolate spheroid has m = slenderness^2 / (ln(2 slenderness) - 1)."""
    slenderness, side = 1e12, math.sqrt(math.pi) / 2
    spheroid = slenderness**2 / (math.log(2 * slenderness) - 1)
    assert formulas.shape_permeability(slenderness, side, side) == pytest.approx(spheroid, rel=1e-3)


def test_a_winding_as_long_as_the_core_takes_a_quarter_off():
    assert formulas.shape_permeability(5, 1, 0.1, 5) / formulas.shape_permeability(5, 1, 0.1) == pytest.approx(0.75)


def test_rosenblatts_formula_refuses_a_stub():
    with pytest.raises(fc.Unsupported, match="long against its section"):
        formulas.shape_permeability(1, 1, 1)


def test_the_repaired_short_bar_formula_has_both_limits():
    assert formulas.short_bar_shape_permeability(1e-9, 1, 0.5) == pytest.approx(1, rel=1e-3)
    long = (1e4, 1, 0.5)
    assert formulas.short_bar_shape_permeability(*long) == pytest.approx(formulas.shape_permeability(*long), rel=1e-3)


def test_the_garbled_formula_misses_the_limit_of_a_long_bar():
    long = (1e3, 1, 0.5)
    assert formulas.garbled_shape_permeability(*long, mu_r=1e6) > 100 * formulas.shape_permeability(*long)


def test_the_core_permeability_is_exact_for_a_sphere():
    permeability = formulas.core_permeability(100, 3)
    assert permeability == pytest.approx(3 * 100 / 102)
    assert formulas.field_from_flux(MU0 * permeability * 2e-6 * 40, permeability, 2e-6) == pytest.approx(40)


def test_a_sheets_axis_field_is_the_sum_of_its_loops():
    expected = quad(lambda at: 0.7**2 / (2 * math.hypot(0.7, 1.1 - at) ** 3), -1.5, 1.5)[0]
    assert formulas.solenoid_axis_field(1.1, 3.0, 0.7) == pytest.approx(expected)


def test_the_linked_share_is_the_mean_flux_of_two_poles_through_the_turns():
    def through_turn(x, radius=0.4, half=0.375):
        return sum((half + side * x) / math.hypot(radius, half + side * x) for side in (1, -1)) / 2

    assert formulas.linked_share(0.6, 0.8, 0.75) == pytest.approx(quad(through_turn, -0.3, 0.3)[0] / 0.6)
    assert formulas.linked_share(0.6, 1e-9, 0.75) == pytest.approx(1)


def biot_savart(turn, coil_length, point):
    """H of one ampere spread over the coil; `turn(depth)` gives a turn's nodes and steps as x + jy."""
    total = np.zeros(3)
    z, wz = gauss(-coil_length / 2, coil_length / 2, 24)
    for depth, weight in zip(*gauss(0, 1, 8), strict=True):
        nodes, steps = turn(depth)
        offsets = point - np.stack(np.broadcast_arrays(nodes.real, nodes.imag, z[:, None]), axis=-1)
        along = np.column_stack([steps.real, steps.imag, np.zeros(len(steps))])
        fields = np.cross(along, offsets) / np.linalg.norm(offsets, axis=2, keepdims=True) ** 3
        total += weight * wz @ fields.sum(axis=1)
    return total / (4 * np.pi * coil_length)


def round_turn(depth):
    nodes = (2 + depth) * np.exp(2j * np.pi * np.arange(64) / 64)
    return nodes, 2j * np.pi * nodes / 64


def square_turn(depth):
    corners = (2 + depth) * np.array([1, -1, -1, 1]) + 1j * (1 + depth) * np.array([1, 1, -1, -1])
    sides, (at, weights) = np.roll(corners, -1) - corners, gauss(0, 1, 24)
    return (corners[:, None] + np.outer(sides, at)).ravel(), np.outer(sides, weights).ravel()


@pytest.mark.parametrize(
    ("shape", "turn"),
    [({"inner_radius": 2, "outer_radius": 3}, round_turn), ({"window": (4, 2), "thickness": 1}, square_turn)],
)
@pytest.mark.parametrize("point", [(0.5, 0.2, 0.3), (3.0, 2.0, 4.0)])
def test_sheets_are_within_a_percent_of_biot_and_savart(shape, turn, point):
    coil = fc.Coil(length=3, turns=10, current=0.1, **shape)
    expected = biot_savart(turn, 3, np.array(point))
    assert formulas.layered_coil_field(coil, point)[1][0] == pytest.approx(expected, abs=0.01 * abs(expected).max())


def test_a_coils_potential_falls_by_its_ampere_turns_along_the_axis():
    coil = fc.Coil(length=3, turns=10, current=0.5, inner_radius=2, outer_radius=2.1)
    potential = formulas.layered_coil_field(coil, [(0, 0, 4)])[0]
    assert potential == pytest.approx([5 / 3 * quad(formulas.solenoid_axis_field, 4, np.inf, (3, 2.05))[0]])


def test_a_thicker_winding_gets_more_sheets():
    assert [formulas.sheet_count(build, 10, 10 + 8 * build) for build in (0.1, 1, 3)] == [1, 2, 3]


def test_a_tubes_factor_is_the_field_of_its_charges():
    length, radius, bore, mu_r = 30.0, 5.0, 3.0, 200.0

    def rings(r, z):
        def element(angle):
            return r * z / (r**2 + 16 - 8 * r * math.cos(angle) + z**2) ** 1.5

        return quad(element, 0, math.pi)[0] / math.pi

    def side(r):
        slope = formulas.tube_profile(length, r, mu_r).deriv()
        return -(radius - bore) / 2 * quad(lambda s: slope(s) * rings(r, s * length / 2), 0, 1)[0]

    ends = formulas.tube_profile(length, radius, mu_r)(1) * quad(rings, bore, radius, (length / 2,))[0]
    factor = formulas.tube_demagnetizing_factor(length, radius, bore, mu_r)
    assert factor == pytest.approx(side(radius) + side(bore) + ends, rel=1e-6)


def test_a_barely_magnetic_tube_has_only_the_charge_of_its_ends():
    def element(angle, r):
        return r * 10 / (r**2 + 16 - 8 * r * math.cos(angle) + 100) ** 1.5 / math.pi

    expected = dblquad(element, 3, 5, 0, math.pi)[0]
    assert formulas.tube_demagnetizing_factor(20, 5, 3, mu_r=1.0) == pytest.approx(expected, rel=2e-3)


def test_a_long_tubes_magnetization_falls_to_zero_at_its_ends():
    assert formulas.tube_profile(1e9, 1.0)(np.array([0.0, 1.0])) == pytest.approx([1, 0], abs=1e-6)
