"""Symmetries and meshes are held to the case, and an exact zero needs a reason."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest

import fluxcheck as fc
from compare.claims.linear.ring import CLEAR, ring
from compare.claims.linear.scans import scan
from compare.solvers import find_solver
from fluxnumerics import reuse
from meshes import symmetry
from meshes.audit import audit_meshes, audit_scene
from meshes.bodies import body_meshes
from meshes.grading import geometric
from meshes.grid import air_grid
from meshes.scene import AIR, Mirror
from meshes.symmetry import scene_of, without_symmetry
from problem.methods import ClosedForm
from tests.independence import cases

JOINTS = {
    "planar": (lambda length: {"shape": "box", "size": (length, inf, 4)}, {"shape": "box", "size": (2, inf, 2)}, 1),
    "3d": (lambda length: {"shape": "box", "size": (length, 4, 4)}, {"shape": "box", "size": (2, 6, 2)}, 1),
    "axisymmetric": (
        lambda length: {"shape": "cylinder", "radius": 2, "length": length, "axis": "x"},
        {"shape": "cylinder", "radius": 3, "inner_radius": 1, "length": 2, "axis": "x"},
        0,
    ),
}


def joint(kind, clipped=False):
    """Two bars end to end. A notch is centred on their joint, but cut from the left one only."""
    bar, notch, height = JOINTS[kind]
    notch = notch | {"center": (0, 0, height), "body": "left"}
    if clipped:
        narrow = {"size": (1, *notch["size"][1:])} if "size" in notch else {"length": 1}
        notch |= narrow | {"center": (-0.5, 0, height)}
    return fc.Case(
        length_unit="mm",
        tolerance=0.03,
        materials={"iron": {"mu_r": 200}},
        bodies={name: bar(10) | {"center": (x, 0, 0), "material": "iron"} for name, x in (("left", -5), ("right", 5))},
        flaws={"notch": notch},
        sources={"applied": fc.Uniform(h=(1000, 0, 0))},
        outputs={"leak": fc.Leakage(points=[(-1, 0, 3), (0, 0, 3), (1, 0, 3)], component="x")},
    )


def on_level(case, solver, level=0):
    solution = find_solver(solver).solve(case, level)
    return np.concatenate([solution.evaluate(output).values for output in case.outputs.values()])


@pytest.mark.parametrize(("body", "expected"), [("left", [32.731, 35.131, 8.296]), ("right", [8.296, 35.131, 32.731])])
def test_a_notch_on_a_joint_leaks_over_the_bar_that_it_is_cut_from(body, expected):
    """The values are those of the notch written clipped to its bar, and are good to 0.07."""
    case = joint("planar")
    result = fc.check(case.replace(flaws={"notch": dict(case.flaws["notch"]) | {"body": body}}))
    assert result.verdict == "agree"
    for estimate in result["leak"].estimates.values():
        assert (abs(estimate.value - expected) <= estimate.uncertainty + 0.07).all()


@pytest.mark.parametrize("solver", ["bie", "fem"])
@pytest.mark.parametrize("kind", JOINTS)
def test_a_notch_on_a_joint_is_the_notch_clipped_to_its_bar(kind, solver):
    case = joint(kind)
    assert scene_of(case).kind == kind
    level = 2 if solver == "fem" else 1
    whole, clipped = on_level(case, solver, level), on_level(joint(kind, clipped=True), solver, level)
    assert whole == pytest.approx(clipped, abs=0.02 * clipped.max())
    assert clipped.max() > 5 and clipped[0] - clipped[2] > 0.2 * clipped.max()


def test_a_falsely_detected_mirror_is_dropped(monkeypatch):
    def credulous(case, scene, axis):
        return Mirror(axis, (2, 1, 0) if axis == 0 else (0, 1, 2), (), ())

    monkeypatch.setattr(symmetry, "_mirror", credulous)
    assert [mirror.axis for mirror in scene_of(joint("3d")).mirrors] == [1]


def test_a_falsely_detected_axis_is_dropped(monkeypatch):
    monkeypatch.setattr(symmetry, "_axis_of_revolution", lambda *_: np.array([1.0, 0, 0]))
    across = joint("axisymmetric").replace(sources={"applied": fc.Uniform(h=(1000, 1, 0))})
    assert (scene_of(joint("3d")).kind, scene_of(across).kind) == ("3d", "3d")
    assert scene_of(joint("axisymmetric")).kind == "axisymmetric"


@pytest.mark.parametrize(
    "shape",
    [
        fc.Ellipsoid(semi_axes=(1, 1, 0.1)),
        fc.Ellipsoid(semi_axes=(1, 1, 10)),
        fc.Sphere(radius=2, inner_radius=1.999),
        fc.Cylinder(radius=2, inner_radius=1, length=0.01),
        fc.Cone(radius=1, length=3),
        fc.Torus(radius=3, tube_radius=1),
    ],
    ids=lambda shape: shape.shape,
)
def test_a_true_axis_survives_its_audit(shape):
    axis = cases.ASKEW.matrix()[:, 2].tolist()
    case = fc.Case(
        length_unit="mm",
        materials={"iron": {"mu_r": 200}},
        bodies={"body": dict(shape) | {"rotate": cases.ASKEW, "center": (7, -3, 2), "material": "iron"}},
        sources={"applied": fc.Uniform(h=axis)},
        outputs={"m": fc.MeanMagnetization(body="body", component=axis)},
    )
    assert scene_of(case).kind == "axisymmetric"


def test_symmetry_can_be_switched_off():
    case = joint("axisymmetric")
    with without_symmetry():
        assert scene_of(case).symmetry == "none"
    assert scene_of(case).symmetry == "axisymmetric"


@pytest.mark.parametrize(
    "spoil",
    [
        lambda scene: replace(scene, metres=2 * scene.metres),
        lambda scene: replace(scene, origin=(scene.origin[0] + 1e-3, *scene.origin[1:])),
        lambda scene: replace(scene, windings=scene.windings[::-1]),
        lambda scene: replace(scene, windings=tuple(replace(w, build=1.01 * w.build) for w in scene.windings)),
        lambda scene: replace(scene, parts=scene.parts[:1]),
        lambda scene: replace(scene, truncation=0.5),
    ],
)
def test_a_scene_that_is_not_the_case_is_refused(spoil):
    case = cases.wound_bars()
    with pytest.raises(fc.SolveError, match="does not match the case"):
        audit_scene(case, spoil(scene_of(case)))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda mesh: mesh.subset(mesh.region != 1), "has lost flaws.notch"),
        (lambda mesh: replace(mesh, region=np.where(mesh.region == 1, 0, mesh.region)), "misplaces flaws.notch"),
        (lambda mesh: replace(mesh, region=np.where(mesh.region == 2, AIR, mesh.region)), "misplaces bodies.right"),
        (lambda mesh: replace(mesh, points=1.001 * mesh.points), "misplaces"),
        (lambda mesh: mesh.subset((mesh.region != 2) | (mesh.centres[:, 0] < 0.2)), "gives bodies.right 0.. ?.* times"),
    ],
)
@pytest.mark.parametrize("kind", ["planar", "3d"])
def test_a_mesh_that_is_not_the_case_is_refused(kind, spoil, message):
    case = joint(kind)
    scene = scene_of(case)
    for mesh in (air_grid(scene, geometric(1, 4)), *body_meshes(scene, 2)):
        audit_meshes(case, scene, [mesh])
        with pytest.raises(fc.SolveError, match=message):
            audit_meshes(case, scene, [spoil(mesh)])


def test_a_coil_over_nothing_agrees_at_once():
    plate = fc.Plate(thickness=5, material="air")
    coil = fc.Coil(inner_radius=3, outer_radius=5, length=4, turns=100, current=1, center=(0, 0, 3))
    tables = {"materials": {"air": {"mu_r": 1}}, "bodies": {"plate": plate}, "sources": {"coil": coil}}
    result = fc.check(
        fc.Case(length_unit="mm", frequency=1e3, outputs={"z": fc.ImpedanceChange(coil="coil")}, **tables)
    )
    assert result.verdict == "agree"
    assert all(len(e.levels) == 3 and abs(e.value[0]) < 1e-15 for e in result["z"].estimates.values())
    assert "outputs.z: is zero, because no body is magnetic or conducts" in result.notices


def test_a_flaw_in_air_is_zero_for_that_reason():
    result = fc.check(joint("planar").replace(materials={"iron": {"mu_r": 1}}))
    assert result.verdict == "agree"
    assert abs(np.array([e.value for e in result["leak"].estimates.values()])).max() < 1e-9
    assert any("just like air" in notice for notice in result.notices)


class Blind:
    """A solver that has lost the flaw."""

    def __init__(self, name):
        self.name = name

    def solve(self, case, level):
        return ClosedForm(lambda output: fc.Reading(np.zeros(output.count)))


def test_two_unexplained_zeros_do_not_agree():
    result = fc.check(joint("planar"), (Blind("one"), Blind("other")))
    assert result.verdict == "inconclusive"
    assert "exactly zero" in result["leak"].reason
    assert fc.check(joint("planar"), (Blind("one"), "bie")).verdict == "disagree"


@pytest.mark.parametrize("solver", ["bie", "fem"])
def test_each_solver_checks_what_newtons_method_returns(solver, monkeypatch):
    module = {"bie": "bie.static.iteration", "fem": "fem.static.equations"}[solver]
    monkeypatch.setattr(f"{module}.minimise", lambda system, *_: (np.zeros(system.size), 0.0))
    reuse.forget()
    with pytest.raises(fc.SolveError, match="Newton's method"):
        on_level(cases.saturating_rod(), solver)


def test_small_cells_beside_a_long_arc_pass_the_audit():
    """A thin ring's vertices move out to keep the volume of its long cells, far more than its short ones would need."""
    case = scan(ring(1.0, CLEAR), [0.0])
    scene = scene_of(case)
    meshes = body_meshes(scene, 2, matching=False)
    audit_meshes(case, scene, meshes)
    assert "revolved grid" in {mesh.mesher for mesh in meshes}
