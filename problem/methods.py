"""Solvers made of named methods, each imported only when it is first used."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pkgutil import resolve_name

from problem.case import Case
from problem.outputs.base import Output
from problem.solver import Reading, Solution
from problem.tables import require_name

APPROXIMATE = ("this method is an approximate model; its error bar leaves out the model's own error",)


@dataclass(frozen=True)
class Method:
    """`entry` is `module:function`, a function of the case and the level that returns a `Solution`.

    `harmonic_entry`, if given, takes its place at a frequency, and beside a wire, which has no scalar potential.
    """

    entry: str
    summary: str
    harmonic_entry: str | None = None


@dataclass(frozen=True)
class NamedSolver:
    """A `Solver` that runs one `Method`."""

    name: str
    method: str
    chosen_method: Method

    @classmethod
    def chosen(cls, name: str, methods: Mapping[str, Method], method: str | None) -> "NamedSolver":
        """The first of `methods` is the default."""
        method = method or next(iter(methods))
        require_name(method, methods, f"method of {name}", "--method")
        return cls(name, method, methods[method])

    def load(self, case: Case) -> Callable[[Case, int], Solution]:
        """Import the method's code, and refuse a case outside its scope. Refinement does so before any work."""
        method = self.chosen_method
        entry = resolve_name(((case.frequency or case.wires) and method.harmonic_entry) or method.entry)
        if scope := getattr(entry, "scope", None):
            scope.require(case, f"{self.name.partition(':')[0]}:{self.method}")
        return entry

    def solve(self, case: Case, level: int) -> Solution:
        return self.load(case)(case, level)


@dataclass(frozen=True)
class ClosedForm:
    """A `Solution` made of one function. By default it has nothing to refine, so its bar omits the model's error."""

    evaluate: Callable[[Output], Reading]
    unknowns: int = 0
    spacing: float = 0.0
    order: float = 0.0
