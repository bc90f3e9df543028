"""Self-contained HTML pages. Every value put into a template is escaped."""

import platform
from importlib import metadata
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from problem.files import write_atomically

TEMPLATES = Path(__file__).parent / "templates"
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


def write_page(path: Path, template: Path, title: str, **values: object) -> None:
    """Fill a Jinja template that extends `page.html`."""
    environment = Environment(
        loader=FileSystemLoader([template.parent, TEMPLATES]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    write_atomically(path, environment.get_template(template.name).render(title=title, versions=versions(), **values))
