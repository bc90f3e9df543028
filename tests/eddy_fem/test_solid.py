"""The 3D routes against exact solutions, the 2D routes and each other."""

import gc
import weakref

import numpy as np
import pytest

import fem.eddy.model
from fem.eddy.solution import solve
from fem.eddy.study import Setting
from fem.eddy.terminals import impedances, probe_studies
from fem.static.solution import solve as solve_static
from fluxnumerics.errors import TooLarge
from problem.case import Case
from problem.errors import Unsupported
from problem.shapes import Rotation
from tests.eddy_fem.cases import (
    ALUMINIUM,
    PANCAKE,
    PLATE,
    SLOT,
    STEEL,
    at,
    example,
    misfit,
    moment,
    one_body,
    signal,
    sphere,
    values,
)

BAR = {"shape": "box", "size": [3, 2, 1]}


def test_the_steel_sphere_on_curved_tetrahedra():
    case, exact = sphere({"mu_r": 400, "conductivity": 5e6}, 1e3)
    coarse, fine = (values(case, level, axisymmetric=False) for level in (0, 2))
    for name in exact:
        assert misfit(fine[name], exact[name]) < min(5e-3, misfit(coarse[name], exact[name]) / 16)


def test_currents_circle_a_hole():
    ring = {"shape": "cylinder", "radius": 5, "inner_radius": 4, "length": 3}
    case = one_body(ring, ALUMINIUM, 5e3, [0, 0, 1], {"m": moment("z"), "h": at("h", "z", [0, 0, 0])})
    flat, solid = values(case, 2), values(case, 1, axisymmetric=False)
    assert abs(flat["h"]) < 0.75 and all(misfit(solid[name], flat[name]) < 0.01 for name in flat)


def test_a_round_coil_that_cuts_through_bricks():
    case = example("coil-over-plate")
    assert misfit(values(case, 2, axisymmetric=False)["impedance"], 120.6505 - 267.658j) < 5e-3


@pytest.mark.validation
def test_a_pit_as_a_disturbance_of_the_flawless_plate():
    pit = {"shape": "cylinder", "radius": 1.5, "length": 1, "center": [0, 0, -0.5]}

    def case(aside):
        outputs = {"z": signal([0, 0, 0]), "all": {"quantity": "impedance_change", "coil": "source"}}
        outputs |= {"leak": at("leakage", "z", [0, 0, 0.5]), "j": at("current_density", "x", [0, 2.5, -0.5])}
        return one_body(PLATE, ALUMINIUM, 1e4, {**PANCAKE, "center": [aside, 0, 2]}, outputs, pit)

    flat, solid = values(case(0), 2), values(case(1e-4), 1)
    assert all(misfit(solid[name], flat[name]) < 0.03 for name in flat)


@pytest.mark.parametrize("plate", [False, pytest.param(True, marks=pytest.mark.validation)])
def test_a_core_beside_the_axis_as_a_disturbance_of_the_coils_field(plate):
    def case(aside):
        core = {"shape": "cylinder", "radius": 1.5, "length": 3, "center": [aside, 0, 2.5]}
        outputs = {"z": {"quantity": "impedance_change", "coil": "source"}, "h": at("h", "z", [0, 0, 5], [3, 0, 0.5])}
        alone = one_body(core, {"mu_r": 20, "conductivity": 1e6}, 1e4, PANCAKE, outputs | {"m": moment("z")})
        return alone.replace(bodies={**alone.bodies, "plate": {**PLATE, "material": "metal"}}) if plate else alone

    flat, solid = values(case(0), 2), values(case(1e-3), 1)
    assert all(misfit(solid[name], flat[name]) < 0.04 for name in flat)


@pytest.mark.validation
def test_a_scan_is_the_same_with_the_coil_in_the_mesh_or_out_of_it():
    case = one_body(PLATE, ALUMINIUM, 1e4, PANCAKE, {"z": signal([3, 0, 0.5], [-3, 0, 0.5])}, SLOT)
    disturbance, together = values(case, 1)["z"], values(case, 1, axisymmetric=False)["z"]
    assert misfit(together, disturbance) < 0.05 and misfit(disturbance[0], disturbance[1]) < 1e-9


def test_a_scan_factors_once_for_each_parity(monkeypatch):
    sizes, factorize = [], fem.eddy.model.factorize
    monkeypatch.setattr(fem.eddy.model, "factorize", lambda matrix: sizes.append(matrix.shape) or factorize(matrix))
    counts = []
    for positions in (2, 9):
        sizes.clear()
        values(
            one_body(PLATE, ALUMINIUM, 1.1e4, PANCAKE, {"z": signal(*([x, 0, 0] for x in range(positions)))}, SLOT), 0
        )
        counts.append(len(sizes))
    assert counts[0] == counts[1]


def test_the_static_solution_returns_and_the_losses_follow_the_frequency():
    coil = {**PANCAKE, "center": [0, 0, 0], "inner_radius": 2.5, "length": 0.6}
    outputs = {
        "m": moment("z"),
        "flux": {"quantity": "flux", "body": "part", "normal": "z"},
        "mean": {"quantity": "section_b", "body": "part", "normal": "z", "points": [[0, 0, 0.2]]},
        "linkage": {"quantity": "linkage", "body": "part", "coil": "source"},
        "b": at("b", "z", [0, 0, 2], [3, 0, 0]),
    }
    case = one_body(BAR, {"mu_r": 3, "conductivity": 1e6}, 1e-9, coil, outputs)
    static = solve_static(case.replace(frequency=None, materials={"metal": {"mu_r": 3}}), 3)
    assert all(
        misfit(found, static.evaluate(case.outputs[name]).values) < 0.01 for name, found in values(case, 2).items()
    )
    slow, fast = (values(case.replace(frequency=frequency), 0)["m"].imag for frequency in (1e-9, 1.0))
    assert slow < 0 and misfit(1e9 * slow, fast) < 1e-6


def test_mirrors_change_nothing():
    outputs = {
        "m": moment([1, 2, 3]),
        "h": at("h", [3, 1, 2], [-2, 1.5, -1]),
        "j": at("current_density", [1, 1, 1], [1, -0.5, 0.1]),
    }
    case = one_body(BAR, ALUMINIUM, 1e4, [1, -2, 3], outputs)
    halved, whole = values(case, 1), values(case, 1, mirrors=False)
    assert all(misfit(halved[name], whole[name]) < 0.03 for name in outputs)


def test_moving_turning_and_rescaling_change_nothing():
    def found(rotate, centre, unit, frequency):
        turn = Rotation(**rotate).matrix()

        def placed(table):
            return {**table, "center": turn @ table.get("center", [0, 0, 0]) + centre, "rotate": rotate}

        outputs = {"z": signal(turn @ [3, 1, 0]), "h": at("h", turn @ [1, 0, 1], turn @ [1, 0.5, 0.4] + centre)}
        return values(
            one_body(placed(PLATE), STEEL, frequency, placed(PANCAKE), outputs, placed(SLOT), length_unit=unit), 0
        )

    plain = found({"axis": "z", "degrees": 0}, np.zeros(3), "mm", 2e3)
    other = found({"axis": [1, 2, 3], "degrees": 130}, np.array([3e4, -2e4, 1e4]), "um", 2e9)
    assert misfit(other["z"], 1e3 * plain["z"]) < 1e-4 and misfit(other["h"], 1e3 * plain["h"]) < 1e-4


@pytest.mark.validation
def test_a_probe_over_a_slot_sees_the_static_signal_at_a_low_frequency():
    probe = {"quantity": "flaw_flux", "body": "core", "normal": "x", "offsets": [[0, 0, 0], [1, 0, 0]]}
    case = Case(
        length_unit="mm",
        frequency=1e-4,
        materials={"steel": STEEL, "ferrite": {"mu_r": 50}},
        bodies={
            "plate": {**PLATE, "material": "steel"},
            "core": {"shape": "box", "size": [2, float("inf"), 0.2], "center": [0, 0, 0.6], "material": "ferrite"},
        },
        flaws={"slot": {**SLOT, "size": [0.3, float("inf"), 1], "body": "plate"}},
        sources={"applied": {"kind": "uniform", "h": [100, 0, 0]}},
        outputs={"signal": probe},
    )
    static = case.replace(frequency=None, materials={"steel": {"mu_r": 100}, "ferrite": {"mu_r": 50}})
    assert misfit(values(case, 2)["signal"], solve_static(static, 3).evaluate(static.outputs["signal"]).values) < 5e-3


def test_what_has_no_solution_or_is_too_large_is_refused(monkeypatch):
    outputs = {"h": at("h", "x", [0, 0, 1])}
    with pytest.raises(Unsupported, match="must lie along"):
        values(one_body(PLATE, ALUMINIUM, 50, [1, 0, 1], outputs), 0)
    case = one_body(PLATE, ALUMINIUM, 50, [1, 0, 0], outputs)
    with pytest.raises(Unsupported, match="separate conducting plates"):
        values(case.replace(bodies={**case.bodies, "lower": case.bodies["part"].shifted((0, 0, -5))}), 0)
    monkeypatch.setitem(fem.eddy.model.MAX_UNKNOWNS, "3d", 100)
    with pytest.raises(TooLarge, match="the limit is 100"):
        solve(case := example("team15"), 1).evaluate(case.outputs["signal"])


def test_a_study_is_let_go_without_the_garbage_collector():
    """A cored probe's scan has one for each offset, and each may hold a gigabyte."""
    case = one_body(PLATE, ALUMINIUM, 1e4, PANCAKE, {"z": signal([1, 0, 0])}, SLOT)
    gc.disable()
    try:
        (study,) = probe_studies(case, Setting(0), case.outputs["z"])
        impedances(case, study, case.outputs["z"])
        model = weakref.ref(study.model)
        del study
        assert model() is None
    finally:
        gc.enable()


def test_only_2d_meshes_are_trusted_to_grade_their_corners():
    pit = {"shape": "cylinder", "radius": 2, "length": 1, "center": [0, 0, -0.5]}
    flat, solid = (one_body(PLATE, ALUMINIUM, 1e4, PANCAKE, {"z": signal([x, 0, 0])}, pit) for x in (0, 1))
    assert [solve(case, 0).evaluate(case.outputs["z"]).grades_corners for case in (flat, solid)] == [True, False]
