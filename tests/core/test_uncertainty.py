"""Error bars on made-up sequences whose limit is known."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from compare.uncertainty import (
    GRADED_ORDERS,
    HIGHER_ORDERS,
    STALLING_ORDERS,
    best_estimate,
    discretisation_error,
    observed_order,
)

SPACINGS = 1 / np.array([2.0, 3, 4, 6, 8, 12])


def bar(values, order=2.0):
    return discretisation_error(list(SPACINGS[: len(values)]), np.reshape(values, (len(values), -1)), order)


@pytest.mark.parametrize("order", [0.5, 1, 2, 4])
def test_observed_order(order):
    before, last = np.diff(SPACINGS[:3] ** order)
    assert observed_order(list(SPACINGS[:3]), last / before) == pytest.approx(order, abs=0.01)


@settings(derandomize=True, deadline=None)
@given(st.floats(0.5, 5), st.floats(1e-4, 1), st.floats(0, 1), st.integers(3, 6), st.booleans())
def test_power_laws_are_covered(order, size, higher, count, extrapolate):
    spacings = SPACINGS[:count]
    values = 1 + size * spacings**order * (1 + higher * spacings)
    value, bars = best_estimate(list(spacings), values[:, None], 2.0, extrapolate)
    assert abs(value[0] - 1) <= bars[0]


def test_two_levels_give_no_bar():
    assert np.isinf(bar([1.0, 1.0])).all()


def test_two_close_values_do_not_show_convergence():
    assert bar([1.05, 1.007, 1.00702])[0] > 0.007


def test_an_entry_that_stands_still_shares_its_neighbours_doubt():
    moving = 1 + SPACINGS[:3] ** 2
    assert bar(np.column_stack([moving, np.ones(3)]))[1] > 0.5 * SPACINGS[2] ** 2


def test_a_diverging_sequence_gets_a_wide_bar():
    assert bar([1.0, 1.1, 1.3, 1.7])[0] > 1


def test_scatter_is_covered():
    assert 0.012 < bar([1.01, 0.99, 1.012])[0] < 0.1


def test_extrapolation_gains_on_a_clean_sequence():
    values = (1 + SPACINGS[:4] ** 2)[:, None]
    value, bars = best_estimate(list(SPACINGS[:4]), values, 2.0, extrapolate=True)
    assert value[0] == pytest.approx(1)
    assert 0 < bars[0] < bar(values)[0] / 3


@pytest.mark.parametrize("values", [[-4.98, -1.82, -0.66], [-5.37, -1.79, -0.78]])
def test_a_third_order_that_looks_like_the_second_is_covered(values):
    """The errors, in percent, of a thin buried flaw's leakage on two families of meshes."""
    value, bars = best_estimate(list(SPACINGS[:3]), 100 + np.array(values)[:, None], 2.0, True)
    assert abs(value[0] - 100) < bars[0]


@settings(derandomize=True, deadline=None)
@given(st.floats(1.5, 12), st.sampled_from([1, -1]), st.integers(3, 6), st.sampled_from([HIGHER_ORDERS, GRADED_ORDERS]))
def test_rising_orders_are_covered_and_more_closely_than_finer_cells(gain, sign, count, caution):
    spacings, values = list(0.5 ** np.arange(count)), 1 + (sign / gain) ** np.arange(count)[:, None]
    value, bars = best_estimate(spacings, values, 1.5, False, caution)
    assert abs(value[0] - 1) <= bars[0] <= best_estimate(spacings, values, 1.5, False)[1][0]


def test_an_order_that_gains_little_is_covered():
    """The errors, in percent, of a pit's leakage by finite elements of orders 2 to 4."""
    value, bars = best_estimate([1, 0.5, 0.25], 100 + np.array([[2.43], [0.89], [0.48]]), 1.5, False, STALLING_ORDERS)
    assert abs(value[0] - 100) < bars[0]


def test_an_order_that_is_near_the_truth_by_chance_is_covered():
    """The errors, in percent, of a pit's alternating leakage by edge elements of orders 1 to 3."""
    values = 100 + np.array([[-0.644 - 1.418j], [0.537 - 0.014j], [0.216]])
    value, bars = best_estimate([1, 0.5, 0.25], values, 1.5, False, HIGHER_ORDERS)
    assert abs(value[0] - 100) < bars[0]
