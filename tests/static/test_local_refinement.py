"""Merged bricks in `bie`, and dropped functions in `fem`: both save unknowns, and must cost no accuracy."""

from itertools import product

import numpy as np
import pytest

import fluxcheck as fc
from bie.static.cells import BodyCells
from compare.solvers import find_solver
from fluxnumerics import reuse
from meshes.bodies import body_meshes
from meshes.grid import edge_marks
from meshes.symmetry import scene_of
from tests.static.checks import values_at

SEEDS = pytest.mark.parametrize("seed", range(4))


def slotted_block(seed, **outputs):
    """A slot of any size, open or buried, on or off the block's mirrors."""
    random = np.random.default_rng(seed)
    size = random.uniform([0.1, 0.8, 0.3], [0.5, 3, 1])
    centre = [random.uniform(-2, 2) * (seed % 2), 0, -size[2] / 2 - random.uniform(0.2, 0.6) * (seed > 1)]
    return fc.Case(
        length_unit="mm",
        materials={"steel": fc.Linear(mu_r=10 ** random.uniform(1, 3.5))},
        bodies={"block": fc.Box(size=(*random.uniform(10, 20, 2), 4), center=(0, 0, -2), material="steel")},
        flaws={"slot": fc.Box(size=tuple(size), center=tuple(centre), body="block")},
        sources={"applied": fc.Uniform(h=(400, 0, 0))},
        outputs=outputs or {"leakage": fc.Leakage(points=[(centre[0], 0, 0.6)], component="x")},
    )


def merged_and_whole(case, subdivisions):
    scene = scene_of(case)
    return [BodyCells(scene, body_meshes(scene, subdivisions, matching), 1.0) for matching in (False, True)]


def afresh(case, solver, level):
    reuse.forget()
    try:
        return values_at(case, solver, level)
    finally:
        reuse.forget()


@SEEDS
def test_merged_bricks_fill_the_same_parts_and_surface(seed):
    merged, whole = merged_and_whole(slotted_block(seed), 4)
    volumes = [np.bincount(cells.samples.region, cells.samples.weights) for cells in (merged, whole)]
    np.testing.assert_allclose(*volumes, rtol=1e-12)
    assert merged.surface.areas.sum() == pytest.approx(whole.surface.areas.sum(), rel=1e-12)
    assert merged.size < 0.6 * whole.size


@SEEDS
def test_a_uniform_field_passes_the_faces_that_do_not_match(seed):
    cells, slope = merged_and_whole(slotted_block(seed), 3)[0], np.array([1.0, -2.0, 0.7])
    gradient = (cells.gradient @ (cells.corners.mean(axis=1) @ slope)).reshape(-1, 3)
    assert len(cells.meshes[0].overlaps)
    np.testing.assert_allclose(gradient, np.broadcast_to(slope, gradient.shape), atol=1e-7)
    assert abs(cells.outflow(gradient)[cells.sides[:, 1] >= 0]).max() < 1e-12


@SEEDS
def test_merging_moves_a_flaws_signal_less_than_a_level_does(seed, monkeypatch):
    case = slotted_block(seed)
    coarse, merged = (afresh(case, "bie", level)["leakage"] for level in (0, 1))
    monkeypatch.setattr("meshes.bodies.MERGED_WIDTH", 0.0)
    assert 0 < abs(merged - afresh(case, "bie", 1)["leakage"]) < 0.7 * abs(merged - coarse)


def test_the_enclosure_of_a_flawed_bodys_moment_survives_both():
    case = slotted_block(0, m=fc.MeanMagnetization(body="block", component="x"))
    lower, upper = ([values_at(case, solver, level)["m"][0] for level in (0, 1, 2)] for solver in ("bie", "fem"))
    assert [*lower, *upper[::-1]] == sorted(lower + upper)
    assert upper[-1] < 1.005 * lower[-1]


@pytest.mark.parametrize("name", ["cube", "ribbon-core", "core-with-coil"])
def test_dropped_functions_move_an_output_less_than_a_level_does(name, monkeypatch):
    case = fc.example(name)
    coarse, thinned = (afresh(case, "fem", level) for level in (1, 2))
    monkeypatch.setattr("fem.static.thinning.MARGIN", 1000)
    for key, whole in afresh(case, "fem", 2).items():
        assert abs(thinned[key] - whole).max() < max(0.3 * abs(whole - coarse[key]).max(), 3e-4 * abs(whole).max())


@pytest.mark.parametrize("side", [0.05, 0.5])
def test_the_iteration_leaves_a_tiny_flaws_signal_whole(side, monkeypatch):
    case = slotted_block(0).replace(flaws={"void": fc.Box(size=(side,) * 3, center=(0, 0, -1), body="block")})
    iterated = afresh(case, "fem", 1)["leakage"]
    monkeypatch.setattr("fem.static.equations.PotentialEquations._reduction", lambda _: 1e-10)
    assert iterated == pytest.approx(afresh(case, "fem", 1)["leakage"], rel=1e-3)


def test_only_a_body_of_a_few_panels_skips_the_coarsest_levels():
    def first_spacing(name):
        case = fc.example(name)
        solution = find_solver("bie").solve(case, 0)
        solution.evaluate(next(iter(case.outputs.values())))
        return solution.spacing

    assert [first_spacing(name) for name in ("cube", "slot-in-plate")] == [1 / 4, 1 / 2]


def test_a_probes_signal_converges_at_second_order_from_the_first_level():
    case = fc.example("probe-over-slot")
    signal = [find_solver("bie").solve(case, level).evaluate(case.outputs["signal"]).values[0] for level in range(4)]
    ratios = np.diff(signal)[:-1] / np.diff(signal)[1:]
    np.testing.assert_allclose(ratios, [(1 / 4 - 1 / 9) / (1 / 9 - 1 / 16), (1 / 9 - 1 / 16) / (1 / 16 - 1 / 36)], 0.15)


@pytest.mark.parametrize("solver", ["bie", "fem"])
def test_a_section_behind_a_mirror_is_resolved_as_its_image_is(solver):
    bodies = {name: fc.Box(size=(2, 0.5, 0.2), center=(x, 0, 0), material="iron") for name, x in (("a", -2), ("b", 2))}
    found = []
    for name in bodies:
        case = fc.example("cube").replace(bodies=bodies, outputs={"flux": fc.Flux(body=name, normal="x")})
        found.append(fc.solve(case, solver, tolerance=0.05)["flux"][solver])
    assert found[0].unknowns == found[1].unknowns
    assert found[0].value == pytest.approx(found[1].value, rel=1e-4, abs=0)  # a section is nudged along its normal


@pytest.mark.validation
@pytest.mark.parametrize("seed", range(8))
def test_the_bars_of_three_levels_cover_a_finer_solve_by_the_other_solver(seed):
    case = slotted_block(seed)
    for coarse, fine in (("bie", "fem"), ("fem", "bie")):
        found = fc.solve(case, coarse, tolerance=0.5)["leakage"][coarse]
        truth = fc.solve(case, fine, tolerance=0.005)["leakage"][fine]
        assert abs(found.value - truth.value) < found.uncertainty


@pytest.mark.parametrize(
    ("body", "flush", "beyond"),
    [
        (fc.Plate(thickness=3), fc.Box(size=(3, 0.4, 1), center=(0, 0, -0.5)), fc.Box(size=(3, 0.4, 2))),
        (
            fc.Box(size=(9, 7, 3)),
            fc.Box(size=(0.4, 7, 1), center=(0, 0, 1)),
            fc.Box(size=(0.4, 9, 3), center=(0, 0, 2)),
        ),
    ],
    ids=["slot", "groove"],
)
def test_a_flaws_mouth_is_graded_however_far_beyond_its_body_the_flaw_is_drawn(body, flush, beyond):
    def finest_marks(flaw):
        parts = {
            "bodies": {"block": dict(body) | {"material": "steel"}},
            "flaws": {"f": dict(flaw) | {"body": "block"}},
        }
        scene = scene_of(slotted_block(0).replace(**parts, outputs={"h": fc.H(points=[(0, 0, 5)], component="x")}))
        marks = edge_marks(scene, range(len(scene.parts)), np.eye(3))
        fine = [[m.position for m in each if m.singular and m.size * scene.size < 0.41] for each in marks]
        return {tuple(scene.to_case(np.array(corner)).round(6)) for corner in product(*fine)}

    assert len(finest_marks(flush)) == 8 and finest_marks(beyond) == finest_marks(flush)
