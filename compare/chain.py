"""From a field solver to the fluxgate's volts.

A solver that answers a circuit output itself is left to do so. Any other is asked for the cores' linkage,
from which one circuit, the same for all solvers, makes the volts.
"""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from problem.case import Case
from problem.circuit import Probe
from problem.errors import Unsupported
from problem.outputs.base import Output
from problem.outputs.signal import CircuitOutput
from problem.solver import Reading, Solver

if TYPE_CHECKING:
    from bie.fluxgate.tabulation import Tabulation


def with_circuit(solver: Solver, case: Case) -> Solver:
    """`solver`, extended to the case's circuit outputs."""
    needed = any(isinstance(output, CircuitOutput) for output in case.outputs.values())
    return Chain(solver.name, solver.method, solver) if needed else solver


@dataclass(frozen=True)
class Chain:
    """A `Solver` for one case. Each probe's first table tells the finer ones where to sample the drive."""

    name: str
    method: str
    field_solver: Solver
    pilots: dict[Probe, "Tabulation"] = field(default_factory=dict)

    def solve(self, case: Case, level: int) -> "ChainSolution":
        return ChainSolution(self, case, level)


class ChainSolution:
    def __init__(self, chain: Chain, case: Case, level: int) -> None:
        self.chain, self.case, self.level = chain, case, level
        self.direct = chain.field_solver.solve(case, level)
        self.unknowns, self.spacing, self.order = 0, 1.0, 1.0
        self._tables: dict[Probe, Tabulation] = {}

    def evaluate(self, output: Output) -> Reading:
        try:
            reading = self.direct.evaluate(output)
        except Unsupported as refusal:
            if refusal.key != "quantity" or not isinstance(output, CircuitOutput):
                raise
            return self._through_circuit(output)
        self._account_for(self.direct.unknowns, self.direct.spacing, self.direct.order)
        return reading

    def _account_for(self, unknowns: int, spacing: float, order: float) -> None:
        self.unknowns, self.spacing, self.order = max(self.unknowns, unknowns), spacing, order

    def _through_circuit(self, output: CircuitOutput) -> Reading:
        from bie.fluxgate.linkage import Linkages
        from bie.fluxgate.measurement import Measurement
        from bie.fluxgate.tabulation import Tabulation

        probe = output.probe_in(self.case)
        if probe not in self._tables:
            linkages = Linkages(self.case, probe, self.chain.field_solver, self.level)
            self._tables[probe] = Tabulation(linkages, self.chain.pilots.get(probe))
            self.chain.pilots.setdefault(probe, self._tables[probe])
        table = self._tables[probe]
        reading = Measurement(output, table, self.case.tolerance).reading()
        self._account_for(table.linkages.unknowns, table.linkages.spacing, table.linkages.order)
        return replace(reading, notices=tuple(table.linkages.notices))
