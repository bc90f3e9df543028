"""The answer does not depend on where the case lies, how it is turned, its unit, or which symmetry is used."""

import numpy as np
import pytest

import fluxcheck as fc
from compare.solvers import find_solver
from tests.static.checks import assert_same, both_solvers, values_at
from tests.static.exact import vector
from tests.static.inspections import in_plate


def wound_bar(turn=None, shift=(0, 0, 0), unit="mm", scale=1.0, strength=1.0):
    """A notched bar with a coil off its centre, in a slanting field. `scale` enlarges it at equal fields."""
    matrix = turn.matrix() if turn else np.eye(3)

    def place(point):
        return vector(scale * matrix @ point + shift)

    def sized(*lengths):
        return vector(scale * np.array(lengths))

    metres = {"m": 1, "mm": 1e-3, "um": 1e-6, "in": 0.0254}[unit] * scale
    coil = fc.Coil(
        axis="x", center=place([-1, 0, 0]), rotate=turn, window=sized(1.4, 0.9), thickness=0.3 * scale,
        length=1.5 * scale, turns=10, current=50 * strength * metres,
    )  # fmt: skip
    along = vector(matrix[:, 0])
    return fc.Case(
        length_unit=unit,
        materials={"iron": fc.Linear(mu_r=300)},
        bodies={"bar": fc.Box(size=sized(5, 1, 0.5), center=place([0, 0, 0]), rotate=turn, material="iron")},
        flaws={"notch": fc.Box(size=sized(0.4, 2, 0.4), center=place([1, 0, 0.25]), rotate=turn, body="bar")},
        sources={"coil": coil, "applied": fc.Uniform(h=vector(strength * matrix @ [50, 0, 20]))},
        outputs={
            "m": fc.MeanMagnetization(body="bar", component=along),
            "h": fc.H(points=[place([3, 0.5, 1]), place([2, 0.1, 0])], component=along),
            "leakage": fc.Leakage(points=[place([1, 0, 0.8])], component=along),
            "b": fc.SectionB(body="bar", normal=along, points=[place([0, 0, 0])]),
        },
    )


@both_solvers
@pytest.mark.parametrize(
    "change",
    [
        {"shift": (1e5, -3e4, 2e5)},
        {"turn": fc.Rotation(axis=(1, -2, 0.5), degrees=77)},
        {"unit": "um"},
        {"unit": "m", "scale": 3.0},
        {"unit": "m", "scale": 1e-6, "shift": (1e-3, 0, 0), "turn": fc.Rotation(axis="z", degrees=90)},
    ],
    ids=["moved", "turned", "micrometres", "metres", "all"],
)
def test_placing_and_size(solver, change):
    assert_same(values_at(wound_bar(), solver, 0), values_at(wound_bar(**change), solver, 0), 2e-5)


@both_solvers
@pytest.mark.parametrize("strength", [-1e-9, 1e9])
def test_a_linear_case_scales_with_its_sources(solver, strength):
    plain = {name: strength * values for name, values in values_at(wound_bar(), solver, 0).items()}
    assert_same(plain, values_at(wound_bar(strength=strength), solver, 0), 1e-6)


@both_solvers
def test_mirrors_only_save_work(solver):
    case = wound_bar()
    assert_same(values_at(case, solver, 1), values_at(case, solver, 1, mirrors=False), 0.03)


def test_a_small_flaws_signal_is_not_lost_in_a_vast_half_space():
    """The cut-off moves out as the tolerance falls, and the flux through it must not set the iteration's scale."""
    bodies = {"steel": fc.Plate(material="iron"), "far": fc.Box(size=(1, 1, 1), center=(0, 0, 300), material="iron")}
    case = fc.Case(
        length_unit="mm",
        materials={"iron": fc.Linear(mu_r=200)},
        bodies=bodies,
        flaws={"slot": fc.Box(size=(0.4, 2, 1), body="steel")},
        sources={"applied": fc.Uniform(h=(400, 0, 0))},
        outputs={"leakage": fc.Leakage(points=[(0, 0, 1)], component="x")},
    )
    alone = values_at(case.replace(bodies={"steel": bodies["steel"]}), "bie", 0)
    assert_same(alone, values_at(case.replace(tolerance=1e-3), "bie", 0), 0.04)


@both_solvers
@pytest.mark.parametrize(("depth", "mu_r"), [(3, 500), (7, 2000), (7, 1e5)])
def test_a_planar_plate_is_followed_until_its_flux_has_leaked_away(solver, depth, mu_r):
    """A slot lowers the flux over mu_r times the thickness. One of depth 7 severs the plate."""
    slot = fc.Box(size=(0.5, np.inf, 2 * depth), rotate=fc.Rotation(axis="y", degrees=20), body="plate")
    read = fc.Leakage(points=[(0, 0, 1), (2, 0, 1)], component="x")
    case = in_plate(slot, fc.Linear(mu_r=mu_r), {"applied": fc.Uniform(h=(1000, 0, 0))}, {"x": read})
    near, far = (find_solver(solver).solve(case.replace(tolerance=t), 1).evaluate(read) for t in (0.02, 2e-4))
    assert abs(near.values - far.values).max() < near.allowance < 2e-4 * abs(far.values).max()


@both_solvers
@pytest.mark.parametrize("height", [6, 20])
def test_a_severed_plate_meets_its_leaky_line(solver, height):
    """The flux through the gap is driven against the gap's reluctance and that of the return through the air.

    Far from the gap the plate is a sheet of permeance L = (mu_r - 1) t. A unit jump of potential across it drives
    the flux (2 / pi) ln(L / t), to within a term of order one; the gap itself takes t / width.
    """
    mu_r, thickness, width = 2e4, 6.0, 0.02
    slot = fc.Box(size=(width, np.inf, height), center=(0, 0, -thickness / 2), body="plate")
    read = fc.H(points=[(0, 0, -thickness / 2)], component="x")
    case = in_plate(slot, fc.Linear(mu_r=mu_r), {"applied": fc.Uniform(h=(1, 0, 0))}, {"h": read})
    permeance = thickness / width + 2 / np.pi * np.log(mu_r * thickness / width)
    found = fc.solve(case, solver)["h"][solver]
    assert found.value[0] == pytest.approx(mu_r * thickness / (permeance * width), rel=0.01)


@both_solvers
@pytest.mark.parametrize(("thickness", "mu_r"), [(2.0, 1e5), (np.inf, 1e3)])
def test_two_plates_are_followed_until_their_flux_has_crossed_the_gap(solver, thickness, mu_r):
    """Well beside a coil between them, the field is only that of the flux on its way back."""
    coil = fc.Coil(inner_radius=1, outer_radius=2, length=1, center=(0, 0, 1), turns=1, current=1)
    lid = fc.Plate(thickness=thickness, center=(0, 0, 2), rotate=fc.Rotation(axis="x", degrees=180), material="metal")
    read = fc.H(points=[(15, 0, 1)], component="z")
    case = in_plate(None, fc.Linear(mu_r=mu_r), {"coil": coil}, {"h": read}, thickness, {"lid": lid})
    near, far = (fc.solve(case, solver, tolerance=t)["h"][solver] for t in (0.01, 1e-3))
    assert abs(near.value - far.value) < near.uncertainty


@both_solvers
@pytest.mark.parametrize(("depth", "widest"), [(3, 0.002), (5.5, 0.01), (7, np.inf)])
def test_a_saturating_plate_that_ends_too_soon_says_so(solver, depth, widest):
    """In so weak a field it is linear, and a linear plate is followed to the end."""
    read, weak = fc.Leakage(points=[(0, 0, 1)], component="x"), {"applied": fc.Uniform(h=(1e-4, 0, 0))}
    slot = fc.Box(size=(0.5, np.inf, 2 * depth), rotate=fc.Rotation(axis="y", degrees=5), body="plate")
    short, whole = (
        find_solver(solver).solve(in_plate(slot, iron, weak, {"x": read}), 0).evaluate(read)
        for iron in (fc.Arctan(ms=1e6, chi0=2e4), fc.Linear(mu_r=2e4 + 1))
    )
    assert abs(short.values - whole.values) < short.allowance < widest * whole.values
