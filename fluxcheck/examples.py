"""The cases that ship with fluxcheck."""

from pathlib import Path

from problem.case import Case
from problem.casefile import load_case
from problem.tables import require_name


def example_files() -> dict[str, Path]:
    """By name. A wheel holds them inside the package, a checkout beside it."""
    here = Path(__file__).parent
    folder = here / "cases" if (here / "cases").is_dir() else here.parent / "examples"
    return dict(sorted((path.stem, path) for path in folder.glob("*.toml")))


def example_file(name: str) -> Path:
    files = example_files()
    require_name(name := name.removesuffix(".toml"), files, "example", "")
    return files[name]


def example(name: str) -> Case:
    """The bundled case of this name; `fluxcheck example` lists them."""
    return load_case(example_file(name))
