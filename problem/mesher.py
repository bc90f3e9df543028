"""gmsh, imported late: it is slow to load, and needs system libraries even without a screen."""

from typing import Any

from problem.errors import InputError

SYSTEM_PACKAGES = "libglu1-mesa libgl1 libxcursor1 libxft2 libxinerama1 libgomp1"


def load_gmsh() -> Any:
    try:
        import gmsh
    except OSError as error:
        advice = f"on Debian or Ubuntu run: apt-get install {SYSTEM_PACKAGES}"
        raise InputError(f"gmsh lacks a system library ({error}); {advice}") from None
    return gmsh
