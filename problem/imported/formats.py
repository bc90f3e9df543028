"""Telling STEP, STL and .msh files by their names and their content, which must agree.

gmsh runs as a script whatever it does not recognise, and also a script that lies beside the file it opens.
So it sees only a copy, alone in a new folder, of a file that begins as its format must.
"""

import codecs
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from problem.errors import InputError
from problem.imported.stl import read_stl
from problem.imported.triangles import Curved, Triangles
from problem.mesher import load_gmsh

MAX_BYTES = 50_000_000
MAX_SECONDS = 120
FORMATS = {".step": "STEP", ".stp": "STEP", ".stl": "STL", ".msh": "gmsh .msh"}
ROUNDING = 1e-7  # OpenCASCADE's own tolerance
_BEGINNINGS = {
    "STEP": re.compile(rb"\s*ISO-10303-21\s*;"),
    "gmsh .msh": re.compile(rb"\s*\$MeshFormat[ \r]*\n"),
    "STL": re.compile(rb"\s*solid[^\n]{0,200}\s+facet\s", re.IGNORECASE),
}


def format_of(path: Path) -> str:
    """The format that the file's name promises."""
    if path.suffix.lower() == ".geo":
        raise InputError("is a gmsh script, which can run commands and is never opened; export it as STEP or .msh")
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"must end in one of: {', '.join(FORMATS)}")
    return FORMATS[path.suffix.lower()]


def read_triangles(content: bytes, promised: str, group: str | None) -> Triangles:
    text = content.removeprefix(codecs.BOM_UTF8).lstrip()
    found = next((name for name, beginning in _BEGINNINGS.items() if beginning.match(text)), None)
    if found not in (None, promised):
        suffix = next(suffix for suffix, name in FORMATS.items() if name == found)
        raise InputError(f"is in {found} format, not {promised}; rename it to end in {suffix}")
    if promised == "STL":
        return read_stl(content)
    if found is None:
        raise InputError(f"is not a {promised} file")
    if promised == "STEP":
        if b"END-ISO-10303-21" not in text[-1000:]:
            raise InputError("is cut short: it does not end with END-ISO-10303-21")
        return _converted(text, "body.step")
    version = b"".join(text[:100].split()[1:2]).decode(errors="replace")
    if version not in ("2", "2.0", "2.1", "2.2", "4.1"):
        raise InputError(f"is in version {version!r} of the format; save it as 2.2 or 4.1")
    if b"$EndElements" not in text:
        raise InputError("is cut short, or has no elements: $EndElements is missing")
    return _converted(text, "body.msh", *([] if group is None else [group]))


def _converted(content: bytes, name: str, *options: str) -> Triangles:
    command = [sys.executable, "-P", str(Path(__file__).with_name("converter.py")), name, *options]
    try:
        with tempfile.TemporaryDirectory() as scratch:
            Path(scratch, name).write_bytes(content)
            quiet = subprocess.DEVNULL
            subprocess.run(command, cwd=scratch, stdin=quiet, stdout=quiet, stderr=quiet, timeout=MAX_SECONDS)
            return _collected(Path(scratch))
    except subprocess.TimeoutExpired:
        raise InputError(f"is damaged or too intricate: reading it took over {MAX_SECONDS} s") from None
    except OSError as error:
        raise InputError(f"cannot be copied to the temporary folder: {error.strerror}") from None


def _collected(folder: Path) -> Triangles:
    if (folder / "refusal.txt").exists():
        raise InputError((folder / "refusal.txt").read_text(encoding="utf-8"))
    if not (folder / "surface.npz").exists():
        load_gmsh()  # a missing system library is the likelier cause
        raise InputError("is damaged: gmsh crashed on it")
    with np.load(folder / "surface.npz") as found:
        corners = found["corners"]
        if "sag" not in found or not (found["sag"] > ROUNDING * np.ptp(corners, axis=(0, 1)).max()).any():
            return Triangles(corners, ROUNDING)
        brep = (folder / "solid.brep").read_bytes()
        curved = Curved(brep, float(found["volume"]), found["sag"], found["faces"], found["poles"])
        return Triangles(corners, ROUNDING, curved)
