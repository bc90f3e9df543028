"""The faces of turned parts as arcs in the half-plane (r, z)."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.spatial import KDTree

from meshes.scene import AIR, Scene
from problem.primitive import COINCIDENT, Primitive
from problem.profiles import Ellipse, Polygon, Section
from problem.schema import Array

FARTHER = 16.0  # plates are cut off this far beyond the scene's boundary, since that costs four panels a face
BESIDE = 10 * COINCIDENT  # how far from an arc its regions are looked up
SAMPLES, NARROWINGS = 64, 7  # along an arc, in each search for a crossing


@dataclass(frozen=True, eq=False)
class Arcs:
    """Pieces of straight lines, centre + t axes, and of ellipses, centre + axes (cos t, sin t), for t in `spans`.

    `regions` holds the parts to the left and to the right. The normal points to the right.
    """

    is_bent: Array
    centres: Array
    axes: Array
    spans: Array
    regions: Array

    def __len__(self) -> int:
        return len(self.spans)

    def __getitem__(self, chosen: Array) -> Self:
        return type(self)(*(each[chosen] for each in vars(self).values()))

    def parameters(self, shares: Array) -> Array:
        return self.spans[:, :1] + np.diff(self.spans) * shares

    def places(self, shares: Array) -> Array:
        """At these shares, (n,) or (arcs, n), of each span; shape (arcs, n, 2)."""
        t = self.parameters(shares)[..., None]
        return self.centres[:, None] + self.axes[:, None] * self._choose(np.dstack([np.cos(t), np.sin(t)]), t)

    def velocities(self, shares: Array) -> Array:
        """The slopes of `places`."""
        t = self.parameters(shares)[..., None]
        turning = self._choose(np.dstack([-np.sin(t), np.cos(t)]), np.ones_like(t))
        return (self.axes * np.diff(self.spans))[:, None] * turning

    def normals(self, shares: Array) -> Array:
        velocities = self.velocities(shares)
        return velocities[..., ::-1] * [1, -1] / np.linalg.norm(velocities, axis=2, keepdims=True)

    def cut(self, arcs: Array, shares: Array) -> Self:
        """With each of these arcs divided at its share."""
        arcs = np.concatenate([arcs, *[np.arange(len(self))] * 2])
        shares = np.concatenate([shares, np.repeat([0.0, 1.0], len(self))])
        order = np.lexsort((shares, arcs))
        arcs, shares = arcs[order], shares[order]
        within = np.diff(arcs) == 0
        pieces = self[arcs[1:][within]]
        return replace(pieces, spans=pieces.parameters(np.column_stack([shares[:-1], shares[1:]])[within]))

    def _choose(self, bent: Array, straight: Array) -> Array:
        return np.where(self.is_bent[:, None, None], bent, straight)


def on_meridian(points: Array) -> Array:
    """Scene points as (r, z)."""
    return np.column_stack([np.hypot(points[:, 0], points[:, 1]), points[:, 2]])


def in_space(places: Array) -> Array:
    return np.insert(places, 1, 0.0, axis=-1)


def faces_of(scene: Scene) -> Arcs:
    """Each face between two regions, once. The scene's parts are round about its z axis."""
    far = FARTHER * scene.far
    primitives = list(dict.fromkeys(primitive for part in scene.parts for primitive in part.primitives))
    rows = [row for primitive in primitives for row in _outline(_section(primitive, far))]
    is_bent, centres, axes, spans = map(np.array, zip(*rows, strict=True))
    arcs = Arcs(is_bent, centres, axes, spans, np.full((len(rows), 2), AIR))
    for primitive in primitives:
        arcs = arcs.cut(*_crossings(arcs, primitive))
    arcs = arcs.cut(*_feet_of_corners(arcs))
    arcs = arcs[np.linalg.norm(arcs.velocities(np.array([0.5]))[:, 0], axis=1) > 2 * BESIDE]

    inside = np.array([0.3, 0.7])  # off the middle, where two faces are likeliest to touch
    beside = arcs.places(inside)[:, :, None] + BESIDE * arcs.normals(inside)[:, :, None] * [[-1], [1]]
    regions = np.where(abs(beside).max(axis=3) < far, scene.region_of(in_space(beside)), AIR)
    arcs = replace(arcs, regions=regions[:, 0])[regions[:, 0, 0] != regions[:, 0, 1]]
    repeats = KDTree(arcs.places(np.array([0.5]))[:, 0]).query_pairs(BESIDE, output_type="ndarray")[:, 1]
    return arcs[np.setdiff1d(np.arange(len(arcs)), repeats)]


def _section(primitive: Primitive, far: float) -> Section:
    if not primitive.is_plate:
        return primitive.section()
    bottom, top = primitive.bounds()[:, 2].clip(-far, far)
    return Polygon.through([(0, bottom), (far, bottom), (far, top), (0, top)])


def _outline(section: Section) -> list[tuple]:
    """The rows of `Arcs`, off the axis."""
    if isinstance(section, Ellipse):
        is_ring = section.centre[0] > section.semi_axes[0]
        ends = np.pi / 2 * np.arange(-1, 4 if is_ring else 2)
        return [(True, section.centre, section.semi_axes, ends[i : i + 2]) for i in range(len(ends) - 1)]
    sides = np.maximum(section.sides, [0, -np.inf])  # only a rod's rectangle crosses the axis, and squarely
    return [(False, start, end - start, (0.0, 1.0)) for start, end in sides if max(start[0], end[0]) > COINCIDENT]


def _crossings(arcs: Arcs, primitive: Primitive) -> tuple[Array, Array]:
    """Where arcs pass through a primitive's surface. Straight ones may be far longer than it is."""
    shares = np.tile(np.linspace(0, 1, 8 * SAMPLES), (len(arcs), 1))
    if not primitive.is_plate:
        box = primitive.bounds()[:, [0, 2]] + [[-BESIDE], [BESIDE]]
        with np.errstate(divide="ignore", invalid="ignore"):
            ends = np.sort((box[:, None] - arcs.centres) / arcs.axes, axis=0)
        passage = np.nan_to_num([ends[0].max(axis=1), ends[1].min(axis=1)]).clip(*arcs.spans.T)
        first, last = (passage - arcs.spans[:, 0])[..., None] / np.diff(arcs.spans)
        shares = np.where(arcs.is_bent[:, None], shares, first + (last - first) * shares)

    def sides(chosen: Arcs, shares: Array) -> Array:
        return primitive.distance(in_space(chosen.places(shares)))

    distances = sides(arcs, shares)
    clear = np.flatnonzero(abs(distances) > COINCIDENT / 10)  # rounding gives any sign along a shared face
    changes = (np.diff(np.sign(distances.flat[clear])) != 0) & (np.diff(clear // shares.shape[1]) == 0)
    before, after = clear[:-1][changes], clear[1:][changes]
    crossed, low, high = before // shares.shape[1], shares.flat[before], shares.flat[after]
    chosen, rows = arcs[crossed], np.arange(len(crossed))
    for _ in range(NARROWINGS if len(crossed) else 0):
        trials = np.linspace(low, high, SAMPLES, axis=1)
        beyond = (sides(chosen, trials) * distances.flat[before][:, None] <= 0).argmax(axis=1).clip(1)
        low, high = trials[rows, beyond - 1], trials[rows, beyond]
    return crossed, high


def _feet_of_corners(arcs: Arcs) -> tuple[Array, Array]:
    """Where the end of one arc lies on another."""
    corners = arcs.places(np.array([0.0, 1.0])).reshape(-1, 2)
    shares, gaps = nearest_on(arcs, corners)
    found = np.nonzero(gaps < COINCIDENT)
    return found[0], shares[found]


def nearest_on(arcs: Arcs, points: Array) -> tuple[Array, Array]:
    """For each arc and point, a share of the span and the distance. On an ellipse they are exact only close by."""
    offsets, axes = points - arcs.centres[:, None], arcs.axes[:, None]
    along = np.sum(offsets * axes, axis=2) / np.sum(axes**2, axis=2)
    middles = arcs.spans.mean(axis=1, keepdims=True)
    around = np.arctan2(offsets[..., 1] * axes[..., 0], offsets[..., 0] * axes[..., 1]) - middles
    t = np.where(arcs.is_bent[:, None], middles + (around + np.pi) % (2 * np.pi) - np.pi, along)
    shares = ((t - arcs.spans[:, :1]) / np.diff(arcs.spans)).clip(0, 1)
    return shares, np.linalg.norm(arcs.places(shares) - points, axis=2)
