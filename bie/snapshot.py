"""The bodies' meshes with the mean field in each cell, to look at."""

import numpy as np

from bie.static.readout import StaticSolution
from bie.static.solution import solve_coupled, solve_without_modes
from meshes.export import Snapshot, cell_means
from meshes.scene import flips
from problem.case import Case
from problem.schema import MU0


def solved_on_cells(case: Case, level: int) -> StaticSolution:
    """Of a static case, whose outputs may have come from its faces or its meridian alone."""
    solution = solve_without_modes(case, level)
    return solution if isinstance(solution, StaticSolution) else solve_coupled(case, level)


def snapshots(case: Case, level: int) -> list[Snapshot]:
    """One for each group of touching bodies. At a frequency or beside a wire no volume is meshed, so there are none."""
    if case.frequency or case.wires:
        return []
    solution = solved_on_cells(case, level)
    model = solution.discretisation.model
    scene, meshes, weights = model.scene, model.cells.meshes, model.cells.samples.weights
    owner = model.cells.per_sample([np.full(len(mesh.cells), index) for index, mesh in enumerate(meshes)])
    cell = model.cells.per_sample([np.arange(len(mesh.cells)) for mesh in meshes]).astype(int)
    found = []
    for index, mesh in enumerate(meshes):
        own = owner == index
        h, m = np.zeros((2, len(scene.images), len(mesh.cells), 3))
        for field in solution.fields():
            factors = np.array([field.mode.sign(image) * flips(image) for image in scene.images])[:, None]
            h += factors * scene.from_mesh(cell_means(cell[own], weights[own], field.h[own]))
            m += factors * scene.from_mesh(cell_means(cell[own], weights[own], field.m[own]))
        found.append(Snapshot(scene, mesh, {"H": h, "M": m, "B": MU0 * (h + m)}).near())
    return found
