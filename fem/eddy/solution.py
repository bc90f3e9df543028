"""The time-harmonic method of `fem`, and the control of its far boundary."""

from dataclasses import replace

from fem.eddy.readout import READERS, Readout
from fem.eddy.study import Setting
from fluxnumerics import reuse
from problem.case import Case
from problem.outputs.base import Output
from problem.schema import Array
from problem.scope import treats
from problem.solver import Reading

BOUNDARY_SHARE = 0.1  # of the tolerance; our choice
TRIAL_LEVEL = 1  # the lowest-order elements of level 0 can miss what the boundary does
WIDENINGS = (1.0, 4.0, 16.0, 64.0, 256.0)


@treats(READERS, static=False, harmonic=True, steady_wires=True)
def solve(case: Case, level: int, *, axisymmetric: bool = True, mirrors: bool = True) -> "EddySolution":
    """The flags can forbid a symmetry, to test the general routes."""
    return EddySolution(case, Setting(level, axisymmetric, mirrors))


class EddySolution:
    """A `Solution`. Raising the order gives no fixed power of the spacing; a factor of 2.8 a level is trusted."""

    order = 1.5

    def __init__(self, case: Case, setting: Setting) -> None:
        self.case, self.setting, self.spacing = case, setting, 2.0**-setting.level
        self._readouts: dict[Setting, Readout] = {}

    @property
    def unknowns(self) -> int:
        return max((readout.unknowns for readout in self._readouts.values()), default=0)

    def evaluate(self, output: Output) -> Reading:
        widening, truncation = self._boundary(output, min(self.setting.level, TRIAL_LEVEL))
        reading = self._read(output, replace(self.setting, widening=widening))
        return replace(reading, allowance=reading.allowance + truncation)

    def _boundary(self, output: Output, level: int) -> tuple[float, Array]:
        key = EddySolution, repr(self.case), repr(output), replace(self.setting, level=level)
        return reuse.reused(key, lambda: self._nearest_boundary(output, level), lambda found: found[1].nbytes)

    def _nearest_boundary(self, output: Output, level: int) -> tuple[float, Array]:
        """The nearest far boundary that will do, and a bound on the error that it leaves.

        On a coarse mesh the boundary is brought at least twice as near. That at least doubles its error,
        so the change bounds the error of the true one.
        """
        nearest = self._boundary(output, level - 1)[0] if level else WIDENINGS[0]
        for widening in WIDENINGS[WIDENINGS.index(nearest) :]:
            trial = replace(self.setting, level=level, widening=widening)
            far, near = self._read(output, trial), self._read(output, replace(trial, near_boundary=True))
            change = abs(near.values - far.values)
            if change.max() <= BOUNDARY_SHARE * self.case.tolerance * self._scale(far):
                break
        return widening, change

    def _scale(self, reading: Reading) -> float:
        return max(abs(reading.values).max(), self.case.tolerance * reading.field_scale)

    def _read(self, output: Output, setting: Setting) -> Reading:
        if setting not in self._readouts:
            self._readouts[setting] = Readout(self.case, setting)
        return self._readouts[setting].read(output)
