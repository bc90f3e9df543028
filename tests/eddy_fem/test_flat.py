"""Planar and axisymmetric cases against exact and published values."""

import numpy as np
import pytest

from fem.eddy.solution import solve
from problem.case import Case
from tests.eddy_fem.cases import (
    ALUMINIUM,
    INF,
    PANCAKE,
    PLATE,
    STEEL,
    at,
    example,
    misfit,
    moment,
    one_body,
    polarizability,
    signal,
    sphere,
    strip_over_plate,
    values,
    wavenumber,
)
from tests.planar_slot import planar_slot_references

HALF_SPACE = {"shape": "plate"}
WIRE = {"kind": "wire", "center": [0, 0, 1], "current": 1}


@pytest.mark.parametrize(
    ("metal", "along", "normal"),
    [
        (ALUMINIUM, [-228.05 - 30.41j, -139.75 - 18.08j], -55.88 + 18.39j),
        (STEEL, [-43.14 - 23.83j, -38.11 - 19.57j], -148.81 + 8.20j),
    ],
)
def test_a_filament_over_a_half_space(metal, along, normal):
    outputs = {"x": at("h", "x", [0, 0, 1e-5], [1, 0, 1e-5]), "z": at("h", "z", [1, 0, 1e-5])}
    found = values(one_body(HALF_SPACE, metal, 1e4, WIRE, outputs), 3)
    assert misfit(found["x"], along) < 3e-4 and misfit(found["z"], normal) < 3e-4


@pytest.mark.parametrize(
    ("metal", "frequency", "thickness"), [(STEEL, 50, 0.2), (ALUMINIUM, 1e3, 0.01), (STEEL, 1e7, INF)]
)
def test_a_strip_over_a_plate(metal, frequency, thickness):
    outputs = {"h": at("h", "x", [0.3, 0, 0.4], [-2, 5, 0.4])}
    case = one_body({**PLATE, "thickness": thickness}, metal, frequency, {**WIRE, "width": 1.5}, outputs)
    exact = [strip_over_plate(metal, frequency, thickness, 1.5, x, 0.4) for x in (0.3, -2)]
    assert misfit(values(case, 3)["h"], exact) < 1e-4


def test_the_currents_under_a_loop():
    loop = {**PANCAKE, "center": [0, 0, 2.64], "length": 0.02, "inner_radius": 21.99, "outer_radius": 22.01, "turns": 1}
    case = one_body(
        HALF_SPACE, ALUMINIUM, 800, loop, {"j": at("current_density", "y", *([r, 0, -1] for r in (11, 22, 33)))}
    )
    assert misfit(values(case, 3)["j"], [-3524.6 - 871.6j, -13159.1 - 14411.3j, -2488.3 - 569.0j]) < 1e-4


@planar_slot_references
def test_the_planar_slot(frequency, leakage, in_slot):
    found = values(example("planar-slot").replace(frequency=frequency), 3)
    assert misfit(found["leakage"], leakage) < 3e-4 and misfit(found["in_slot"], in_slot) < 3e-4


@pytest.mark.parametrize(("metal", "frequency", "depth"), [(ALUMINIUM, 1e3, 2), (STEEL, 1e3, 0.3), (STEEL, 1e6, 0.02)])
def test_every_output_of_a_sphere(metal, frequency, depth):
    case, exact = sphere(metal, frequency, depth)
    assert all(misfit(found, exact[name]) < 3e-4 for name, found in values(case, 4).items())


def test_errors_fall_at_least_as_fast_as_is_promised():
    case = example("coil-over-plate")
    solutions = [solve(case, level) for level in (0, 3)]
    coarse, fine = (misfit(s.evaluate(case.outputs["impedance"]).values, 120.6505 - 267.658j) for s in solutions)
    observed = np.log(coarse / fine) / np.log(solutions[0].spacing / solutions[1].spacing)
    assert observed > solutions[0].order and fine < 1e-5


@pytest.mark.parametrize("mirrors", [True, False])
def test_an_endless_rod_carries_no_net_current(mirrors):
    rod = {"shape": "cylinder", "radius": 3, "length": INF, "axis": "y"}
    case = one_body(rod, ALUMINIUM, 1e4, [3, 0, 4], {"m": moment([3, 0, 4])})
    assert misfit(values(case, 2, mirrors=mirrors)["m"], 5 * polarizability(ALUMINIUM, 1e4, 3, 2)) < 1e-4

    # At this frequency the rod is a perfect conductor: an image of the wire, and its opposite on the axis.
    case = one_body(rod, ALUMINIUM, 1e11, {**WIRE, "center": [0, 0, 6]}, {"h": at("h", "x", [0, 0, -5])})
    assert misfit(values(case, 3, mirrors=mirrors)["h"], -500 / np.pi * (1 / 11 - 1 / 6.5 + 1 / 5)) < 3e-4


def test_a_layered_plate_in_a_uniform_field_is_the_middle_of_a_wide_bar():
    def stack(shape):
        tops = {"skin": (0, 1), "core": (-1, 2)}
        return Case(
            length_unit="mm",
            frequency=3e3,
            materials={"skin": ALUMINIUM, "core": {"mu_r": 3, "conductivity": 1e7}},
            bodies={name: {**shape(*layer), "material": name} for name, layer in tops.items()},
            sources={"applied": {"kind": "uniform", "h": [1, 0, 0]}},
            outputs={q: at(q, c, [0, 0, -0.4], [0, 0, -2.5]) for q, c in (("b", "x"), ("current_density", "y"))},
        )

    plates = values(stack(lambda top, deep: {"shape": "plate", "center": [0, 0, top], "thickness": deep}), 0)
    bars = values(
        stack(lambda top, deep: {"shape": "box", "center": [0, 0, top - deep / 2], "size": [2e4, INF, deep]}), 2
    )
    assert all(misfit(plates[name], bars[name]) < 2e-3 for name in plates)


def test_a_uniform_field_decays_into_a_half_space():
    case = one_body(HALF_SPACE, STEEL, 1e3, [0, 2, 0], {"h": at("h", "y", [5, 1, -0.7], [0, 0, 3])})
    assert misfit(values(case, 0)["h"], [2 * np.exp(-0.7 * wavenumber(STEEL, 1e3)), 2]) < 1e-6


@pytest.mark.parametrize(
    "flaw",
    [
        {"shape": "box", "size": [0.3, INF, 1]},
        pytest.param({"shape": "cylinder", "radius": 0.5, "length": INF, "axis": "y"}, marks=pytest.mark.validation),
    ],
)
def test_a_planar_scan_is_the_difference_of_impedances(flaw):
    coil = {
        "kind": "coil",
        "center": [0, 0, 1.5],
        "length": 1,
        "window": [2, INF],
        "thickness": 1,
        "turns": 9,
        "current": 3,
    }
    scan = values(one_body(PLATE, STEEL, 1e3, coil, {"z": signal([0, 0, 0], [-1.7, 0, 0.2])}, flaw), 3)["z"]
    moved, change = {**coil, "center": [-1.7, 0, 1.7]}, {"z": {"quantity": "impedance_change", "coil": "source"}}
    flawed, sound = (values(one_body(PLATE, STEEL, 1e3, moved, change, cut), 4)["z"] for cut in (flaw, None))
    assert misfit(scan[1], flawed - sound) < 2e-3
