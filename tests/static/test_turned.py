"""Turned parts in a field of any direction, by azimuthal modes."""

import numpy as np
import pytest
from scipy.integrate import quad

import fluxcheck as fc
from bie.quadrature import gauss
from bie.static.solution import solve
from bie.static.turned import meridian
from bie.static.turned.rings import layer_weights
from bie.static.turned.solution import TurnedSolution
from meshes.symmetry import turned_scene_of, without_symmetry
from tests.static import exact
from tests.static.checks import assert_same
from tests.static.inspections import in_plate, turned_parts
from tests.static.test_high_order import ASKEW, without_flux, worst_error

POINTS = [(0, 0, 1), (2, 1, 0.5), (5, -2, 1)]
SLANTED = {"applied": fc.Uniform(h=(1000, 300, 20000))}
LEAKAGE = {axis: fc.Leakage(points=POINTS, component=axis) for axis in "xyz"}


def values(case, level):
    solution = solve(case, level)
    assert isinstance(solution, TurnedSolution)
    return {name: solution.evaluate(output).values for name, output in case.outputs.items()}


def pitted(flaw, mu_r=100, **more):
    return in_plate(flaw, fc.Linear(mu_r=mu_r), SLANTED, LEAKAGE, **more)


@pytest.mark.parametrize("mode", [0, 1])
@pytest.mark.parametrize("target", [(0.0, 0.4), (1e-3, 2.0), (1.1, 0.45), (40.0, 3.0)])
def test_the_rings_are_the_integrals_around_the_axis(mode, target):
    arc = meridian.Arcs(*(np.array([row]) for row in (True, (0.5, 0.0), (0.6, 0.9), (0.1, 0.6), (0, -1))))
    shares, weights = gauss(60)
    lengths = weights * np.linalg.norm(arc.velocities(shares)[0], axis=1) * (2 * shares - 1)

    def kernels(angle):
        turn = np.array([[np.cos(angle), np.sin(angle), 0], [0, 0, 1]])
        rays = np.array([target[0], 0, target[1]]) - arc.places(shares)[0] @ turn
        distances, facing = np.linalg.norm(rays, axis=1), np.sum(rays * (arc.normals(shares)[0] @ turn), axis=1)
        rings = lengths * arc.places(shares)[0, :, 0] * np.cos(mode * angle) / (2 * np.pi)
        return rings @ (1 / distances), rings @ (facing / distances**3)

    slow = [quad(lambda angle, k=k: kernels(angle)[k], 0, np.pi, epsabs=1e-13, epsrel=1e-10)[0] for k in (0, 1)]
    fast = layer_weights(arc, 2, mode, np.array([target]), np.array([-1]), np.zeros(1))[:, 0, 0, 1]
    np.testing.assert_allclose(fast, slow, rtol=1e-7, atol=1e-12)


@pytest.mark.parametrize("mu_r", [1.01, 30, 1e6])
@pytest.mark.parametrize("semi_axes", [(1, 1, 0.01), (2, 1, 1), (1, 50, 1)])
def test_spheroids_in_a_slanted_field_inside_and_out(semi_axes, mu_r):
    placed = {"rotate": ASKEW, "center": (3, -40, 7), "magnetization": (20, 50, -10)}
    case, truth = without_flux(*exact.ellipsoid(semi_axes, mu_r, (30, -20, 100), **placed))
    assert worst_error(values(case, 3), truth) < 2e-5


def test_a_shield_keeps_its_digits_where_the_field_is_a_millionth():
    case, truth = exact.hollow_sphere(0.9, 1e7, (60, 0, 80))
    twin = fc.Sphere(radius=1, center=(0, 0, 1e3), material="iron")  # it names the axis, and adds 1e-9
    assert worst_error(values(case.replace(bodies={**case.bodies, "twin": twin}), 3), truth) < 1e-4


@pytest.mark.parametrize("name", ["round-pit", "far-side-hole"])
def test_a_round_flaw_gains_threefold_with_each_level(name):
    case = fc.example(name)
    truth = {name: output.reference.value for name, output in case.outputs.items()}
    errors = np.array([worst_error(values(case, level), truth) for level in range(4)])
    assert (errors[1:] < errors[:-1] / 3).all() and errors[-1] < 5e-5


@pytest.mark.parametrize(
    "case",
    [
        pitted(fc.Cylinder(radius=2, length=9, body="plate"), 1e4, thickness=1.0),
        pitted(fc.Cone(radius=2, length=2, center=(0, 0, -1), axis=(0, 0, -1), body="plate"), thickness=np.inf),
        pitted(fc.Torus(radius=3, tube_radius=0.8, center=(0, 0, 0.2), body="plate")),
        pitted(
            fc.Sphere(radius=2, center=(0, 0, -3.5), body="plate"),
            bodies={"post": fc.Cylinder(radius=1, length=2, center=(0, 0, 1), material="metal", br=(0.01, 0, 0))},
        ),
    ],
    ids=["through a sheet", "in a half-space", "a groove", "under a magnet"],
)
def test_flaws_in_a_slanted_field_meet_the_elements(case):
    found, elements = values(case, 3), fc.solve(case, "fem", tolerance=0.03)
    for name, output in elements.outputs.items():
        assert not output["fem"].reason
        assert (abs(found[name] - output["fem"].value) <= output["fem"].uncertainty).all()


def test_a_narrow_gap_is_resolved_on_both_its_sides():
    balls = {
        "body": fc.Sphere(radius=1, material="iron"),
        "big": fc.Sphere(radius=2, center=(0, 0, 3.001), material="iron"),
    }
    case = exact.one_body(balls["body"], 1e4, (50, 0, 100), {"m": fc.MeanMagnetization(body="body", component="z")})
    assert_same(*(values(case.replace(bodies=balls), level) for level in (5, 1)), 1e-4)


def test_a_plate_is_cut_off_within_the_allowance():
    case = pitted(fc.Sphere(radius=3, center=(0, 0, 2.9), body="plate"), 1e5, thickness=0.2)
    near, far = (solve(case.replace(tolerance=t), 3).evaluate(case.outputs["x"]) for t in (0.01, 1e-5))
    assert 0 < abs(near.values - far.values).max() < near.allowance


def test_other_cases_keep_their_routes(monkeypatch):
    case = fc.example("round-pit")
    beside = fc.Sphere(radius=1, center=(9, 0, 0.2), body="plate")
    assert turned_scene_of(case.replace(flaws={**case.flaws, "beside": beside})) is None
    assert TurnedSolution.of(case.replace(materials={"steel": fc.LowCarbonSteel()}), 0) is None
    with without_symmetry():
        assert TurnedSolution.of(case, 0) is None
    monkeypatch.setattr(meridian, "_crossings", lambda arcs, _: (np.zeros(0, int), np.zeros(0)))
    assert TurnedSolution.of(case.replace(tolerance=0.00123), 0) is None  # its faces leave a gap


def test_the_first_bars_cover_a_far_finer_level():
    for case in turned_parts(1, 10):
        result, truth = fc.solve(case, "bie", tolerance=0.5), values(case, 5)
        for name, output in result.outputs.items():
            assert (abs(output["bie"].value - truth[name]) <= output["bie"].uncertainty).all()


def test_a_map_has_the_values_of_its_points():
    grid = fc.Leakage(points={"from": (-8, -6, 1), "to": (8, 6, 1), "count": (61, 41)}, component="x")
    solution = solve(fc.example("round-pit").replace(outputs={"map": grid}), 0)
    whole, some = (solution.evaluate(read) for read in (grid, fc.Leakage(points=grid.points[::50], component="x")))
    assert abs(whole.values[::50] - some.values).max() < whole.allowance
