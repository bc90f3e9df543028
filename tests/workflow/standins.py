"""Quick cases, and solvers with known answers, for tests of what is built on solvers."""

from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np

from problem.casefile import load_case
from problem.solver import Reading

SPHERE = """
title = "Sphere"
length_unit = "mm"

[materials.iron]
mu_r = 10

[bodies.ball]
shape = "sphere"
radius = 1
material = "iron"

[sources.applied]
kind = "uniform"
h = [0, 0, 100]

[outputs.m]
quantity = "mean_magnetization"
body = "ball"
component = "z"

[outputs.hz]
quantity = "h"
component = "z"
points = [[0, 0, 2], [0, 0, 3], [0, 0, 5]]
"""
M, HZ = 225.0, [118.75, 100 + 150 / 27, 101.2]


def sphere_file(folder, text=SPHERE, name="sphere.toml"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def sphere_case(folder, text=SPHERE):
    return load_case(sphere_file(folder, text))


@dataclass
class Dipole:
    """The sphere's exact field on its axis, times `factor`, with a made-up error of second order."""

    name: str = "dipole"
    factor: float = 1.0
    error: float = 0.02

    def solve(self, case, level):
        mu_r, radius = case.material_of("ball").mu_r, case.bodies["ball"].radius
        applied, spacing = case.applied_field[2], 0.5**level
        m = 3 * (mu_r - 1) / (mu_r + 2) * applied * self.factor * (1 + self.error * spacing**2)

        def evaluate(output):
            if not output.positions:
                return Reading(np.array([m]))
            return Reading(applied + 2 / 3 * m * (radius / np.array(output.positions)[:, 2]) ** 3)

        return SimpleNamespace(unknowns=10 * 4**level, spacing=spacing, order=2, evaluate=evaluate)


above, below = Dipole("above"), Dipole("below", error=-0.03)
