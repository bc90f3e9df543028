"""Integrals of a field over a body, in scene units."""

from dataclasses import dataclass

import numpy as np

from fem.eddy.field import MeshField
from fem.eddy.slicing import plane_rule
from fem.windings import equivalent_magnetization
from meshes.scene import flips, imaged_parts
from problem.schema import Array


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


def mean_strength(field: MeshField, part: int, less: MeshField | None) -> float:
    """The volume mean of |b|, or of its difference from that of `less` on the same mesh."""
    total, volume, others = 0.0, 0.0, less.throughout(part) if less else None
    for rule, _, (_, b) in field.throughout(part):
        change = b - next(others)[2][1] if others else b
        total, volume = total + np.sum(rule.weights * np.linalg.norm(change, axis=-1)), volume + rule.weights.sum()
    return total / volume


def section(field: MeshField, part: int, point: Array, normal: Array, less: MeshField | None = None) -> Section:
    """Of `field`, or of its difference from `less` on the same mesh."""
    flux, area = 0j, 0.0
    for image in field.scene.images:
        region, signs = int(imaged_parts(image, part)), flips(image)
        cells, reference, areas = plane_rule(field.space, region, point * signs, normal * signs)
        if len(cells):
            b = field.within(image, region, cells, reference)[1]
            change = b - less.within(image, region, cells, reference)[1] if less else b
            flux, area = flux + np.sum(change * areas * signs), area + np.sum(areas * signs @ normal)
    return Section(flux, area, area * mean_strength(field, part, less))
