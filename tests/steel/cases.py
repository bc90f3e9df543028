"""Small cases for the tests of nonlinear and remanent steel."""

from pathlib import Path

import numpy as np
from scipy.optimize import brentq

from compare.solvers import find_solver
from problem.casefile import case_from_tables, load_case

EXAMPLES = Path(__file__).parents[2] / "examples"
STEEL = {"model": "low-carbon-steel"}
MEAN = {"quantity": "mean_magnetization", "body": "part", "component": "x"}
PLATE = {"shape": "plate", "thickness": 10}
SLOT = {"slot": {"shape": "box", "body": "part", "size": [0.5, np.inf, 2], "center": [0, 0, -1]}}
POINTS = np.array([[0, 0, 1.0], [1, 0, 1], [3, 0, 1]])
LEAKAGE = {"h": {"quantity": "leakage", "component": "x", "points": POINTS.tolist()}}


def example(name):
    return load_case(EXAMPLES / f"{name}.toml")


def in_field(shape, material, h, outputs=None, **more):
    """One body, called `part`, in a uniform field."""
    return case_from_tables(
        {
            "length_unit": "mm",
            "materials": {"steel": material},
            "bodies": {"part": shape | {"material": "steel"}},
            "sources": {"applied": {"kind": "uniform", "h": [float(x) for x in h]}},
            "outputs": outputs or {"m": MEAN},
            **more,
        }
    )


def uniform_state(material, factor, applied, removed=False):
    """H and M of an ellipsoid with this demagnetising factor, in the field or after it."""
    peak = brentq(lambda h: h + factor * material.curve(np.array([h]))[0][0] - applied, 0, applied, xtol=1e-300)
    if not removed:
        return peak, (applied - peak) / factor
    h = brentq(lambda h: h + factor * material.return_branch(np.array(peak), np.array(h))[0], -peak, 0, xtol=1e-300)
    return h, -h / factor


def values(case, solver, level):
    """Every output's values at one level, in a row. `solver` may be `bie:METHOD`."""
    solution = find_solver(solver).solve(case, level)
    return np.concatenate([solution.evaluate(output).values for output in case.outputs.values()])
