"""The boundary equations in 3D: the default ones, and the thesis's."""

import numpy as np
import pytest

from bie.eddy.boundary.pairs import point_integrals, triangle_rows
from bie.eddy.rules import composite
from compare.budget import Budget
from compare.run import check, solve
from tests.eddy_bie.exact import coil_by_sphere, covers, estimates, values
from tests.eddy_fem.cases import (
    ALUMINIUM,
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
)

IMPEDANCE = {"z": {"quantity": "impedance_change", "coil": "source"}}
BALL = {"shape": "sphere", "radius": 5}
BRICK = {"shape": "box", "size": [4, 3, 2]}
TUBE = {"shape": "cylinder", "radius": 5, "inner_radius": 4, "length": 3}


def assert_bars_overlap(result):
    assert result.verdict == "agree"
    for output in result.outputs.values():
        assert (
            abs(output["bie"].value - output["fem"].value) <= output["bie"].uncertainty + output["fem"].uncertainty
        ).all()


def random_metal(random):
    """And a frequency at which a 5 mm sphere is from 0.1 to 300 skin depths in radius."""
    mu_r = float(random.choice([1, 10 ** random.uniform(0, 4)]))
    metal = {"mu_r": mu_r, "conductivity": float(10 ** random.uniform(5, 7.7))}
    depth = 5e-3 / 10 ** random.uniform(-1, 2.5)
    return metal, float(1 / (4e-7 * np.pi**2 * mu_r * metal["conductivity"] * depth**2))


@pytest.mark.parametrize("rate", [0.0, 0.01, 3.0, 60.0])
@pytest.mark.parametrize("point", [(0.3, 0.2, 0.02), (1.0, 0.4, -0.05), (0.5, 0.1, 4.0)])
def test_a_triangles_integrals_match_quadrature_at_any_skin_depth(rate, point):
    corners = np.array([[1.0, 0, 0], [0.9, 0.6, 0], [0, 0, 0]])
    u, w = composite(np.linspace(0, 1, 61), 6)
    apart = u[:, None, None] * (corners[0] + u[:, None] * (corners[1] - corners[0])) - point
    r, kappa = np.linalg.norm(apart, axis=2, keepdims=True), (1 + 1j) * rate
    terms = np.exp(-kappa * r) / (4 * np.pi * r) * np.dstack([r**0, apart, apart * (1 + kappa * r) / r**2])
    expected = 0.6 * np.einsum("i,j,ijk->k", u * w, w, terms)
    found = point_integrals(triangle_rows(corners[None]), np.array([point]), rate)[0, 0]
    assert abs(found - expected).max() <= 1e-4 * abs(expected).max() + 1e-12


@pytest.mark.parametrize("name", ["coil-over-plate", "steel-sphere-ac"])
def test_the_examples_end_in_agreement_and_cover_their_references(name):
    case = example(name)
    result = check(case)
    ((key, output),) = case.outputs.items()
    reference = complex(output.reference.value[0], output.reference.imag[0])
    assert result.verdict == "agree"
    for estimate in result[key].estimates.values():
        assert abs(estimate.value - reference) <= estimate.uncertainty + output.reference.uncertainty
        assert misfit(estimate.value, reference) < case.tolerance


def test_the_sphere_through_the_3d_route():
    found = estimates(example("steel-sphere-ac"), method="boundary")["magnetization"]
    assert covers(found, 284.1961 - 14.69191j) and found.relative_uncertainty <= 0.005


def test_the_error_falls_at_least_as_the_square_of_the_panels():
    case = one_body(BALL, ALUMINIUM, 3e3, [0, 0, 1], {"m": moment("z")})
    coarse, fine = (misfit(values(case, level)["m"], polarizability(ALUMINIUM, 3e3, 5, 3)) for level in (1, 3))
    assert np.log2(coarse / fine) > 1.8 and fine < 2e-3


def assert_spheres_are_covered(seed, **options):
    random = np.random.default_rng(seed)
    metal, frequency = random_metal(random)
    skin = 1e3 / np.sqrt(4e-7 * np.pi**2 * frequency * metal["mu_r"] * metal["conductivity"])
    case, exact = sphere(metal, frequency, depth=float(min(skin, 2)), tolerance=0.02)
    found = estimates(case, **options)
    assert [name for name in exact if not covers(found[name], exact[name])] == []
    assert found["moment"].relative_uncertainty < 0.02


@pytest.mark.parametrize("seed", [pytest.param(s, marks=pytest.mark.validation if s % 8 else ()) for s in range(24)])
def test_error_bars_cover_every_output_of_a_sphere(seed):
    assert_spheres_are_covered(seed, budget=Budget(unknowns=70))


@pytest.mark.validation
@pytest.mark.parametrize("seed", range(30, 38))
def test_error_bars_cover_every_output_of_a_sphere_in_3d(seed):
    assert_spheres_are_covered(seed, method="boundary", budget=Budget(unknowns=600))


def test_a_point_in_a_skin_thinner_than_the_facets_sag_claims_no_accuracy():
    case, exact = sphere(STEEL, 1e9, depth=5e-4)
    found = estimates(case, budget=Budget(unknowns=50))
    assert covers(found["current"], exact["current"]) and covers(found["inside"], exact["inside"])


@pytest.mark.parametrize("seed", range(2))
def test_error_bars_cover_the_impedance_of_a_coil_by_a_sphere(seed):
    random = np.random.default_rng(100 + seed)
    metal, frequency = random_metal(random)
    coil = PANCAKE | {"center": [0, 0, random.uniform(6.5, 9)]}
    found = estimates(one_body(BALL, metal, frequency, coil, IMPEDANCE, tolerance=0.02))["z"]
    assert covers(found, coil_by_sphere(metal, frequency, 5, coil)) and found.relative_uncertainty <= 0.02


@pytest.mark.parametrize("method", [None, "boundary"])
def test_a_current_flows_around_a_hole(method):
    """At a low frequency J = -j omega sigma B r / 2, whatever the section."""
    case = one_body(TUBE, ALUMINIUM, 1e-3, [0, 0, 1], {"j": at("current_density", "y", [4.5, 0, 0.2])})
    assert misfit(values(case, 2, method)["j"], -1e-3j * np.pi * 28e6 * 4e-7 * np.pi * 4.5e-3) < 0.01


def test_the_static_solution_returns_as_the_frequency_falls():
    outputs = {"m": moment("x"), "h": at("h", "x", [3, 0.5, 0.5])}
    static = estimates(one_body(BRICK, {"mu_r": 100}, None, [1, 0, 0], outputs, tolerance=0.002))
    slow, slower = (values(one_body(BRICK, STEEL, f, [1, 0, 0], outputs), 2) for f in (1e-3, 1e-9))
    assert all(misfit(slower[name], static[name].value) < 5e-3 for name in outputs)
    assert all(misfit(slow[name], slower[name]) < 1e-5 for name in outputs)


def test_the_answer_survives_moving_turning_and_rescaling():
    plain = one_body(BRICK, STEEL, 2e3, [1, 0, 0], {"m": moment("x")})
    body = BRICK | {"center": [3e4, -2e4, 50], "rotate": {"axis": "z", "degrees": 30}}
    along = [float(np.sqrt(0.75)), 0.5, 0]
    other = one_body(body, STEEL, 2e9, along, {"m": moment(along)}, length_unit="um")
    assert values(other, 1)["m"] == pytest.approx(values(plain, 1)["m"], rel=1e-6)


def test_a_wide_disc_is_a_plate():
    disc = {"shape": "cylinder", "radius": 30, "length": 2, "center": [0, 0, -1]}
    found = values(one_body(disc, ALUMINIUM, 5e3, PANCAKE, IMPEDANCE), 2)["z"]
    exact = values(one_body({"shape": "plate", "thickness": 2}, ALUMINIUM, 5e3, PANCAKE, IMPEDANCE), 1)["z"]
    assert misfit(found, exact) < 0.01


@pytest.mark.parametrize("method", ["ac-averaged", "ac-collocation"])
def test_the_thesis_equations_converge_where_the_skin_is_thick(method):
    case = one_body(BALL, ALUMINIUM, 1e3, [0, 0, 1], {"m": moment("z")})
    coarse, fine = (misfit(values(case, level, method)["m"], polarizability(ALUMINIUM, 1e3, 5, 3)) for level in (3, 5))
    assert np.log2(coarse / fine) > 0.85 and fine < 0.08


def test_only_averaging_keeps_them_right_on_panels_wider_than_the_skin():
    steel = {"mu_r": 400, "conductivity": 5e6}
    case, exact = sphere(steel, 1e5)
    case = case.replace(outputs={name: case.outputs[name] for name in ("moment", "flux", "outside")})
    averaged, printed = (values(case, 3, method) for method in ("ac-averaged", "ac-collocation"))
    assert all(misfit(averaged[name], exact[name]) < 0.03 for name in averaged)
    assert misfit(printed["moment"], exact["moment"]) > 1


@pytest.mark.parametrize("method", ["ac-averaged", "ac-collocation"])
@pytest.mark.parametrize("frequency", [10, 1e3, 1e5, 1e7])
def test_their_error_bars_cover_the_sphere(method, frequency):
    case = one_body(BALL, STEEL, frequency, [0, 0, 1], {"m": moment("z")})
    found = estimates(case, method=method, budget=Budget(unknowns=110))["m"]
    assert covers(found, polarizability(STEEL, frequency, 5, 3))


def test_they_match_the_default_on_a_brick_by_a_coil():
    outputs = {"air": at("h", "z", [0, 0, 1.5], [3, 0, 0]), "m": moment("z")}
    case = one_body(BRICK, STEEL, 5e3, PANCAKE | {"center": [0, 0, 4]}, outputs)
    found, expected = values(case, 3, "ac-averaged"), values(case, 1)
    assert all(misfit(found[name], expected[name]) < 0.05 for name in outputs)


@pytest.mark.validation
@pytest.mark.parametrize("frequency", [100, 1000])
def test_the_thesis_steel_slot_agrees_with_finite_elements(frequency):
    assert_bars_overlap(check(example("steel-slot-ac").replace(frequency=frequency)))


@pytest.mark.parametrize("metal", [STEEL, pytest.param(ALUMINIUM, marks=pytest.mark.validation)])
def test_a_round_hole_under_a_coil_agrees_with_finite_elements(metal):
    hole = {"shape": "cylinder", "radius": 2.5, "length": 1, "center": [0, 0, -0.5]}
    assert_bars_overlap(check(one_body(PLATE, metal, 1e4, PANCAKE, {"z": signal([0, 0, 0])}, hole, tolerance=0.02)))


@pytest.mark.validation
@pytest.mark.parametrize("core", [{"mu_r": 1000}, ALUMINIUM])
def test_a_rod_that_stands_on_a_plate_agrees_with_finite_elements(core):
    case = one_body(PLATE, STEEL, 1e4, PANCAKE, IMPEDANCE)
    rod = {"shape": "cylinder", "radius": 1.5, "length": 5, "center": [0, 0, 2.5], "material": "core"}
    assert_bars_overlap(
        check(case.replace(materials=case.materials | {"core": core}, bodies=case.bodies | {"rod": rod}))
    )


def test_a_level_past_the_size_limit_is_inconclusive(monkeypatch):
    monkeypatch.setattr("bie.eddy.dense.MAX_UNKNOWNS", 20)
    result = solve(example("steel-sphere-ac"), "bie")
    assert result.exit_status == 3 and "the dense limit is 20" in result["magnetization"]["bie"].reason


@pytest.mark.validation
@pytest.mark.parametrize("frequency", [100, 1000])
def test_the_thesis_equations_are_within_five_percent_on_its_slot(frequency):
    """On the finest level that the dense limit allows."""
    case = example("steel-slot-ac").replace(frequency=frequency)
    found, direct = values(case, 3, "ac-averaged"), solve(case, "fem")
    assert all(misfit(found[name], direct[name]["fem"].value) < 0.05 for name in found)


def test_the_thesis_equations_give_a_flaws_flux_in_a_core():
    """The skin is thick, and both bodies are of one metal."""
    case = one_body(BRICK, {"mu_r": 5, "conductivity": 1e6}, 1e3, [1, 0, 0], {"m": moment("x")})
    ((name, body),) = case.bodies.items()
    core = {"shape": "box", "size": [2, 1, 0.5], "center": [0, 0, 1.75], "material": body.material}
    notch = {"shape": "box", "body": name, "size": [1, 4, 1], "center": [0, 0, 1]}
    outputs = {"signal": {"quantity": "flaw_flux", "body": "core", "normal": "x"}}
    case = case.replace(bodies={name: body, "core": core}, flaws={"notch": notch}, outputs=outputs)
    assert misfit(values(case, 1, "ac-averaged")["signal"], values(case, 1)["signal"]) < 0.2
