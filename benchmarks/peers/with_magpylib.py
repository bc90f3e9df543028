"""The same cases in magpylib-material-response: cuboids of constant M. It is linear, and uses no symmetry.

It gets even cells, which it solves by FFT, and cells graded as `bie` grades its own, under both its rules.
"""

from collections.abc import Callable
from functools import partial
from itertools import product

import magpylib
import numpy as np
from magpylib_material_response.demag import apply_demag

import fluxcheck as fc
from meshes.bodies import body_meshes
from meshes.symmetry import scene_of
from problem.schema import MU0, Array

Cells = tuple[Array, Array]  # centres and sides, in the case's unit
MOST_DENSE_CELLS = 2_000


def ladders(case: fc.Case) -> dict[str, list[Callable[[], float]]]:
    if not case.is_linear:
        return {}
    meshes = {"graded": (_graded, (1, 2, 3))}
    meshes |= {} if case.flaws else {"even": (_even, (100, 800, 6_400, 25_000))}
    rules = ("point",) if case.flaws else ("point", "newell")  # the latter takes minutes on a flaw's coarsest cells
    return {
        f"{name}, {rule}": [partial(solve, case, partial(cells, case, size), rule) for size in sizes]
        for (name, (cells, sizes)), rule in product(meshes.items(), rules)
    }


def solve(case: fc.Case, cells: Callable[[], Cells], rule: str) -> float:
    (centres, sides), output = cells(), case.outputs["value"]
    if isinstance(output, fc.Leakage):
        kept = np.max([case.distance(body, centres) < 0 for body in case.bodies], axis=0)
        flawed, sound = (_magnets(case, centres[k], sides[k], rule) for k in (kept, slice(None)))
        return float((flawed.getH(output.points[0]) - sound.getH(output.points[0]))[0])
    assert isinstance(output, fc.MeanMagnetization)
    m = np.array([cell.polarization[0] / MU0 for cell in _magnets(case, centres, sides, rule).sources_all])
    return float(np.average(m, weights=sides.prod(axis=1) * (case.distance(output.body, centres) < 0)))


def _magnets(case: fc.Case, centres: Array, sides: Array, rule: str) -> magpylib.Collection:
    (material,) = case.materials.values()
    cells = [
        magpylib.magnet.Cuboid(position=c, dimension=s, polarization=(0, 0, 0))
        for c, s in zip(centres, sides, strict=True)
    ]
    whole = magpylib.Collection(cells)
    whole.H_ext = tuple(MU0 * case.applied_field)
    apply_demag(whole, susceptibility=material.initial_susceptibility, inplace=True, interaction=rule)
    return whole


def _graded(case: fc.Case, subdivisions: int) -> Cells:
    scene = scene_of(case, mirrors=False)
    corners = scene.to_case(np.concatenate([mesh.points[mesh.cells] for mesh in body_meshes(scene, subdivisions)]))
    if len(corners) > MOST_DENSE_CELLS:
        raise MemoryError(f"{len(corners)} cells are too many for its dense matrix")
    return corners.mean(axis=1), np.ptp(corners, axis=1)


def _even(case: fc.Case, count: int) -> Cells:
    centres, sides = [], []
    for body in case.bodies.values():
        low, high = body.solid().outer.bounds()
        shares = np.sqrt(high - low)  # between cubes, too many for a thin body, and equal counts, too slender
        counts = np.maximum(np.round(shares * (count / shares.prod()) ** (1 / 3)), 1).astype(int)
        centres.append(low + (np.indices(counts).reshape(3, -1).T + 0.5) * (high - low) / counts)
        sides.append(np.tile((high - low) / counts, (counts.prod(), 1)))
    return np.concatenate(centres), np.concatenate(sides)
