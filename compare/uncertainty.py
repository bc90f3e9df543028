"""An error bar from one solver's own sequence of meshes. docs/uncertainty.md gives the reasoning."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from problem.schema import Array
from problem.solver import Reading

MIN_LEVELS = 3
SAFETY = 1.75  # on a Richardson error; Roache (1998) takes 1.25 for smooth, nested meshes
SLOW_SAFETY = 2.5  # the same, while errors fall more slowly than they should; Roache takes 3 for two meshes
SCATTER_SAFETY = 2.0  # on the spread of a sequence that is not converging steadily; our choice
SLOWEST_ORDER = 0.5  # below it a sequence counts as not converging (Eca and Hoekstra 2014)
FULL_ORDER = 0.92  # of the nominal order: an observed one below it counts as slow; our choice
SMOOTH_ORDERS = 0.7, 1.5  # the same, between which a sequence may be extrapolated
LEAST_TRUST = 0.3  # an extrapolated value is uncertain by at least this share of its correction; our choice
FIRST_TRUST = 0.7  # the same on three levels, which may hide an order of 4 behind one of 2
ROUNDING = 1e-9  # relative; the solvers' iterations stop a little below it


class Caution(NamedTuple):
    """What a family of levels is trusted with. All are our choices."""

    fastest: float  # observed order that counts, over the nominal one
    oldest_step: float  # the share of the third last step's prediction that counts
    last_step: float  # no bar is smaller than this share of it
    largest_bar: float  # nor than this share of the output's largest


FINER_CELLS = Caution(fastest=1.0, oldest_step=1.0, last_step=1.0, largest_bar=0.5)
# Each order gains three to ten times, so the last step is mostly the error of the level before.
HIGHER_ORDERS = Caution(fastest=1.5, oldest_step=0.5, last_step=0.75, largest_bar=1.0)
STALLING_ORDERS = HIGHER_ORDERS._replace(oldest_step=1.0, last_step=1.25)
GRADED_ORDERS = HIGHER_ORDERS._replace(fastest=1.8, last_step=0.5)


def caution_for(reading: Reading) -> Caution:
    if not reading.raises_order:
        return FINER_CELLS
    if reading.may_stall:
        return STALLING_ORDERS
    return GRADED_ORDERS if reading.grades_corners else HIGHER_ORDERS


def observed_order(spacings: Sequence[float], ratio: float) -> float:
    """The p with which errors h**p make the last step `ratio` times the one before, within 0..30."""
    coarse, middle, fine = np.array(spacings[-3:]) / spacings[-2]
    orders = np.linspace(0.01, 30, 3000)
    ratios = (middle**orders - fine**orders) / (coarse**orders - middle**orders)
    return float(np.interp(-ratio, -ratios, orders))


def discretisation_error(
    spacings: Sequence[float], values: Array, order: float, caution: Caution = FINER_CELLS
) -> Array:
    """A bound on the error of the last row of `values` (levels, entries); infinite if there is none yet.

    The entries of an output share one observed order, so that an entry which stands still by chance
    cannot claim to have converged.
    """
    floor = ROUNDING * abs(values[-1]).max()
    if spacings[-1] == 0:
        return np.full(values.shape[1], floor)
    if len(spacings) < MIN_LEVELS:
        return np.full(values.shape[1], np.inf)
    steps = np.diff(values, axis=0)
    before, last = abs(steps[-2]), abs(steps[-1])
    if max(before.max(), last.max()) <= floor:
        return np.full(values.shape[1], 3 * floor)
    coarse, middle, fine = np.array(spacings[-3:]) / spacings[-1]
    observed = observed_order(spacings, last.max() / max(before.max(), floor))
    rate = float(np.clip(observed, SLOWEST_ORDER, fastest := caution.fastest * order))
    # Each step predicts the remaining error. The earlier ones guard against later steps small by chance.
    remaining = np.maximum(last / (middle**rate - fine), before / (coarse**rate - middle**rate))
    if len(steps) > 2:
        coarsest = spacings[-4] / spacings[-1]
        remaining = np.maximum(remaining, caution.oldest_step * abs(steps[-3]) / (coarsest**fastest - coarse**fastest))
    steady = (steps[-1] * steps[-2].conj()).real > 0
    if observed < SLOWEST_ORDER and not steady[last.argmax()]:
        remaining = np.zeros_like(remaining)  # scatter about a value, not a drift towards one
    steady |= caution is not FINER_CELLS and observed >= order  # their errors change sign freely as they fall
    safety = SAFETY if observed > FULL_ORDER * order else SLOW_SAFETY
    bars = np.maximum(safety * remaining, np.where(steady, 0, np.maximum(SCATTER_SAFETY * last, before / 2)))
    bars = np.maximum(bars, caution.last_step * last)
    return np.maximum(bars, caution.largest_bar * bars.max()) + floor


def best_estimate(
    spacings: Sequence[float], values: Array, order: float, extrapolate: bool, caution: Caution = FINER_CELLS
) -> tuple[Array, Array]:
    """The finest values and their error bars, or extrapolated ones where that is allowed and is surer."""
    plain = values[-1], discretisation_error(spacings, values, order, caution)
    if not extrapolate or not np.isfinite(plain[1]).all() or spacings[-1] == 0:
        return plain
    steps = np.diff(values, axis=0)
    observed = observed_order(spacings, abs(steps[-1]).max() / max(abs(steps[-2]).max(), 1e-300))
    if not SMOOTH_ORDERS[0] < observed / order < SMOOTH_ORDERS[1]:
        return plain
    share = FIRST_TRUST if len(spacings) == MIN_LEVELS else LEAST_TRUST
    ratios = np.divide(spacings[:-1], spacings[1:])[:, None]
    limits = values[1:] + steps / (ratios**order - 1)
    bars = np.maximum(SCATTER_SAFETY * abs(limits[-1] - limits[-2]), share * abs(limits[-1] - values[-1]))
    as_observed = values[-1] + steps[-1] / (ratios[-1] ** min(observed, order) - 1)
    bars = np.maximum(bars, np.maximum(SAFETY * abs(as_observed - limits[-1]), bars.max() / 2))
    return (limits[-1], bars) if bars.max() < plain[1].max() else plain
