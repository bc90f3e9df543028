"""Meshes of the bodies alone, for integral equations: flat-faced cells, one mesh per touching group."""

from dataclasses import replace

import numpy as np

from meshes.bodygrid import BodyGrid
from meshes.cracks import cracks_of
from meshes.features import clusters
from meshes.grading import algebraic
from meshes.layers import edges_of
from meshes.mesh import Mesh
from meshes.nested import coarse_mesh
from meshes.opening import opened, signed_volumes
from meshes.revolved import revolved_mesh
from meshes.scene import Scene
from meshes.sizing import Sizing
from meshes.unstructured import closed_mesh
from problem.imported.surface import Imported

NARROW_GAP = 0.2  # of the thinner body; our choice
MERGED_WIDTH = 1.0  # of a brick, times the subdivisions, over its room; the grid's own cells have 1.4 to 2
REMESHED_ORDER = 1.4  # errors fall as this power on tetrahedra that are meshed afresh on each level

# gmsh's cells at one subdivision, and the powers with which those at edges shrink. All are our choices.
UNDIVIDED = Sizing(edge=0.5, curve=0.7, spot=1.0, growth=1.2)
PLANE_EDGE_POWER = 2.5  # steep enough for the error at a corner to fall as fast as the rest
SPACE_EDGE_POWER = 1.6  # no steeper, since cells along an edge multiply as they shrink

# How straight cells are inflated to the volume of curved ones.
FLAT_WEIGHT = 1e10  # flat faces, mirrors among them, weigh enough to stay where they are
DAMPING = 0.02  # against sliding along the surface
LEAST_VOLUME = 0.2  # the share of its volume that a cell must keep
MOST_RETREATS = 20  # halvings of the shifts that would crush a cell


def body_meshes(scene: Scene, subdivisions: int, matching: bool = True) -> list[Mesh]:
    """Cell sizes fall as 1/`subdivisions`. Boxes get bricks and round bodies a structured mesh; gmsh does the rest.

    Unless all faces must be `matching`, bricks merge away from the features that need them fine.
    """
    meshes, touching = [], clusters(scene)
    for group in clusters(scene, NARROW_GAP):
        # Opposite charges face each other across a narrow gap, and cancel only on matching cells.
        shared = group not in touching and BodyGrid.of(scene, group) is not None
        groups = [group] if shared else [members for members in touching if members[0] in group]
        meshes += [cluster_mesh(scene, members, subdivisions, matching) for members in groups]
    return [mesh for mesh in meshes if len(mesh.cells)]


def cluster_mesh(scene: Scene, members: list[int], subdivisions: int, matching: bool = True) -> Mesh:
    grading, grid = algebraic(subdivisions, fading=scene.kind == "3d"), BodyGrid.of(scene, members)
    mesh = grid.mesh(grading, 0.0 if matching else MERGED_WIDTH / subdivisions) if grid else None
    gridded = mesh is not None
    if mesh is None and scene.kind == "3d":
        mesh = revolved_mesh(scene, members, grading)
    mesh = mesh and _meshed_side(scene, mesh)
    if mesh is None:
        if scene.kind != "3d":
            return _inflated(_triangles(scene, members, subdivisions))
        return _opened_and_inflated(scene, members, _tetrahedra(scene, members, subdivisions))
    return replace(
        mesh if scene.kind == "3d" else mesh.as_simplices(),
        is_structured=True,
        mesher="graded grid" if gridded else "revolved grid",
    )


def _opened_and_inflated(scene: Scene, members: list[int], shut: Mesh) -> Mesh:
    """A crack's two walls move together, and only along themselves, so that it keeps its width."""
    inflated, cracks = _inflated(shut), [crack for crack in cracks_of(scene) if crack.index in members]
    if not cracks:
        return inflated
    shifts = inflated.points - shut.points
    for crack in cracks:
        shifts -= np.outer(crack.is_on_plane(shut.points) * (shifts @ crack.normal), crack.normal)
    mesh, origins = opened(scene, shut, cracks)
    return Mesh(
        mesh.points + shifts[origins], mesh.cells, mesh.region, is_structured=shut.is_structured, opened=mesh.opened
    )


def _triangles(scene: Scene, members: list[int], subdivisions: int) -> Mesh:
    step = 1 / subdivisions
    return closed_mesh(scene, replace(UNDIVIDED.scaled(step), edge=UNDIVIDED.edge * step**PLANE_EDGE_POWER), members)


def _tetrahedra(scene: Scene, members: list[int], subdivisions: int) -> Mesh:
    """A body from a file is meshed afresh on each level: its own facets may already be too many to cut up."""
    imported = any(isinstance(primitive, Imported) for index in members for primitive in scene.parts[index].primitives)
    if not imported and (coarse := coarse_mesh(scene, members)):
        return coarse.cut(subdivisions)
    step = 1 / subdivisions
    edge, growth = UNDIVIDED.edge * step**SPACE_EDGE_POWER, UNDIVIDED.growth * step ** (REMESHED_ORDER / 2)
    return closed_mesh(scene, replace(UNDIVIDED.scaled(step), edge=edge, growth=growth), members)


def _meshed_side(scene: Scene, mesh: Mesh) -> Mesh | None:
    """The cells on the positive side of every mirror; None if a mirror cuts through any."""
    halved = [scene.mesh_axes.index(axis) for axis in scene.halved_axes]
    corners = mesh.points[:, halved][mesh.cells]
    keep = corners.max(axis=1).min(axis=1, initial=1.0) > 1e-10
    return None if (corners[keep] < -1e-10).any() else mesh if keep.all() else mesh.subset(keep)


def _inflated(mesh: Mesh) -> Mesh:
    """Straight cells that keep the volume of the curved ones: vertices move out by the facets' mean sag."""
    if not len(mesh.bends[0]):
        return mesh
    faces = mesh.faces[0][mesh.bounds_a_region]
    spans = mesh.points[faces[:, 1:]] - mesh.points[faces[:, :1]]
    normals = np.cross(spans[:, 0], spans[:, 1]) if mesh.dimension == 3 else spans[:, 0, ::-1] * [1, -1]
    areas = np.linalg.norm(normals, axis=1)
    normals /= areas[:, None]
    bends = mesh.bend_of(edges_of(faces))
    sags = np.einsum("fed,fd->f", bends, normals) * (1 / 3 if mesh.dimension == 3 else 2 / 3)
    # Least squares at each vertex.
    weights = areas * np.where(abs(sags) < 1e-11, FLAT_WEIGHT, 1.0)
    matrices, pulls = np.zeros((len(mesh.points), *[mesh.dimension] * 2)), np.zeros_like(mesh.points)
    np.add.at(matrices, faces, (weights[:, None, None] * normals[:, :, None] * normals[:, None, :])[:, None])
    np.add.at(pulls, faces, ((areas * sags)[:, None] * normals)[:, None])
    around = np.bincount(faces.ravel(), np.repeat(areas * (abs(sags) >= 1e-11), mesh.dimension), len(mesh.points))
    moving = around > 0
    damping = DAMPING * around[moving, None, None] * np.eye(mesh.dimension)
    shifts = np.zeros_like(mesh.points)
    shifts[moving] = (1 + DAMPING) * np.linalg.solve(matrices[moving] + damping, pulls[moving, :, None])[..., 0]
    shifts[mesh.points == 0] = 0
    for _ in range(MOST_RETREATS):
        inflated = Mesh(mesh.points + shifts, mesh.cells, mesh.region, is_structured=mesh.is_structured)
        crushed = signed_volumes(inflated.points, mesh.cells) / signed_volumes(mesh.points, mesh.cells) < LEAST_VOLUME
        if not crushed.any():
            return inflated
        shifts[mesh.cells[crushed]] /= 2
    return mesh
