"""What a formula needs to know about a case, and the outputs that a model of one core can give."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from bie.formulas.cores import Core
from problem.case import Case
from problem.errors import Unsupported
from problem.methods import APPROXIMATE, ClosedForm
from problem.outputs.base import Output
from problem.outputs.fields import B, Flux, H, MeanMagnetization, SectionB, direction_of
from problem.schema import MU0, Array, frame_along
from problem.scope import treats
from problem.shapes import Box, Cylinder, Shape
from problem.solver import Reading, Route

ALIGNED = 1e-9  # our choice: the sine of an angle, or a relative offset, that counts as zero
PROFILE_SAMPLES = 2000
FORMULA = Route("a published model")
INSIDE, OUTSIDE = ("flux", "section_b", "mean_magnetization"), ("h", "b")  # what a model of a core can give
formula = partial(treats, sources=("uniform", "coil"), nonlinear=False)


def require(condition: object, needs: str, key: str = "--method") -> None:
    if not condition:
        raise Unsupported(f"this formula needs {needs}", key)


def is_along(vector: Array, axis: Array) -> bool:
    return bool(np.linalg.norm(np.cross(vector, axis)) <= ALIGNED * np.linalg.norm(vector))


def require_unmagnetised(case: Case) -> None:
    require(not any(body.is_magnet for body in case.bodies.values()), "linear, unmagnetised bodies")


def only_body(case: Case) -> tuple[Shape, float]:
    """The case's one body and its permeability."""
    require_unmagnetised(case)
    require(len(case.bodies) == 1, "exactly one body")
    ((name, body),) = case.bodies.items()
    mu_r = 1 + case.material_of(name).initial_susceptibility
    require(mu_r > 1, "mu_r above 1")
    return body, mu_r


def point_reading(output: H | B, h: Array, error: Array | float = 0.0) -> Reading:
    """From H in the air, one row for each point."""
    unit = MU0 if isinstance(output, B) else 1.0
    return Reading(
        unit * h @ direction_of(output), unit * error, unit * abs(h).max(), notices=APPROXIMATE, route=FORMULA
    )


@dataclass(frozen=True)
class LoneCore:
    """A case's only body, a box or a cylinder. `frame` has its length, width and thickness as columns."""

    case: Case
    body: Shape
    mu_r: float
    core: Core
    frame: Array
    bore: float = 0.0

    @classmethod
    def of(cls, case: Case, hollow: bool = False) -> "LoneCore":
        body, mu_r = only_body(case)
        require(not (case.flaws or case.is_planar), "a bounded body without flaws")
        if isinstance(body, Box):
            by_size = np.argsort(body.size, kind="stable")[::-1].tolist()
            order = sorted(by_size, key=lambda axis: not is_along(_drive_axis(case), body.rotation()[:, axis]))
            return cls(case, body, mu_r, Core(*(body.size[axis] for axis in order)), body.rotation()[:, order])
        if not isinstance(body, Cylinder) or (body.inner_radius and not hollow):
            raise Unsupported("this formula needs a box or a solid cylinder", "--method")
        frame = body.rotation() @ frame_along(body.axis)[:, [2, 0, 1]]
        return cls(case, body, mu_r, Core(body.length, 2 * body.radius), frame, body.inner_radius)

    @property
    def axis(self) -> Array:
        return self.frame[:, 0]

    @property
    def applied(self) -> float:
        """The uniform field, which must lie along the core."""
        require(is_along(self.case.applied_field, self.axis), "the applied field along the core")
        return float(self.case.applied_field @ self.axis)

    def local(self, points: object) -> Array:
        return (np.array(points, float) - self.body.center) @ self.frame

    def solution(
        self,
        magnetization: Callable[[Array], Array],
        outside: Callable[[Array], tuple[Array, Array | float]] | None = None,
        only_middle: bool = False,
    ) -> ClosedForm:
        """`magnetization` is M at places along the core; `outside` gives H and its error at the case's points."""
        area = (self.core.area - np.pi * self.bore**2) * self.case.metres**2

        def evaluate(output: Output) -> Reading:
            if isinstance(output, H | B) and outside:
                points = np.array(output.points)
                require((self.body.solid().distance(points) > 0).all(), "points outside the core", "points")
                return point_reading(output, *outside(points))
            if isinstance(output, MeanMagnetization) and not only_middle:
                x = self.core.length * ((np.arange(PROFILE_SAMPLES) + 0.5) / PROFILE_SAMPLES - 0.5)
                values = magnetization(x).mean(keepdims=True)
            elif isinstance(output, Flux | SectionB):
                require(is_along(direction_of(output), self.axis), "a section across the core", "normal")
                x = self.local(output.positions or [self.body.center])[:, 0]
                require(not only_middle or abs(x).max() < ALIGNED * self.core.length, "the middle section", "points")
                values = (
                    MU0 * magnetization(x) * self.mu_r / (self.mu_r - 1) * (area if isinstance(output, Flux) else 1)
                )
            else:
                raise Unsupported(f"this formula gives no {output.quantity}", "quantity")
            return Reading(
                values * (direction_of(output) @ self.axis), 0.0, abs(values).max(), notices=APPROXIMATE, route=FORMULA
            )

        return ClosedForm(evaluate)


def _drive_axis(case: Case) -> Array:
    return next((coil.frame()[:, 2] for coil in case.coils.values()), case.applied_field)
