"""The mesh of the bodies and the air with the field in each cell, to look at."""

import numpy as np

from fem.eddy.routes import studies
from fem.eddy.study import Setting
from fem.static import solution
from fem.static.field import PotentialField
from fem.windings import equivalent_magnetization
from meshes.export import Snapshot, cell_means, is_near
from meshes.scene import AIR, flips, imaged_parts
from problem.case import Case
from problem.schema import MU0, Array


def snapshots(case: Case, level: int) -> list[Snapshot]:
    return [_alternating(case, level) if case.frequency else _static(case, level)]


def _static(case: Case, level: int) -> Snapshot:
    fields = [field for field in solution.solve(case, level).fields() if isinstance(field, PotentialField)]
    return Snapshot.static(fields[0].model.space.mesh, [(field, *_means(field)) for field in fields]).near()


def _means(field: PotentialField) -> tuple[Array, Array]:
    """H and M in each cell."""
    model, drive = field.model, field.mode.drive
    scene, mesh, parts = model.scene, model.space.mesh, model.in_parts
    h, m = np.zeros((2, len(mesh.cells), mesh.dimension))
    cells = np.repeat(np.arange(len(parts.cells)), parts.weights.shape[1])
    h[parts.cells], m[parts.cells] = (cell_means(cells, field.samples.weights, v) for v in (field.h, field.m))
    for rule in model.space.quadratures(np.flatnonzero((mesh.region == AIR) & is_near(scene, mesh)), model.space.order):
        impressed = drive.applied + equivalent_magnetization(scene, drive.ampere_turns, scene.from_mesh(rule.positions))
        shares = rule.weights / rule.weights.sum(axis=1, keepdims=True)
        h[rule.cells] = np.einsum(
            "eq,eqd->ed", shares, impressed[..., scene.mesh_axes] - rule.gradient(field.potential)
        )
    return h, m


def _alternating(case: Case, level: int) -> Snapshot:
    """At each cell's centre."""
    field = studies(case, Setting(level), np.zeros((1, 3)))[0].field("flawed")
    scene, media = field.scene, field.media
    mesh = field.space.mesh.subset(is_near(scene, field.space.mesh))
    a, b = np.stack([field.at(scene.from_mesh(mesh.centres) * flips(image)) for image in scene.images], axis=1)
    regions = np.array([imaged_parts(image, mesh.region) for image in scene.images])[..., None]
    currents = -1j * media.conduction[regions] * a / scene.metres
    return Snapshot(scene, mesh, {"H": media.reluctivity[regions] * b, "B": MU0 * b, "J": currents})
