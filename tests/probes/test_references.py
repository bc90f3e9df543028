"""A cored probe and a bobbin probe against NGSolve, on their axes and through the 3D routes."""

import pytest

from compare.run import check
from fem.eddy.solution import solve
from tests.eddy_fem.cases import misfit
from tests.probes.cases import bobbin_probe, ferrite_probe, read, readings, reference_of, values

PROBES = pytest.mark.parametrize("probe", [ferrite_probe, bobbin_probe])


def one_position(case):
    """The transfer impedance at the second offset, and its reference."""
    output = case.outputs["transfer"]
    short = output.model_copy(update={"offsets": output.offsets[1:2], "reference": None})
    return case.replace(outputs={"z": short}), reference_of(output)[1]


@PROBES
@pytest.mark.parametrize(("solver", "level"), [("bie", 1), ("fem", 0)])
def test_a_coarse_mesh_is_near_the_reference(probe, solver, level):
    case, reference = one_position(probe())
    assert misfit(values(case, solver, level)["z"], reference) < 0.03


@pytest.mark.validation
@PROBES
def test_both_solvers_agree_and_cover_the_reference(probe):
    case = probe()
    result = check(case)
    assert result.verdict == "agree"
    for name, output in case.outputs.items():
        for estimate in result[name].estimates.values():
            assert misfit(estimate.value, reference_of(output)) < case.tolerance
            assert (
                abs(estimate.value - reference_of(output)) <= estimate.uncertainty + output.reference.uncertainty
            ).all()


@pytest.mark.validation
@PROBES
def test_the_elements_give_the_same_in_3d(probe):
    case, reference = one_position(probe())
    reading = solve(case, 1, axisymmetric=False).evaluate(case.outputs["z"])
    assert "mirror" in reading.route.symmetry
    assert misfit(reading.values, reference) < 0.03


@pytest.mark.validation
def test_a_cored_probe_a_hair_off_the_axis_is_solved_as_a_disturbance():
    case, reference = one_position(ferrite_probe())
    output = case.outputs["z"].model_copy(update={"offsets": ((0.02, 0.0, 0.3),)})
    reading = solve(case.replace(outputs={"z": output}), 1).evaluate(output)
    assert "disturbance" in reading.route.formulation
    assert misfit(reading.values, reference) < 0.03


@pytest.mark.validation
@pytest.mark.parametrize(("probe", "level"), [(ferrite_probe, 1), (bobbin_probe, 0)])
def test_the_boundary_equations_give_the_same_in_3d(probe, level):
    case, reference = one_position(probe())
    assert misfit(values(case, "bie:boundary", level)["z"], reference) < 0.05


def test_a_cored_probes_change_is_against_itself_in_air():
    case, keys = ferrite_probe(), {"pickup": "pickup", "carries": ["rod"]}
    case = case.replace(flaws={}, outputs={name: read(name, **keys) for name in ("impedance", "impedance_change")})
    in_air = case.replace(bodies={"rod": case.bodies["rod"]}, outputs={"z": read("impedance", pickup="pickup")})
    alone = values(in_air, "fem", 0)["z"]
    for solver, level in (("bie", 2), ("fem", 0)):
        found = readings(case, solver, level)
        assert misfit(found["impedance"].values - found["impedance_change"].values, alone) < 0.02
        assert misfit(found["impedance"].field_scale, abs(alone)) < 0.02


def test_the_corners_of_a_core_gain_fourfold_with_a_level():
    case, reference = one_position(ferrite_probe())
    coarse, fine = (misfit(values(case, "fem", level)["z"], reference) for level in (1, 2))
    assert fine < coarse / 4
