"""One circuit output from tabulated cores, with an allowance for every step between field solution and volts."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from bie.fluxgate.instrument import TIME_SHARE, Fluxgate
from bie.fluxgate.linkage import Setting
from bie.fluxgate.readout import Situation, highest_order, read, situations_of
from bie.fluxgate.spotcheck import corrected
from bie.fluxgate.state import SteadyState
from bie.fluxgate.tabulation import Detail, Tabulation
from problem.outputs.signal import CircuitOutput, FluxgateSensitivity, FluxgateSignal
from problem.schema import Array
from problem.solver import Reading

TABLE_SHARE = 0.6  # of the tolerance, for all of the table's errors together; our choice, as are those below
CHECK_SAFETY = 2.0  # on an error that is measured at a few entries and charged to all
FIELD_NOISE = 1e-7  # of the drive's own volts: what the field solvers' iterations leave in a difference of fluxes


class Plan(NamedTuple):
    """The numbers of a `Detail` and of field strengths, and at how many of a scan's positions it is thorough."""

    currents: int = 4
    corrections: int = 2
    strengths: int = 2
    positions: int = 2

    def scaled(self, key: str, factor: float) -> "Plan":
        return self._replace(**{key: int(factor * getattr(self, key))})


FINEST = Plan(64, 16, 16, 512)


class Measurement:
    """The table's worst number of nodes is doubled until halving any of them no longer matters."""

    def __init__(self, output: CircuitOutput, table: Tabulation, tolerance: float) -> None:
        self.output, self.table, self.probe, self.tolerance = output, table, table.probe, tolerance
        self.weak = table.weak_field
        self.situations = situations_of(output, self.weak)
        self.states = cache(self._states)

    def reading(self) -> Reading:
        plan = Plan()
        noise = FIELD_NOISE * self._per_volt * self.fluxgate(0, plan).drive_volts
        while True:
            values, scale, errors = self._values(plan), self._scale(plan), self._table_errors(plan)
            enough = TABLE_SHARE * self.tolerance * max(abs(values).max(), self.tolerance * scale) + noise
            worst = max(errors, key=lambda key: errors[key].max())
            if np.max(sum(errors.values())) <= enough or getattr(plan, worst) == getattr(FINEST, worst):
                break
            plan = plan.scaled(worst, 2)
        in_time = abs(values - self._read([state.coarser or state for state in self.states(plan)]))
        parts = [*errors.values(), in_time, self._off_table(plan), self._curvature(plan)]
        # An entry that stands still by chance must not claim to be exact.
        allowance = sum(np.maximum(part, np.max(part) / 3) for part in parts)
        allowance += 2 * self.table.linkages.error * abs(values).max() + noise
        return Reading(values, allowance, max(scale, noise / self.tolerance**2))

    def fluxgate(self, entry: int, plan: Plan, talk: bool = True) -> Fluxgate:
        """The instrument in one of the situations."""
        situation, strengths = self.situations[entry], self._strengths(entry, plan.strengths)[0]
        thorough = entry not in self._ranking[plan.positions :]
        talk = talk and bool(strengths) and (not self.probe.is_open or self._is_imagined(situation))
        cores = self.table.cores(
            _setting(situation), strengths, Detail(plan.currents, plan.corrections, thorough), talk
        )
        return Fluxgate(self.probe, cores, self.table.coupling, TIME_SHARE * self.tolerance, highest_order(self.output))

    @property
    def _per_volt(self) -> float:
        return 1 / self.weak if isinstance(self.output, FluxgateSensitivity) else 1.0

    @cached_property
    def _ranking(self) -> list[int]:
        """A scan's entries on a finer mesh, by turns those of the strongest signal and of the strongest field."""
        if self.table.pilot is self.table or len(self.output.positions) < 2:
            return []
        states = Measurement(self.output, self.table.pilot, self.tolerance).states(Plan())[: self.output.count]
        sizes = np.array([[state.amplitude(2), abs(state.equations.shifts).max()] for state in states])
        return list(dict.fromkeys(np.argsort(-sizes, axis=0, kind="stable").ravel().tolist()))

    def _read(self, states: Sequence[SteadyState]) -> Array:
        return read(self.output, states, self.weak)

    def _values(self, plan: Plan) -> Array:
        return self._read(self.states(plan))

    def _scale(self, plan: Plan) -> float:
        """The second harmonic that either core would give alone: what a gradiometer's zero is a difference of."""
        return self._per_volt * max(state.single_core_signal for state in self.states(plan)[: self.output.count])

    def _table_errors(self, plan: Plan) -> dict[str, Array]:
        """For each number of the plan that matters, a bound on what more nodes would change."""

        def change(plan: Plan, key: str) -> Array:
            return abs(self._values(plan) - self._values(plan.scaled(key, 0.5)))

        # Splines converge with the fourth power; the second is trusted. The earlier change guards against luck.
        earlier = change(plan.scaled("currents", 0.5), "currents")
        errors = {"currents": np.maximum(change(plan, "currents") / 3, earlier / 16)}
        if self.table.pilot is not self.table:
            errors["corrections"] = change(plan, "corrections")
        if not all(self._strengths(entry, plan.strengths)[1] for entry in range(len(self.situations))):
            errors["strengths"] = change(plan, "strengths")
        if unchecked := self._ranking[plan.positions :]:
            # The entries that joined last are most like those left out.
            fewer = plan.scaled("positions", 0.5 if plan.positions > Plan().positions else 0)
            errors["positions"] = np.zeros(self.output.count)
            errors["positions"][unchecked] = CHECK_SAFETY * abs(self._values(plan) - self._values(fewer)).max()
        return errors

    def _strengths(self, entry: int, count: int) -> tuple[tuple[float, ...], bool]:
        """The strengths at which to tabulate, and whether the circuit will meet no others."""
        field, steady = self.situations[entry].field, self.probe.field_frequency is None
        share, is_reference = self.probe.shares(1.0)[0], entry == self.output.count
        if field is None:
            return ((1.0,), True) if steady else (tuple(np.arange(count + 1) / count), False)
        if is_reference and self.probe.is_memoryless:
            return (), True  # only its phase counts, which symmetry fixes
        if is_reference or not isinstance(self.output, FluxgateSignal):
            return (0.0, share * self.weak), True
        needed = sorted({0.0, *(share * abs(field) for field in self.output.fields)})
        if steady and len(needed) <= count + 1:
            return (0.0, *(needed[1:] or [share * self.weak])), True
        return tuple(max(needed[-1], self.weak) * (np.arange(count + 1) / count)), False

    def _is_imagined(self, situation: Situation) -> bool:
        """No source of a case gives the cores opposite uniform fields, so no field solution can check these."""
        return situation.field is not None and self.probe.wiring == "gradiometer"

    def _fields(self, situation: Situation) -> tuple[float, float]:
        return (1.0, 1.0) if situation.field is None else self.probe.shares(situation.field)

    def _states(self, plan: Plan, talk: bool = True) -> list[SteadyState]:
        states: list[SteadyState] = []
        shared = cache(lambda fluxgate: fluxgate)  # an equal fluxgate keeps its check of stability
        for entry, situation in enumerate(self.situations):
            fluxgate = shared(self.fluxgate(entry, plan, talk))
            states.append(fluxgate.steady_state(*self._fields(situation), near=states[-1] if states else None))
        return states

    def _curvature(self, plan: Plan) -> Array:
        """A sensitivity is a secant; half the field shows how far that is from the slope."""
        if not isinstance(self.output, FluxgateSensitivity):
            return np.zeros(1)
        half = self.fluxgate(0, plan).steady_state(*self.probe.shares(self.weak / 2))
        return 2 * abs(self._values(plan) - 2 * self._read([half]))

    def _off_table(self, plan: Plan) -> Array:
        """The effect of the states that the table does not hold: a pickup current beside an outside field."""
        states, entries = self.states(plan), range(min(self.output.count, len(self.situations)))
        if self._is_imagined(self.situations[0]):
            return abs(self._values(plan) - self._read(self.states(plan, False)))
        if self.probe.is_open:
            return np.zeros(1)
        loudest = max(entries, key=lambda entry: states[entry].amplitude(2))
        strongest = max(entries, key=lambda entry: abs(states[entry].equations.shifts).max())
        return CHECK_SAFETY * np.max([self._spot_check(entry, plan) for entry in {loudest, strongest}], axis=0)

    def _spot_check(self, entry: int, plan: Plan) -> Array:
        """On the coarsest mesh, for the fit's form is no better or worse on another.

        An alternating field is checked at its peak, and the effect scaled by the ratio of the signals.
        """
        pilot = self if self.table.pilot is self.table else Measurement(self.output, self.table.pilot, self.tolerance)
        situation, states = self.situations[entry], self.states(plan)
        steady = replace(pilot.fluxgate(entry, plan), circuit=self.probe.replace(field_frequency=None))
        fields = self._fields(situation)
        fitted = steady.steady_state(*fields, allow_unstable=True)
        solved = corrected(fitted, pilot.table.linkages, _setting(situation), fields[0], 2 * plan.currents)
        before, after = (self._read([*states[:entry], state, *states[entry + 1 :]]) for state in (fitted, solved))
        gain = states[entry].amplitude(2) / max(fitted.amplitude(2), FIELD_NOISE * steady.drive_volts)
        return max(gain, 1.0) * abs(after - before).max(keepdims=True)


def _setting(situation: Situation) -> Setting:
    return Setting(situation.offset, own=situation.field is None)
