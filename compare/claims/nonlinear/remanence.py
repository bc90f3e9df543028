"""The patch that a yoke leaves magnetised, by finite elements and by the thesis's procedure (A 3.6)."""

from collections.abc import Callable
from functools import cache
from typing import Literal

import numpy as np
from scipy.interpolate import CubicSpline

from bie.cells.coefficients import pole_faces_field
from bie.cells.grid import cells_of_size
from bie.cells.solution import magnetized
from bie.cells.state import State
from bie.cells.yoke import bridge_flux_density
from compare.budget import Budget
from compare.cache import solve
from compare.claims import Uncertain, cached
from compare.claims.nonlinear.steel import STEEL, along_x
from compare.results import Estimate
from compare.uncertainty import MIN_LEVELS, discretisation_error
from fluxnumerics.errors import SolveError
from problem.case import Case
from problem.casefile import case_from_tables
from problem.schema import MU0, Array

Orientation = Literal["horizontal", "vertical"]
Fields = dict[str, Uncertain]
POLE = 25.0  # in mm, as all lengths
DEPTH = 5.0  # of the line on which M is read
X = np.r_[0:42:2.0, 42:60:4.0]
HEIGHTS = np.array([2.0, 3.0, 4.5, 6.5, 9.0, 12.0])
CELL = 20 / 3


def patch(opening: float) -> Case:
    outputs = {f"{q}{c}": along_x(q, c, X, [-DEPTH]) for q in "bh" for c in "xz"}
    outputs |= {f"air_{c}": along_x("h", c, X, HEIGHTS) for c in "xz"}
    outputs["section"] = {"quantity": "section_b", "body": "slab", "normal": "x", "points": outputs["bx"]["points"]}
    yoke = {"shape": "yoke", "size": [2 * POLE + opening, POLE, 60], "leg": POLE, "bridge": POLE}
    coil = {"kind": "coil", "axis": "x", "window": [POLE, POLE], "thickness": 5, "length": opening}
    return case_from_tables(
        {
            "length_unit": "mm",
            "remanence": {"remove": ["yoke"]},
            "materials": {"core": {"mu_r": 500}, "steel": {"model": STEEL}},
            "bodies": {
                "yoke": yoke | {"center": [0, 0, 30], "material": "core"},
                "slab": {"shape": "box", "size": [160, 100, 20], "center": [0, 0, -10], "material": "steel"},
            },
            "sources": {"coil": coil | {"center": [0, 0, 60 - POLE / 2], "turns": 300, "current": -1}},
            "outputs": outputs,
        }
    )


@cache
def estimates(opening: float) -> dict[str, Estimate]:
    """M at a point of remanent steel converges slowly, so the size of the mesh ends the refinement."""
    result = solve(patch(opening), tolerance=0.5, budget=Budget(seconds=3600, unknowns=500_000))
    if len((estimate := result["bx"]["fem"]).levels) < MIN_LEVELS:
        raise SolveError(f"fem: {estimate.reason}")
    return {name: output["fem"] for name, output in result.outputs.items()}


def with_magnetization(fields: Fields) -> Fields:
    return fields | {f"m{c}": fields[f"b{c}"] / MU0 - fields[f"h{c}"] for c in "xz"}


def by_elements(opening: float) -> Fields:
    """`mx`, `mz` and `section` in the steel, and `air_x` and `air_z` above it, for x >= 0."""

    def point_by_point(name: str) -> Uncertain:
        """One bar for the whole line would be that of the point under a pole's edge, and hide the curve."""

        def at(index: int) -> Uncertain:
            return refined(lambda on_mesh: on_mesh[name].value[index : index + 1], opening)

        return Uncertain.stack(map(at, range(len(X))))

    fields = {name: Uncertain(e.value, e.uncertainty) for name, e in estimates(opening).items()}
    return fields | {name: point_by_point(name) for name in ("mx", "mz")}


def refined(derive: Callable[[Fields], Array], opening: float) -> Uncertain:
    """Numbers derived from the fields, with bars from their own values on each mesh. In ratios, errors cancel."""
    found = estimates(opening)
    spacings = [level.spacing for level in found["bx"].levels]
    meshes = [{name: Uncertain(e.levels[i].values) for name, e in found.items()} for i in range(len(spacings))]
    values = np.array([derive(with_magnetization(fields)) for fields in meshes])
    return Uncertain(values[-1], discretisation_error(spacings, values, order=2.0))


def by_thesis(opening: float) -> Fields:
    """The same by the thesis's chain: the circuit (3.31), two poles (2.21), cells (2.6), their factors (2.9-2.11)."""
    vectors = _by_cells(opening)
    m, air = vectors[: len(X)], vectors[len(X) :]
    return {"mx": m[:, 0], "mz": m[:, 2], "air_x": air[:, 0], "air_z": air[:, 2]}


@cache
@cached
def _by_cells(opening: float) -> Uncertain:
    """M along the line in the steel, and then H along those in the air."""
    case = patch(opening).replace(remanence=None)
    pole_magnetization = -bridge_flux_density(case, "yoke", thesis=True) / MU0

    def poles(points: Array) -> Array:
        return pole_faces_field(points, pole_magnetization, (POLE, POLE), POLE + opening)

    slab = case.model_copy(update={"bodies": {"slab": case.bodies["slab"]}})
    cells = cells_of_size(slab, CELL)
    state = magnetized(State.initial(slab, cells, poles), flawed=False).remanent(~cells.is_flaw)
    m = np.array([state.m[cells.around(np.array([x, 0, -DEPTH]))].mean(axis=0) for x in X])
    air = state.field(np.array(along_x("h", "x", X, HEIGHTS)["points"]))
    return Uncertain(np.concatenate([m, air]))


def seen_by_core(fields: Fields, orientation: Orientation, length: float, taper: float) -> Uncertain:
    """The mean field along a core at each of X, weighted by 1 - taper s^2, where s is +-1 at its ends.

    By reciprocity the weight is the core's own magnetisation, and the flux is this times its shape permeability.
    """
    s, weights = np.polynomial.legendre.leggauss(8)
    weights *= 1 - taper * s**2
    weights /= weights.sum()
    if orientation == "horizontal":
        even = CubicSpline(X, np.eye(len(X)), bc_type=("clamped", "not-a-knot"))
        along = weights @ even(abs(X[:, None] + s * length / 2))
        matrix, field = np.kron(np.eye(len(HEIGHTS))[0], along), fields["air_x"]
    else:
        upward = weights @ CubicSpline(HEIGHTS, np.eye(len(HEIGHTS)))(HEIGHTS[0] + (1 + s) * length / 2)
        matrix, field = np.kron(upward, np.eye(len(X))), fields["air_z"]
    return Uncertain(matrix @ field.value, abs(matrix) @ field.uncertainty)
