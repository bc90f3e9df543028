"""Flaws and probes on saturating and remanent steel."""

import numpy as np
import pytest

from compare.solvers import find_solver
from meshes.symmetry import scene_of
from problem.materials import LowCarbonSteel
from tests.static.checks import assert_agreed_with_the_plain_model, assert_same, values_at
from tests.steel.cases import LEAKAGE, PLATE, POINTS, SLOT, STEEL, in_field, values

STATES = pytest.mark.parametrize("more", [{}, {"remanence": {}}], ids=["in the field", "remanent"])


@pytest.mark.parametrize("solver", ["bie", "fem"])
def test_in_a_weak_field_the_steel_is_linear(solver):
    steel, linear = (in_field(PLATE, m, [1e-2, 0, 0], LEAKAGE, flaws=SLOT) for m in (STEEL, {"mu_r": 151}))
    scene = scene_of(steel)  # how far a plate is meshed depends on its material
    assert_same(values_at(linear, solver, 0, scene), values_at(steel, solver, 0, scene), 1e-4)


@pytest.mark.parametrize("solver", ["bie", "fem"])
def test_in_deep_saturation_the_walls_carry_an_even_charge(solver):
    x, z = POINTS[:, 0], POINTS[:, 2]
    wall = [np.arctan((z + 2) / (x + side)) - np.arctan(z / (x + side)) for side in (0.25, -0.25)]
    expected = LowCarbonSteel().ms / (2 * np.pi) * (wall[0] - wall[1])
    assert values(in_field(PLATE, STEEL, [1e9, 0, 0], LEAKAGE, flaws=SLOT), solver, 0) == pytest.approx(
        expected, abs=0.005 * expected.max()
    )


def test_both_solvers_find_the_remanent_leakage():
    case = in_field(PLATE, STEEL, [1e4, 0, 0], LEAKAGE, flaws=SLOT, remanence={})
    by_elements = values(case, "fem", 1)
    assert values(case, "bie", 1) == pytest.approx(by_elements, abs=0.05 * by_elements.max())
    assert by_elements[0] > LowCarbonSteel().hc


@pytest.mark.validation
@STATES
def test_the_leakage_of_a_slot_is_agreed(more):
    case = in_field(PLATE, STEEL, [1e4, 0, 0], LEAKAGE, flaws=SLOT, **more)
    assert_agreed_with_the_plain_model(case, within=0.02, tolerance=0.02)


@pytest.mark.validation
@STATES
def test_both_solvers_find_the_scan_of_a_permalloy_core(more):
    core = {"shape": "box", "size": [2, np.inf, 0.1], "center": [0, 0, 1], "material": "core"}
    scan = {"quantity": "flaw_flux", "body": "core", "normal": "x", "offsets": [[0, 0, 0], [1.5, 0, 0]]}
    case = in_field(PLATE, STEEL, [3e3, 0, 0], LEAKAGE, flaws=SLOT, **more)
    case = case.replace(
        materials=case.materials | {"core": {"model": "permalloy"}},
        bodies=case.bodies | {"core": core},
        outputs={"scan": scan},
    )
    assert values(case, "bie", 1) == pytest.approx(values(case, "fem", 1), rel=0.05 if more else 0.01)


@pytest.mark.validation
@pytest.mark.parametrize("core", [{"mu_r": 2000}, {"model": "permalloy"}], ids=["linear core", "saturating core"])
def test_a_long_scan_follows_the_coupled_one(core):
    body = {"shape": "box", "size": [2, np.inf, 0.1], "center": [0, 0, 1], "material": "core"}
    offsets = [[x, 0, 0] for x in np.linspace(0, 3, 6).tolist()]
    case = in_field(PLATE, STEEL, [1e4, 0, 0], LEAKAGE, flaws=SLOT)
    case = case.replace(
        materials=case.materials | {"core": core},
        bodies=case.bodies | {"core": body},
        outputs={"scan": {"quantity": "flaw_flux", "body": "core", "normal": "x", "offsets": offsets}},
    )
    scanned = find_solver("bie").solve(case, 0).evaluate(case.outputs["scan"])
    coupled = values(case, "bie:coupled", 0)
    coarseness = 0.05 * abs(coupled).max()  # the two have different meshes
    assert (abs(scanned.values - coupled) <= scanned.allowance + coarseness).all()
    assert np.max(scanned.allowance) < coarseness
