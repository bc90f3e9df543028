"""The `ngsolve` side. It works in a helper process, because Netgen cannot be interrupted and may crash."""

from dataclasses import dataclass
from importlib.util import find_spec
from pkgutil import resolve_name

from fluxnumerics.errors import Crashed
from problem.case import Case
from problem.errors import InputError, Unsupported
from problem.imported.body import MeshBody
from problem.methods import Method, NamedSolver
from problem.outputs.base import Output
from problem.scope import treats
from problem.solver import Reading

FIELDS = ("h", "b", "leakage", "mean_magnetization", "flux", "section_b")
EDDY = ("current_density", "impedance_change", "flaw_impedance")
SOURCES = ("uniform", "coil")
METHODS = {"hp": Method(f"{__name__}:solve_static", "NGSolve's hp elements", f"{__name__}:solve_harmonic")}


def solver(method: str | None = None) -> NamedSolver:
    if find_spec("ngsolve") is None:
        raise InputError('NGSolve is not installed; in a clone of fluxcheck run: pip install ".[ngsolve]"', "solver")
    return NamedSolver.chosen("ngsolve", METHODS, method)


@dataclass(frozen=True)
class SolvedLevel:
    """A `Solution`. Raising the order gives no fixed power of the spacing; a factor of four a level is trusted."""

    readings: dict[str, Reading]  # by the output's repr
    unknowns: int
    spacing: float
    order: float = 2.0

    def evaluate(self, output: Output) -> Reading:
        return self.readings[repr(output)]


@treats(FIELDS, sources=SOURCES)
def solve_static(case: Case, level: int) -> SolvedLevel:
    return _solve(case, level)


@treats((*FIELDS, *EDDY), sources=SOURCES, harmonic=True)  # a static case comes here to have its wire refused
def solve_harmonic(case: Case, level: int) -> SolvedLevel:
    if case.applied_field.any() and any(body.solid().outer.is_plate for body in case.bodies.values()):
        raise Unsupported("ngsolve takes no uniform alternating field on a plate", "sources")
    for name, output in case.outputs.items():
        for key in ("pickup", "minus", "carries"):
            if dict(output).get(key):
                raise Unsupported("ngsolve takes only a single coil for a probe", f"outputs.{name}.{key}")
    return _solve(case, level)


def _solve(case: Case, level: int) -> SolvedLevel:
    from fluxnumerics.helper import in_helper

    if case.is_planar or case.remanence:
        raise Unsupported("ngsolve takes only 3D cases without remanence", "solver")
    for section, shapes in (("bodies", case.bodies), ("flaws", case.flaws)):
        for name, shape in shapes.items():
            if isinstance(shape, MeshBody) or shape.solid().outer.is_pipe or shape.radial_magnetization:
                raise Unsupported("ngsolve takes no pipe, radial magnet or shape from a file", f"{section}.{name}")
    try:
        return SolvedLevel(*in_helper(_read_all, case, level), spacing=2.0**-level)
    except Crashed as error:
        raise Crashed(f"NGSolve {error}") from None


def _read_all(case: Case, level: int) -> tuple[dict[str, Reading], int]:
    """Only the helper loads NGSolve."""
    return resolve_name(f"{__package__}.outputs:read_all")(case, level)
