"""Interpolation that respects what a core's curves are: odd, rising, and nearly straight once saturated."""

from collections.abc import Callable, Mapping

import numpy as np
from scipy.interpolate import CubicHermiteSpline, CubicSpline

from problem.errors import SolveError
from problem.schema import Array

Curve = Callable[[Array], Array]
FLATTEST = 0.1  # of the smaller secant beside a node: a slope kept above zero keeps the curve invertible
STEEPEST = 2.9  # of the same; below 3 a cubic piece rises throughout (Fritsch and Carlson 1980)


class RisingCurve:
    """The odd, rising spline through the origin and these points, continued straight beyond the last."""

    def __init__(self, x: Array, y: Array) -> None:
        x, y = (np.concatenate([-abs(values)[::-1], [0.0], abs(values)]) for values in (x, y))
        if not ((np.diff(x) > 0) & (np.diff(y) > 0)).all():
            raise SolveError("a core's flux does not rise with its drive; the cores may be too unlike or too close")
        secants = np.pad(np.diff(y) / np.diff(x), 1, mode="edge")
        beside = np.minimum(secants[1:], secants[:-1])
        slopes = np.clip(CubicSpline(x, y, bc_type="natural")(x, 1), FLATTEST * beside, STEEPEST * beside)
        self._spline, self._x, self._y, self._last_slope = CubicHermiteSpline(x, y, slopes), x, y, slopes[-1]

    def __call__(self, x: Array) -> Array:
        within = np.clip(x, self._x[0], self._x[-1])
        return self._spline(within) + self._last_slope * (x - within)

    def inverse(self, y: Array) -> Array:
        within = np.clip(y, self._y[0], self._y[-1])
        above = np.clip(np.searchsorted(self._y, within), 1, len(self._y) - 1)
        low, high = self._x[above - 1], self._x[above]
        for _ in range(52):
            middle = (low + high) / 2
            past = self._spline(middle) > within
            low, high = np.where(past, low, middle), np.where(past, middle, high)
        return (low + high) / 2 + (y - within) / self._last_slope


def level_ended(x: Array, y: Array) -> Curve:
    """The spline through these points, in any order, which keeps its last value beyond them."""
    x, first = np.unique(x, return_index=True)
    spline = CubicSpline(x, y[first], bc_type="natural")
    return lambda at: spline(np.clip(at, x[0], x[-1]))


def odd_surface(rows: Mapping[float, Curve]) -> Callable[[Array, Array], Array]:
    """The e(x, s) = -e(-x, -s) that is `rows[s](x)` at these s >= 0, and a spline in s between them."""
    signed = sorted({sign * strength for strength in rows for sign in (1, -1)})
    shares = CubicSpline(signed, np.eye(len(signed)))

    def surface(x: Array, strength: Array) -> Array:
        total = np.zeros(np.shape(x))
        for at, share in zip(signed, np.moveaxis(shares(strength), -1, 0), strict=True):
            if abs(share).max() > 1e-14:
                total += share * (rows[at](x) if at >= 0 else -rows[-at](-x))
        return total

    return surface
