"""Magnetisation and central demagnetising factor of a tube in an axial field (Matyuk, Strelyukhin and Osipov)."""

import math

from numpy.polynomial import Polynomial
from scipy.integrate import quad
from scipy.special import ellipe

GAMMA = 0.8  # the share of the square term, eq. 6


def tube_profile(length: float, radius: float, mu_r: float = math.inf) -> Polynomial:
    """M / M0 along a surface of this radius, in powers of 2z / length (eqs. 6-7, and 9-10 for a finite `mu_r`)."""
    slenderness = length / (2 * radius)
    fall = 1 / ((1 + 1.7 / slenderness) * (1 + 645 * (slenderness + 1) / mu_r**2))
    return Polynomial([1, 0, -GAMMA * fall, 0, (GAMMA - 1) * fall])


def tube_demagnetizing_factor(length: float, radius: float, inner_radius: float, mu_r: float = math.inf) -> float:
    """N halfway through the wall of the middle section (eq. 16, or eq. 8 for infinite `mu_r`).

    The end faces start at the inner radius, as in eq. 16; eq. 8 is printed with zero there.
    """
    wall, middle = radius - inner_radius, (radius + inner_radius) / 2

    def rings(r: float, z: float) -> float:
        """The demagnetising field of two opposite rings of unit line charge, at z and -z."""
        far = (r + middle) ** 2 + z**2
        return 2 * r * z * ellipe(4 * r * middle / far) / (math.pi * ((r - middle) ** 2 + z**2) * math.sqrt(far))

    def side(r: float) -> float:
        slope = tube_profile(length, r, mu_r).deriv()
        return -wall / 2 * quad(lambda s: slope(s) * rings(r, s * length / 2), 0, 1, limit=200)[0]

    ends = quad(rings, inner_radius, radius, args=(length / 2,), points=[middle], limit=200)[0]
    return float(sum(side(r) for r in (inner_radius, radius) if r) + tube_profile(length, radius, mu_r)(1.0) * ends)
