"""The constant-magnetisation cells against quadrature, one-cell solutions and reference values."""

import numpy as np
import pytest
from scipy.integrate import dblquad

from bie.cells import equations
from bie.cells.coefficients import field_matrix, pole_faces_field
from bie.cells.grid import cells_at_level, cells_of_size
from bie.cells.relaxation import relax
from bie.cells.solution import lined, magnetized
from bie.cells.sources import source_field
from bie.cells.state import State, lining
from bie.cells.yoke import circuit_flux_density
from bie.solver import solver
from compare.budget import Budget
from compare.refinement import Refinement
from fluxnumerics.errors import SolveError, TooLarge
from problem.errors import Unsupported
from problem.materials import Linear, LowCarbonSteel
from problem.schema import MU0
from tests.steel import cases
from tests.steel.cases import MEAN, STEEL, example, in_field, uniform_state

CUBE = {"shape": "box", "size": [1, 1, 1]}
BAR = {"shape": "box", "size": [6, 2, 2]}
SLOT = {"slot": {"shape": "box", "body": "part", "size": [2, 6, 2], "center": [0, 0, -1]}}
LEAKAGE = {"h": {"quantity": "leakage", "component": "x", "points": [[0, 0, 10]]}}


def start(case, size, margin=0):
    return State.initial(case, cells_of_size(case, size, margin), source_field(case))


def values(case, method, level):
    return cases.values(case, f"bie:{method}", level)


@pytest.mark.parametrize("dimension", [2, 3])
def test_outside_a_cell_its_field_is_the_sum_of_its_dipoles(dimension):
    high = np.array([1.0, 0.5, 0.8][:dimension])
    points = np.array([[2.0, -1.0, 1.7], [1.0, 0.5, -1.5], [3.0, 0.5, 0.0]])[[0, 2] if dimension == 2 else ...]
    points = points[:, :dimension]  # some lie on the lines of edges
    nodes, weights = np.polynomial.legendre.leggauss(20)
    inside = np.stack(np.meshgrid(*[(nodes + 1) / 2] * dimension), -1).reshape(-1, dimension) * high
    weights = np.prod(np.meshgrid(*[weights / 2] * dimension), axis=0).ravel() * high.prod()
    offsets = points[:, None] - inside
    r = np.linalg.norm(offsets, axis=2)[..., None, None]
    dipoles = (dimension * offsets[..., None] * offsets[..., None, :] / r**2 - np.eye(dimension)) / r**dimension
    expected = np.einsum("q,pqij->pij", weights, dipoles) / (2 * np.pi * (dimension - 1))
    assert field_matrix(points, 0 * high[None], high[None])[:, :, 0] == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize("dimension", [2, 3])
def test_inside_a_cell_the_demagnetising_factors_add_up_to_one(dimension):
    high = np.random.default_rng(1).uniform(0.1, 2, (1, dimension))
    assert np.trace(field_matrix(0.3 * high, 0 * high, high)[0, :, 0]) == pytest.approx(-1)


@pytest.mark.parametrize("applied", [1.0, 3e5, 1e6])
def test_one_cubic_cell_behaves_as_a_sphere_in_an_oblique_field_and_after_it(applied):
    direction = np.array([2, -1, 2]) / 3
    state = magnetized(start(in_field(CUBE, STEEL, applied * direction), 1), flawed=False)
    assert state.m[0] == pytest.approx(uniform_state(LowCarbonSteel(), 1 / 3, applied)[1] * direction, rel=1e-7)
    remanent = uniform_state(LowCarbonSteel(), 1 / 3, applied, removed=True)[1]
    assert state.remanent(np.array([True])).m[0] == pytest.approx(remanent * direction, rel=1e-5)


@pytest.mark.parametrize("material", [STEEL, {"model": "arctan", "ms": 6e5, "chi0": 1e5}, {"mu_r": 0.5}])
@pytest.mark.parametrize("applied", [1.0, 1e4, 1e5, 1e6])
def test_the_cells_equations_are_met_from_the_initial_slope_to_saturation(material, applied):
    state = magnetized(start(in_field(BAR, material, [applied, applied / 3, 0]), 0.7), flawed=False)
    assert state.field(state.cells.centres) == pytest.approx(state.h, abs=1e-7 * applied)


def test_the_relaxation_reaches_newtons_solution_within_its_stable_factors():
    begun = start(in_field(BAR, {"mu_r": 20}, [1000, 0, 0]), 1)
    system, exact = begun.equations(np.ones(24, dtype=bool)), magnetized(begun, flawed=False).m
    for factor, in_turn in [(1.0, True), (3.0, True), (1.5, False)]:
        relaxed = relax(system, factor, 2000, in_turn)
        assert relaxed.outcome == "converged" and relaxed.m == pytest.approx(exact, abs=1e-4 * exact.max())
    assert relax(system, 3.0, 2000, in_turn=False).outcome == "diverged"
    assert relax(system, 1.0, 3).outcome == "unfinished"


def test_a_solve_that_does_not_converge_gives_no_number(monkeypatch):
    monkeypatch.setattr(equations, "MAX_STEPS", 1)
    case = in_field(BAR, STEEL, [2e5, 0, 0])
    with pytest.raises(SolveError, match="did not converge"):
        values(case, "cells", 1)


@pytest.mark.parametrize("name", ["cube", "saturating-bar", "ribbon-core"])
def test_the_error_bars_cover_the_references(name):
    case = example(name)
    run = Refinement(case, solver("cells"), Budget())
    assert all(run.refine() for _ in range(3))
    for key, output in case.outputs.items():
        estimate = run.estimates[key]
        error = abs(estimate.value - output.reference.value)
        assert error <= estimate.uncertainty < np.inf and error <= 0.04 * abs(estimate.value)


def test_a_planar_square_is_the_middle_of_a_long_bar():
    probe = {"h": {"quantity": "h", "component": "x", "points": [[1.5, 0, 0.7]]}}
    planar, long = (in_field({"shape": "box", "size": [2, y, 2]}, STEEL, [9e5, 0, 0], probe) for y in (np.inf, 60))
    fields = [magnetized(start(case, 1), flawed=False).field(np.array([[1.5, 0, 0.7]])) for case in (planar, long)]
    assert fields[0] == pytest.approx(fields[1], rel=2e-3, abs=1e-3)


def test_a_magnet_keeps_its_magnetisation_and_its_flux_follows():
    magnet = {"shape": "box", "size": [0.01, 10, 10], "magnetization": [1e5, 0, 0]}
    outputs = {"m": MEAN, "b": {"quantity": "b", "component": "x", "points": [[0, 1, 1]]}}
    assert values(in_field(magnet, {"mu_r": 1}, [0, 0, 0], outputs), "cells", 0) == pytest.approx([1e5, 0], abs=2e-4)


def test_a_flaw_in_weakly_magnetic_metal_is_a_cell_of_opposite_magnetisation():
    case = in_field({"shape": "plate"}, {"mu_r": 1.001}, [1e6, 0, 0], LEAKAGE, flaws=SLOT)
    hole = -1e3 * field_matrix(np.array([[0, 0, 10.0]]), np.array([[-1, -3, -2.0]]), np.array([[1, 3, 0.0]]))
    for method in ("cells", "surface-layer"):
        assert values(case, method, 0) == pytest.approx(hole[0, 0, 0, 0], rel=1e-3)


def test_a_lining_as_thick_as_the_region_is_the_whole_model():
    case = in_field({"shape": "plate"}, STEEL, [1e4, 0, 0], LEAKAGE, flaws=SLOT)
    begun = start(case, 1, margin=2)
    assert lining(begun.cells, case, 1).sum() == 4 * 8 * 3 - 24
    assert lined(begun, 2).m == pytest.approx(magnetized(begun, flawed=True).m)


def test_a_removed_body_leaves_air():
    case = in_field(BAR, STEEL, [2e5, 0, 0], remanence={})
    pole = {"shape": "box", "size": [2, 2, 2], "center": [5, 0, 0], "material": "steel"}
    outputs = {q: {"quantity": q, "component": "x", "points": [[5, 0.1, 0.1]]} for q in "hb"}
    case = case.replace(bodies=case.bodies | {"pole": pole}, remanence={"remove": ["pole"]}, outputs=outputs)
    h, b = values(case, "demagnetizing-factors", 1)
    assert h > 0 and b == pytest.approx(MU0 * h)


@pytest.mark.parametrize(
    ("case", "method", "message"),
    [
        (in_field({"shape": "sphere", "radius": 1}, STEEL, [1, 0, 0]), "cells", "only boxes"),
        (in_field(BAR, STEEL, [1, 0, 0], remanence={}), "cells", "demagnetizing-factors"),
        (in_field(BAR, STEEL, [1, 0, 0]), "surface-layer", "needs a flaw"),
        (in_field(BAR, STEEL, [1, 0, 0]), "demagnetizing-factors", "remanence"),
        (in_field({"shape": "plate"}, STEEL, [0, 0, 1], LEAKAGE, flaws=SLOT), "cells", "uniform field along it"),
        (example("saturating-bar").replace(outputs={"f": example("saturating-bar").outputs["flux"]}), "yoke-circuit",
         "shape yoke"),
    ],
)  # fmt: skip
def test_what_the_methods_cannot_treat_is_named(case, method, message):
    with pytest.raises(Unsupported, match=message):
        values(case, method, 0)


def test_too_many_cells_are_refused_at_once():
    with pytest.raises(TooLarge, match="limit"):
        cells_at_level(example("cube"), 11)


def test_the_two_pole_field_is_coulombs():
    point = np.array([3.0, 2.0, -1.5])

    def coulomb(axis, centre):
        def density(y, x):
            offset = point - [x, y, 0]
            return offset[axis] / np.linalg.norm(offset) ** 3 / (4 * np.pi)

        return dblquad(density, centre - 1, centre + 1, -2, 2)[0]

    expected = [7 * (coulomb(axis, -2.5) - coulomb(axis, 2.5)) for axis in range(3)]
    assert pole_faces_field(point[None], 7, (2, 4), 5)[0] == pytest.approx(expected)


def test_the_circuit_is_hopkinsons_law_and_saturates():
    assert circuit_flux_density(Linear(mu_r=1000), -100, 0.1, 1e-4) == pytest.approx(-MU0 * 100 / 3e-4)
    assert circuit_flux_density(Linear(mu_r=1000), 100, 0.1, 1e-4, thesis=True) == pytest.approx(MU0 * 100 / 4e-4)
    assert circuit_flux_density(LowCarbonSteel(), 1e5, 0.1, 0) == pytest.approx(MU0 * (1e6 + 1.6e6), rel=1e-3)
    path = 45 + 2 * 33
    case = example("planar-yoke")
    bridge = case.replace(outputs={"b": case.outputs["bridge"]})
    assert values(bridge, "yoke-circuit", 0) == pytest.approx(MU0 * 200 / (path / 2000 + 0.2) * 1e3)


def test_a_soft_body_that_remains_is_refused_and_not_read_as_zero():
    case = in_field(BAR, STEEL, [2e5, 0, 0], remanence={})
    core = CUBE | {"center": [5, 0, 0], "material": "soft"}
    case = case.replace(materials=case.materials | {"soft": Linear(mu_r=100)}, bodies=case.bodies | {"core": core})
    with pytest.raises(Unsupported, match=r"bodies\.core: .*hysteresis"):
        values(case, "demagnetizing-factors", 0)


def test_a_table_that_was_overrun_is_noticed_after_the_field_is_off():
    case = in_field(BAR, STEEL, [2e5, 0, 0], remanence={})
    materials = case.materials | {"short": {"h": [100, 200], "b": [0.5, 0.8]}}
    bodies = case.bodies | {"pole": CUBE | {"center": [5, 0, 0], "material": "short"}}
    case = case.replace(materials=materials, bodies=bodies, remanence={"remove": ["pole"]})
    notices = solver("demagnetizing-factors").solve(case, 0).evaluate(case.outputs["m"]).notices
    assert any("materials.short: H exceeds" in notice for notice in notices)


def test_the_circuit_says_that_it_is_approximate():
    case = example("planar-yoke")
    case = case.replace(outputs={"bridge": case.outputs["bridge"]})
    assert "approximate model" in solver("yoke-circuit").solve(case, 0).evaluate(case.outputs["bridge"]).notices[0]
