"""From the integral equation to its solution: repeated corrections if it is linear, and otherwise Newton's method."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from bie.static.media import Media
from bie.static.samples import Samples
from fluxnumerics.errors import SolveError
from fluxnumerics.newton import ALL, Chosen, System, minimise
from problem.schema import Array

CONVERGED = 1e-8  # relative change of H and B in a step
ROUNDING_LIMIT = 1e-4  # a change that has stopped falling is rounding, and is accepted below this
MAX_STEPS = 30
LARGEST_RESIDUAL = 1e-3  # after Newton's method, of the flux through the faces


class IntegralEquations(System, Protocol):
    def linearise(self, tangent: Array | None) -> Callable[[Array, Array], Array]:
        """With None, for the media's initial permeabilities."""

    def imbalance(self, x: Array, b: Array) -> float:
        """The residual, relative to the fluxes that it is a difference of."""


@dataclass(frozen=True, eq=False)
class Response:
    """The media at the samples, as a `Law` from H to B over mu0. `peak` is H before the sources were removed."""

    media: Media
    samples: Samples
    peak: Array | None = None

    @cached_property
    def weights(self) -> Array:
        """Capped, so that the huge far cells of a plate do not hide what happens near a flaw."""
        return np.minimum(self.samples.weights, 1e-3)

    @cached_property
    def initial_slopes(self) -> Array:
        return self.media.permeabilities[self.samples.region]

    @cached_property
    def _radial(self) -> Array:
        return self.media.radial(self.samples.positions, self.samples.region)

    def flux(self, gradient: Array, chosen: Chosen = ALL) -> Array:
        peak = None if self.peak is None else self.peak[chosen]
        return gradient + self.media.magnetization(gradient, self.samples.region[chosen], peak) + self._radial[chosen]

    def linearised(self, gradient: Array) -> tuple[Array, Array]:
        m, tangent = self.media.linearised(gradient, self.samples.region, self.peak)
        return gradient + m + self._radial, tangent

    def size(self, vectors: Array) -> float:
        return float(np.sqrt(self.weights @ np.einsum("nd,nd->n", vectors, vectors)))


def solution_of(equations: IntegralEquations, response: Response, guess: Array | None = None) -> tuple[Array, float]:
    """The unknowns, and their relative iteration error. `guess` is H at the samples."""
    if response.media.is_linear:
        return _corrected(equations, response)
    x, error = minimise(equations, response, _first_guess(response) if guess is None else guess)
    if not (imbalance := equations.imbalance(x, response.flux(equations.gradient(x)))) < LARGEST_RESIDUAL:
        raise SolveError(f"Newton's method stopped at a state whose residual is {imbalance:.0e}")
    return x, error


def _corrected(equations: IntegralEquations, response: Response) -> tuple[Array, float]:
    solve, size = equations.linearise(None), response.size
    x, last_change = np.zeros(equations.size), np.inf
    h = equations.gradient(x)
    b = response.flux(h)
    for count in range(MAX_STEPS):
        x, before = x + solve(equations.residual(x, b), b), (h, b)
        h = equations.gradient(x)
        b = response.flux(h)
        # Either may vanish everywhere: H in a ring magnet, B in a sheet magnetised across itself.
        h_change = size(h - before[0]) / (max(size(h), size(b / response.initial_slopes[:, None])) or 1.0)
        change = max(h_change, size(b - before[1]) / (max(size(b), size(h)) or 1.0))
        if count > 0 and (change < CONVERGED or last_change / 2 < change < ROUNDING_LIMIT):
            return x, change
        last_change = change
    raise SolveError(f"no convergence in {MAX_STEPS} corrections of the linear equations")


def _first_guess(response: Response) -> Array:
    """A plate starts as it would be alone and flawless, a pipe with the field along it, any other body unmagnetised.

    A sound one is then solved exactly, as it must be: its residual has no disturbance to be judged against.
    """
    scene, h = response.media.scene, response.media.background()[0]
    for index, part in enumerate(scene.parts):
        outer = (part.host or part.solid).outer
        axis = outer.rotation[:, 2] * outer.is_pipe
        h[index] = h[index] if outer.is_plate else axis * (axis @ h[index])
    return h[:, scene.mesh_axes][response.samples.region]
