"""A scene as conforming OpenCASCADE regions in gmsh."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from meshes.imported import Tags, add_imported
from meshes.scene import AIR, Part, Scene
from problem.errors import InputError
from problem.imported.surface import Imported
from problem.schema import Array
from problem.solids import Ball, Primitive, Rod, Solid, triple

# OCC fails to cut a sphere along its seam or through its poles: these axes keep both off the mirrors.
_SEAM_ASIDE = np.array([[-1, -1, 1], [-1, 1, 1], [-1, 0, -2]]) / np.sqrt([3, 2, 6])


def build_regions(gmsh: Any, scene: Scene, members: Sequence[int], box: Array, air: bool) -> dict[int, int]:
    """Cut `box` into the parts and, with `air`, the windings and the air. Returns each entity's region.

    A 2D scene is drawn in gmsh's own (x, y) plane.
    """
    builder = _Builder(gmsh, scene, box)
    pieces = [(index, builder.part(scene.parts[index])) for index in members]
    if air:
        prisms = [prism for winding in scene.windings for prism in (winding.window, winding.outline)]
        pieces += [(AIR, builder.clipped(builder.primitive(prism))) for prism in prisms]
        pieces.append((AIR, builder.domain()))
    tags = [tag for _, entities in pieces for tag in entities]
    labels = [label for label, entities in pieces for _ in entities]
    children = gmsh.model.occ.fragment(tags, [])[1] if len(tags) > 1 else [tags] * len(tags)
    gmsh.model.occ.synchronize()
    regions: dict[int, int] = {}
    for label, entities in zip(labels, children, strict=True):
        for _, tag in entities:
            held = regions.setdefault(tag, label)
            if AIR not in (held, label) and scene.parts[held].owner != scene.parts[label].owner:
                raise InputError(f"overlaps bodies.{scene.parts[held].owner}", f"bodies.{scene.parts[label].owner}")
    return regions


class _Builder:
    def __init__(self, gmsh: Any, scene: Scene, box: Array) -> None:
        self.gmsh, self.occ, self.scene, self.box = gmsh, gmsh.model.occ, scene, box
        self.dimension = len(scene.mesh_axes)

    def domain(self) -> Tags:
        low, sides = self.box[0], self.box[1] - self.box[0]
        if self.dimension == 2:
            return [(2, self.occ.addRectangle(*low, 0, *sides))]
        return [(3, self.occ.addBox(*low, *sides))]

    def part(self, part: Part) -> Tags:
        tags = self.solid(part.solid)
        if part.host:
            tags = self.occ.intersect(tags, self.solid(part.host))[0]
        for solid in part.cut:
            tags = tags and self.occ.cut(tags, self.solid(solid))[0]
        return self.clipped(tags)

    def clipped(self, tags: Tags) -> Tags:
        kept = tags and self.occ.intersect(tags, self.domain())[0]
        return [tag for tag in kept if tag[0] == self.dimension]

    def solid(self, solid: Solid) -> Tags:
        tags = self.primitive(solid.outer)
        for hole in solid.holes:
            tags = self.occ.cut(tags, self.primitive(hole))[0]
        return tags

    def primitive(self, primitive: Primitive) -> Tags:
        if isinstance(primitive, Imported):
            return add_imported(self.gmsh, primitive)
        beyond = 4 * abs(self.box).max()
        low, high = (triple(np.clip(end, -beyond, beyond)) for end in (primitive.low, primitive.high))
        primitive = replace(primitive, low=low, high=high)
        return self._section(primitive) if self.dimension == 2 else self._volume(primitive)

    def _volume(self, primitive: Primitive) -> Tags:
        low, sides = np.array(primitive.low), 2 * primitive.half
        if isinstance(primitive, Ball):
            return self._ball(primitive)
        if not isinstance(primitive, Rod):
            tags = [(3, self.occ.addBox(*low, *sides))]
        elif primitive.is_cylinder:
            tags = [(3, self.occ.addCylinder(0, 0, low[2], 0, 0, sides[2], primitive.rounding))]
        else:
            rounding = min(primitive.rounding, (1 - 1e-4) * sides[:2].min() / 2)  # OCC needs straight sides
            base = self.occ.addRectangle(*low, *sides[:2], roundedRadius=rounding)
            tags = [tag for tag in self.occ.extrude([(2, base)], 0, 0, sides[2]) if tag[0] == 3]
        _turn_and_shift(self.occ, tags, low + sides / 2, primitive.rotation, np.array(primitive.origin))
        return tags

    def _ball(self, ball: Ball) -> Tags:
        tags = [(3, self.occ.addSphere(0, 0, 0, ball.half[0]))]
        if np.ptp(ball.half) == 0:
            _turn_and_shift(self.occ, tags, np.zeros(3), _SEAM_ASIDE, np.array(ball.origin))
            return tags
        frame = ball.rotation * [np.sign(np.linalg.det(ball.rotation)), 1, 1]
        _turn_and_shift(self.occ, tags, np.zeros(3), frame.T @ _SEAM_ASIDE, np.zeros(3))
        self.occ.dilate(tags, 0, 0, 0, *(ball.half / ball.half[0]))
        _turn_and_shift(self.occ, tags, np.zeros(3), frame, np.array(ball.origin))
        return tags

    def _section(self, primitive: Primitive) -> Tags:
        x, _, z = primitive.origin + primitive.rotation @ (primitive.low + primitive.half)
        if self.scene.kind == "axisymmetric":
            along = int(abs(primitive.rotation[2]).argmax())
            width, height, angle = primitive.half[along - 1], primitive.half[along], 0.0
            is_round = isinstance(primitive, Ball)
        else:
            first, second = np.delete(np.arange(3), abs(primitive.rotation[1]).argmax())
            width, height = primitive.half[first], primitive.half[second]
            angle = np.arctan2(primitive.rotation[2, first], primitive.rotation[0, first])
            is_round = isinstance(primitive, Rod)
        if is_round and height > width:  # OCC wants an ellipse's major axis first
            width, height, angle = height, width, angle + np.pi / 2
        if is_round:
            tags = [(2, self.occ.addDisk(x, z, 0, width, height))]
        else:
            tags = [(2, self.occ.addRectangle(x - width, z - height, 0, 2 * width, 2 * height))]
        if angle:
            self.occ.rotate(tags, x, z, 0, 0, 0, 1, angle)
        return tags


def _turn_and_shift(occ: Any, tags: Tags, centre: Array, frame: Array, origin: Array) -> None:
    """Place a shape that is mirror-symmetric about `centre`, so a left-handed frame may be made right-handed."""
    from scipy.spatial.transform import Rotation

    turn = Rotation.from_matrix(frame * [np.sign(np.linalg.det(frame)), 1, 1]).as_rotvec()
    if (angle := np.linalg.norm(turn)) > 1e-12:
        occ.rotate(tags, *centre, *turn, angle)
    occ.translate(tags, *(origin + frame @ centre - centre))
