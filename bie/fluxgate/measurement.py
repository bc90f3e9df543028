"""One circuit output from tabulated cores, with an allowance for every step between field solution and volts."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from bie.fluxgate.instrument import Fluxgate
from bie.fluxgate.linkage import Setting
from bie.fluxgate.readout import Situation, highest_order, read, situations_of
from bie.fluxgate.state import SteadyState
from bie.fluxgate.tabulation import Tabulation
from problem.outputs.signal import CircuitOutput, FluxgateSensitivity
from problem.schema import Array
from problem.solver import Reading

TABLE_SHARE = 0.25  # of the tolerance, for each of the table's two directions; our choice, as are those below
TIME_SHARE = 0.05  # of the tolerance, for the time steps
CHECK_SAFETY = 2.0  # on what the spot checks of a loaded circuit find
FIELD_NOISE = 1e-7  # of the drive's own volts: what the field solvers' iterations leave in a difference of fluxes


class Detail(NamedTuple):
    """The table's nodes: drive currents of each sign, and strengths of the outside field."""

    currents: int
    strengths: int


FIRST, FINEST = Detail(8, 2), Detail(64, 16)


class Measurement:
    """The table is refined until leaving out every other node no longer matters."""

    def __init__(self, output: CircuitOutput, table: Tabulation, tolerance: float) -> None:
        self.output, self.table, self.probe, self.tolerance = output, table, table.probe, tolerance
        self.weak = table.weak_field
        self.situations = situations_of(output, self.weak)
        self.states = cache(self._states)

    def reading(self) -> Reading:
        detail = FIRST
        while True:
            values, scale = self._read(self.states(detail)), self._scale(self.states(detail))
            changes = [abs(values - self._read(self.states(coarser))) for coarser in self._coarser(detail)]
            noise = FIELD_NOISE * self._per_volt * self._fluxgate(self.situations[0], detail).drive_volts
            enough = TABLE_SHARE * self.tolerance * max(abs(values).max(), self.tolerance * scale) + noise
            wanted = np.minimum(np.multiply(detail, [1 + (change.max() > enough) for change in changes]), FINEST)
            if detail == (detail := Detail(*wanted.tolist())):
                break
        states = self.states(detail)
        parts = [
            *changes,
            abs(values - self._read([state.coarser or state for state in states])),
            self._off_table(detail, values),
            self._curvature(detail, values),
        ]
        # An entry that stands still by chance must not claim to be exact.
        allowance = sum(np.maximum(part, np.max(part) / 3) for part in parts)
        allowance += 2 * self.table.linkages.error * abs(values).max() + noise
        return Reading(values, allowance, max(scale, noise / self.tolerance**2))

    @property
    def _per_volt(self) -> float:
        return 1 / self.weak if isinstance(self.output, FluxgateSensitivity) else 1.0

    def _read(self, states: Sequence[SteadyState]) -> Array:
        return read(self.output, states, self.weak)

    def _scale(self, states: Sequence[SteadyState]) -> float:
        """The second harmonic that either core would give alone: what a gradiometer's zero is a difference of."""
        return self._per_volt * max(state.single_core_signal for state in states[: self.output.count])

    def _coarser(self, detail: Detail) -> list[Detail]:
        exact = all(self._strengths(situation, detail.strengths)[1] for situation in self.situations)
        fewer = detail.strengths if exact else detail.strengths // 2
        return [detail._replace(currents=detail.currents // 2), detail._replace(strengths=fewer)]

    def _strengths(self, situation: Situation, count: int) -> tuple[tuple[float, ...], bool]:
        """The strengths at which to tabulate, and whether the circuit will meet no others."""
        steady, share = self.probe.field_frequency is None, self.probe.shares(1.0)[0]
        if situation.field == self.weak:
            return (0.0, share * self.weak), True
        if situation.field is None:
            return ((1.0,), True) if steady else (tuple(np.arange(count + 1) / count), False)
        needed = sorted({0.0, *(share * abs(field) for field in dict(self.output)["fields"])})
        if steady and len(needed) <= count + 1:
            return (0.0, *(needed[1:] or [share * self.weak])), True
        return tuple(max(needed[-1], self.weak) * (np.arange(count + 1) / count)), False

    def _is_imagined(self, situation: Situation) -> bool:
        """No source of a case gives the cores opposite uniform fields, so no field solution can check these."""
        return situation.field is not None and self.probe.wiring == "gradiometer"

    def _fluxgate(self, situation: Situation, detail: Detail, talk: bool = True) -> Fluxgate:
        setting = Setting(situation.offset, own=situation.field is None)
        talk = talk and (not self.probe.is_open or self._is_imagined(situation))
        cores = self.table.cores(setting, self._strengths(situation, detail.strengths)[0], detail.currents, talk)
        return Fluxgate(self.probe, cores, self.table.coupling, TIME_SHARE * self.tolerance, highest_order(self.output))

    def _fields(self, situation: Situation) -> tuple[float, float]:
        return (1.0, 1.0) if situation.field is None else self.probe.shares(situation.field)

    def _states(self, detail: Detail, talk: bool = True) -> list[SteadyState]:
        states: list[SteadyState] = []
        shared = cache(lambda fluxgate: fluxgate)  # an equal fluxgate keeps its check of stability
        for situation in self.situations:
            fluxgate = shared(self._fluxgate(situation, detail, talk))
            states.append(fluxgate.steady_state(*self._fields(situation), near=states[-1] if states else None))
        return states

    def _curvature(self, detail: Detail, values: Array) -> Array:
        """A sensitivity is a secant; half the field shows how far that is from the slope."""
        if not isinstance(self.output, FluxgateSensitivity):
            return np.zeros(1)
        half = self._fluxgate(self.situations[0], detail).steady_state(*self.probe.shares(self.weak / 2))
        return 2 * abs(values - 2 * self._read([half]))

    def _off_table(self, detail: Detail, values: Array) -> Array:
        """The effect of the states that the table does not hold: a pickup current beside an outside field."""
        states, entries = self.states(detail), range(min(len(values), len(self.situations)))
        if self._is_imagined(self.situations[0]):
            return abs(values - self._read(self.states(detail, False)))
        if self.probe.is_open:
            return np.zeros(1)
        loudest = max(entries, key=lambda entry: states[entry].amplitude(2))
        strongest = max(entries, key=lambda entry: abs(states[entry].equations.shifts).max())
        return CHECK_SAFETY * np.max([self._spot_check(entry, detail) for entry in {loudest, strongest}], axis=0)

    def _spot_check(self, entry: int, detail: Detail) -> Array:
        """Solve the field at instants of the state found, and see what the fit's defects there do to the output.

        An alternating field is checked at its peak, and the effect scaled by the ratio of the signals.
        """
        situation, actual = self.situations[entry], self.states(detail)[entry]
        steady = replace(self._fluxgate(situation, detail), circuit=self.probe.replace(field_frequency=None))
        state = steady.steady_state(*self._fields(situation), allow_unstable=True)
        steps = _telling_steps(state, detail.currents)
        setting, strength = Setting(situation.offset, situation.field is None), self._fields(situation)[0]
        flux = state.flux[steps]
        ampere_turns = state.felt_ampere_turns[steps]
        defects = np.array([self.table.linkages.flux(row, setting, strength) for row in ampere_turns]) - flux
        phase = state.equations.phase[steps]
        closed = np.vstack([defects, defects[:1]]) * self.table.pickup
        corrected = state.with_defect(CubicSpline(np.append(phase, phase[0] + 2 * np.pi), closed, bc_type="periodic"))
        states = self.states(detail)
        before, after = (self._read([*states[:entry], x, *states[entry + 1 :]]) for x in (state, corrected))
        gain = actual.amplitude(2) / max(state.amplitude(2), FIELD_NOISE * steady.drive_volts)
        return max(gain, 1.0) * abs(after - before).max(keepdims=True)


def _telling_steps(state: SteadyState, count: int) -> Array:
    """`count` steps of the first half cycle, closest where the fluxes move fastest, and their opposites."""
    half = state.equations.steps // 2
    moves = abs(np.roll(state.flux, -1, axis=0) - state.flux).sum(axis=1).reshape(2, half).sum(axis=0)
    progress = np.cumsum(moves / moves.sum() + 1 / half) / 2
    steps = np.unique(np.searchsorted(progress, np.arange(count) / count))
    return np.concatenate([steps, steps + half])
