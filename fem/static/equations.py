"""The weak form: the integral of B . grad v vanishes, with H = background + T - grad(potential).

The background is the applied field, or the field inside a flawless plate. Its own B has no divergence,
so only the difference from it loads the equations, and the potential fades towards the far boundary.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING

from fem.iteration import IterativeSolver
from meshes.solving.drive import Mode
from meshes.solving.media import Media
from problem.schema import Array

if TYPE_CHECKING:
    from fem.static.model import Model

# What an iterative solve leaves of the lowest-order solution's error. A flaw's signal is a small difference.
REDUCTION, FLAWED_REDUCTION, NEWTON_REDUCTION = 1e-6, 1e-9, 1e-3


class Equations:
    """A `System` whose unknown is the potential. The air is linear, so only the parts are sampled."""

    def __init__(self, model: "Model", mode: Mode, media: Media) -> None:
        self.model, self.media, self.size = model, media, model.space.size
        self.free = model.free(mode)
        h, m = (field[:, model.scene.mesh_axes][model.samples.region] for field in media.background())
        self._impressed, self._background = h + model.coils_in_parts(mode.drive.ampere_turns), h + m
        self._air_load = model.coils_in_air(mode.drive.ampere_turns)

    def h(self, x: Array) -> Array:
        return self._impressed - self.model.in_parts.gradient(x).reshape(self._impressed.shape)

    def residual(self, x: Array, b: Array) -> Array:
        rule = self.model.in_parts
        return rule.load((b - self._background).reshape(rule.positions.shape)) + self._air_load - self.model.air @ x

    def work(self, residual: Array, step: Array) -> float:
        return float(residual @ step)

    def linearise(self, tangent: Array | None) -> Callable[[Array, Array], Array]:
        rule = self.model.in_parts
        if tangent is None:
            coefficient = self.media.permeabilities[self.model.space.mesh.region[rule.cells]]
        else:
            coefficient = tangent.reshape(*rule.weights.shape, *tangent.shape[1:])
        solver = IterativeSolver(self.model.space, self.model.air + rule.stiffness(coefficient), self.free)
        hollow = any(part.cut or part.solid.holes for part in self.model.scene.parts)
        enough = 0.0

        def solve(residual: Array, b: Array) -> Array:
            nonlocal enough
            if tangent is not None:
                return solver.solve(residual, NEWTON_REDUCTION)[0]
            step, enough = solver.solve(residual, FLAWED_REDUCTION if hollow else REDUCTION, enough)
            return step

        return solve
