"""The frequency at which a sampled response is highest."""

import numpy as np
from scipy.interpolate import CubicSpline

from compare.claims import Uncertain
from problem.schema import Array


def peak(frequencies: Array, values: Uncertain) -> Uncertain | None:
    """The top of a spline in log f; None if the highest sample is at an end.

    The bar is the top's shift when the values tilt across their own bars, plus its distance from a parabola's.
    """
    x, top = np.log(frequencies), int(values.value.argmax())
    if top in (0, len(x) - 1):
        return None
    if not np.isfinite(values.uncertainty).all():
        return Uncertain(frequencies[top], np.inf)
    fine = np.linspace(x[0], x[-1], 4001)
    tilt = np.clip(np.arange(len(x)) - top, -1, 1) * values.uncertainty
    middle, *ends = (np.exp(fine[CubicSpline(x, values.value + by * tilt)(fine).argmax()]) for by in (0, -1, 1))
    curvature, slope, _ = np.polyfit(x[top - 1 : top + 2], values.value[top - 1 : top + 2], 2)
    return Uncertain(middle, abs(np.array(ends) - middle).max() + abs(np.exp(-slope / (2 * curvature)) - middle))
