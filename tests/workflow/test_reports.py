"""What `--out` writes, and the words and numbers in it."""

import base64
import csv
import json
from dataclasses import replace
from html.parser import HTMLParser
from types import SimpleNamespace

import numpy as np
import pytest

import fluxcheck as fc
from compare.report.abscissa import abscissa_of, grid_of
from compare.report.currents import current_figure
from compare.report.curves import output_figures
from compare.report.geometry import geometry_figure
from compare.report.wording import value_table, with_bar
from problem.methods import ClosedForm
from tests.workflow.standins import HZ, SPHERE, M, above, below, command, sphere_case, sphere_file

HOSTILE = '=1+1 <script>alert("x")</script> [bold] $\\frac{$'
SIDES = "tests.workflow.standins:above,tests.workflow.standins:below"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.addresses, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def formula(name, answer):
    return SimpleNamespace(name=name, solve=lambda *_: ClosedForm(answer))


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    """The folder and the printed table of a check whose title, output and material are named `HOSTILE`."""
    folder, quoted = tmp_path_factory.mktemp("hostile"), json.dumps(HOSTILE)
    text = SPHERE.replace('"Sphere"', quoted).replace("outputs.hz", f"outputs.{quoted}")
    text = text.replace("materials.iron", f"materials.{quoted}").replace('"iron"', quoted)
    status, printed = command("check", sphere_file(folder, text), "--solvers", SIDES, "--out", folder)
    assert status == 0
    return folder, printed


def test_the_page_needs_no_other_file_and_names_its_versions(hostile):
    page = Page(hostile[0] / "report.html")
    pictures = [address for address in page.addresses if not address.startswith("#")]
    assert [address.split(";")[0] for address in pictures] == ["data:image/png", *["data:image/svg+xml"] * 2]
    assert b"Convergence" in base64.b64decode(pictures[-1].split(",")[1])
    assert f"numpy {np.__version__}" in page.text


def test_a_users_text_stays_text(hostile):
    folder, printed = hostile
    page, rows = Page(folder / "report.html"), rows_of(folder / "result.csv")
    assert "script" not in page.tags
    assert page.text.count(HOSTILE) >= 4
    assert printed.count(HOSTILE) == 2
    assert rows[-1]["title"] == rows[-1]["output"] == f"'{HOSTILE}"
    assert json.loads((folder / "result.json").read_text())["title"] == HOSTILE


def test_the_csv_has_every_digit_of_the_json(hostile):
    outputs = json.loads((hostile[0] / "result.json").read_text())["outputs"].values()
    rows = [row for row in rows_of(hostile[0] / "result.csv") if row["solver"] == "below"]
    for key in ("value", "uncertainty"):
        assert [float(row[key]) for row in rows] == [number for output in outputs for number in output["below"][key]]
    assert [float(row["value"]) for row in rows] == pytest.approx([M, *HZ], rel=0.01)
    assert [row["z"] for row in rows] == ["", "2.0", "3.0", "5.0"]


def test_a_solver_without_a_number_still_gets_a_page(tmp_path):
    case = sphere_case(tmp_path)
    result = fc.check(case.replace(outputs={"hz": case.outputs["hz"]}), (replace(above, factor=None), below))
    text = Page(fc.write_report(result, tmp_path)).text
    assert "inconclusive" in text
    assert "above: solver failed: TypeError" in text


def test_a_curve_has_each_solvers_band_the_difference_and_the_convergence(tmp_path):
    result = fc.check(sphere_case(tmp_path), (above, below))
    values, difference, convergence = output_figures(result, "hz")[0][1].axes
    for estimate, line, band in zip(result["hz"].estimates.values(), values.lines, values.collections, strict=True):
        assert (line.get_xydata() == np.column_stack([[2, 3, 5], estimate.value])).all()
        assert band.get_paths()[0].vertices[:, 1].max() == pytest.approx(estimate.value[0] + estimate.uncertainty[0])
    assert abs(difference.lines[0].get_ydata()).max() == pytest.approx(100 * result["hz"].discrepancy)
    steps = convergence.lines[0].get_ydata()
    assert steps[0] / steps[1] == pytest.approx(4)


def test_an_impedance_scan_is_drawn_in_the_impedance_plane():
    case, locus = fc.example("team15"), np.array([1j, 1 + 2j, 2 + 3j, 3 + 1j, 4])
    result = fc.solve(case, formula("mine", lambda _: locus))
    plane = output_figures(result, "signal")[0][1].axes[-1]
    assert (plane.get_xlabel(), plane.get_ylabel()) == ("resistance (ohm)", "reactance (ohm)")
    assert (plane.lines[0].get_xydata() @ [1, 1j] == locus).all()


def test_the_drawing_holds_the_whole_scan():
    section = geometry_figure(fc.example("team15"))[0].axes[0]
    assert list(section.lines[0].get_xdata()) == [0, 5, 9, 13, 17]
    assert section.get_xlim()[1] > 17


def test_a_pairs_scan_is_drawn_from_its_middle():
    section = geometry_figure(fc.example("gradiometer-scan"))[0].axes[0]
    assert list(section.lines[0].get_xdata()) == [-2, -1, 0, 0.4, 1.5]


def test_a_current_that_is_costly_to_read_is_sampled_coarsely(monkeypatch):
    counts, case = [], fc.example("planar-slot")

    def read(points):
        counts.append(len(points))
        return np.ones_like(points)

    monkeypatch.setattr("time.process_time", lambda: 0.04 * sum(counts))
    current_figure(case, read)
    assert 100 < max(counts) < 200


def test_the_current_map_shows_the_solutions_values_and_leaves_the_slot_empty():
    def decay(points):
        return np.outer(np.exp((1 + 1j) * points[:, 2]), [0, 1, 0])

    mesh = current_figure(fc.example("planar-slot"), decay).axes[0].collections[0]
    corners, shown = mesh.get_coordinates(), mesh.get_array()
    x, z = np.moveaxis(corners[1:, 1:] + corners[:-1, :-1], 2, 0) / 2
    assert (shown.mask == ((abs(x) < 0.1) & (z > -1))).all()
    assert shown.compressed() == pytest.approx(np.exp(z[~shown.mask]))


def test_points_are_drawn_along_a_line_or_as_a_map_or_apart():
    def field_at(points):
        return fc.H(points=points, component="x")

    slanted = abscissa_of(field_at([(0, 0, 0), (3, 0, 4), (6, 0, 8)]), "mm")
    assert slanted.values == pytest.approx([0, 5, 10])
    assert not abscissa_of(field_at([(0, 0, 0), (1, 0, 0), (0, 1, 0)]), "mm").is_curve
    grid = grid_of(field_at([(x, 1, z) for x in range(4) for z in range(3)]), "um")
    assert (grid.labels, grid.entries[2, 1]) == (("x (um)", "z (um)"), 5)


def test_a_thinned_table_keeps_the_entry_that_differs_most(tmp_path):
    line = fc.H(points=[(0, 0, z) for z in range(2, 1002)], component="z")
    sides = formula("a", lambda _: np.ones(1000)), formula("b", lambda _: 1.0 + (np.arange(1000) == 137))
    table = value_table(fc.check(sphere_case(tmp_path).replace(outputs={"h": line}), sides), "h", 10)
    assert len(table.rows) + table.omitted == 1000
    assert [row[0] for row in table.rows if row[1] != row[2]] == ["0, 0, 139"]


@pytest.mark.parametrize(
    ("value", "bar", "text"),
    [
        (31300.4, 87.2, "31300 ± 88"),
        (1.0, 0.00996, "1.000 ± 0.010"),
        (-1e-7, 0.012, "0 ± 0.012"),
        (120.6503 - 267.6581j, 0.03, "120.650 - 267.658j ± 0.030"),
        (2.5, np.inf, "2.5 ± ?"),
    ],
)
def test_a_value_is_rounded_to_its_bar(value, bar, text):
    assert with_bar(value, bar) == text


def test_rounding_never_narrows_a_bar_and_hardly_moves_a_value():
    rng = np.random.default_rng(5)
    for value, share in zip(
        rng.normal(size=500) * 10 ** rng.uniform(-15, 15, 500), rng.uniform(-12, 1, 500), strict=True
    ):
        bar = abs(value) * 10**share
        shown, shown_bar = map(float, with_bar(value, bar).split(" ± "))
        assert shown_bar >= bar * (1 - 1e-9)
        assert abs(shown - value) <= 0.051 * shown_bar
