"""The whole field behind a result. A result keeps only its outputs, so one of its levels is solved again."""

from collections.abc import Callable
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING

import numpy as np

from compare.results import Result
from compare.solvers import BUILT_IN
from problem.case import Case
from problem.errors import InputError, Unsupported
from problem.outputs.eddy import CurrentDensity
from problem.schema import AXES, Array
from problem.solids import rows
from problem.tables import require_name

if TYPE_CHECKING:
    from meshes.export import Snapshot

QUICK, BEARABLE = 5.0, 60.0  # seconds that a level may have taken, and that the first may; our choice


def write_fields(case: Case, path: str | Path, solver: str = "fem", level: int = 2) -> None:
    """Write the mesh of `bie` or `fem` at this refinement level, with its fields, as a .vtu file for ParaView."""
    from meshes.export import write_vtu

    require_name(solver, BUILT_IN, "built-in solver", "solver")
    if not isinstance(level, int) or level < 0:
        raise InputError(f"must be a whole number from 0 (got {level!r})", "level")
    if not (found := snapshots(case, solver, level)):
        raise Unsupported(f"{solver} meshes no volume in this case", "solver")
    write_vtu(Path(path), found, list(case.bodies))


def snapshots(case: Case, solver: str, level: int) -> "list[Snapshot]":
    return [each for each in resolve_name(f"{solver}.snapshot:snapshots")(case, level) if len(each.mesh.cells)]


def current_reader(case: Case, solver: str, level: int) -> Callable[[Array], Array]:
    """The eddy current in A/m² at points of the conductors, shape (points, 3)."""
    if solver == "bie":
        solution = BUILT_IN[solver](None).solve(case, level)
        return lambda points: np.column_stack(
            [solution.evaluate(CurrentDensity(points=rows(points), component=axis)).values for axis in AXES]
        )
    # As an output, fem would also test its far boundary and average round each point: minutes for a map.
    from fem.eddy.routes import studies
    from fem.eddy.study import Setting

    field = studies(case, Setting(level), np.zeros((1, 3)))[0].field("flawed")
    scene = field.scene

    def read(points: Array) -> Array:
        there = scene.to_scene(points)
        conduction = field.media.conduction[scene.region_of(there), None]
        return -1j * conduction * field.at(there)[0] @ np.transpose(scene.axes) / scene.metres

    return read


def quick_levels(result: Result) -> dict[str, int]:
    """For each built-in solver that ran its default method: the finest level that is quick to solve again."""
    found = {}
    for solver, estimate in next(iter(result.outputs.values())).estimates.items():
        costs = np.diff([0.0, *(level.seconds for level in estimate.levels)])
        is_default = solver in BUILT_IN and estimate.method == BUILT_IN[solver](None).method
        if is_default and len(costs) and costs.min() < BEARABLE:
            found[solver] = int(np.flatnonzero(costs < QUICK).max(initial=0))
    return found
