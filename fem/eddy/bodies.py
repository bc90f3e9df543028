"""Integrals of a field over a body, in scene units."""

from dataclasses import dataclass

import numpy as np

from fem.eddy.field import Image, MeshField
from fem.eddy.space import Rule
from fem.space import invert
from fem.windings import equivalent_magnetization
from meshes.scene import flips
from meshes.sections import smooth_step, step_width
from problem.schema import Array
from problem.solids import COINCIDENT

NUDGE = 20 * COINCIDENT  # moves a section off a face or mirror that it lies in


@dataclass(frozen=True)
class Section:
    """The flux of b through a plane section, its area, and the flux of |b| that judges a vanishing one."""

    flux: complex
    area: float
    scale: float


def mean_magnetization(field: MeshField, part: int, centre: Array) -> tuple[Array, float]:
    """The moment of the magnetisation and the eddy currents over the volume, and the mean size of its terms.

    An endless body's currents close at its far ends, which doubles their moment.
    """
    kind, media = field.scene.kind, field.media
    moment, size, volume = np.zeros(3, dtype=complex), 0.0, 0.0
    for rule, image, (a, b) in field.throughout(part):
        whirl = np.cross(rule.positions * flips(image) - centre, -1j * media.conduction[part] * a)
        density = (1 - media.reluctivity[part]) * b + whirl / (1 if kind == "planar" else 2)
        moment += np.tensordot(rule.weights, density, axes=2)
        size += np.sum(rule.weights * np.linalg.norm(density, axis=-1))
        volume += rule.weights.sum()
    return moment * [kind != "axisymmetric", kind == "3d", 1] / volume, size / volume


def linkage(field: MeshField, part: int, ampere_turns: Array) -> tuple[complex, float]:
    """The integral of b . T over the part, and that of |b| |T|."""
    total, size = 0j, 0.0
    for rule, image, (_, b) in field.throughout(part):
        centres = rule.positions.mean(axis=1, keepdims=True) * flips(image)
        t = equivalent_magnetization(field.scene, ampere_turns, centres) * rule.weights[..., None]
        total, size = total + np.sum(b * t), size + np.sum(np.linalg.norm(b, axis=-1) * np.linalg.norm(t, axis=-1))
    return total, size


def section(field: MeshField, part: int, point: Array, normal: Array, less: MeshField | None = None) -> Section:
    """Of `field`, or of its difference from `less` on the same mesh."""
    scene, mesh = field.scene, field.space.mesh
    behind, ahead = scene.parts[part].distance(point + np.outer([-NUDGE, NUDGE], normal))
    point = point + (-NUDGE if behind < 0 < ahead else NUDGE) * normal
    width = step_width(scene, mesh.points[mesh.cells], mesh.region, part, point, normal) if mesh.is_simplicial else 0.0
    flux, area, size, volume = 0j, 0.0, 0.0, 0.0
    others = less.throughout(part) if less else None
    for rule, image, (_, b) in field.throughout(part):
        if others:
            b = b - next(others)[2][1]
        heights = (scene.from_mesh(field.space.cells.nodes[rule.cells]) * flips(image) - point) @ normal
        if width:
            weight = _step_gradient(field, rule, image, smooth_step(heights / width))
        else:
            weight = _plane_weight(field, heights, (rule.positions * flips(image) - point) @ normal)[..., None] * normal
        weight = weight * rule.weights[..., None]
        flux, area = flux + np.sum(weight * b), area + np.sum(weight @ normal)
        size, volume = size + np.sum(rule.weights * np.linalg.norm(b, axis=-1)), volume + rule.weights.sum()
    return Section(flux, area, size / volume * area)


def _step_gradient(field: MeshField, rule: Rule, image: Image, steps: Array) -> Array:
    """Among simplices: the gradient of a smooth step across the plane, given at the cells' nodes."""
    cells = field.space.cells
    slopes = np.tensordot(steps, cells.straight.tabulate(rule.reference)[1], axes=1)
    inverse = invert(cells.mapped(rule.cells, rule.reference)[1])[1]
    return field.scene.from_mesh(np.einsum("eqa,eqab->eqb", slopes, inverse)) * flips(image)


def _plane_weight(field: MeshField, corners: Array, heights: Array) -> Array:
    """On a grid: in the cells that the plane cuts, the polynomial whose mean of a flux is its value on the plane."""
    low, high = corners.min(axis=1, keepdims=True), corners.max(axis=1, keepdims=True)
    degrees = np.arange(field.space.order + 1)
    at_plane, at_points = (
        np.polynomial.legendre.legvander(np.clip((2 * x - low - high) / (high - low), -1, 1), degrees[-1])
        for x in (0, heights)
    )
    return (at_plane * at_points) @ (2 * degrees + 1) * ((low <= 0) & (high > 0)) / (high - low)
