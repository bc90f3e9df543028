"""Fields in the air, read as integrals over the coils and the bodies."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from fem.eddy.coil_field import winding_field
from fem.eddy.points import at_points, ball_for, ball_rule
from fem.eddy.routes import studies
from fem.eddy.study import Setting
from meshes.symmetry import scene_of
from tests.eddy_fem.cases import (
    ALUMINIUM,
    PANCAKE,
    PLATE,
    STEEL,
    at,
    misfit,
    moment,
    one_body,
    polarizability,
    sphere,
    sphere_inside,
    values,
)

SQUARE = {"kind": "coil", "length": 2, "window": [4, 3], "thickness": 1.5, "turns": 1, "current": 1}


@pytest.mark.parametrize("shape", [PANCAKE, SQUARE, {**SQUARE, "corner_radius": 0.5}, {**SQUARE, "corner_radius": 0}])
def test_a_windings_field_is_the_sum_over_its_turns(shape):
    coil = {**shape, "center": [0, 0, 9], "rotate": {"axis": [1, 2, 3], "degrees": 40}}
    winding = scene_of(one_body(PLATE, STEEL, 1, coil, {"m": at("h", "z", [0, 0, 1])})).windings[0]
    nodes = (np.arange(80) + 0.5) / 40 - 1
    local = np.stack(np.meshgrid(nodes, nodes, nodes[2::5], indexing="ij"), axis=-1).reshape(-1, 3)
    places = winding.window.origin + (local * winding.outline.half) @ winding.window.rotation.T
    moments = np.clip(1 - winding.depth(places) / winding.build, 0, 1) * 8 * winding.outline.half.prod() / len(places)

    points = winding.window.origin + np.array([[0, 0, 1], [1, -0.3, 0], [0.3, 0.1, -0.7]]) @ winding.window.rotation.T
    apart = points[:, None] - places
    r = np.linalg.norm(apart, axis=-1, keepdims=True)
    dipoles = 3 * apart * (apart @ winding.axis)[..., None] / r**5 - winding.axis / r**3
    assert misfit(winding_field(winding, points), moments @ dipoles / (4 * np.pi * winding.length)) < 5e-4


def test_a_long_windings_field_is_its_current_per_length():
    coil = {**SQUARE, "length": 3000, "center": [0, 0, 2000]}
    winding = scene_of(one_body(PLATE, STEEL, 1, coil, {"m": at("h", "z", [0, 0, 1])})).windings[0]
    beside_the_turns = winding.window.origin + winding.window.rotation @ (0.98 * winding.window.half * [1, 1, 0])
    assert misfit(winding_field(winding, beside_the_turns[None]) * winding.length, winding.axis) < 1e-5


@pytest.mark.parametrize("metal", [ALUMINIUM, STEEL])
def test_the_integral_is_several_times_nearer_the_truth_than_the_elements(metal):
    places, applied = np.array([[0, 0, 7], [-4, 3, -5], [7, -1, 2], [-1, -6, 3]]), np.array([1, -2, 2])
    case = one_body({"shape": "sphere", "radius": 5}, metal, 300, list(applied), {"h": at("h", "z", *places)})
    r = np.linalg.norm(places, axis=1, keepdims=True)
    dipole = 3 * places * (places @ applied)[:, None] / r**5 - applied / r**3
    study = studies(case, Setting(1, axisymmetric=False), np.zeros((1, 3)))[0]
    exact = study.scene.turned(applied + polarizability(metal, 300, 5, 3) * 5**3 / 3 * dipole)
    points = study.scene.to_scene(places)
    error = misfit(at_points(study, ["flawed"], points)[0][1], exact)
    assert error < min(0.02, misfit(study.field("flawed").at(points)[1], exact) / 4)


@pytest.mark.parametrize("count", [1, 100])
@pytest.mark.parametrize("axisymmetric", [True, False])
def test_a_balls_rule_is_as_good_as_it_says(axisymmetric, count):
    case = one_body(PLATE, STEEL, 1, PANCAKE, {"h": at("h", "z", [0, 0, 1])})
    ball = ball_for(scene_of(case, axisymmetric=axisymmetric), count)
    offsets, weights = ball_rule(ball.degree)
    planes = Rotation.random(200, random_state=1).as_matrix()[..., :2]
    fields = 1 / (1 - ball.share * offsets @ planes @ [1, 1j])
    assert ball.error / 10 < abs(fields @ weights - 1).max() < ball.error


def test_a_line_of_many_points():
    depths = np.linspace(0.05, 2, 40)
    case = sphere(STEEL, 1e3)[0].replace(outputs={"j": at("current_density", "y", *([5 - d, 0, 0] for d in depths))})
    assert misfit(values(case, 2)["j"], sphere_inside(STEEL, 1e3, 5, 5 - depths)[1]) < 2e-4


def test_a_coil_in_the_mesh_and_both_sides_of_a_shielding_plate():
    outputs = {"above": at("h", [1, 0, 1], [1, 0, 0.5], [5, 0, 2]), "behind": at("h", "z", [0, 0, -3])}
    case = one_body(PLATE, ALUMINIUM, 5e4, PANCAKE, outputs)
    flat, solid = values(case, 3), values(case, 3, axisymmetric=False)
    assert abs(flat["behind"]) < 0.02 * abs(flat["above"]).max()
    assert misfit(solid["above"], flat["above"]) < 2e-3 and misfit(solid["behind"], flat["behind"]) < 0.02


def test_a_point_far_away_sees_the_moment():
    outputs = {"m": moment("z"), "h": at("h", "x", [2e4, 0, 2e4])}
    found = values(one_body({"shape": "box", "size": [3, 2, 1]}, ALUMINIUM, 1e4, [0, 0, 1], outputs), 0)
    assert misfit(found["h"], found["m"] * 6 * 1.5 / (4 * np.pi * (2e4 * np.sqrt(2)) ** 3)) < 1e-4
