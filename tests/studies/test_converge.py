import json
from types import SimpleNamespace

import numpy as np
import pytest

import fluxcheck as fc
from compare.order import trend_of
from tests.studies.balls import Formula, ball, exact
from tests.workflow.standins import Gated, begun, command, sphere_case, sphere_file


@pytest.mark.parametrize(("order", "ratio"), [(0.5, 2), (1, 3), (2, 2), (3.3, 1.3)])
def test_a_known_order_and_limit_are_recovered(order, ratio):
    study = fc.converge(ball(), Formula(error=0.1, order=order, declared=order, ratio=ratio), 4)
    assert study["hz"]["formula"].observed_order == pytest.approx(order, abs=1e-6)
    assert study["hz"]["formula"].trend.extrapolated == pytest.approx(exact(), rel=1e-8)
    assert study.notices == ()


def test_the_worked_example_of_the_nparc_alliance():
    """Its tutorial "Examining Spatial (Grid) Convergence" finds p = 1.786170, 0.97130 and a GCI of 0.103083 %."""

    class Inlet:
        name = "inlet"

        def solve(self, case, level):
            recovery = [0.96178, 0.96854, 0.97050][level]
            return SimpleNamespace(unknowns=1, spacing=4 / 2**level, order=2, evaluate=lambda _: [recovery])

    found = fc.converge(ball([(0, 0, 2)]), Inlet(), 3).to_json()["outputs"]["hz"]["inlet"]
    assert found["observed_order"] == pytest.approx(1.786170, abs=5e-7)
    assert found["extrapolated"] == pytest.approx([0.97130], abs=5e-6)
    assert found["gci"] == pytest.approx(0.103083e-2, abs=5e-9)


def test_uneven_refinement_follows_celik():
    """The first sample of Celik and others (2008), on plane meshes of 4,500, 8,000 and 18,000 cells."""
    trend = trend_of(np.array([4500, 8000, 18000]) ** -0.5, np.array([[5.863], [5.972], [6.063]]))
    assert trend.extrapolated == pytest.approx([6.1685], abs=5e-5)


def test_oscillation_divergence_and_constancy_are_not_called_convergence():
    spacings = [1, 0.5, 0.25]
    assert trend_of(spacings, np.array([[2.0], [0.75], [1.0625]])).oscillates
    growing = trend_of(spacings, np.array([[1.0], [2.0], [4.0]]))
    assert (growing.order, growing.extrapolated, growing.index) == (pytest.approx(-1), None, None)
    assert trend_of(spacings, np.ones((3, 1))) is None


def test_a_solver_that_declares_more_than_it_shows_gets_a_notice():
    boastful = Formula(error=0.01, order=1, declared=2)
    for found in (fc.converge(ball(), boastful), fc.solve(ball(), boastful)):
        assert found.notices == ("formula declares order 2, but its meshes show 1 in hz",)
        assert found.to_json()["outputs"]["hz"]["formula"]["observed_order"] == pytest.approx(1)


@pytest.mark.validation
def test_the_integral_equation_reaches_its_order_on_a_cube():
    case = fc.example("cube")
    study = fc.converge(case, "bie", 4, workers=0)
    for name, output in case.outputs.items():
        estimate = study[name]["bie"]
        assert estimate.observed_order >= estimate.declared_order
        assert abs(estimate.value - output.reference.value) <= estimate.uncertainty + output.reference.uncertainty


def test_more_levels_solve_only_the_new_ones(tmp_path):
    case, solver = sphere_case(tmp_path), Gated(folder=str(tmp_path))
    assert [fc.converge(case, solver, levels).reused for levels in (3, 5, 5)] == [0, 3, 5]
    assert len(begun(tmp_path)) == 1


def test_a_spent_budget_keeps_the_meshes_before_it():
    study = fc.converge(ball(), Formula(error=0.1), 6, budget=fc.Budget(unknowns=200))
    assert (study.exit_status, len(study["hz"]["formula"].levels)) == (3, 3)
    assert "stopped after 3 of its meshes: budget spent" in study.notices[0]


@pytest.mark.parametrize(("solver", "levels", "cause"), [(Formula(), 4, "nothing to refine"), ("bie", 2, "from 3 to")])
def test_a_study_without_an_order_is_refused(solver, levels, cause):
    with pytest.raises(fc.InputError, match=cause):
        fc.converge(ball(), solver, levels)


def test_the_command_writes_its_files(tmp_path):
    options = "--solver", "tests.workflow.standins:above", "--levels", 3, "--out", tmp_path / "out"
    status, text = command("converge", sphere_file(tmp_path), *options, "--json")
    assert (status, json.loads(text)["outputs"]["m"]["above"]["observed_order"]) == (0, pytest.approx(2))
    written = {path.name for path in (tmp_path / "out").iterdir()}
    assert {"converge.csv", "converge.tex", "converge.md", "converge-m.pdf", "report.html"} < written


def test_the_finest_mesh_has_no_error_against_itself():
    study = fc.converge(ball(), Formula(error=0.1, order=-1, declared=1, ratio=2), 3)
    assert study.limit("hz", "formula")[0] == "the finest mesh"
    assert [step.error is None for step in study.steps("hz", "formula")] == [False, False, True]
