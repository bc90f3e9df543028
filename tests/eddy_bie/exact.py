"""Exact solutions by plain quadrature and series, and ways to read the solver. Lengths are in mm."""

from itertools import pairwise

import numpy as np
from scipy.integrate import quad_vec
from scipy.special import ive, j1, lpmv

from bie.quadrature import gauss
from bie.solver import solver
from compare.run import solve
from problem.schema import MU0
from tests.eddy_fem.cases import wavenumber


def values(case, level, method=None):
    solution = solver(method).solve(case, level)
    return {name: solution.evaluate(output).values for name, output in case.outputs.items()}


def estimates(case, **options):
    return {name: output["bie"] for name, output in solve(case, "bie", **options).outputs.items()}


def covers(estimate, exact):
    return bool((abs(estimate.value - exact) <= estimate.uncertainty).all())


def loop(radius, height):
    """One ampere-turn in a coil so thin that it is a loop to one part in a million."""
    side = 1e-4 * radius
    ring = {"inner_radius": radius - side / 2, "outer_radius": radius + side / 2}
    return {"kind": "coil", "center": [0, 0, height], "length": side, "turns": 1, "current": 1, **ring}


def loop_current(metal, frequency, radius, height, r, depth):
    """Azimuthal J in a half-space under one ampere (Sandovskii 2016, eqs. 1-2, with Lenz's sign)."""

    def spectrum(k):
        decay = np.sqrt(k**2 + wavenumber(metal, frequency) ** 2)
        return j1(k * radius) * j1(k * r) * np.exp(-k * height - decay * depth) * k / (metal["mu_r"] * k + decay)

    edges = np.linspace(0, 25 / height, 30)
    integral = sum(quad_vec(spectrum, *ends, epsabs=1e-12)[0] for ends in pairwise(edges))
    return -2j * np.pi * frequency * metal["conductivity"] * MU0 * metal["mu_r"] * radius * integral


def coil_by_sphere(metal, frequency, radius, coil):
    """The change in impedance of a coil on the z axis, by a sphere at the origin, as a series of multipoles."""
    nodes, weights = gauss(12)
    across = coil["inner_radius"] + (coil["outer_radius"] - coil["inner_radius"]) * nodes[:, None, None]
    along = coil["center"][2] + coil["length"] * (nodes[:, None] - 0.5)
    n, distance = np.arange(1, 80), np.hypot(across, along)
    shares = across * lpmv(1, n, along / distance) * (radius / distance) ** (n + 1) / radius
    coupling = coil["turns"] * np.einsum("i,j,ijn->n", weights, weights, shares)
    x, mu = wavenumber(metal, frequency) * radius, metal["mu_r"]
    slope = n + 1 + x * ive(n + 1.5, x) / ive(n + 0.5, x)
    response = (mu * (n + 1) - slope) / (mu * n + slope)
    return 2j * np.pi**2 * frequency * MU0 * 1e-3 * radius * (response * coupling**2 / (n * (n + 1))).sum()
