"""Both default solvers against the uniform states of nonlinear ellipsoids, plates and magnets."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import elliprd

from compare.run import check
from problem.materials import Arctan, LowCarbonSteel
from problem.schema import MU0
from tests.steel.cases import MEAN, STEEL, in_field, uniform_state, values

SPHERE = {"shape": "sphere", "radius": 1}
NEEDLE = {"shape": "ellipsoid", "semi_axes": [10, 1, 1]}
SOFT = {"model": "arctan", "ms": 6e5, "chi0": 1e5}
TABLE = {"h": [0, 100, 300, 1000, 5000, 20000], "b": [0, 0.2, 0.9, 1.4, 1.7, 1.95]}
INSIDE = {q: {"quantity": q, "component": "x", "points": [[0.2, 0.3, -0.1]]} for q in "hb"}
SOLVERS = pytest.mark.parametrize("solver", ["bie", "fem"])


def factors(shape):
    squares = np.square(shape.get("semi_axes", [1.0, 1.0, 1.0]))
    return np.array([np.sqrt(squares.prod()) * elliprd(*np.roll(squares, -axis - 1)) / 3 for axis in range(3)])


def assert_agree_and_cover(result, exact):
    assert result.verdict == "agree"
    for name, expected in exact.items():
        for estimate in result[name].estimates.values():
            assert (abs(estimate.value - expected) <= estimate.uncertainty).all(), (name, estimate.method)
            assert estimate.value == pytest.approx(expected, rel=result.tolerance)


@SOLVERS
@pytest.mark.parametrize("shape", [SPHERE, NEEDLE], ids=["sphere", "needle"])
@pytest.mark.parametrize("material", [STEEL, SOFT, TABLE], ids=["melgui", "arctan", "table"])
def test_from_the_initial_slope_to_deep_saturation(solver, shape, material):
    for applied in (1.0, 1e3, 3e4, 4e5, 1e7):
        case = in_field(shape, material, [applied, 0, 0], {"m": MEAN, **INSIDE})
        h, m = uniform_state(case.materials["steel"], factors(shape)[0], applied)
        assert values(case, solver, 1) == pytest.approx([m, h, MU0 * (h + m)], rel=3e-3), applied


@SOLVERS
@pytest.mark.parametrize("shape", [SPHERE, NEEDLE], ids=["sphere", "needle"])
def test_after_the_field_is_removed(solver, shape):
    for applied in (1e2, 3e4, 1e6):
        case = in_field(shape, STEEL, [applied, 0, 0], {"m": MEAN, **INSIDE}, remanence={})
        h, m = uniform_state(LowCarbonSteel(), factors(shape)[0], applied, removed=True)
        assert values(case, solver, 1) == pytest.approx([m, h, MU0 * (h + m)], rel=5e-3), applied


@pytest.mark.parametrize(("applied", "more"), [(3e4, {}), (3e4, {"remanence": {}})], ids=["at the knee", "remanent"])
def test_the_error_bars_cover_the_needles_state_and_its_field_outside(applied, more):
    tip = {"quantity": "h", "component": "x", "points": [[12, 0, 0]]}
    case = in_field(NEEDLE, STEEL, [applied, 0, 0], {"m": MEAN, "b": INSIDE["b"], "tip": tip}, **more)
    h, m = uniform_state(LowCarbonSteel(), factors(NEEDLE)[0], applied, removed=bool(more))
    focus = np.sqrt(99)
    own = 10 / focus**3 * (12 * focus / (144 - 99) - np.arctanh(focus / 12)) * m
    assert_agree_and_cover(check(case), {"m": m, "b": MU0 * (h + m), "tip": own + (0 if more else applied)})


@pytest.mark.validation
@pytest.mark.parametrize("more", [{}, {"remanence": {}}], ids=["in the field", "remanent"])
def test_a_triaxial_ellipsoid_in_an_oblique_field(more):
    shape, applied, steel = {"shape": "ellipsoid", "semi_axes": [3, 2, 1]}, np.array([2e5, 3e5, 0]), LowCarbonSteel()
    n = factors(shape)

    def secant(h):
        return steel.curve(np.array([np.linalg.norm(h)]))[0][0] / np.linalg.norm(h)

    chi = brentq(lambda chi: secant(applied / (1 + n * chi)) - chi, 1e-3, 1e4)
    peak = applied / (1 + n * chi)
    m = chi * peak
    if more:
        along, strength = peak / np.linalg.norm(peak), np.linalg.norm(peak)
        unit = -n * along / (1 + n * steel.chi0)  # H for each A/m of M beyond the reversible chi0 H

        def excess(rest):
            h = np.array(rest * unit @ along)
            return steel.return_branch(np.array(strength), h)[0] - steel.chi0 * h - rest

        m = brentq(excess, 0, steel.ms) * (along + steel.chi0 * unit)
    outputs = {axis: MEAN | {"component": axis} for axis in "xy"}
    result = check(in_field(shape, STEEL, applied, outputs, **more), tolerance=0.02)
    assert_agree_and_cover(result, {"x": m[0], "y": m[1]})


@SOLVERS
def test_a_magnet_of_saturating_material_meets_its_own_demagnetising_field(solver):
    law, permanent = Arctan(ms=2e5, chi0=3), 9e5
    h = brentq(lambda h: 3 * h + permanent - law.curve(np.array([-h]))[0][0], -permanent, 0)
    magnet = SPHERE | {"magnetization": [permanent, 0, 0]}
    outside = {"quantity": "h", "component": "x", "points": [[2, 0, 0]]}
    case = in_field(magnet, dict(law), [0, 0, 0], {"m": MEAN, **INSIDE, "outside": outside})
    assert values(case, solver, 1) == pytest.approx([-3 * h, h, -2 * MU0 * h, -h / 4], rel=2e-3)


def test_a_magnetised_inclusion_is_screened_by_the_steel_around_it():
    """A weak magnet leaves the steel on its initial slope, where the dipole outside a shell is known."""
    seam = SPHERE | {"material": "seam", "magnetization": [1.0, 0, 0]}
    outside = {"h": {"quantity": "h", "component": "x", "points": [[3, 0, 0]]}}
    case = in_field({"shape": "sphere", "radius": 2, "inner_radius": 1}, STEEL, [0, 0, 0], outside)
    case = case.replace(materials=case.materials | {"seam": {"mu_r": 1}}, bodies=case.bodies | {"seam": seam})
    mu = 1 + LowCarbonSteel().chi0
    screening = 9 * mu / ((2 * mu + 1) * (mu + 2) - 2 * (mu - 1) ** 2 / 8)
    assert_agree_and_cover(check(case), {"h": screening * 2 / 3 / 27})


@SOLVERS
def test_a_sound_plate_keeps_its_remanence_and_makes_no_field(solver):
    """H is then zero everywhere, so no change of it is small in relative terms."""
    points = {"b": {"quantity": "b", "component": "x", "points": [[0, 0, -5], [0, 0, 1]]}}
    speck = {"shape": "box", "size": [1, np.inf, 1], "center": [0, 0, 9], "material": "air"}
    case = in_field({"shape": "plate", "thickness": 10}, STEEL, [1e4, 0, 0], points, remanence={})
    case = case.replace(materials=case.materials | {"air": {"mu_r": 1}}, bodies=case.bodies | {"speck": speck})
    remanence = LowCarbonSteel().return_branch(np.array(1e4), np.array(0.0))[0]
    assert values(case, solver, 0) == pytest.approx([MU0 * remanence, 0], abs=1e-6)
