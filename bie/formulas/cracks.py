"""The leakage field of a surface crack whose walls are evenly charged (Artemenko 2021, sections 1.2 and 2.3).

A density is the normal M on the wall over the field in the sound metal. The thesis mixes Gaussian and SI
formulas; here all are SI, so the Gaussian ones are multiplied by 4 pi. Lengths are in any one unit.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bie.cells.coefficients import field_matrix
from problem.schema import Array


@dataclass(frozen=True)
class Crack:
    """A slot `width` across x and `length` along y, from z = 0 down to `depth`, in a plate of `thickness`."""

    width: float
    depth: float
    length: float = math.inf
    thickness: float = math.inf


def foerster_density(crack: Crack, mu_r: float) -> float:
    """Foerster's (eq. 1.19, numbered 1.17), with his experimental factor K taken as 1."""
    return 2 * mu_r * _depth_factor(crack, mu_r)


def shcherbinin_density(crack: Crack, mu_r: float) -> float:
    """Shcherbinin's (eq. 1.20)."""
    return (mu_r - 1) * _depth_factor(crack, mu_r)


def grinberg_density(crack: Crack, mu_r: float) -> float:
    """Grinberg's (after eq. 1.20)."""
    return 2 * mu_r * (mu_r - 1) / (mu_r + 1) * _depth_factor(crack, mu_r)


def finite_length_density(crack: Crack, mu_r: float) -> float:
    """That of section 2.3, for a crack of finite length in a plate of finite thickness."""
    shortness, reach = crack.depth / crack.length, 2 * crack.thickness / crack.depth
    back_face = sum(side / ((reach - side) * math.hypot(1, reach - side * shortness)) for side in (1, -1))
    factor = crack.width / (math.pi * crack.depth) * (math.hypot(1, shortness) - back_face)
    return (mu_r - 1) / (1 + (mu_r - 1) * factor)


DENSITIES: dict[str, Callable[[Crack, float], float]] = {
    "foerster": foerster_density,
    "shcherbinin": shcherbinin_density,
    "grinberg": grinberg_density,
    "finite-crack": finite_length_density,
}


def two_strip_field(x: ArrayLike, z: ArrayLike, crack: Crack) -> tuple[Array, Array]:
    """Hx and Hz above two endless walls of unit density, the positive one at x < 0 (end of section 1.2).

    The printed z(z + b) is z(z + h), and the minus before z^2 is a plus.
    """
    x, z = np.broadcast_arrays(np.asarray(x, float), np.asarray(z, float))
    walls = np.array([x + crack.width / 2, x - crack.width / 2])
    angles = np.arctan2(walls * crack.depth, walls**2 + z * (z + crack.depth))
    logs = np.log((walls**2 + (z + crack.depth) ** 2) / (walls**2 + z**2))
    return (angles[0] - angles[1]) / (2 * np.pi), (logs[0] - logs[1]) / (4 * np.pi)


def two_wall_field(points: ArrayLike, crack: Crack) -> Array:
    """H of the same walls at points (x, y, z), for a crack of any length."""
    places = np.array(points, float, ndmin=2)
    if math.isinf(crack.length):
        return np.insert(np.column_stack(two_strip_field(places[:, 0], places[:, 2], crack)), 1, 0.0, axis=1)
    high = np.array([[crack.width / 2, crack.length / 2, 0.0]])
    return -field_matrix(places, -high - [0, 0, crack.depth], high)[:, :, 0, 0]


def _depth_factor(crack: Crack, mu_r: float) -> float:
    aspect = crack.depth / crack.width
    return (1 + aspect) / (mu_r + aspect)
