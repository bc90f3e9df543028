"""Each primitive as an OpenCASCADE volume, and each kind of section as a face."""

from functools import singledispatch
from typing import Any

import numpy as np

from meshes.imported_solids import Tags, add_imported
from problem.imported.surface import Imported
from problem.profiles import Ellipse, Polygon, Section
from problem.schema import Array
from problem.solids import Ball, Block, Primitive, Rod
from problem.swept import Doughnut, Prism, Revolution

# OCC fails to cut a sphere along its seam or through its poles: these axes keep both off the mirrors.
_SEAM_ASIDE = np.array([[-1, -1, 1], [-1, 1, 1], [-1, 0, -2]]) / np.sqrt([3, 2, 6])
_OFF_THE_MIRRORS = np.array([-1.0, -1.1, -1.3])  # along no likely axis, and on the side that is not meshed
STRAIGHT_SHARE = 1e-4  # of a rounded rectangle's side; OCC needs some of it straight


@singledispatch
def add_volume(primitive: Primitive, gmsh: Any) -> Tags:
    """Add a bounded primitive to the model, in its place."""
    raise NotImplementedError(f"no volume is registered for {type(primitive).__name__}")


@add_volume.register
def _block(block: Block, gmsh: Any) -> Tags:
    return _placed(gmsh, [(3, gmsh.model.occ.addBox(*block.low, *2 * block.half))], block)


@add_volume.register
def _rod(rod: Rod, gmsh: Any) -> Tags:
    occ, sides = gmsh.model.occ, 2 * rod.half
    if rod.is_cylinder:
        return _placed(gmsh, [(3, occ.addCylinder(0, 0, rod.low[2], 0, 0, sides[2], rod.rounding))], rod)
    rounding = min(rod.rounding, (1 - STRAIGHT_SHARE) * rod.half[:2].min())
    base = occ.addRectangle(*rod.low, *sides[:2], roundedRadius=rounding)
    return _placed(gmsh, _volumes_of(occ.extrude([(2, base)], 0, 0, sides[2])), rod)


@add_volume.register
def _ball(ball: Ball, gmsh: Any) -> Tags:
    occ = gmsh.model.occ
    tags = [(3, occ.addSphere(0, 0, 0, ball.half[0]))]
    if np.ptp(ball.half) == 0:
        _turn_and_shift(occ, tags, np.zeros(3), _SEAM_ASIDE, np.array(ball.origin))
        return tags
    _turn_and_shift(occ, tags, np.zeros(3), _right_handed(ball.rotation).T @ _SEAM_ASIDE, np.zeros(3))
    occ.dilate(tags, 0, 0, 0, *(ball.half / ball.half[0]))
    return _placed(gmsh, tags, ball)


@add_volume.register
def _doughnut(torus: Doughnut, gmsh: Any) -> Tags:
    tags = [(3, gmsh.model.occ.addTorus(0, 0, 0, torus.radius, torus.tube_radius))]
    seam = _seam_beside(torus.own_axis)
    frame = np.column_stack([seam, np.cross(torus.own_axis, seam), torus.own_axis])
    _turn_and_shift(gmsh.model.occ, tags, np.zeros(3), frame, np.array(torus.origin))
    return tags


@add_volume.register
def _revolution(body: Revolution, gmsh: Any) -> Tags:
    occ = gmsh.model.occ
    face = flat_face(occ, body.origin + body.profile.starts @ [_seam_beside(body.own_axis), body.own_axis])
    tags = _volumes_of(occ.revolve(face, *body.origin, *body.own_axis, 2 * np.pi))
    occ.remove(face, recursive=True)  # a full turn leaves it behind
    return tags


@add_volume.register
def _prism(prism: Prism, gmsh: Any) -> Tags:
    base = flat_face(gmsh.model.occ, prism.rim(prism.low[2]))
    return _volumes_of(gmsh.model.occ.extrude(base, *2 * prism.half[2] * prism.own_axis))


@add_volume.register
def _imported(body: Imported, gmsh: Any) -> Tags:
    return add_imported(gmsh, body)


@singledispatch
def add_face(section: Section, gmsh: Any) -> Tags:
    """Add a section to the model, in gmsh's own (x, y) plane."""
    raise NotImplementedError(f"no face is registered for {type(section).__name__}")


@add_face.register
def _polygon(polygon: Polygon, gmsh: Any) -> Tags:
    return flat_face(gmsh.model.occ, np.insert(polygon.starts, 2, 0.0, axis=1))


@add_face.register
def _ellipse(ellipse: Ellipse, gmsh: Any) -> Tags:
    width, height = ellipse.semi_axes
    tags = [(2, gmsh.model.occ.addDisk(*ellipse.centre, 0, max(width, height), min(width, height)))]
    if height > width:  # OCC wants the major axis first
        gmsh.model.occ.rotate(tags, *ellipse.centre, 0, 0, 0, 1, np.pi / 2)
    return tags


def flat_face(occ: Any, corners: Array) -> Tags:
    points = [occ.addPoint(*corner) for corner in corners]
    lines = [occ.addLine(start, end) for start, end in zip(points, [*points[1:], points[0]], strict=True)]
    return [(2, occ.addPlaneSurface([occ.addCurveLoop(lines)]))]


def _volumes_of(tags: Tags) -> Tags:
    return [tag for tag in tags if tag[0] == 3]


def _seam_beside(axis: Array) -> Array:
    """The direction, across this axis, in which a turned face closes on itself."""
    across = _OFF_THE_MIRRORS - axis * (axis @ _OFF_THE_MIRRORS)
    if np.linalg.norm(across) < 0.1:
        across = np.cross(axis, [1, 0, 0])
    return across / np.linalg.norm(across)


def _placed(gmsh: Any, tags: Tags, primitive: Primitive) -> Tags:
    """From the primitive's own axes to the scene's."""
    _turn_and_shift(
        gmsh.model.occ, tags, primitive.low + primitive.half, primitive.rotation, np.array(primitive.origin)
    )
    return tags


def _right_handed(frame: Array) -> Array:
    return frame * [np.sign(np.linalg.det(frame)), 1, 1]


def _turn_and_shift(occ: Any, tags: Tags, centre: Array, frame: Array, origin: Array) -> None:
    """Place a shape that is mirror-symmetric about `centre`, so a left-handed frame may be made right-handed."""
    from scipy.spatial.transform import Rotation

    turn = Rotation.from_matrix(_right_handed(frame)).as_rotvec()
    if (angle := np.linalg.norm(turn)) > 1e-12:
        occ.rotate(tags, *centre, *turn, angle)
    occ.translate(tags, *(origin + frame @ centre - centre))
