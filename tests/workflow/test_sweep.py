import json
import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pandas as pd
import pytest

import fluxcheck as fc
from compare.report.curves import output_figures
from compare.studies.sweep.settings import parse_vary
from tests.workflow.meshfiles import binary_stl, box_triangles, case_of, saved
from tests.workflow.standins import (
    SIX,
    SPHERE,
    Gated,
    above,
    begun,
    below,
    command,
    sphere_case,
    sphere_file,
    started,
    wait_until,
)

MU = "materials.iron.mu_r"
GATED = "tests.workflow.standins:Gated"
posix = pytest.mark.skipif(sys.platform == "win32", reason="uses signals and resource limits")


def test_the_table_is_tidy_and_right(tmp_path):
    vary = {MU: [4, 10], "sources.applied.h[2]": [100, 200, 300]}
    table = fc.sweep(sphere_file(tmp_path), vary, (above, below), workers=0)
    assert len(table) == 6 * 2 * (1 + 3)
    assert set(table.verdict) == {"agree"}
    m = table[table.output == "m"]
    exact = 3 * (m[MU] - 1) / (m[MU] + 2) * m["sources.applied.h[2]"]
    assert (abs(m.value - exact) <= m.uncertainty).all()


def test_values_are_written_as_in_a_case_file():
    options = ["a=1,2.5e3,.5", "b=[1,2,3],[4,5,6]", "c=x, part one.stl", 'd={axis="x", degrees=3}']
    assert parse_vary(options) == {
        "a": [1, 2500, 0.5],
        "b": [[1, 2, 3], [4, 5, 6]],
        "c": ["x", "part one.stl"],
        "d": [{"axis": "x", "degrees": 3}],
    }


@pytest.mark.parametrize(
    ("vary", "cause"),
    [
        ({"materials.irn.mu_r": [1]}, "did you mean 'iron'"),
        ({"materials.iron.mur": [1]}, "did you mean 'mu_r'"),
        ({"mu_r": [1]}, f"did you mean '{MU}'"),
        ({"ball.radius": [1]}, "did you mean 'bodies.ball.radius'"),
        ({"bodies.ball.rotate.degrees": [1]}, "rotate.axis: missing"),
        ({"bodies.ball.centre.z": [1]}, "did you mean 'center'"),
        ({"sources.applied.h[3]": [1]}, "list of 3"),
        ({MU: []}, "has no values"),
        ({MU: range(1, 200), "tolerance": [0.01] * 200}, "the limit is 10,000"),
        ({"sources.applied.h.z": [1], "sources.applied.h": [[0, 0, 1]]}, "overwrites it"),
    ],
)
def test_a_sweep_that_makes_no_sense_is_refused(tmp_path, vary, cause):
    with pytest.raises(fc.InputError, match=cause):
        fc.sweep(sphere_file(tmp_path), vary, above, workers=0)


def test_a_failed_point_is_recorded_and_the_rest_go_on(tmp_path):
    sides = "tests.workflow.standins:above,tests.workflow.standins:below"
    options = "--solvers", sides, "--workers", 0, "--out", tmp_path / "out"
    case = sphere_file(tmp_path, SPHERE.replace('"Sphere"', '"<i>Sphere"'))
    status, text = command("sweep", case, "--vary", f"{MU}=5,-1,50", "--vary", "title==1+1", *options)
    assert status == 3
    assert "3 points (2 agree, 1 failed)" in text
    table = pd.read_csv(tmp_path / "out" / "sweep.csv")
    assert table.groupby(MU).verdict.first().to_dict() == {-1: "failed", 5: "agree", 50: "agree"}
    assert set(table.title) == {"'=1+1"}
    assert "<h1>&lt;i&gt;Sphere</h1>" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert {"report.html", "sweep.json", "sweep-m.png", "sweep-hz.png"} < {p.name for p in tmp_path.glob("out/*")}


def test_a_point_is_reused_only_while_its_solver_is_the_same(tmp_path):
    case, solver = sphere_file(tmp_path), Gated(folder=str(tmp_path))
    for values, used in (([2, 3], solver), ([3, 4], solver), ([2], replace(solver, factor=2))):
        fc.sweep(case, {MU: values}, used, workers=0)
    fc.sweep(case, {MU: [3]}, solver, workers=0, fresh=True)
    assert [mu_r for mu_r, _ in begun(tmp_path)] == [2, 3, 4, 2, 3]


def test_a_point_is_solved_again_when_its_mesh_file_changes(tmp_path):
    found = []
    for length in (1, 3):
        case = case_of({"file": saved(tmp_path / "a.stl", binary_stl(box_triangles((length, 1, 1))))})
        found += list(fc.sweep(case, {MU: [100]}, "bie", workers=0).value)
    assert found[1] > 2 * found[0]


@posix
@pytest.mark.parametrize("stop", ["Ctrl-C", "kill"])
def test_an_interrupted_sweep_keeps_its_points_and_resumes(tmp_path, monkeypatch, stop):
    (tmp_path / "gate").touch()
    arguments = "sweep", sphere_file(tmp_path), "--vary", f"{MU}=10,20,30,40", "--solvers", GATED, "--json"
    # A shell that runs the tests in the background has Ctrl-C ignored, and children would inherit that.
    own_terminal = {"start_new_session": True, "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    run = started("-m", "fluxcheck", *arguments, "--workers", 1, folder=tmp_path, **own_terminal)
    try:
        wait_until(lambda: len(begun(tmp_path)) == 3 and len(list(tmp_path.glob("cache/sweeps/[!.]*.json"))) == 2)
        os.killpg(run.pid, signal.SIGINT) if stop == "Ctrl-C" else run.kill()
        # The pipes close only when the worker has ended too.
        assert "Traceback" not in run.communicate(timeout=120)[1]
        assert run.returncode == (130 if stop == "Ctrl-C" else -signal.SIGKILL)
    finally:
        (tmp_path / "gate").unlink()

    (tmp_path / "begun").unlink()
    monkeypatch.chdir(tmp_path)
    status, text = command(*arguments, "--workers", 0)
    assert (status, json.loads(text)["reused"]) == (0, 2)
    assert [mu_r for mu_r, _ in begun(tmp_path)] == [30, 40]


def test_a_full_disk_spoils_no_point(tmp_path, monkeypatch):
    case, solver, out = sphere_file(tmp_path), Gated(folder=str(tmp_path)), tmp_path / "out"
    write, room = type(out).write_bytes, iter(range(2))

    def until_full(path, content):
        if next(room, None) is None:
            write(path, content[:100])
            raise OSError(28, "No space left on device")
        write(path, content)

    with (
        monkeypatch.context() as patch,
        pytest.raises(fc.InputError, match=r"No space left.*points before it are kept"),
    ):
        patch.setattr(type(out), "write_bytes", until_full)
        fc.sweep(case, {MU: [1, 2, 3, 4]}, solver, out=out, workers=0)
    kept = sorted((out / "points").iterdir())
    assert [json.loads(path.read_text())["format"] for path in kept] == [1, 1]

    (tmp_path / "begun").unlink()
    monkeypatch.setattr("compare.studies.sweep.run.write_sweep", lambda *_: None)
    fc.sweep(case, {MU: [1, 2, 3, 4]}, solver, out=out, workers=0)
    assert [mu_r for mu_r, _ in begun(tmp_path)] == [3, 4]


@pytest.fixture
def cluster(tmp_path):
    """The address of a Dask scheduler on loopback with two workers, each in a process of its own."""
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None, "silence_logs": 60}
    health = "127.0.0.1:0"  # even without a dashboard Dask serves a health page, by default on every interface
    with distributed.LocalCluster(n_workers=0, scheduler_kwargs={"dashboard_address": health}, **options) as local:
        settings = f"--host 127.0.0.1 --nthreads 1 --no-nanny --no-dashboard --dashboard-address {health}".split()
        launch = "-m", "distributed.cli.dask_worker", local.scheduler_address, *settings, "--local-directory", tmp_path
        workers = [started(*launch, folder=tmp_path, stdout=None, stderr=None) for _ in range(2)]
        try:
            wait_until(lambda: len(local.scheduler.workers) == 2)
            yield local.scheduler_address, {worker.pid: worker for worker in workers}
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_a_cluster_gives_the_local_table_even_when_a_worker_is_killed(tmp_path, cluster):
    (address, workers), case = cluster, sphere_file(tmp_path)
    vary, sides = {MU: [10, 20, 30, 40, 50, 60]}, (Gated(folder=str(tmp_path)), "bie")
    local = fc.sweep(case, vary, sides, workers=0)
    assert set(local.verdict) == {"agree"}
    pd.testing.assert_frame_equal(
        fc.sweep(case, vary, sides, scheduler=address, fresh=True), local, rtol=1e-7, atol=1e-7
    )

    (tmp_path / "begun").unlink()
    (tmp_path / "gate").touch()
    with ThreadPoolExecutor(1) as background:
        table = background.submit(fc.sweep, case, vary, sides, scheduler=address, fresh=True)
        try:
            workers[wait_until(lambda: dict(begun(tmp_path)).get(30))].kill()
        finally:
            (tmp_path / "gate").unlink()
    pd.testing.assert_frame_equal(table.result(), local, rtol=1e-7, atol=1e-7)
    assert len({process for mu_r, process in begun(tmp_path) if mu_r == 30}) == 2


def test_a_users_own_material_law_is_not_swapped_for_its_parents(tmp_path):
    class Stiffer(fc.Arctan):
        pass

    case = fc.load_case(sphere_file(tmp_path)).replace(materials={"iron": Stiffer(ms=1e6, chi0=9)})
    with pytest.raises(fc.InputError, match="class of your own"):
        fc.sweep(case, {"bodies.ball.radius": [1]}, above, workers=0)


def test_a_point_that_ran_out_of_memory_is_tried_again(tmp_path, monkeypatch):
    def exhausted(*_):
        raise MemoryError

    def verdicts():
        return set(fc.sweep(sphere_file(tmp_path), {MU: [7]}, above, workers=0, out=tmp_path / "out").verdict)

    with monkeypatch.context() as patch:
        patch.setattr("tests.workflow.standins.Reading", exhausted)
        assert verdicts() == {"inconclusive"}
    assert verdicts() == {"solved"}


def test_each_of_six_sides_has_a_look_of_its_own(tmp_path):
    fc.sweep(sphere_file(tmp_path), {MU: [4, 10]}, SIX, out=tmp_path / "out", workers=0)
    assert (tmp_path / "out" / "report.html").exists()
    (_, figure), *_ = output_figures(fc.check(sphere_case(tmp_path), SIX), "hz")
    assert {side.name for side in SIX} <= {text.get_text() for text in figure.legends[0].get_texts()}
