"""The contract of `check`, `solve`, `example` and `methods`."""

import json
import subprocess
import sys
from pkgutil import resolve_name

import pytest

import bie.solver
import fem.solver
from fluxcheck.cli import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """The exit status, standard output and standard error of a command, in a folder that holds tube.toml."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("logging.Logger.addHandler", lambda *_: None)  # it would outlive the captured stream

    def run(line):
        monkeypatch.setattr(sys, "argv", ["fluxcheck", *line.split()])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    run("example tube")
    return run


def test_check_prints_only_json(run):
    status, out, _ = run("check tube.toml --json")
    data = json.loads(out)
    assert (status, data["format"], data["verdict"]) == (0, 1, "agree")
    flux = data["outputs"]["flux"]
    assert (flux["unit"], flux["verdict"]) == ("Wb", "agree")
    assert flux["discrepancy"] == pytest.approx(abs(flux["bie"]["value"][0] / flux["fem"]["value"][0] - 1), rel=0.01)
    for side in (flux["bie"], flux["fem"]):
        assert len(side["uncertainty"]) == 1
        assert (side["unknowns"], side["seconds"]) == (side["levels"][-1]["unknowns"], side["levels"][-1]["seconds"])


def test_check_prints_a_table(run):
    status, out, _ = run("check tube.toml")
    assert status == 0
    assert all(word in out for word in ("bie", "fem", "reference", "agree"))


def test_solve_gives_no_verdict(run):
    status, out, _ = run("solve tube.toml --solver fem --tolerance 0.02 --json")
    data = json.loads(out)
    assert (status, data["solvers"], data["tolerance"]) == (0, ["fem"], 0.02)
    assert "verdict" not in data


def test_a_spent_budget_exits_3(run):
    assert run("check tube.toml --max-unknowns 100")[0] == 3


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("check absent.toml", "absent.toml: cannot be read"),
        ("check tube.toml --tolerance 2", "--tolerance: must lie between"),
        ("check tube.toml --budget 0", "--budget: must be positive"),
        ("check tube.toml --method galerkn", "did you mean 'galerkin'?"),
        ("check tube.toml --out tube.toml", "tube.toml: cannot be written to as a folder"),
        ("solve tube.toml --solver fme", "no solver is called 'fme'"),
        ("example tub", "did you mean 'tube'?"),
    ],
)
def test_bad_input_exits_2(run, line, message):
    status, out, err = run(line)
    assert (status, out) == (2, "")
    assert message in err
    assert err.count("\n") == 1


def test_an_edited_example_is_never_overwritten(run, tmp_path):
    (tmp_path / "tube.toml").write_text("my work")
    assert run("example tube")[0] == 2
    assert (tmp_path / "tube.toml").read_text() == "my work"


def test_listings(run):
    assert "ribbon-core" in json.loads(run("example --json")[1])["examples"]
    assert {"galerkin", "collocation", "cells"} <= json.loads(run("methods --json")[1])["methods"]["bie"].keys()


@pytest.mark.parametrize(("arguments", "absent"), [(["--help"], "numpy"), (["check", "absent.toml"], "scipy")])
def test_start_up_loads_no_solver(arguments, absent):
    command = [sys.executable, "-X", "importtime", "-m", "fluxcheck", *arguments]
    loaded = {
        line.rpartition("|")[2].strip()
        for line in subprocess.run(command, capture_output=True, text=True).stderr.splitlines()
    }
    assert "typer" in loaded
    assert not loaded & {absent, "numba", "gmsh", "matplotlib", "pandas"}


def test_every_listed_method_can_be_loaded():
    methods = [*bie.solver.METHODS.values(), *fem.solver.METHODS.values()]
    assert all(callable(resolve_name(entry)) for m in methods for entry in (m.entry, m.harmonic_entry) if entry)
