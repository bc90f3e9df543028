"""Curved cases on one mapped mesh, whose levels raise the order."""

from dataclasses import replace

import numpy as np
import pytest

import fluxcheck as fc
from bie.static.solution import solve_without_modes
from compare.solvers import find_solver
from meshes import mapped
from meshes.nested import CoarseMesh, on_sharp_edges
from meshes.sizing import Sizing
from meshes.symmetry import scene_of
from tests.static import exact
from tests.static.checks import assert_solved, both_solvers

ASKEW = fc.Rotation(axis=(1, 2, 3), degrees=35)
SIZING = Sizing(edge=1.0, curve=0.8, spot=1.0, growth=1.0, haste=1.4)


def readings(case, solver, level):
    solution = (solve_without_modes if solver == "bie" else find_solver(solver).solve)(case, level)
    found = {name: solution.evaluate(output) for name, output in case.outputs.items()}
    assert all(reading.raises_order for reading in found.values())
    return {name: reading.values for name, reading in found.items()}


def worst_error(found, truth):
    return max(abs(found[name] - values).max() / abs(np.array(values)).max() for name, values in truth.items())


def without_flux(case, truth):
    kept = [name for name in truth if name != "flux"]
    return case.replace(outputs={name: case.outputs[name] for name in kept}), {name: truth[name] for name in kept}


@both_solvers
@pytest.mark.parametrize("name", ["round-pit", "far-side-hole"])
def test_a_round_flaw_gains_threefold_with_each_order(solver, name):
    case = fc.example(name)
    truth = {name: output.reference.value for name, output in case.outputs.items()}
    coarse, fine = (worst_error(readings(case, solver, level), truth) for level in (0, 2))
    assert fine < min(coarse / 9, 0.004)


@both_solvers
@pytest.mark.parametrize("mu_r", [3.0, 1e5])
def test_a_turned_ellipsoid_inside_and_out(solver, mu_r):
    case, truth = without_flux(*exact.ellipsoid((1, 0.8, 1.4), mu_r, (30, -20, 100), ASKEW))
    assert worst_error(readings(case, solver, 1), truth) < 0.01


def test_a_magnet_has_its_exact_field():
    case, truth = without_flux(*exact.ellipsoid((1, 0.8, 1.4), 1.0, (0, 0, 0), ASKEW, magnetization=(2e4, 0, 5e4)))
    assert_solved(case, truth, "bie", tolerance=0.005)


def test_a_saturating_core_in_a_coil_has_the_field_that_its_axis_gives():
    """A speck of air off the axis forbids that symmetry. The core passes both of the coil's ends."""
    case = fc.Case(
        length_unit="mm",
        materials={"steel": fc.Arctan(ms=1.5e6, chi0=500), "air": fc.Linear(mu_r=1)},
        bodies={"core": fc.Cylinder(radius=1, length=5, material="steel")},
        sources={"coil": fc.Coil(inner_radius=1.3, outer_radius=2, length=2, turns=500, current=1.5)},
        outputs={
            "m": fc.MeanMagnetization(body="core", component="z"),
            "air": fc.H(points=[(0, 0, 3.5), (2.5, 0, 2)], component="z"),
            "iron": fc.B(points=[(0.3, 0, 0.4), (0, 0, -1.6)], component="z"),
        },
    )
    truth = {name: output["fem"].value for name, output in fc.solve(case, "fem", tolerance=0.002).outputs.items()}
    speck = fc.Box(size=(1, 1, 1), center=(4, 0, 0), material="air")
    assert worst_error(readings(case.replace(bodies={**case.bodies, "speck": speck}), "bie", 1), truth) < 0.015


def test_the_drawing_is_undone_exactly():
    mapping = mapped.mapped_mesh(scene_of(fc.example("round-pit")), SIZING)
    cells = np.arange(len(mapping.mesh.cells))
    weights = np.random.default_rng(0).dirichlet(np.ones(4), len(cells))
    moved = mapped.drawn(weights, mapping.sharp[mapping.mesh.cells])
    assert abs(moved - weights).max() > 0.1
    np.testing.assert_allclose(mapping.before_drawing(moved, cells), weights, atol=1e-12)


def test_a_mesh_whose_faces_stray_from_the_parts_is_refused(monkeypatch):
    def flattened(*arguments, build=CoarseMesh.of, **keys):
        coarse = build(*arguments, **keys)
        return replace(coarse, shapes=0.9 * coarse.shapes)

    monkeypatch.setattr(CoarseMesh, "of", flattened)
    assert mapped.mapped_mesh(scene_of(fc.example("round-pit")), replace(SIZING, growth=1.01)) is None


def test_folded_cells_are_mended_and_the_faces_stay():
    scene = scene_of(fc.example("mfl-tool"))
    plain, mended = (CoarseMesh.of(scene, None, SIZING, mended=flag) for flag in (False, True))
    cells, opposite, _ = mapped.interfaces(scene, plain.mesh)
    middles = (1 - np.eye(4)[opposite, None]) / 3
    assert plain.folds() and not mended.folds()
    np.testing.assert_allclose(mended.places(middles, cells), plain.places(middles, cells), atol=1e-9)


def test_a_removed_body_leaves_no_trace_in_the_field_where_it_stood():
    ball = fc.Sphere(radius=1, material="steel")
    alone = fc.Case(
        length_unit="mm",
        remanence=fc.Remanence(),
        materials={"steel": {"model": "low-carbon-steel"}, "air": fc.Linear(mu_r=1)},
        bodies={"ball": ball},
        sources={"applied": fc.Uniform(h=(0, 0, 1e6))},
        outputs={"h": fc.H(points=[(0, 0, 1.6), (0.9, 0, 1.6)], component="z")},
    )
    holder = fc.Cylinder(radius=1, length=1, center=(0, 0, 2), material="air")
    held = alone.replace(bodies={"ball": ball, "holder": holder}, remanence=fc.Remanence(remove=["holder"]))
    first, second = (find_solver("bie").solve(case, 1).evaluate(case.outputs["h"]).values for case in (alone, held))
    np.testing.assert_allclose(second, first, atol=1e-3 * abs(first).max())


def test_a_slot_that_leaves_a_sliver_of_a_roof_is_not_mapped():
    slot = fc.Box(size=(2, 4, 1), center=(0, 0, -0.5), rotate=fc.Rotation(axis="y", degrees=0.01), body="plate")
    assert mapped.mapped_mesh(scene_of(fc.example("round-pit").replace(flaws={"slot": slot})), SIZING) is None


def test_a_tight_tolerance_gets_faces_that_stray_less():
    ring = fc.Torus(radius=5, tube_radius=1, material="iron")
    case = exact.one_body(ring, 1000, (100, 0, 100), {"m": fc.MeanMagnetization(body="body", component="z")})
    loose, tight = (mapped.mapped_mesh(scene_of(case.replace(tolerance=t)), SIZING) for t in (0.01, 0.005))
    assert loose.error > 3e-4 and (tight is None or tight.error < 3e-4)


def test_a_flush_flaw_is_sharp_on_its_rims_and_not_on_its_mouth():
    scene = scene_of(fc.example("far-side-hole"))
    places = scene.to_scene([(0, 0, -8), (1, 2, -8), (4, 0, -8), (0, 4, -4), (4, 0, -6)])
    assert on_sharp_edges(scene, None, places).tolist() == [False, False, True, True, False]
