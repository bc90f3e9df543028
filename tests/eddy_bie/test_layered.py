"""Sources over sound plates."""

import numpy as np
import pytest

from bie.eddy.rules import composite
from problem.case import Case
from tests.eddy_bie.exact import covers, estimates, loop, loop_current, values
from tests.eddy_fem.cases import (
    ALUMINIUM,
    INF,
    PANCAKE,
    PLATE,
    STEEL,
    at,
    example,
    misfit,
    one_body,
    strip_over_plate,
    wavenumber,
)

HALF_SPACE = {"shape": "plate"}
IMPEDANCE = {"z": {"quantity": "impedance_change", "coil": "source"}}
FILAMENT = {"kind": "wire", "center": [0, 0, 1], "current": 1}
RECTANGULAR = {"kind": "coil", "center": [0, 0, 4], "length": 2, "thickness": 1, "turns": 100, "current": 1}


def layers(*plates, frequency, outputs):
    """Each plate is its material, the height of its top and its thickness."""
    return Case(
        length_unit="mm",
        frequency=frequency,
        materials={f"m{i}": metal for i, (metal, _, _) in enumerate(plates)},
        bodies={
            f"p{i}": {"shape": "plate", "material": f"m{i}", "center": [0, 0, top], "thickness": thickness}
            for i, (_, top, thickness) in enumerate(plates)
        },
        sources={"source": PANCAKE},
        outputs=outputs,
    )


def test_a_thick_coil_meets_dodd_and_deeds():
    found = estimates(example("coil-over-plate"))["impedance"]
    assert misfit(found.value, 120.6505 - 267.658j) < 1e-6
    assert found.relative_uncertainty < 1e-5


@pytest.mark.parametrize(
    ("metal", "expected"),
    [
        (ALUMINIUM, [-228.05 - 30.41j, -139.75 - 18.08j, -55.88 + 18.39j]),
        (STEEL, [-43.14 - 23.83j, -38.11 - 19.57j, -148.81 + 8.20j]),
    ],
)
def test_a_filament_meets_its_reference_values(metal, expected):
    outputs = {"x": at("h", "x", [0, 0, 1e-6], [1, 0, 1e-6]), "z": at("h", "z", [1, 0, 1e-6])}
    found = values(one_body(HALF_SPACE, metal, 1e4, FILAMENT, outputs), 1)
    assert np.hstack([*found.values()]) == pytest.approx(expected, rel=2e-4)


def test_a_loop_meets_its_reference_values():
    outputs = {"j": at("current_density", "y", *([r, 0, -1] for r in (11, 22, 33)))}
    found = values(one_body(HALF_SPACE, ALUMINIUM, 800, loop(22, 2.64), outputs), 1)["j"]
    assert found == pytest.approx([-3524.6 - 871.6j, -13159.1 - 14411.3j, -2488.3 - 569.0j], rel=1e-4)


@pytest.mark.parametrize("seed", range(8))
def test_error_bars_cover_a_strip_and_a_loop_over_any_metal(seed):
    random = np.random.default_rng(seed)
    metal = {"mu_r": float(10 ** random.uniform(0, 3.5)), "conductivity": float(10 ** random.uniform(5, 7.7))}
    frequency, thickness, width, radius = (10 ** random.uniform([0, -1.5, -1, 0], [6.5, 1, 1, 1.3])).tolist()
    x, z = random.uniform([0, 0.01], [3, 0.6]).tolist()
    strip = one_body(
        PLATE | {"thickness": thickness}, metal, frequency, FILAMENT | {"width": width}, {"h": at("h", "x", [x, 0, z])}
    )
    found = estimates(strip)["h"]
    exact = strip_over_plate(metal, frequency, thickness, width, x, z)
    assert abs(found.value - exact) <= found.uncertainty + 1e-7 * abs(exact)
    depth = min(1 / wavenumber(metal, frequency).real, 2)
    outputs = {"j": at("current_density", "y", [x, 0, -depth])}
    found = estimates(one_body(HALF_SPACE, metal, frequency, loop(radius, 1), outputs))["j"]
    exact = loop_current(metal, frequency, radius, 1, x, depth)
    assert abs(found.value - exact) <= found.uncertainty + 1e-6 * abs(exact)


def test_the_static_image_returns_as_the_frequency_falls():
    case = one_body(HALF_SPACE, STEEL, 1e-9, FILAMENT, {"h": at("h", "x", [0, 0, 0.5])})
    assert values(case, 1)["h"] == pytest.approx(500 / np.pi * (99 / 101 / 1.5 - 1 / 0.5), rel=1e-5)


def test_the_resistance_is_the_heat_in_all_the_layers():
    plates = (ALUMINIUM, 0, 0.3), (STEEL, -0.5, 0.4)
    r, across = composite(np.array([0, 2, 4, 6, 10, 20, 50, 200, 1000]), 6)
    heat = 0
    for metal, top, thickness in plates:
        z, down = composite(np.array([top - thickness, top]), 6)
        outputs = {"j": at("current_density", "y", *([x, 0, y] for x in r.tolist() for y in z.tolist())), **IMPEDANCE}
        found = values(layers(*plates, frequency=5e3, outputs=outputs), 0)
        heat += 2e-9 * np.pi * (r * across) @ abs(found["j"].reshape(len(r), -1)) ** 2 @ down / metal["conductivity"]
    assert found["z"].real == pytest.approx(heat, rel=1e-4)


def test_a_plate_is_the_sum_of_its_layers():
    outputs = {"h": at("h", "z", [1, 0, -3], [2, 1, -1], [0, 0, 9]), **IMPEDANCE}
    whole = values(layers((STEEL, 0, 2), frequency=300, outputs=outputs), 1)
    parts = values(layers((STEEL, 0, 0.7), (STEEL, -0.7, 1.3), frequency=300, outputs=outputs), 1)
    assert all(misfit(parts[name], whole[name]) < 1e-8 for name in outputs)


def test_a_uniform_field_enters_a_plate_from_both_faces():
    z, k = np.array([-0.1, -0.8, -1.7]), wavenumber(STEEL, 500)
    points = [[0, 0, each] for each in z.tolist()]
    outputs = {"h": at("h", "x", *points), "j": at("current_density", "y", *points)}
    found = values(one_body(PLATE, STEEL, 500, [1, 0, 0], outputs), 0)
    assert found["h"] == pytest.approx(np.cosh(k * (z + 1)) / np.cosh(k))
    assert found["j"] == pytest.approx(1e3 * k * np.sinh(k * (z + 1)) / np.cosh(k))


def test_a_rectangular_coil_with_full_corners_is_a_round_one():
    outputs = {"j": at("current_density", "y", [3, 1, -0.2]), **IMPEDANCE}
    rounded = RECTANGULAR | {"window": [4, 4], "corner_radius": 2}
    circular = PANCAKE | {"center": [0, 0, 4], "outer_radius": 3}
    found, exact = (estimates(one_body(PLATE, STEEL, 2e3, coil, outputs)) for coil in (rounded, circular))
    assert all(covers(found[name], exact[name].value) and found[name].relative_uncertainty < 0.01 for name in outputs)


def test_a_small_coil_on_its_side_sees_half_the_image():
    small = PANCAKE | {"center": [0, 0, 100], "length": 3}
    upright, lying, tilted = (
        values(one_body(HALF_SPACE, ALUMINIUM, 100, small | {"axis": axis}, IMPEDANCE), 0)["z"]
        for axis in ("z", "x", [1, 0, 1])
    )
    assert np.hstack([lying, tilted]) / upright == pytest.approx([0.5, 0.75], rel=2e-3)


def test_a_long_coil_tends_to_an_endless_one():
    lengths = np.array([30.0, 45.0, 60.0])
    *finite, endless = (
        values(one_body(PLATE, ALUMINIUM, 2e4, RECTANGULAR | {"window": [4, length]}, IMPEDANCE), 0)["z"][0]
        for length in [*lengths.tolist(), INF]
    )
    # The ends add a constant, and their coupling falls as the inverse of the length.
    per_mm = np.linalg.solve(lengths[:, None] ** [1, 0, -1], finite)[0]
    assert misfit(1e3 * per_mm, endless) < 3e-3


def test_the_image_method_is_the_limit_of_a_thin_skin():
    case = one_body(HALF_SPACE, ALUMINIUM, 1e4, FILAMENT, {"h": at("h", "x", [0, 0, 1e-6], [1, 0, 1e-6])})
    image = values(case, 1, "image")["h"]
    assert image == pytest.approx([-1000 / np.pi, -500 / np.pi], rel=1e-5)
    errors = [misfit(values(case.replace(frequency=f), 1)["h"], image) for f in (1e8, 1e10)]
    assert errors[0] / errors[1] == pytest.approx(10, rel=0.02)
