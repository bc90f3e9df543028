"""The whole field behind a result. A result keeps only its outputs, so one of its levels is solved again."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

import numpy as np

from compare.results import Result
from compare.solvers import BUILT_IN
from problem.case import Case
from problem.errors import InputError, Unsupported
from problem.outputs.base import Output
from problem.outputs.eddy import CurrentDensity
from problem.outputs.fields import B
from problem.schema import AXES, MAX_POINTS, MU0, Array
from problem.solids import rows
from problem.tables import require_name

if TYPE_CHECKING:
    from fem.eddy.field import MeshField
    from meshes.export import Snapshot
    from meshes.scene import Scene

QUICK, BEARABLE = 5.0, 60.0  # seconds that a level may have taken, and that the first may; our choice
Reader = Callable[[Array], Array]  # from points of the case to vectors in its axes, both of shape (n, 3)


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


def current_reader(case: Case, solver: str, level: int) -> Reader:
    """The eddy current in A/m² at points of the conductors."""
    if solver == "bie":
        return _by_outputs(CurrentDensity, case, level)
    field = _eddy_field(case, level)
    scene = field.scene

    def potential_times_conduction(points: Array) -> Array:
        return field.media.conduction[scene.region_of(points), None] * field.at(points)[0]

    return _in_case_axes(scene, potential_times_conduction, -1j / scene.metres)


def flux_reader(case: Case, solver: str, level: int) -> Reader:
    """B in tesla."""
    if case.frequency or case.wires:  # a steady wire is solved at zero frequency
        if solver == "bie":
            return _by_outputs(B, case, level)
        field, kept = _eddy_field(case, level), np.asarray if case.frequency else np.real
        return _in_case_axes(field.scene, lambda points: kept(field.at(points)[1]), MU0)
    if solver == "bie":
        from bie.snapshot import solved_on_cells

        state = solved_on_cells(case, level)
        return _in_case_axes(state.scene, state.b_at, 1.0)
    from fem.static.points import b_at

    solution: Any = BUILT_IN[solver](None).solve(case, level)
    return _in_case_axes(solution.model.scene, partial(b_at, solution.flawed), MU0)


def _by_outputs(kind: Callable[..., Output], case: Case, level: int) -> Reader:
    solution = BUILT_IN["bie"](None).solve(case, level)

    def read(points: Array) -> Array:
        pieces = np.split(points, range(MAX_POINTS, len(points), MAX_POINTS))
        asked = [[kind(points=rows(piece), component=axis) for piece in pieces] for axis in AXES]
        return np.column_stack([np.concatenate([solution.evaluate(o).values for o in each]) for each in asked])

    return read


def _eddy_field(case: Case, level: int) -> "MeshField":
    """As an output, fem would also test its far boundary and average round each point: minutes for a map."""
    from fem.eddy.routes import studies
    from fem.eddy.study import Setting

    return studies(case, Setting(level), np.zeros((1, 3)))[0].field("flawed")


def _in_case_axes(scene: "Scene", read: Reader, unit: complex) -> Reader:
    return lambda points: unit * read(scene.to_scene(points)) @ np.transpose(scene.axes)


def quick_levels(result: Result) -> dict[str, int]:
    """For each built-in solver that ran its default method: the finest level that is quick to solve again."""
    found = {}
    for solver, estimate in next(iter(result.outputs.values())).estimates.items():
        costs = np.diff([0.0, *(level.seconds for level in estimate.levels)])
        is_default = solver in BUILT_IN and estimate.method == BUILT_IN[solver](None).method
        if is_default and len(costs) and costs.min() < BEARABLE:
            found[solver] = int(np.flatnonzero(costs < QUICK).max(initial=0))
    return found
