"""Endless conductors and slots."""

import numpy as np
import pytest

from compare.run import solve
from tests.eddy_bie.exact import covers, estimates, values
from tests.eddy_fem.cases import (
    ALUMINIUM,
    INF,
    PLATE,
    STEEL,
    at,
    example,
    misfit,
    moment,
    one_body,
    polarizability,
    signal,
    strip_over_plate,
)
from tests.planar_slot import planar_slot_references

ROD = {"shape": "cylinder", "radius": 3, "length": INF, "axis": "y"}
GROOVE = {"shape": "box", "size": [0.3, INF, 1], "center": [0, 0, -0.5]}
PAIR = {
    "kind": "coil", "center": [0, 0, 1.5], "length": 1, "window": [3, INF], "thickness": 1, "turns": 50, "current": 1,
}  # fmt: skip


@planar_slot_references
def test_the_planar_slot_meets_its_reference_values(frequency, leakage, in_slot):
    found = values(example("planar-slot").replace(frequency=frequency), 1)
    assert np.hstack([*found.values()]) == pytest.approx([leakage, in_slot], rel=1e-3)


@pytest.mark.parametrize(("metal", "frequency"), [(ALUMINIUM, 3e3), (STEEL, 20), (STEEL, 1e5)])
def test_error_bars_cover_a_rod(metal, frequency):
    mean = polarizability(metal, frequency, 3, 2)
    case = one_body(ROD, metal, frequency, [1, 0, 0], {"m": moment("x"), "h": at("h", "x", [4, 0, 0])})
    found = estimates(case)
    assert covers(found["m"], mean) and covers(found["h"], 1 + mean / 2 * (3 / 4) ** 2)
    assert max(estimate.relative_uncertainty for estimate in found.values()) <= 0.01


def test_the_static_slot_returns_as_the_frequency_falls():
    outputs = {"h": at("leakage", "x", [0, 0, 0.5], [1, 0, 0.5])}
    static = one_body(PLATE, {"mu_r": 100}, None, [1, 0, 0], outputs, GROOVE, tolerance=0.002)
    slow = values(one_body(PLATE, STEEL, 1e-6, [1, 0, 0], outputs, GROOVE), 1)["h"]
    assert misfit(slow, solve(static, "bie")["h"]["bie"].value) < 2e-3


def test_a_groove_along_the_whole_face_leaves_a_thinner_plate():
    wide = {"shape": "box", "size": [400, INF, 0.2], "center": [0, 0, -0.1]}
    filament = {"kind": "wire", "center": [0, 0, 0.8], "current": 1}
    case = one_body(PLATE, ALUMINIUM, 1e4, filament, {"h": at("h", "x", [0.5, 0, 0.1])}, wide)
    assert misfit(values(case, 1)["h"], strip_over_plate(ALUMINIUM, 1e4, 1.8, 0, 0.5, 0.3)) < 2e-3


def test_a_flaws_impedance_is_the_difference_of_two_impedances():
    outputs = {"signal": signal([0, 0, 0]), "z": {"quantity": "impedance_change", "coil": "source"}}
    flawed = values(one_body(PLATE, STEEL, 2e3, PAIR, outputs, GROOVE), 0)
    sound = values(one_body(PLATE, STEEL, 2e3, PAIR, {"z": outputs["z"]}), 0)
    assert abs(flawed["signal"]) > 1e-3 * abs(sound["z"])
    assert flawed["signal"] == pytest.approx(flawed["z"] - sound["z"], rel=1e-4)
