"""The two cores' fluxes at given ampere-turns, from static solutions on one mesh."""

import logging
import time
from functools import cache, cached_property, partial
from typing import Literal, NamedTuple

import numpy as np

from fluxnumerics.deadline import require_time
from fluxnumerics.errors import SolveError, TooLarge
from problem.case import Case
from problem.circuit import Probe
from problem.outputs.fields import Linkage
from problem.outputs.signal import HERE
from problem.schema import Array, Vector
from problem.solids import triple
from problem.solver import Route, Solver
from problem.sources import Uniform

log = logging.getLogger("fluxcheck")
MOST_SOLUTIONS = 20_000  # on one mesh
REPORT_EVERY = 20.0  # seconds
SATURATING_FIELD = 1e7  # A/m
LINEAR_SHARE = 1e-3  # of the field that saturates a core's material: it still responds linearly


class Exposure(NamedTuple):
    """Where the probe stands, and what its outside field is a multiple of.

    That is the `sources` of the case, one A/m `along` both cores, or one A/m along the first and `against` the second.
    """

    field: Literal["sources", "along", "against"] = "along"
    offset: Vector = HERE


class StaticFluxes:
    """Fluxes are webers through one turn. They, and ampere-turns, count along the windings' common axis."""

    def __init__(self, case: Case, probe: Probe, solver: Solver, level: int) -> None:
        self.case, self.probe, self.solver, self.level = case, probe, solver, level
        self.windings = [case.coils_around(core)[0] for core in probe.cores]
        self.turns = np.array([case.coils[name].turns for name in self.windings])
        self.drive = self.turns * [1.0, -probe.second_sign]  # ampere-turns per ampere of the generator
        self.pickup = np.array([1.0, probe.second_sign])  # the same per ampere-turn of the pickup
        self.unknowns, self.spacing, self.order, self.relative_error = 0, 1.0, 1.0, 0.0
        self.notices: dict[str, None] = {}
        self.route: Route | None = None
        self._solved: dict[tuple[object, ...], Array] = {}
        self._placed = cache(partial(case.moved, probe.bodies))
        self._last_report = time.perf_counter()

    def at(self, ampere_turns: Array, exposure: Exposure, strength: float) -> Array:
        """Reversing every current and field reverses the fluxes, which saves half of the solutions."""
        if exposure.field == "against" and strength:
            return np.diag(self.with_stand_ins(ampere_turns, exposure, strength))
        state = (strength, *(np.round(ampere_turns / self.faint_ampere_turns, 6) * self.faint_ampere_turns))
        if not any(state):
            return np.zeros(2)
        if state < (0, 0, 0):
            return -self.at(-ampere_turns, exposure, -strength)
        key = exposure.offset, exposure.field if strength else None, state
        if key not in self._solved:
            self._solved[key] = self._solve(self._driven(ampere_turns, exposure, strength))
        return self._solved[key]

    def with_stand_ins(self, ampere_turns: Array, exposure: Exposure, strength: float) -> Array:
        """No source makes opposite uniform fields. In row k, core k has its field and the other's winding mimics it."""
        along, reversal = exposure._replace(field="along"), np.diag(2 * strength * self.lengths)
        first = self.at(ampere_turns - reversal[1], along, strength)
        return np.array([first, self.at(ampere_turns + reversal[0], along, -strength)])

    @cached_property
    def faint_field(self) -> float:
        materials = [self.case.material_of(core) for core in self.probe.cores]
        saturations = [float(material.curve(np.array([SATURATING_FIELD]))[0][0]) for material in materials]
        return LINEAR_SHARE * min(
            ms / (1 + m.initial_susceptibility) for ms, m in zip(saturations, materials, strict=True)
        )

    @cached_property
    def faint_ampere_turns(self) -> float:
        return self.faint_field * self.case.metres * min(self.case.coils[name].length for name in self.windings)

    @cached_property
    def reluctances(self) -> Array:
        """The inverse of the matrix of permeances, before saturation."""
        columns = [self.at(self.faint_ampere_turns * unit, Exposure(), 0.0) for unit in np.eye(2)]
        return self.faint_ampere_turns * np.linalg.inv(np.transpose(columns))

    @property
    def mutual(self) -> float:
        """The ampere-turns that a weber in one core is worth to the other."""
        return -float(self.reluctances[0, 1] + self.reluctances[1, 0]) / 2

    @cached_property
    def lengths(self) -> Array:
        """The ampere-turns that a uniform A/m is worth to each core, before saturation."""
        lengths = self.reluctances @ self.at(np.zeros(2), Exposure(), self.faint_field) / self.faint_field
        if lengths.min() <= 0:
            raise SolveError("a uniform field along the cores drives no flux along them")
        return lengths

    def _driven(self, ampere_turns: Array, exposure: Exposure, strength: float) -> Case:
        case = self._placed(exposure.offset)
        own = strength if exposure.field == "sources" else 0.0
        sources = {name: source.model_copy(update=_scaled(dict(source), own)) for name, source in case.sources.items()}
        for name, current in zip(self.windings, ampere_turns / self.turns, strict=True):
            sources[name] = sources[name].model_copy(update={"current": float(current)})
        if exposure.field == "along":
            axis = case.coils[self.windings[0]].frame()[:, 2]
            sources[max(sources, key=len) + " field"] = Uniform(h=triple(strength * axis))
        bodies = {name: body.with_magnet_scaled(own) for name, body in case.bodies.items()}
        pairs = zip(self.probe.cores, self.windings, strict=True)
        outputs = {core: Linkage(body=core, coil=coil) for core, coil in pairs}
        return case.model_copy(update={"sources": sources, "bodies": bodies, "outputs": outputs})

    def _solve(self, case: Case) -> Array:
        require_time()
        if len(self._solved) == MOST_SOLUTIONS:
            raise TooLarge(f"the probe needs over {MOST_SOLUTIONS:,} field solutions on one mesh level")
        solution = self.solver.solve(case, self.level)
        linkages = np.zeros(2)
        for index, output in enumerate(case.outputs.values()):
            reading = solution.evaluate(output)
            linkages[index] = reading.values[0]
            if size := max(abs(linkages).max(), reading.field_scale):
                self.relative_error = max(self.relative_error, float(np.max(reading.allowance)) / size)
            self.notices |= dict.fromkeys(reading.notices)
            self.route = reading.route
        if not np.isfinite(linkages).all():
            raise SolveError("the cores' linkage is not a finite number")
        self.unknowns = max(self.unknowns, solution.unknowns)
        self.spacing, self.order = solution.spacing, solution.order
        if time.perf_counter() > self._last_report + REPORT_EVERY:
            self._last_report = time.perf_counter()
            log.info("%s: %d field solutions for the probe on this mesh so far", self.solver.name, len(self._solved))
        per_turn = linkages / self.turns
        return per_turn * self.probe.depth * case.metres if self.probe.depth else per_turn


def _scaled(keys: dict[str, Array], factor: float) -> dict[str, object]:
    return {"h": triple(factor * np.array(keys["h"]))} if "h" in keys else {"current": factor * keys["current"]}
