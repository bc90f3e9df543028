"""Every route of both solvers can show its field."""

import numpy as np
import pytest

import fluxcheck as fc
from compare.report.fields import flux_reader, snapshots
from compare.report.pictures import field_pictures
from tests.independence import cases
from tests.static.checks import both_solvers


def turned_pit():
    return cases.pitted_plate().replace(flaws={"pit": fc.Sphere(radius=2, center=(0.5, 0, 1.8), body="plate")})


def tight_crack():
    crack = fc.Ellipsoid(semi_axes=(0.02, 2, 1), center=(0.5, 0, 1), body="plate")
    return cases.pitted_plate().replace(flaws={"crack": crack})


def steady_wire():
    return cases.wire_beside_bar().replace(frequency=None, materials={"m": cases.IRON})


ROUTES = cases.turned_magnet, cases.pitted_plate, cases.slanted_flaw, cases.ball_in_coil, turned_pit, tight_crack


@both_solvers
@pytest.mark.parametrize("build", [*ROUTES, steady_wire])
def test_the_pictured_field_is_the_solved_one(solver, build):
    case, point = build(), np.array([0.3, 0.2, 4.5])
    read = fc.B(points=[tuple(point)], component="x")
    case = case.replace(outputs={"b": read})
    solved = fc.solve(case, "bie", tolerance=0.2)["b"]["bie"].value[0]
    assert flux_reader(case, solver, 0)(point[None])[0, 0] == pytest.approx(solved, rel=0.1)
    found = snapshots(case, solver, 0)
    assert found or (solver == "bie" and (case.frequency or case.wires))
    assert all(np.isfinite(values).all() for each in found for values in each.fields.values())


@pytest.mark.parametrize(("build", "solver"), [(turned_pit, "bie"), (steady_wire, "bie"), (steady_wire, "fem")])
def test_a_report_has_its_flux_lines(tmp_path, build, solver):
    captions = [caption for figure, caption in field_pictures(fc.solve(build(), solver), tmp_path) if figure]
    assert "The lines follow" in captions[-1]
