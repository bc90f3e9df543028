"""Cases for the time-harmonic finite elements, and their exact solutions."""

from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.integrate import quad
from scipy.special import ive

from fem.eddy.solution import solve
from problem.case import Case
from problem.casefile import load_case
from problem.schema import MU0

INF = float("inf")
ALUMINIUM = {"mu_r": 1, "conductivity": 28e6}
STEEL = {"mu_r": 100, "conductivity": 5e6}
PANCAKE = {
    "kind": "coil", "center": [0, 0, 2], "length": 2, "inner_radius": 2, "outer_radius": 4, "turns": 100, "current": 1,
}  # fmt: skip


SLOT = {"shape": "box", "size": [4, 0.3, 1], "center": [0, 0, -0.5]}
PLATE = {"shape": "plate", "thickness": 2}


def signal(*offsets):
    return {"quantity": "flaw_impedance", "coil": "source", "offsets": offsets}


def example(name):
    return load_case(Path(__file__).parents[2] / "examples" / f"{name}.toml")


def one_body(body, metal, frequency, source, outputs, flaw=None, **more):
    """`source` is a table, or the vector of a uniform field."""
    return Case(
        **{"length_unit": "mm", **more},
        frequency=frequency,
        materials={"metal": metal},
        bodies={"part": {**body, "material": "metal"}},
        flaws={"flaw": {**flaw, "body": "part"}} if flaw else {},
        sources={"source": source if isinstance(source, dict) else {"kind": "uniform", "h": source}},
        outputs=outputs,
    )


def at(quantity, component, *points):
    return {"quantity": quantity, "component": component, "points": points}


def moment(component):
    return {"quantity": "mean_magnetization", "body": "part", "component": component}


def values(case, level, **flags):
    solution = solve(case, level, **flags)
    return {name: solution.evaluate(output).values for name, output in case.outputs.items()}


def misfit(found, expected):
    return abs(np.subtract(found, expected)).max() / abs(np.asarray(expected)).max()


def wavenumber(metal, frequency):
    """Per millimetre."""
    return 1e-3 * np.sqrt(2j * np.pi * frequency * MU0 * metal["mu_r"] * metal["conductivity"])


def polarizability(metal, frequency, radius, dimension):
    """Mean M over the applied H, for a sphere (3) or an endless rod across the field (2)."""
    x, mu, n = wavenumber(metal, frequency) * radius, metal["mu_r"], dimension - 1
    slope = n + x * ive(dimension / 2 + 1, x) / ive(dimension / 2, x)  # of r^(n - 1) A, logarithmic
    return dimension * (n * mu - slope) / (n * (mu + slope))


def sphere_inside(metal, frequency, radius, r):
    """For 1 A/m along z, at a radius r in the equator: the flux within it, Jy on the x axis, and Hz."""
    k = wavenumber(metal, frequency)

    def profile(r):
        return ive(1.5, k * r) / np.sqrt(r) * np.exp(k.real * (r - radius))

    potential = (
        MU0 * 1e-3 * radius * (1 / 2 + polarizability(metal, frequency, radius, 3) / 3) * profile(r) / profile(radius)
    )
    slope = 2 + k * r * ive(2.5, k * r) / ive(1.5, k * r)
    current = -2j * np.pi * frequency * metal["conductivity"] * potential
    return 2e-3 * np.pi * r * potential, current, potential * slope / (1e-3 * r * MU0 * metal["mu_r"])


def sphere(metal, frequency, depth=0.3, **more):
    """A sphere of radius 5 in 1 A/m along z, and the exact values of its outputs."""
    outputs = {
        "moment": moment("z"),
        "flux": {"quantity": "flux", "body": "part", "normal": "z"},
        "current": at("current_density", "y", [5 - depth, 0, 0]),
        "inside": at("h", "z", [5 - depth, 0, 0]),
        "outside": at("h", "z", [0, 0, 6]),
    }
    mean = polarizability(metal, frequency, 5, 3)
    flux, (_, current, inside) = sphere_inside(metal, frequency, 5, 5)[0], sphere_inside(metal, frequency, 5, 5 - depth)
    exact = dict(zip(outputs, (mean, flux, current, inside, 1 + 2 / 3 * mean * (5 / 6) ** 3), strict=True))
    return one_body({"shape": "sphere", "radius": 5}, metal, frequency, [0, 0, 1], outputs, **more), exact


def strip_over_plate(metal, frequency, thickness, width, x, z):
    """Hx at a height z under a strip of 1 A at a height of 1, by Fourier's integral."""

    def spectrum(q):
        s = np.sqrt(q**2 + wavenumber(metal, frequency) ** 2)
        face, echo = (metal["mu_r"] * q - s) / (metal["mu_r"] * q + s), np.exp(-2 * s * min(thickness, 1e9))
        reflected = face * (1 - echo) / (1 - face**2 * echo) * np.exp(-q * (1 + z))
        return (reflected - np.exp(-q * (1 - z))) * np.sinc(q * width / (2 * np.pi)) * np.cos(q * x)

    edges = [0, *np.geomspace(1e-7, 80, 40)]
    return 500 / np.pi * sum(quad(spectrum, *ends, complex_func=True)[0] for ends in pairwise(edges))
