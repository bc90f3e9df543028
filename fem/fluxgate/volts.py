"""A circuit output on one mesh, with the errors of the table and of the time steps as its allowance."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from fem.fluxgate.bench import Bench, Trial
from fem.fluxgate.periodic import Period
from fem.fluxgate.statics import Exposure, StaticFluxes
from fem.fluxgate.table import Ranks
from problem.outputs.signal import (
    HERE,
    CircuitOutput,
    FluxgateHarmonics,
    FluxgateSensitivity,
    FluxgateSignal,
    FluxgateWaveform,
)
from problem.schema import Array
from problem.solver import Reading

LOWEST = Ranks(
    curve=0, drive=1, pickup=0, strength=1, fine_drive=1, fine_pickup=0, fine_strength=1, stand_in=0, steps=7
)
HIGHEST = Ranks(
    curve=5, drive=7, pickup=4, strength=6, fine_drive=5, fine_pickup=3, fine_strength=5, stand_in=1, steps=17
)
MOST_STEPS = 2**19  # in a period
OWN_TABLES = 4  # so many steady fields get a table each; more share one that spans them
# Our choices:
SHARE = 0.5  # of the tolerance, for table and time steps together
LEFT, LEFT_BEFORE = 1 / 2, 1 / 12  # the error that remains, of the last rank's change and of the one before
LEAST_ENTRY = 1 / 3  # no entry's error is taken as less than this of the largest, lest it stand still by chance
NOISE = 1e-7  # of the drive's own volts, left by the static solutions' iterations


class Detection(NamedTuple):
    values: Array
    size: float  # of what either core gives alone, of which a gradiometer's zero is a difference
    noise: float


class Voltmeter:
    """The rank that leaves the largest error is raised, until all of them together leave little."""

    def __init__(self, output: CircuitOutput, bench: Bench, mesh: StaticFluxes, tolerance: float) -> None:
        self.output, self.bench, self.mesh, self.tolerance = output, bench, mesh, tolerance
        self.probe = mesh.probe
        self.detect = cache(self._detect)

    def reading(self) -> Reading:
        for trial in self._trials():
            self.bench.require_calm(trial.exposure.offset)
        ranks = Ranks()
        while True:
            values, size, noise = self.detect(ranks)
            errors = {key: self._error(ranks, key) for key in self._axes()}
            total = np.sum(list(errors.values()), axis=0)
            enough = SHARE * self.tolerance * max(abs(values).max(), self.tolerance * size) + noise
            open_axes = [key for key in errors if self._can_rise(ranks, key)]
            if np.max(sum(errors[key] for key in open_axes)) <= enough:
                break
            ranks = ranks.changed(max(open_axes, key=lambda key: errors[key].max()), 1)
        from_fields = 2 * max(self.mesh.relative_error, self.bench.coarse.relative_error) * abs(values).max()
        allowance = total + from_fields + noise + self._secant_error(ranks)
        notices = tuple(self.bench.coarse.notices | self.mesh.notices)
        route = self.mesh.route
        route = route and replace(route, formulation=f"{route.formulation}, then the circuit stepped through time")
        return Reading(values, allowance, max(size, noise / self.tolerance**2), notices=notices, route=route)

    def _axes(self) -> list[str]:
        """The ranks that matter to this output."""
        tables = [self.bench.table_for(trial) for trial in self._trials()]
        axes = (
            ["drive"] + ["pickup"] * any(t.reach.pickup for t in tables) + ["strength"] * any(t.ranged for t in tables)
        )
        axes += [f"fine_{axis}" for axis in axes if self.mesh is not self.bench.coarse]
        return [*axes, "curve", "steps"] + ["stand_in"] * any(t.exposure.field == "against" for t in tables)

    def _can_rise(self, ranks: Ranks, key: str) -> bool:
        steps = 2 ** (ranks.steps + 1) * self.probe.field_ratio.denominator
        return getattr(ranks, key) < getattr(HIGHEST, key) and (key != "steps" or steps <= MOST_STEPS)

    def _error(self, ranks: Ranks, key: str) -> Array:
        below = min(getattr(ranks, key) - getattr(LOWEST, key), 2)
        changes = abs(np.diff([self.detect(ranks.changed(key, -by)).values for by in range(below + 1)], axis=0))
        error = np.max(changes * np.array([[LEFT], [LEFT_BEFORE]])[:below], axis=0)
        return np.maximum(error, LEAST_ENTRY * error.max())

    def _secant_error(self, ranks: Ranks) -> float:
        """A sensitivity is a secant. Half the field shows how far it is from the slope."""
        if not isinstance(self.output, FluxgateSensitivity):
            return 0.0
        fields = self.bench.weak_field * np.array([1.0, 0.5])
        periods = [self.bench.run(self._in_field(field), self.bench.coarse, ranks) for field in fields]
        return 2 * float(np.ptp([period.peak(self.output.harmonic) for period in periods] / fields))

    def _trials(self) -> list[Trial]:
        output = self.output
        if isinstance(output, FluxgateSensitivity):
            return [self._in_field(self.bench.weak_field)]
        if isinstance(output, FluxgateSignal) and output.fields:
            sizes = set(np.abs(output.fields))
            span = max(sizes) if len(sizes) > OWN_TABLES else 0.0
            return [self._in_field(field, span) for field in output.fields]
        return [Trial(Exposure("sources", offset), 1.0) for offset in output.positions or [HERE]]

    def _in_field(self, measured: float, span: float = 0.0) -> Trial:
        """A gradiometer measures the difference of its cores' fields, so each has half."""
        if self.probe.wiring == "gradiometer":
            return Trial(Exposure("against"), measured / 2, span / 2)
        return Trial(Exposure("along"), measured, span)

    def _detect(self, ranks: Ranks) -> Detection:
        periods = [self.bench.run(trial, self.mesh, ranks) for trial in self._trials()]
        per_volt = 1 / self.bench.weak_field if isinstance(self.output, FluxgateSensitivity) else 1.0
        size, drive = (max(period.one_core_peak(harmonic) for period in periods) for harmonic in (2, 1))
        return Detection(per_volt * self._volts(periods, ranks), per_volt * size, per_volt * NOISE * drive)

    def _volts(self, periods: list[Period], ranks: Ranks) -> Array:
        output = self.output
        if isinstance(output, FluxgateWaveform):
            return periods[0].means(output.samples)
        if isinstance(output, FluxgateHarmonics):
            return np.array([periods[0].peak(harmonic) for harmonic in range(1, output.highest + 1)])
        assert isinstance(output, FluxgateSignal | FluxgateSensitivity)
        if isinstance(output, FluxgateSensitivity) or output.detector == "amplitude":
            return np.array([period.peak(output.harmonic) for period in periods])
        mesh = self.bench.coarse if self.probe.is_memoryless else self.mesh  # without lag, symmetry fixes the phase
        reference = self.bench.run(self._in_field(self.bench.weak_field), mesh, ranks).sidebands(output.harmonic).sum()
        phasors = np.array([period.sidebands(output.harmonic).sum() for period in periods])
        return (phasors * reference.conjugate()).real / abs(reference)
