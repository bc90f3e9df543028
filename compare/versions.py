"""The releases of the libraries that a result depends on."""

import platform
from importlib import metadata

PACKAGES = ("fluxcheck", "numpy", "scipy", "numba", "scikit-fem", "gmsh", "rslab")


def versions() -> dict[str, str]:
    """What the numbers were computed with."""
    found = {}
    for package in PACKAGES:
        try:
            found[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            continue
    return found | {"python": platform.python_version(), "platform": f"{platform.system()} {platform.machine()}"}
