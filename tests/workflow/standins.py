"""Quick cases, and solvers with known answers, for tests of what is built on solvers."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from typer.testing import CliRunner

from fluxcheck.cli import app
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
SIX = [Dipole(f"side{number}", error=0.01 * number) for number in range(1, 7)]


class Talkative(Dipole):
    def solve(self, case, level):
        print("assembling")
        return super().solve(case, level)


@dataclass
class Gated(Dipole):
    """It notes each mu_r that it begins in `folder`/begun, and waits at `held` while `folder`/gate exists."""

    folder: str = "."
    held: float = 30.0

    def solve(self, case, level):
        mu_r = case.material_of("ball").mu_r
        if level == 0:
            with Path(self.folder, "begun").open("a") as file:
                file.write(f"{mu_r:g} {os.getpid()}\n")
        while mu_r == self.held and Path(self.folder, "gate").exists():
            time.sleep(0.05)
        return super().solve(case, level)


def begun(folder):
    """The mu_r and the process of each solve that a `Gated` has begun."""
    path = folder / "begun"
    return [tuple(map(int, line.split())) for line in path.read_text().splitlines()] if path.exists() else []


def wait_until(condition, seconds=300):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def started(*arguments, folder, env=None, **options):
    """`python ARGUMENTS` in a new process that can import these tests."""
    env = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])} | (env or {})
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, *map(str, arguments)], cwd=folder, env=env, **pipes | options)


def command(*arguments):
    """The exit status and the output of `fluxcheck ARGUMENTS`, run in this process."""
    ended = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    return ended.exit_code, ended.stdout
