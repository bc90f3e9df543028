"""Newton's method for a convex energy that is a sum over sample points. Callers check the result by their own residual.

The unknowns give each sample a `gradient`, and a monotone `Law` turns that into a `flux`. Both have shape (n, d).
"""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from fluxnumerics.arrays import Array
from fluxnumerics.deadline import require_time
from fluxnumerics.errors import SolveError

CONVERGED = 1e-8  # relative change of gradient and flux in a step
ROUNDING_LIMIT = 1e-4  # a change that has stopped falling is rounding, and is accepted below this
IDLE_STEPS = 4  # that must show it, each with a new tangent: an old one converges slowly too
LIMITED_STEPS = 25
MAX_STEPS = 120
Chosen = Array | slice
ALL = slice(None)


class System(Protocol):
    """The discrete equations."""

    @property
    def size(self) -> int: ...

    def gradient(self, x: Array) -> Array: ...

    def residual(self, x: Array, flux: Array) -> Array:
        """Minus the energy's derivative, if the samples had this flux."""

    def linearise(self, tangent: Array) -> Callable[[Array, Array], Array]:
        """A solver for the step, given the residual and the flux."""

    def work(self, residual: Array, step: Array) -> float:
        """The rate at which the energy falls along `step`."""


class Law(Protocol):
    """How the samples respond."""

    @property
    def weights(self) -> Array:
        """What each sample counts for in a norm."""

    @property
    def initial_slopes(self) -> Array:
        """Each sample's flux over its gradient, when both are small."""

    def flux(self, gradient: Array, chosen: Chosen = ALL) -> Array:
        """At the `chosen` samples, to which `gradient` belongs."""

    def linearised(self, gradient: Array) -> tuple[Array, Array]:
        """The flux and its derivative, shape (n, d, d)."""


def minimise(system: System, law: Law, guess: Array) -> tuple[Array, float]:
    """The solution, and the relative change in its last step. `guess` is a gradient.

    The first steps linearise each sample at a point that is held back from overshooting the law's
    knee, which needs far fewer steps than damping the whole vector. If they have not settled, plain
    Newton steps with a line search follow, and these always descend.
    """

    def norm(vectors: Array) -> float:
        return float(np.sqrt(law.weights @ np.einsum("nd,nd->n", vectors, vectors)))

    x, anchor, last_change = np.zeros(system.size), guess, np.inf
    gradient, solve, idle = system.gradient(x), None, 0
    for count in range(MAX_STEPS):
        require_time()
        at_anchor, tangent = law.linearised(anchor)
        expected = at_anchor + np.einsum("nab,nb->na", tangent, gradient - anchor)
        if solve is None or last_change >= 1e-3 or count % 4 == 0 or idle:
            solve = None  # frees the old factors before the new ones are made
            solve = system.linearise(tangent)
        step = solve(system.residual(x, expected), expected)
        searching = count > LIMITED_STEPS
        length = _line_search(system, law, x, step) if searching else 1.0
        x = x + length * step
        before, gradient = gradient, system.gradient(x)
        flux = law.flux(gradient)
        # Either may vanish everywhere, so each is also measured against the other.
        sizes = max(norm(gradient), norm(flux / law.initial_slopes[:, None])), max(norm(flux), norm(gradient))
        change = max(norm(gradient - before) / (sizes[0] or 1.0), norm(flux - expected) / (sizes[1] or 1.0)) / length
        if not np.isfinite(change):
            raise SolveError(f"no convergence: Newton step {count + 1} is not finite")
        if change >= ROUNDING_LIMIT:
            idle = 0
        elif searching and change > last_change / 2:
            idle += 1
        if count > 0 and (change < CONVERGED or idle == IDLE_STEPS):
            return x, change
        last_change = change
        anchor = gradient if count >= LIMITED_STEPS else _held_back(law, anchor, at_anchor, tangent, gradient, flux)
    raise SolveError(f"no convergence in {MAX_STEPS} Newton steps")


def _held_back(law: Law, start: Array, at_start: Array, tangent: Array, end: Array, at_end: Array) -> Array:
    """Go from `start` towards `end` only until the flux has changed by as much as the linearisation promised."""
    way = end - start
    promised = np.einsum("na,nab,nb->n", way, tangent, way)
    over = np.flatnonzero(np.einsum("nd,nd->n", at_end - at_start, way) > 1.2 * promised)
    low, high = np.zeros(len(over)), np.ones(len(over))
    for _ in range(22):
        middle = (low + high) / 2
        reached = law.flux(start[over] + middle[:, None] * way[over], over) - at_start[over]
        past = np.einsum("nd,nd->n", reached, way[over]) > promised[over]
        low, high = np.where(past, low, middle), np.where(past, middle, high)
    anchor = end.copy()
    anchor[over] = start[over] + high[:, None] * way[over]
    return anchor


def _line_search(system: System, law: Law, x: Array, step: Array) -> float:
    """A length along `step` near the minimum of the convex energy."""

    def slope(length: float) -> float:
        trial = x + length * step
        return system.work(system.residual(trial, law.flux(system.gradient(trial))), step)

    enough = 0.2 * abs(slope(0.0))
    low, high, length = 0.0, 1.0, 1.0
    for _ in range(30):
        falling = slope(length)
        if abs(falling) <= enough or (falling > 0 and length == 1):
            break
        low, high = (length, high) if falling > 0 else (low, length)
        length = (low + high) / 2
    return length
