"""The same cases in NGSolve: a reduced scalar potential on the meshed part of the symmetry, at high order.

Its best settings among those tried are Netgen's tetrahedra, refined geometrically towards the edges, with static
condensation and its sparse Cholesky solver. Tensor grids of hexahedra and BDDC were several times slower.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import ngsolve as ng
import numpy as np
from netgen import occ
from ngsolve.solvers import NewtonMinimization
from scipy.integrate import lebedev_rule

import fluxcheck as fc
from compare.external.ngsolve.fields import inverse_of
from fluxnumerics.threads import thread_count
from meshes.symmetry import scene_of

FAR = 25  # in case sizes
LADDER = ((2, 1), (3, 1), (3, 2), (4, 1), (4, 2), (4, 3), (5, 3), (5, 4), (6, 4))  # the order, and the layers at edges


def ladders(case: fc.Case) -> dict[str, list[Callable[[], float]]]:
    return {f"grading {g}": [partial(solve, case, g, order, layers) for order, layers in LADDER] for g in (0.3, 0.45)}


def solve(case: fc.Case, grading: float, order: int, layers: int) -> float:
    ng.SetNumThreads(thread_count())
    with ng.TaskManager():
        halved = scene_of(case).halved_axes
        mesh, output = _mesh(case, halved, grading, layers), case.outputs["value"]
        potential, m = _field(case, mesh, order, list(case.bodies))
        if isinstance(output, fc.Leakage):
            sound = _field(case, mesh, order, [*case.bodies, *case.flaws])[0]
            return _mean_slope(mesh, sound - potential, np.array(output.points[0]))
        assert isinstance(output, fc.MeanMagnetization)
        region = mesh.Materials(output.body)
        return ng.Integrate(m[0], mesh, order=2 * order, definedon=region) / ng.Integrate(1, mesh, definedon=region)


def _mesh(case: fc.Case, halved: list[int], grading: float, layers: int) -> Any:
    far = FAR * case.extent[1]
    floor = np.where(np.isin(range(3), halved), 0.0, -far)
    boxes = {}
    for name, shape in (case.bodies | case.flaws).items():
        low, high = shape.solid().outer.bounds()
        boxes[name] = box = occ.Box(tuple(np.maximum(low, floor)), tuple(high))
        box.mat(name)
        for edge in box.edges:
            if min((edge.center[axis] for axis in halved), default=1) > 1e-9:
                edge.hpref = 1
                if name in case.flaws:
                    edge.maxh = float(min(high - low))
    for name, flaw in case.flaws.items():
        boxes[str(flaw.body)] -= boxes[name]
    air = occ.Box(tuple(floor), (far,) * 3) - occ.Glue(list(boxes.values()))
    shape = occ.Glue([*boxes.values(), air.mat("air")])
    for face in shape.faces:  # the field is along x, so the potential is odd in that mirror
        if max(abs(face.center[axis]) for axis in range(3)) > 0.99 * far or (0 in halved and face.center[0] < 1e-9):
            face.name = "zero"
    mesh = ng.Mesh(occ.OCCGeometry(shape).GenerateMesh(grading=grading, closeedgefac=0, optsteps3d=1))
    mesh.RefineHP(layers, 0.2)
    return mesh


def _field(case: fc.Case, mesh: Any, order: int, iron: list[str]) -> tuple[Any, Any]:
    """The potential, and M, with these regions made of the case's one material."""
    space = ng.H1(mesh, order=order, dirichlet="zero")
    (u, v), potential, (material,) = space.TnT(), ng.GridFunction(space), case.materials.values()
    applied, inside = ng.CF(tuple(case.applied_field)), ng.dx("|".join(iron))
    if isinstance(material, fc.Arctan):
        return potential, _saturated(material, potential, applied, inside)
    chi = material.initial_susceptibility
    stiffness = ng.grad(u) * ng.grad(v)
    form = ng.BilinearForm(stiffness * ng.dx + chi * stiffness * inside, symmetric=True, condense=True)
    potential.vec.data = solved(form.Assemble(), ng.LinearForm(chi * applied * ng.grad(v) * inside).Assemble().vec)
    return potential, chi * (applied - ng.grad(potential))


def solved(form: Any, load: Any) -> Any:
    return (inverse_of(form) * load).Evaluate()


def _saturated(material: fc.Arctan, potential: Any, applied: Any, inside: Any) -> Any:
    """Minimise the co-energy by NGSolve's Newton method with its line search, and return M."""
    limit, slope = 2 * material.ms / math.pi, math.pi * material.chi0 / (2 * material.ms)
    gradient = ng.grad(potential.space.TrialFunction())
    x = slope * ng.sqrt((applied - gradient) * (applied - gradient) + 1e-6)
    form = ng.BilinearForm(potential.space, symmetric=True, condense=True)
    form += ng.Variation(gradient * gradient / 2 * ng.dx)
    form += ng.Variation((limit / slope * (x * ng.atan(x) - ng.log(1 + x * x) / 2)).Compile() * inside)
    enough = 1e-5 * math.sqrt(form.Energy(potential.vec))
    failed, _ = NewtonMinimization(
        form, potential, maxerr=enough, inverse="sparsecholesky", linesearch=True, printing=False
    )
    if failed:
        raise RuntimeError("Newton's method does not converge")
    h = applied - ng.grad(potential)
    return limit * ng.atan(slope * ng.Norm(h)) / ng.Norm(h) * h


def _mean_slope(mesh: Any, potential: Any, point: Any) -> float:
    """d/dx at a point above the plate, from values on a sphere: far more accurate than the elements' gradient."""
    (directions, weights), radius = lebedev_rule(23), 0.6 * point[2]
    x, y, z = point[:, None] + radius * directions
    values = np.sign(x) * potential(mesh(abs(x), abs(y), z))[:, 0]
    return float(3 * (weights * directions[0]) @ values / (radius * weights.sum()))
