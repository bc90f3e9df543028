"""The integral flux through a flaw's outline, and the depth that its peak tells."""

import numpy as np
import pytest

from bie.eddy.rules import composite
from compare.claims import judge_claim
from compare.claims.eddy.table import flux_table
from tests.eddy_bie.exact import loop, loop_current, values
from tests.eddy_fem.cases import ALUMINIUM, one_body

OUTLINE = {"flaw": "flaw", "coil": "source"}


def bench(length, depth, frequency=800, quantity="flaw_current", offsets=None, **slot):
    flaw = {"shape": "box", "size": [length, 0.2, depth], "center": [0, 0, -depth / 2], **slot}
    output = {"quantity": quantity, **OUTLINE} | ({"offsets": offsets} if offsets else {})
    return one_body({"shape": "plate"}, ALUMINIUM, frequency, loop(22, 2.64), {"p": output}, flaw)


def by_quadrature(start, stop, top, bottom, aside, power):
    """Eq. 11, for a flaw from `start` to `stop` along a line that passes `aside` of the axis."""
    x, along = composite(np.linspace(start, stop, 13), 6)
    z, down = composite(np.array([top, bottom]), 8)
    r = np.hypot(x, aside)
    density = abs(loop_current(ALUMINIUM, 800, 22, 2.64, r[:, None], z))
    return 1e-6 * (along * (abs(x) / r) ** power) @ density @ down


def test_the_claim_on_the_table_measures_equation_10():
    measured = judge_claim(flux_table, vary=False).trial.measured
    assert measured.value == pytest.approx(2 * by_quadrature(0, 39.6, 0, 5.5, 4, 2), rel=1e-4)


@pytest.mark.parametrize(("method", "power"), [("sandovskii", 2), ("sandovskii-sine", 1)])
def test_a_flaw_may_lie_anywhere(method, power):
    case = bench(20, 2, center=[-7, 15, -2.5], rotate={"axis": "z", "degrees": 90}, offsets=[[0, 0, 0], [2, -3, 0]])
    expected = [by_quadrature(5, 25, 1.5, 3.5, 7, power), by_quadrature(8, 28, 1.5, 3.5, 9, power)]
    assert values(case, 1, method)["p"] == pytest.approx(expected, rel=1e-4)


def test_the_calibration_gives_the_depth_whose_flux_peaks_at_that_frequency():
    depth = 1e3 * float(values(bench(40, 3, 2000, "flaw_depth"), 0, "sandovskii")["p"][0])
    lower, middle, higher = (values(bench(40, depth, f), 0, "sandovskii")["p"][0] for f in (2000 / 1.05, 2000, 2100))
    assert abs(higher - lower) < 0.1 * (middle - max(lower, higher))
