"""Sandovskii's integral flux (S 6-10) by quadrature, in each of the ways in which his text can be read."""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import j1

from bie.quadrature import gauss
from compare.claims import Assumed, Uncertain
from compare.claims.eddy.bench import LIFT_OFF, Bench
from problem.schema import MU0, Array

UPPER_LIMIT = 100.0  # of the wavenumber times the radius, as in the paper
DEPTH_STEPS = 10
# The step in wavenumber and the number of Gauss points: the paper's step, and one twice as fine.
COARSE, FINE = (0.2, 24), (0.1, 36)
KERNEL = Assumed(
    "kernel",
    "eq. 2",
    ("eq. 6",),
    meaning="The current density",
    why="Equations 3 and 6 lack a factor x that eq. 2 has. The program may have followed either.",
    words={"eq. 2": "by eq. 2, which is right", "eq. 6": "by eq. 6 as printed"},
)
MODULUS = Assumed(
    "modulus",
    "density",
    ("flux",),
    meaning="The modulus is taken of",
    why="The text takes the modulus of the density after eq. 4, but eq. 7 integrates the complex one.",
    words={"density": "the density", "flux": "the flux"},
)
DEPTH_RULE = Assumed(
    "rule",
    "exact",
    ("lower", "upper"),
    meaning="The integral over depth",
    why="The paper takes 10 steps, and names no rule.",
    words={
        "exact": "converged",
        "lower": "10 steps, each read at its bottom",
        "upper": "10 steps, each read at its top",
    },
)


class Scheme(NamedTuple):
    """One value each of `KERNEL`, `MODULUS` and `DEPTH_RULE`, and the power of the sine in eq. 10."""

    kernel: str = KERNEL.value
    modulus: str = MODULUS.value
    rule: str = DEPTH_RULE.value
    power: int = 2


def integral_flux(bench: Bench, scheme: Scheme) -> Uncertain:
    """P of one ampere-turn, for a slot that is centred along its length. The bar is the change from a coarser sum."""
    coarse, fine = (_summed(bench, scheme, *resolution) for resolution in (COARSE, FINE))
    return Uncertain(fine, fine - coarse)


def _summed(bench: Bench, scheme: Scheme, step: float, points: int) -> float:
    ((_, offset),), radius = bench.offsets, bench.radius
    beta_squared = (1e-3 * radius) ** 2 * 2 * np.pi * bench.frequency * MU0 * bench.conductivity
    x, along, sine, bessels = _along_slot(bench.length / 2 / radius, offset / radius, step, points)
    shares, weights = gauss(points)
    if scheme.rule != "exact":
        shares = (np.arange(DEPTH_STEPS) + (scheme.rule == "lower")) / DEPTH_STEPS
        weights = np.full(DEPTH_STEPS, 1 / DEPTH_STEPS)
    root, depth = np.sqrt(x**2 + 1j * beta_squared), bench.depth / radius
    spectrum = step * np.exp(-LIFT_OFF * x) / (x + root) * (x if scheme.kernel == "eq. 2" else 1)
    density = bessels @ (spectrum[:, None] * np.exp(-np.outer(root, depth * shares)))
    density = abs(density) if scheme.modulus == "density" else density
    return float(2 * beta_squared * depth * abs((along * sine**scheme.power) @ density @ weights))


@cache
def _along_slot(half_length: float, offset: float, step: float, points: int) -> tuple[Array, Array, Array, Array]:
    """The wavenumbers; and at points along the slot, their weights, the sine of eq. 9 and the Bessel factors."""
    x, (shares, weights) = np.arange(step, UPPER_LIMIT, step), gauss(2 * points)
    rho = np.hypot(half_length * shares, offset)
    return x, half_length * weights, half_length * shares / rho, j1(np.outer(rho, x)) * j1(x)
