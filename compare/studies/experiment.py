"""Measurements, and a model that is asked for its values at their positions.

All measured numbers form one real vector of rows: for each output its real parts, and then any imaginary ones.
"""

import math
import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from compare.external.measured import read_measured
from compare.failure import Failure
from compare.results import Estimate, Result
from compare.studies.runner import Runner, require_treatable, why_no_values
from compare.studies.study import Study
from fluxnumerics.errors import SolveError
from problem.case import Case
from problem.errors import InputError
from problem.outputs.base import Output
from problem.schema import Array
from problem.tables import build

Values = Mapping[str, float]
BAR_TO_DEVIATION = 1 / math.sqrt(3)  # an error bar is a bound, so the error is taken to be spread evenly within it


@dataclass(frozen=True)
class Calibration:
    """Standard uncertainties that move all measurements together: a relative `gain`, and an `offset` in SI."""

    gain: float = 0.0
    offset: float = 0.0

    def __post_init__(self) -> None:
        if not 0 <= self.gain < 1:
            raise InputError(f"must lie between 0 and 1, as 0.02 for 2 % (got {self.gain:g})", "--gain-uncertainty")
        if not 0 <= self.offset < math.inf:
            raise InputError(f"must not be negative (got {self.offset:g})", "--offset-uncertainty")


class Experiment:
    """`measured` holds the rows, and `noise` their standard uncertainties, which are 0 where the file gives none."""

    def __init__(
        self, case: Case, against: str | os.PathLike[str], study: Study, runner: Runner, calibration: Calibration
    ) -> None:
        self.case, self.study, self.runner, self.calibration = case, study, runner, calibration
        self.data = read_measured(against, case)
        self.notices = [*case.notices(), *(notice for data in self.data.values() for notice in data.notices)]
        self.notices += [f"{name} is not measured, and is left out" for name in case.outputs if name not in self.data]
        if calibration.offset and len({case.outputs[name].unit(case) for name in self.data}) > 1:
            raise InputError("needs the measured outputs to have one unit", "--offset-uncertainty")
        self._parts = 2 if case.frequency else 1
        ends = np.cumsum([0, *(self._parts * len(data.values) for data in self.data.values())])
        self.rows = {name: slice(*map(int, ends[index : index + 2])) for index, name in enumerate(self.data)}
        self.measured = self.stacked({name: data.values for name, data in self.data.items()})
        self.noise = self.for_each_part(
            {n: 0 if d.uncertainty is None else d.uncertainty for n, d in self.data.items()}
        )
        self._nearest = {name: _nearest(case.outputs[name], data.positions) for name, data in self.data.items()}
        self._from_the_file = {name: np.isin(list("xyz"), list(data.axes)) for name, data in self.data.items()}

    @property
    def solver(self) -> str:
        return self.study.solvers[0].name

    def stacked(self, values: Mapping[str, Array]) -> Array:
        return np.concatenate([part(values[name]) for name in self.data for part in (np.real, np.imag)[: self._parts]])

    def for_each_part(self, amounts: Mapping[str, ArrayLike]) -> Array:
        """Rows from amounts that hold for real and imaginary parts alike."""
        rows = [np.resize(np.asarray(amounts[n], dtype=float), at.stop - at.start) for n, at in self.rows.items()]
        return np.concatenate(rows)

    def of_output(self, rows: Array, name: str) -> Array:
        """One output's rows as its entries, which are complex at a frequency."""
        own = rows[self.rows[name]].reshape(self._parts, -1)
        return own[0] + 1j * own[1] if self._parts == 2 else own[0]

    def peaks(self, *vectors: Array) -> Array:
        """For each row, the largest magnitude of its output."""
        return self.for_each_part({n: max(abs(self.of_output(v, n)).max() for v in vectors) for n in self.data})

    def common_errors(self, model: Array) -> Array:
        """One line for each error of calibration: what a standard deviation of it does to every row."""
        lines: list[Array] = [self.calibration.gain * model] * bool(self.calibration.gain)
        for at in self.rows.values() if self.calibration.offset else ():
            for part in np.split(np.arange(at.start, at.stop), self._parts):
                lines.append(self.calibration.offset * np.isin(np.arange(len(model)), part))
        return np.reshape(lines, (-1, len(model)))

    def leave_to_the_case(self, free: Collection[str]) -> None:
        """A coordinate that is the same in all rows cannot be both read from the file and fitted, as a height is."""
        for name in free:
            parameter = self.case.parameters[name]
            for change in np.array([1e-3, -1e-3]) * (abs(parameter.value) or parameter.deviation or 1.0):
                try:
                    moved = self.case.with_parameters({name: parameter.value + change})
                except InputError:
                    continue
                for output in self.data:
                    self._leave(output, name, moved.outputs[output])
                break

    def case_at(self, values: Values) -> Case:
        """The case with these parameters, and its measured outputs at the rows' positions."""
        case = self.case.with_parameters(values) if values else self.case
        lenders = {getattr(case.outputs[name], "probe_of", None) for name in self.data}
        kept = {name: output for name, output in case.outputs.items() if name in lenders}
        return case.replace(outputs=kept | {name: self._placed(name, case.outputs[name]) for name in self.data})

    def refined(self, values: Values) -> Result:
        """The model's values to the case's tolerance. Raises `SolveError` if they have no error bars."""
        (result,) = self.runner.in_order([(self.study, self.case_at(values))])
        require_treatable(result)
        if (why := why_no_values(result)) or isinstance(result, Failure):
            raise SolveError(f"{self.solver} gave no values: {why}")
        for name, estimate in self.estimates(result).items():
            if not np.isfinite(estimate.uncertainty).all():
                raise SolveError(f"{self.solver} has no error bar for {name}: {estimate.reason}")
        return result

    def notices_with(self, result: Result) -> list[str]:
        """Its own and the solver's. The case at the rows' positions would call some parameters unused."""
        of_the_case = result.case.notices()
        return [*self.notices, *(notice for notice in result.notices if notice not in of_the_case)]

    def estimates(self, result: Result) -> dict[str, Estimate]:
        return {name: result[name][self.solver] for name in self.data}

    def values_and_bars(self, result: Result) -> tuple[Array, Array]:
        estimates = self.estimates(result).items()
        values = self.stacked({n: e.value for n, e in estimates})
        return values, self.for_each_part({n: e.uncertainty for n, e in estimates})

    def meshes(self, result: Result) -> list[Array]:
        """The rows on each level of `result`."""
        estimates = self.estimates(result)
        levels = zip(*(estimate.levels for estimate in estimates.values()), strict=True)
        return [self.stacked({name: x.values for name, x in zip(estimates, each, strict=True)}) for each in levels]

    def on_mesh(self, settings: Sequence[Values], level: int) -> list[Array | Failure]:
        """The rows for each setting of the parameters. Where that is no valid case, the failure is `bad_input`."""
        found: dict[int, Array | Failure] = {}
        cases = {}
        for index, values in enumerate(settings):
            try:
                cases[index] = self.case_at(values)
            except InputError as error:
                found[index] = Failure(str(error), bad_input=True)
        study = replace(self.study, level=level)
        for index, result in zip(cases, self.runner.in_order([(study, case) for case in cases.values()]), strict=True):
            if isinstance(result, Failure) or why_no_values(result):
                found[index] = Failure(why_no_values(result))
            else:
                found[index] = self.values_and_bars(result)[0]
        return [found[index] for index in range(len(settings))]

    def _leave(self, name: str, parameter: str, moved: Output) -> None:
        positions, own = self.data[name].positions, np.array(self.case.outputs[name].positions)
        if positions is None or len(moved.positions) != len(own):
            return
        for axis in np.flatnonzero((np.array(moved.positions) != own).any(axis=0) & self._from_the_file[name]):
            if np.ptp(positions[:, axis]) == 0 and np.ptp(own[:, axis]) == 0:
                self._from_the_file[name][axis] = False
                self.notices.append(f"{name}: the file's {'xyz'[axis]} is ignored, since the free {parameter} sets it")
            else:
                self.notices.append(f"{name}: the file's {'xyz'[axis]} is taken to hold for {parameter} as in the case")

    def _placed(self, name: str, output: Output) -> Output:
        """Each row moves with the parameters as the nearest of the case's own entries does."""
        keys: dict[str, Any] = {key: value for key, value in output if key in output.model_fields_set}
        keys.pop("reference", None)
        if (positions := self.data[name].positions) is not None:
            before, now = np.array(self.case.outputs[name].positions), np.array(output.positions)
            if before.shape != now.shape:
                raise InputError("its number of entries must not depend on an uncertain parameter", f"outputs.{name}")
            nearest = self._nearest[name]
            placed = np.where(self._from_the_file[name], positions + (now - before)[nearest], now[nearest])
            keys["points" if hasattr(output, "points") else "offsets"] = placed.tolist()
        return build(type(output), keys)


def _nearest(output: Output, positions: Array | None) -> Array:
    from scipy.spatial import KDTree

    return np.zeros(0, dtype=int) if positions is None else KDTree(output.positions).query(positions)[1]
