"""Slots in a non-magnetic plate, by the volume equation."""

import numpy as np
import pytest

from benchmarks import eddy_scan
from bie.eddy.dipoles.gaussians import gaussian_sum
from bie.eddy.dipoles.solution import DipoleSolution
from bie.solver import solver
from compare.budget import Budget
from tests.eddy_bie.exact import estimates, values
from tests.eddy_fem.cases import ALUMINIUM, INF, PANCAKE, PLATE, SLOT, STEEL, at, example, misfit, one_body, signal


def slotted(outputs, slot=SLOT, source=PANCAKE, frequency=1e4, **more):
    return one_body(PLATE, ALUMINIUM, frequency, source, outputs, slot, **more)


def test_the_gaussians_add_up_to_the_kernel():
    kappa, r = 3 + 3j, np.geomspace(1e-3, 3, 30)
    t, weights = gaussian_sum(kappa, 1e-3)
    assert abs(np.exp(-(np.outer(r, t) ** 2)) @ weights * 4 * np.pi * r - np.exp(-kappa * r)).max() < 2e-5


def test_team_15_is_within_its_tolerance_and_covered():
    case = example("team15")
    reference, found = case.outputs["signal"].reference, estimates(case)["signal"]
    errors = abs(found.value - reference.value - 1j * np.array(reference.imag))
    assert (errors <= found.uncertainty + reference.uncertainty).all()
    assert errors.max() < 0.005 * abs(found.value).max() and found.relative_uncertainty <= case.tolerance


def test_team_15_meets_the_measured_scan():
    case, measured = eddy_scan.measured_scan()
    assert eddy_scan.misfit(values(case, 1)["signal"], measured) < 0.04


def test_the_field_is_continuous_where_its_two_readings_meet():
    outputs = {axis: at("leakage", axis, [1.5, 0.6, 0.002], [1.5, 0.6, -0.002]) for axis in "xyz"}
    above, below = np.transpose([*values(slotted(outputs, SLOT | {"center": [1, 0, -0.5]}), 1).values()])
    assert misfit(below, above) < 0.02


def test_the_route_is_taken_only_where_it_is_rigorous():
    tilted = SLOT | {"rotate": {"axis": "x", "degrees": 20}}
    hole = {"shape": "cylinder", "radius": 1, "length": 1, "center": [1, 0, -0.5]}
    outputs = {"z": signal([0, 0, 0])}
    others = slotted(outputs, tilted), slotted(outputs, hole), one_body(PLATE, STEEL, 1e3, PANCAKE, outputs, SLOT)
    assert isinstance(solver().solve(slotted(outputs), 0), DipoleSolution)
    assert not any(isinstance(solver().solve(case, 0), DipoleSolution) for case in others)


def test_a_scan_is_factored_once(monkeypatch):
    from bie.eddy.dipoles import solution

    sizes, factorize = [], solution.factorize
    monkeypatch.setattr(solution, "factorize", lambda matrix: sizes.append(len(matrix)) or factorize(matrix))
    found = values(slotted({"z": signal([-2, 1, 0], [2, 1, 0], [2, -1, 0], [0, 0, 0])}), 0)["z"]
    assert len(sizes) == 1
    assert found[:3] == pytest.approx(found[0], rel=1e-4) and misfit(found[3], found[0]) > 0.1


def test_the_signal_survives_turning_mirroring_and_rescaling():
    plain = values(slotted({"z": signal([3, 0, 0])}), 0)["z"]
    turned = slotted({"z": signal([1.5 * np.sqrt(3), 1.5, 0])}, SLOT | {"rotate": {"axis": "z", "degrees": 30}})
    below = slotted({"z": signal([3, 0, 0])}, SLOT | {"center": [0, 0, -1.5]}, PANCAKE | {"center": [0, 0, -4]})
    small = slotted({"z": signal([3, 0, 0])}, frequency=1e10, length_unit="um")
    found = [values(turned, 0)["z"], values(below, 0)["z"], values(small, 0)["z"] / 1e3]
    assert np.hstack(found) == pytest.approx(plain[0], rel=1e-5)


def test_a_long_slot_along_the_current_is_a_planar_one():
    outputs = {
        "air": at("leakage", "z", [0, 1.5, 0.3]),
        "metal": at("leakage", "y", [0, 0.5, -1.4]),
        "current": at("current_density", "x", [0, 1.5, -0.3]),
    }
    long, endless = (
        values(slotted(outputs, SLOT | {"size": [length, 2, 1]}, [0, 1, 0]), level)
        for length, level in ((30, 0), (INF, 0))
    )
    assert all(misfit(long[name], endless[name]) < 0.02 for name in outputs)


@pytest.mark.validation
def test_the_volume_and_the_boundary_equations_agree():
    buried = {"shape": "box", "size": [2, 1, 0.8], "center": [0, 0, -0.9]}
    case = slotted({"h": at("leakage", "z", [1, 0, 0.5], [2, 1, 0.5])}, buried, [1, 0, 0], frequency=3e3)
    assert misfit(values(case, 1, "boundary")["h"], values(case, 2)["h"]) < 0.05


@pytest.mark.validation
@pytest.mark.parametrize("seed", range(10))
def test_error_bars_cover_a_finer_solution(seed):
    random = np.random.default_rng(seed)
    length, width, depth, frequency = (10 ** random.uniform([0, -2.5, -0.7, 2.5], [1, 0, 0.3, 4.7])).tolist()
    top = float(random.choice([0, -random.uniform(0, 2 - depth)]))
    slot = {"shape": "box", "size": [length, width, depth], "center": [0, 0, top - depth / 2]}
    case = slotted({"z": signal([0, 0, 0], [3, 0, 0], [2, 2, 0])}, slot, frequency=frequency, tolerance=0.05)
    found = estimates(case, budget=Budget(unknowns=1500))["z"]
    # The next level takes away about 60 % of the error.
    assert (abs(found.value - values(case, len(found.levels))["z"]) <= 0.6 * found.uncertainty).all()
