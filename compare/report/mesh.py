"""A picture of a coarse mesh of the bodies."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec

from compare.report.figures import INK
from meshes.bodies import body_meshes
from meshes.mesh import Mesh
from meshes.scene import Scene, flips, imaged_parts
from meshes.symmetry import scene_of
from problem.case import Case
from problem.errors import InputError, SolveError
from problem.schema import Array

BODY_COLOURS = ("#b4c3d6", "#8fc7b3", "#cdb6d9", "#d9d2a9")
SUBDIVISIONS = 2
NEAR = 0.9  # in scene units; a plate is drawn out to here
# Rows: rightwards on the page, upwards, and towards the viewer, who stands above and in front.
_TURN, _TILT = np.radians(32), np.radians(27)
_VIEW = np.array([[1, 0, 0], [0, np.sin(_TILT), np.cos(_TILT)], [0, -np.cos(_TILT), np.sin(_TILT)]]) @ np.array(
    [[np.cos(_TURN), np.sin(_TURN), 0], [-np.sin(_TURN), np.cos(_TURN), 0], [0, 0, 1]]
)
_LIGHT = np.array([-0.3, 0.75, 0.59])


def draw_mesh(figure: Figure, place: SubplotSpec, case: Case) -> str:
    """Draw it as the subplot `place`, and return a sentence about it."""
    try:
        scene = replace(scene_of(case), points=())  # refining towards them would only blacken the picture
        meshes = body_meshes(scene, SUBDIVISIONS)
    except (InputError, SolveError) as error:  # a user's solver may treat what our mesher cannot
        return f"There is no picture of a mesh: {error}."
    colours = to_rgba_array([BODY_COLOURS[list(case.bodies).index(p.owner) % len(BODY_COLOURS)] for p in scene.parts])
    shapes = [
        shape for mesh in meshes for shape in (_surface if scene.kind == "3d" else _section)(scene, mesh, colours)
    ]
    shapes.sort(key=lambda shape: shape[0])
    axes = figure.add_subplot(place)
    lines: dict[str, Any] = {"edgecolors": INK, "linewidths": 0.25 if len(shapes) < 5000 else 0.1}
    axes.add_collection(PolyCollection([s[1] for s in shapes], facecolors=[s[2] for s in shapes], **lines))
    axes.autoscale_view()
    if scene.kind != "3d" and scene.has_plate:
        axes.set(xlim=(-NEAR, NEAR), ylim=(-NEAR, NEAR))
    axes.set_aspect("equal", adjustable="box" if scene.kind != "3d" and scene.has_plate else "datalim")
    axes.set_axis_off()
    axes.set_title("A coarse mesh")
    route = {"3d": "three-dimensional", "planar": "planar", "axisymmetric": "axisymmetric"}[scene.kind]
    mirrors = ("no mirror plane", "one mirror plane", "two mirror planes", "three mirror planes")[len(scene.mirrors)]
    return f"The geometry is {route}, with {mirrors}. Each solver makes and refines meshes of its own."


def _is_solid(scene: Scene, mesh: Mesh) -> Array:
    return np.array([part.role == "body" for part in scene.parts])[mesh.region]


def _section(scene: Scene, mesh: Mesh, colours: Array) -> list[tuple[float, Array, Array]]:
    solid = _is_solid(scene, mesh)
    sides = [(1, 1), (-1, 1)] if scene.kind == "axisymmetric" else [(1, 1)]
    return [
        (0.0, corners, colour)
        for image in scene.images
        for side in sides
        for corners, colour in zip(
            mesh.points[mesh.cells[solid]] * flips(image)[scene.mesh_axes] * side,
            colours[imaged_parts(image, mesh.region[solid])],
            strict=True,
        )
    ]


def _surface(scene: Scene, mesh: Mesh, colours: Array) -> list[tuple[float, Array, Array]]:
    """The faces that look towards the viewer: the depth, outline on the page and shaded colour of each."""
    drawn = _is_solid(scene, mesh) & (abs(mesh.centres).max(axis=1) < NEAR)
    if not drawn.any():
        return []
    mesh = mesh.subset(drawn)
    outside = mesh.neighbours[:, 1] < 0
    corners, cells = mesh.points[mesh.faces[0][outside]], mesh.neighbours[outside, 0]
    real = ~(abs(corners[..., scene.halved_axes]) < 1e-9).all(axis=1).any(axis=1)
    corners, cells = corners[real], cells[real]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    normals *= np.sign(((corners[:, 0] - mesh.centres[cells]) * normals).sum(axis=1))[:, None]
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
    shapes: list[tuple[float, Array, Array]] = []
    for image in scene.images:
        to_page = (_VIEW @ np.array(scene.axes) * flips(image)).T
        seen = (normals @ to_page)[:, 2] > 0
        placed, shaded = corners[seen] @ to_page, colours[imaged_parts(image, mesh.region[cells[seen]])]
        shaded[:, :3] *= np.clip(0.8 + 0.3 * normals[seen] @ to_page @ _LIGHT, 0, 1)[:, None]
        shapes += zip(placed[..., 2].mean(axis=1), placed[..., :2], shaded, strict=True)
    return shapes
