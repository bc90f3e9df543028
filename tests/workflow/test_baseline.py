import json
import shutil
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import fluxcheck as fc
from bie.surface import Surface
from fem.static.model import PotentialModel
from fluxnumerics import reuse
from fluxnumerics.threads import thread_count
from tests.workflow.meshfiles import binary_stl, box_triangles, case_of, saved
from tests.workflow.standins import SIX, SPHERE, Dipole, above, below, command, sphere_file, started

FIRST_RELEASE = Path(__file__).parent / "format-1"  # never saved again: every later release must open it


@pytest.fixture
def stored(tmp_path):
    fc.save_baseline(tmp_path / "base", sphere_file(tmp_path), (above, below), workers=0)
    return tmp_path / "base"


@pytest.fixture(scope="module")
def real(tmp_path_factory):
    folder = tmp_path_factory.mktemp("real")
    ball = case_of(fc.Sphere(radius=1, material="iron"), mu_r=1000)
    results = fc.save_baseline(folder, {"ball": ball}, workers=0)
    assert results["ball"].verdict == "agree"
    return folder


@pytest.fixture
def fresh_operators():
    reuse.forget()
    yield
    reuse.forget()


def statuses(folder, *solvers, **options):
    report = fc.check_baseline(folder, solvers=solvers, workers=0, **options)
    return {(drift.output, drift.solver): drift for drift in report.drifts}, report.exit_status


@pytest.mark.parametrize(("solver", "other"), [("bie", "fem"), ("fem", "bie")])
def test_a_kernel_changed_by_two_percent_fails_the_check_and_is_named(
    real, solver, other, monkeypatch, fresh_operators
):
    potentials, air = Surface.potential_matrix, PotentialModel.air.func
    if solver == "bie":
        monkeypatch.setattr(Surface, "potential_matrix", lambda *arguments: 1.02 * potentials(*arguments))
    else:
        monkeypatch.setattr(PotentialModel, "air", property(lambda model: 1.02 * air(model)))
    status, text = command("baseline", "check", real, "--workers", 0)
    assert status == 1
    assert f"ball: m of {solver}: drifted: moved by" in text
    assert f"times its error bar, away from {other}" in text
    assert f"of {other}: drifted" not in text


def test_unchanged_code_passes_on_another_thread_count(real, tmp_path):
    threads = "2" if thread_count() == 1 else "1"
    env = {f"{name}_NUM_THREADS": threads for name in ("OMP", "OPENBLAS", "NUMBA", "RAYON")}
    run = started("-m", "fluxcheck", "baseline", "check", real, "--workers", 0, "--json", folder=tmp_path, env=env)
    report = json.loads(run.communicate()[0])
    assert (run.returncode, report["verdict"]) == (0, "unchanged")
    assert all(drift["shift"] < 1e-7 for drift in report["cases"]["ball"]["m"].values())


def test_a_drift_has_a_size_and_a_heading(stored):
    drifts, status = statuses(stored, replace(above, factor=1.03), below)
    assert status == 1
    assert (drifts["m", "above"].heading, drifts["m", "below"].status) == ("away from", "unchanged")
    assert drifts["m", "above"].shift == pytest.approx(0.03 / 1.03)
    bar = json.loads((stored / "sphere.json").read_text())["outputs"]["m"]["above"]["uncertainty"][0]
    assert drifts["m", "above"].bars == pytest.approx(0.03 * 225 / bar, rel=0.01)
    drifts, status = statuses(stored, replace(above, factor=0.9995), below)
    assert (status, drifts["m", "above"].heading) == (0, "towards")


def test_a_solver_that_now_fails_is_a_failure_and_a_spent_budget_is_inconclusive(stored):
    drifts, status = statuses(stored, replace(above, factor=None), below)
    assert (status, drifts["m", "above"].status) == (1, "failed")
    assert statuses(stored, above, below, budget=fc.Budget(unknowns=50))[1] == 3


def test_the_pytest_helper(stored):
    assert fc.baseline_cases(stored) == ["sphere"]
    fc.assert_baseline(stored, "sphere", solvers=(above, below))
    with pytest.raises(AssertionError, match="sphere: m of below: drifted"):
        fc.assert_baseline(stored, solvers=(above, replace(below, factor=1.02)))


shifted = Dipole("above", factor=1.05)


def test_junit_and_the_report(stored, tmp_path):
    sides = "tests.workflow.test_baseline:shifted,tests.workflow.standins:below"
    options = "--junit", tmp_path / "junit.xml", "--out", tmp_path / "out", "--workers", 0
    assert command("baseline", "check", stored, "--solvers", sides, *options)[0] == 1
    root = ElementTree.parse(tmp_path / "junit.xml").getroot()
    assert (root.get("tests"), root.get("failures")) == ("4", "2")
    assert [test.get("name") for test in root.iter("testcase") if len(test)] == ["m[above]", "hz[above]"]
    assert {path.name for path in (tmp_path / "out").iterdir()} == {"drift.json", "drift.csv", "report.html"}


def test_no_report_is_written_over_the_baseline(stored):
    for option, place in (("--junit", stored / "sphere.json"), ("--junit", stored), ("--out", stored)):
        with pytest.raises(fc.InputError, match=option):
            command("baseline", "check", stored, option, place)


def test_a_baseline_holds_the_files_of_its_cases_and_no_path_of_this_machine(tmp_path):
    source = tmp_path / "source"
    source.mkdir()
    saved(source / "part.stl", binary_stl(box_triangles()))
    (source / "bh.csv").write_text("H (A/m),B (T)\n0,0\n100,0.01\n1000,0.09\n10000,0.5\n")
    (source / "known.csv").write_text("value,uncertainty\n340,20\n")
    text = SPHERE.split("[outputs.hz]")[0].replace("mu_r = 10", 'bh_file = "bh.csv"')
    case = sphere_file(source, text.replace('"sphere"\nradius = 1', '"mesh"\nfile = "part.stl"'))
    fc.save_baseline(tmp_path / "base", case, ("bie", source / "known.csv"), tolerance=0.1, workers=0)
    shutil.rmtree(source)
    moved = (tmp_path / "base").rename(tmp_path / "elsewhere")
    assert tmp_path.name not in (moved / "sphere.json").read_text()
    fc.assert_baseline(moved)


def test_a_stored_file_never_makes_code_run(tmp_path):
    fc.save_baseline(tmp_path / "base", sphere_file(tmp_path), "tests.workflow.standins:above", workers=0)
    with pytest.raises(fc.InputError, match=r"never imports code; give --solvers tests\.workflow\.standins:above"):
        fc.check_baseline(tmp_path / "base", workers=0)


def test_saving_never_overwrites_a_file_of_the_users(tmp_path):
    (tmp_path / "sphere.json").write_text('{"mine": 1}')
    with pytest.raises(fc.InputError, match="would be overwritten"):
        fc.save_baseline(tmp_path, sphere_file(tmp_path), above, workers=0)


def test_a_baseline_of_the_first_format_still_opens():
    assert fc.baseline_cases(FIRST_RELEASE) == ["block", "eddy"]
    shifts = [drift.shift for drift in fc.check_baseline(FIRST_RELEASE, workers=0).drifts]
    assert len(shifts) == 3
    assert max(shifts) < 0.02  # the solvers may have improved since


def test_a_newer_format_and_a_file_cut_short_are_named(stored):
    path = stored / "sphere.json"
    text = path.read_text()
    for content, cause in ((text.replace('"format": 1', '"format": 2'), "format: is 2"), (text[:900], "cut short")):
        path.write_text(content)
        with pytest.raises(fc.InputError, match=rf"sphere\.json: .*{cause}"):
            statuses(stored, above, below)


def places(node):
    for key in list(node) if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ():
        yield node, key
        yield from places(node[key])


def test_a_damaged_baseline_gives_a_report_or_a_message_and_nothing_else(stored):
    path, rng = stored / "sphere.json", np.random.default_rng(7)
    text, junk = path.read_text(), [None, "x", -1, 1e308, 10**400, [], {}, [[1]], True, float("nan"), ...]
    for _ in range(200):
        record = json.loads(text)
        found = list(places(record))
        holder, key = found[rng.integers(len(found))]
        holder[key] = junk[rng.integers(len(junk))]
        if holder[key] is ...:
            del holder[key]
        path.write_text(json.dumps(record))
        try:
            report = fc.check_baseline(stored, solvers=(above, below), workers=0)
        except fc.InputError as error:
            assert len(str(error)) < 500
        else:
            assert all(map(str, report.drifts)) and json.dumps(report.to_json(), allow_nan=False)


def test_a_baseline_of_three_sides_opens_again(tmp_path):
    fc.save_baseline(tmp_path / "base", sphere_file(tmp_path), SIX[:3], workers=0)
    drifts, status = statuses(tmp_path / "base", *SIX[:3])
    assert status == 0 and len(drifts) == 6


@pytest.mark.parametrize("workers", [0, 1])
def test_what_a_solver_prints_stays_out_of_the_json(tmp_path, workers):
    options = "--solvers", "tests.workflow.standins:Talkative", "--workers", workers, "--json"
    for words in (("save", "base", sphere_file(tmp_path)), ("check", "base")):
        out, errors = started("-m", "fluxcheck", "baseline", *words, *options, folder=tmp_path).communicate()
        assert json.loads(out)["format"] == 1 and "assembling" in errors
