"""The magnetisation laws: their defining points, their slopes, and what they refuse."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from problem.casefile import case_from_tables, case_to_tables, load_case
from problem.errors import InputError
from problem.materials import Arctan, BHTable, HardenedSteel, LowCarbonSteel, Melgui, Permalloy, material_class
from problem.schema import MU0
from problem.tables import build

STEEL = {"model": "melgui", "ms": 1.6e6, "mr": 9e5, "hc": 500.0, "mc": 3e5, "chi0": 120.0}
TABLE = {"h": [0, 100, 300, 1000, 5000, 20000], "b": [0, 0.2, 0.9, 1.4, 1.7, 1.95]}
FIELDS = np.geomspace(1e-3, 1e8, 400)
CASE = """length_unit = "mm"
[materials.steel]
{material}
[bodies.ball]
shape = "sphere"
radius = 1
material = "steel"
[sources.applied]
kind = "uniform"
h = [1000, 0, 0]
[outputs.m]
quantity = "mean_magnetization"
body = "ball"
component = "x"
"""


def made(table):
    return build(material_class(table), table)


def test_melgui_curve_has_the_initial_slope_and_passes_through_mc_and_ms():
    steel = made(STEEL)
    assert steel.initial_susceptibility == pytest.approx(120)
    assert steel.curve(np.array([1e-9, 500, 1e12]))[0] == pytest.approx([120e-9, 3e5, 1.6e6], rel=1e-8)


def test_the_limiting_branch_passes_through_remanence_and_coercivity():
    m, _ = made(STEEL).return_branch(np.array(1e13), np.array([0.0, -500.0]))
    assert m == pytest.approx([9e5, 0], abs=1e-2)


@pytest.mark.parametrize("steel", [Melgui(**STEEL), LowCarbonSteel(), HardenedSteel()])
@pytest.mark.parametrize("peak", [0.0, 1e-3, 40.0, 700.0, 1e4, 1e7])
def test_a_return_branch_rises_and_meets_the_initial_curve_at_both_tips(steel, peak):
    h = np.concatenate([-FIELDS[::-1], FIELDS])
    m, slope = steel.return_branch(np.full_like(h, peak), h)
    assert (np.diff(m) > 0).all() and (slope > 0).all()
    assert slope == pytest.approx(difference(lambda x: steel.return_branch(np.array(peak), x)[0], h), rel=2e-3)
    tip = steel.curve(np.array([peak]))[0][0]
    ends, _ = steel.return_branch(np.array(peak), np.array([peak, 0, -peak]))
    assert ends[[0, 2]] == pytest.approx([tip, -tip], rel=1e-10)
    assert 0 <= ends[1] <= min(tip, steel.mr)


def difference(function, h):
    return (function(h * (1 + 1e-4)) - function(h * (1 - 1e-4))) / (2e-4 * h)


@pytest.mark.parametrize("material", [Melgui(**STEEL), LowCarbonSteel(), HardenedSteel(), Permalloy(), made(TABLE)])
def test_the_slope_is_the_derivative_of_the_curve(material):
    assert material.curve(FIELDS)[1] == pytest.approx(difference(lambda h: material.curve(h)[0], FIELDS), rel=1e-3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"mr": 1.6e6}, "mr: must be less than ms"),
        ({"mc": 1e4}, "mc: must lie between 30000 and"),
        ({"mc": 9e5}, "mc: must lie between"),
        ({"mr": 1.55e6, "chi0": 2000.0, "mc": 7e5}, "chi0: is too large: the curve would fall"),
    ],
)
def test_melgui_parameters_that_make_no_rising_curve_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        made(STEEL | change)


def test_a_built_in_material_says_that_it_is_assumed_and_takes_overrides():
    steel = made({"model": "low-carbon-steel", "hc": 500})
    assert (steel.hc, steel.ms, steel.hysteretic) == (500, 1.6e6, True)
    assert "assumed" in steel.notices(1.0)[0]


def test_a_table_passes_through_its_points_and_says_when_it_is_continued():
    table, h = made(TABLE), np.array(TABLE["h"], dtype=float)
    assert MU0 * (h + table.curve(h)[0]) == pytest.approx(TABLE["b"])
    assert table.notices(20000) == []
    assert "last point (20000 A/m)" in table.notices(20001)[0]


def test_a_dense_table_and_its_continuation_recover_the_law_that_made_it():
    law, h = Arctan(ms=1.6e6, chi0=1000.0), np.geomspace(10, 2e4, 60)
    table = BHTable(h=h.tolist(), b=(MU0 * (h + law.curve(h)[0])).tolist())
    assert table.curve(FIELDS)[0] == pytest.approx(law.curve(FIELDS)[0], rel=1e-3)


def test_a_table_that_ends_below_the_slope_of_air_is_mended_with_a_notice():
    table = made({"h": [*TABLE["h"], 2e5], "b": [*TABLE["b"], 2.0]})
    assert table.curve(FIELDS)[0] == pytest.approx(made(TABLE).curve(FIELDS)[0])
    assert table.notices(1e4) == []
    assert "H = 200000 A/m, were passed over" in table.notices(1e5)[0]


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(st.lists(st.tuples(st.floats(0.1, 1e4), st.floats(0.02, 0.2)), min_size=2, max_size=12))
def test_any_rising_table_gives_a_rising_curve_that_saturates(steps):
    h, b = np.cumsum(steps, axis=0).T
    m, slope = BHTable(h=h.tolist(), b=b.tolist()).curve(np.append(0, FIELDS))
    assert m[0] == 0 and (np.diff(m) > 0).all() and (slope > 0).all()
    assert MU0 * m[-1] < 2.46


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"h": [0, 10, 20], "b": [0, 1]}, "b: has 2 entries, h has 3"),
        ({"h": [0, 10, 20], "b": [0, 1, 0.9]}, r"h\[2\]: .* lower B"),
        ({"h": [0, 20, 10], "b": [0, 1, 1.1]}, r"h\[2\]: .* no greater"),
        ({"h": [0, 10], "b": [0.5, 1]}, "is a remanence"),
        ({"h": [0, 1e6], "b": [0, 1]}, "nowhere above mu0 H"),
        (TABLE | {"h_unit": "Oe"}, "h_unit: has no effect without bh_file"),
        (TABLE | {"bh_file": "a.csv"}, "has no effect beside bh_file"),
        ({"bh_file": "a.csv", "h_units": "Oe"}, "did you mean 'h_unit'"),
        ({"bh_file": "a.csv", "h_unit": "furlong"}, "h_unit: must be one of A/m"),
        ({"model": "table"}, "bh_file: missing"),
        ({"ms": 1e6, "chi0": 10}, "model: missing"),
    ],
)
def test_a_faulty_table_is_refused_by_key(table, message):
    with pytest.raises(InputError, match=message):
        made(table)


@pytest.mark.parametrize("material", ['bh_file = "c.csv"\nh_unit = "KA/M"', 'model = "hardened-steel"'])
def test_a_saved_case_needs_no_other_file(tmp_path, material):
    (tmp_path / "c.csv").write_text("0,0\n0.5,1\n5,1.7\n")
    (tmp_path / "case.toml").write_text(CASE.format(material=material))
    case = load_case(tmp_path / "case.toml")
    (tmp_path / "c.csv").unlink()
    assert case_from_tables(json.loads(json.dumps(case_to_tables(case)))) == case
    assert "assumed" in case.material_of("ball").notices(1.0)[0]


def test_a_fault_in_a_curve_file_names_the_case_the_material_and_the_line(tmp_path):
    (tmp_path / "c.csv").write_text("H (A/m),B (T)\n0,0\n100,0.5\n200,O.9\n500,1.2\n")
    (tmp_path / "case.toml").write_text(CASE.format(material='bh_file = "c.csv"'))
    with pytest.raises(InputError, match=r"case.toml: materials.steel: .*c.csv: line 4: column 2 holds 'O.9'"):
        load_case(tmp_path / "case.toml")
