"""Installed from a wheel or a git URL, fluxcheck runs outside the checkout. Its dependencies are borrowed."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PACKAGES = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]["targets"]["wheel"][
    "packages"
]


def call(*command, **options):
    ended = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert ended.returncode == 0, ended.stderr
    return ended


@pytest.fixture
def source(tmp_path):
    folder = tmp_path / "source"
    for name in (*PACKAGES, "examples"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder)
    return folder


def installed(requirement, folder):
    """A function that runs the installed command. `-S` keeps the checkout's editable install out of reach."""
    site = folder / "site"
    call(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--no-compile",
        "--target",
        site,
        requirement,
    )
    env = os.environ | {"PYTHONPATH": os.pathsep.join([str(site), sysconfig.get_path("purelib")])}
    env["XDG_CACHE_HOME"] = str(folder / "user-cache")
    return lambda *arguments: call(sys.executable, "-S", site / "bin" / "fluxcheck", *arguments, cwd=folder, env=env)


@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache folder is chosen as on Linux")
def test_a_read_only_wheel_compiles_once(source, tmp_path):
    call(sys.executable, "-m", "build", "--wheel", "--no-isolation", source)
    fluxcheck = installed(next((source / "dist").glob("*.whl")), tmp_path)
    for package in list((tmp_path / "site").rglob("__init__.py")):
        (package.parent / "__pycache__").touch()  # unlike a permission, a file in the way also stops root
    fluxcheck("example", "tube")
    first, second = fluxcheck("check", "tube.toml", "--out", "out"), fluxcheck("solve", "tube.toml")
    assert json.loads((tmp_path / "out" / "result.json").read_text())["verdict"] == "agree"
    assert "compiling kernels" in first.stderr
    assert "compiling kernels" not in second.stderr


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_a_git_url(source, tmp_path):
    for arguments in (
        ["init"],
        ["add", "."],
        ["-c", "user.name=test", "-c", "user.email=test@invalid", "commit", "-m", "."],
    ):
        call("git", *arguments, cwd=source)
    fluxcheck = installed(f"git+{source.as_uri()}", tmp_path)
    fluxcheck("example", "tube")
    result = json.loads(fluxcheck("solve", "tube.toml", "--solver", "fem", "--json").stdout)["outputs"]["flux"]
    assert result["fem"]["value"] == pytest.approx(result["reference"]["value"], rel=0.005)
