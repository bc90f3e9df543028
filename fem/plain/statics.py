"""Magnetostatics by the scalar potential: H = H0 + T - grad phi, and div B(H) = 0.

H0 is the applied field as the flawless plates and pipes alone would leave it, so phi vanishes far away.
"""

from functools import partial

import numpy as np
from scipy.optimize import brentq
from skfem import BilinearForm, LinearForm
from skfem.helpers import dot, grad, mul

from fem.plain.model import Fields, Model
from fem.plain.sources import coils_field, permanent_magnetization
from fluxnumerics.errors import SolveError
from fluxnumerics.sparse import factorize
from problem.case import Case
from problem.materials import Material
from problem.schema import Array

NEWTON_STEPS = 60
NEWTON_TOLERANCE = 1e-6  # of the field, in the energy norm; the error after that step is about its square


@BilinearForm
def stiffness(u, v, w):  # type: ignore[no-untyped-def]
    return dot(mul(w.permeability, grad(u)), grad(v))


@LinearForm
def outflow(v, w):  # type: ignore[no-untyped-def]
    return dot(w.b, grad(v))


def solve_static(model: Model, case: Case) -> Fields:
    return _newton(model, case, None, *_background(model, case))


def solve_remanent(model: Model, case: Case, removed: tuple[str, ...], peak: Array) -> Fields:
    """With the sources off and some bodies removed, after they have made the field `peak`."""
    kept = {name: body for name, body in case.bodies.items() if name not in removed}
    far = {name: body for name, body in kept.items() if body.solid().outer.is_unbounded}
    far_peak = _background(model, case)[0]
    b0 = _law(model, case.model_copy(update={"bodies": far, "flaws": {}}), far_peak, 0 * peak)[0]
    return _newton(model, case.model_copy(update={"bodies": kept, "sources": {}}), peak, 0 * peak, b0)


def _newton(model: Model, case: Case, peak: Array | None, h0: Array, b0: Array) -> Fields:
    """It starts from the solution with the laws' tangents at H = 0, which is all that a linear case needs."""
    basis, free, law = model.basis, model.is_free, partial(_law, model, case, peak)

    def correction(b: Array, permeability: Array) -> Array:
        matrix = stiffness.assemble(basis, permeability=permeability * model.ring)
        phi = basis.zeros()
        phi[free] = factorize(matrix[free][:, free])(outflow.assemble(basis, b=(b - b0) * model.ring)[free])
        return -basis.interpolate(phi).grad

    def work(b: Array, h: Array) -> float:
        return float(np.sum(b * h * model.volumes))

    def slope(length: float, h: Array, step: Array) -> float:
        return work(law(h + length * step)[0] - b0, step)

    h = h0 + model.along_axes(coils_field(case, model.within, model.places))
    b, permeability = law(0 * h)
    h = h + correction(b + mul(permeability, h), permeability)
    nearby, is_done = abs(model.x).max(axis=0) < 1, case.is_linear
    least_energy = 0.0 if peak is None else 1e-6 * work(peak * nearby, peak)  # a sound plate keeps no H at all
    for _ in range(NEWTON_STEPS):
        b, permeability = law(h)
        if is_done:
            return Fields(h, b, np.zeros_like(h[0]))
        step = correction(b, permeability)
        energy = work(mul(permeability, h) * nearby, h) + least_energy
        is_done = work(mul(permeability, step), step) <= NEWTON_TOLERANCE**2 * energy
        # The energy is convex, so it is least along the step where its slope vanishes.
        overshoots = slope(0, h, step) < 0 < slope(1, h, step)
        h = h + step * (brentq(slope, 0, 1, (h, step), rtol=1e-2) if overshoots else 1)
    raise SolveError(f"Newton's method did not converge in {NEWTON_STEPS} steps")


def _law(model: Model, case: Case, peak: Array | None, h: Array) -> tuple[Array, Array]:
    """B / mu0 and its derivative by H. M follows a curve along one direction, and is proportional to H across it."""
    identity = np.eye(len(h))[..., None, None]
    b, derivative = h.copy(), identity * np.ones_like(h[0])
    for name, body in case.bodies.items():
        cells, material = model.metal(case, name), case.material_of(name)
        returns = peak is not None and material.hysteretic
        guide = (peak if returns else h)[:, cells]  # type: ignore[index]
        strength = np.maximum(np.linalg.norm(guide, axis=0), 1e-30)
        along = guide / strength
        h_along = np.sum(h[:, cells] * along, axis=0)
        curve = (
            material.return_branch(strength.ravel(), h_along.ravel()) if returns else material.curve(strength.ravel())
        )
        m, slope = (values.reshape(strength.shape) for values in curve)
        across = material.initial_susceptibility if returns else m / strength
        b[:, cells] += (m - across * h_along) * along + across * h[:, cells]
        b[:, cells] += model.along_axes(permanent_magnetization(body, model.places[cells]))
        derivative[:, :, cells] += across * identity + (slope - across) * along * along[:, None]
    return b, derivative


def _background(model: Model, case: Case) -> tuple[Array, Array]:
    """H0 and B0 / mu0. A plate keeps the tangential H and the normal B of the air; a pipe has the field along it."""
    h, b = (np.tile(case.applied_field, (*model.ring.shape, 1)) for _ in range(2))
    for name, body in case.bodies.items():
        if (outline := body.solid().outer).is_unbounded and case.applied_field.any():
            cells, normal = model.within[f"bodies.{name}"], outline.rotation[:, 2 if outline.is_plate else 0]
            h[cells], b[cells] = _in_plate(case.material_of(name), case.applied_field, normal)
    return model.along_axes(h), model.along_axes(b)


def _in_plate(material: Material, applied: Array, normal: Array) -> tuple[Array, Array]:
    def fields(share: float) -> tuple[Array, Array, float]:
        h = applied + (share - 1) * (applied @ normal) * normal
        strength = max(float(np.linalg.norm(h)), 1e-30)
        permeability = 1 + material.curve(np.array([strength]))[0][0] / strength
        return h, permeability * h, permeability * share - 1

    most = 2 / min(1 + material.initial_susceptibility, 1)
    return fields(brentq(lambda share: fields(share)[2], 0, most, xtol=1e-30, rtol=1e-14))[:2]
