"""Cases for the time-harmonic finite elements, and their exact solutions."""

from pathlib import Path

import numpy as np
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
