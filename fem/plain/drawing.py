"""What gmsh is to mesh, in the model's coordinates."""

from dataclasses import dataclass

import numpy as np

from fem.plain.sources import skin_depth, wire_points
from fem.plain.view import View
from problem.case import Case
from problem.outputs.base import Output
from problem.outputs.fields import ON_SURFACE, FlawFlux, Flux, SectionB, direction_of
from problem.schema import Array
from problem.solids import Solid

AIR_REACH = {2: 4.0**5, 3: 4.0**3}  # by dimension: the half-width of the air, in model units
PIPE_REACH = 16.0  # a pipe in 3D needs small cells along its whole length
LAYERED_DEPTH = 12  # in skin depths: so far in, the face of an endless conductor is cut into layers


@dataclass(frozen=True, eq=False)
class Part:
    """The cells inside `solid`, and inside `host` too if it is a flaw. Parts may share cells."""

    solid: Solid
    host: Solid | None = None
    skin_depth: float = np.inf
    is_material: bool = True


@dataclass(frozen=True, eq=False)
class Drawing:
    """`sections` are planes that cut a part: its key, a point and the normal.

    `spots` has a row for each point that is read or carries a current: x, y, z and the room about it.
    """

    dimension: int
    is_half: bool
    reach: float
    spacing: float
    parts: dict[str, Part]
    sections: list[tuple[str, Array, Array]]
    spots: Array


def drawing_of(case: Case, view: View, spacing: float) -> Drawing:
    parts, sections = {}, []
    for name, body in case.bodies.items():
        host, depth = view.solid(body.solid()), skin_depth(case, name) / view.metres
        faces = _endless_faces(host) if np.isfinite(depth) else []
        parts[f"bodies.{name}"] = Part(host, skin_depth=np.inf if faces else depth)
        layers = depth * ((1 + spacing) ** np.arange(1, np.log(LAYERED_DEPTH) / np.log(1 + spacing)) - 1)
        sections += [(f"bodies.{name}", (at + layer) * n, n) for at, n in faces for layer in (*layers, *-layers)]
        parts |= {f"flaws.{n}": Part(view.solid(flaw.solid()), host, depth) for n, flaw in case.flaws_of(name).items()}
    for name, coil in case.coils.items():
        parts[f"sources.{name}"] = Part(view.solid(coil.solid()), is_material=False)
        parts[f"sources.{name}.window"] = Part(view.solid(Solid(coil.outline(0, coil.length))), is_material=False)
    sections += [
        (f"bodies.{body}", view.locate(point)[0], direction_of(output) @ view.axes)
        for output in case.outputs.values()
        for body, point in sections_of(case, output)
    ]
    points = np.reshape([point for output in case.outputs.values() for point in output.field_points], (-1, 3))
    wires = wire_points(case)[0]
    room = np.append(patch_radii(case, view, points, spacing), np.minimum(_to_bodies(case, wires) / view.size, 1))
    places = np.reshape([view.locate(point)[0] for point in (*points, *wires)], (-1, 3))
    long_pipe = view.dimension == 3 and any(part.solid.outer.is_pipe for part in parts.values())
    reach = (PIPE_REACH if long_pipe else AIR_REACH[view.dimension]) * abs(places).max(initial=1)
    spots = np.column_stack([places, room])
    return Drawing(view.dimension, view.kind == "axisymmetric", reach, spacing, parts, sections, spots)


def _endless_faces(solid: Solid) -> list[tuple[float, Array]]:
    """In 2D, the faces that run out to the boundary: the place of each along its normal, and that normal."""
    boxes = [primitive.bounds()[:, :2].T for primitive in solid.primitives]
    ends = [(at, axis) for box in boxes if np.isinf(box).any() for axis in (0, 1) for at in box[axis]]
    return [(at, np.eye(3)[axis]) for at, axis in ends if np.isfinite(at)]


def sections_of(case: Case, output: Output) -> list[tuple[str, Array]]:
    """Each body that the output cuts, and a point of the cut."""
    if isinstance(output, SectionB):
        return [(output.body, np.array(point)) for point in output.points]
    bodies = [output.body] if isinstance(output, Flux) else output.cores if isinstance(output, FlawFlux) else []
    return [(body, np.array(case.bodies[body].center)) for body in bodies]


def patch_radii(case: Case, view: View, points: Array, spacing: float) -> Array:
    """In model units, the radius of a ball about each point over which the field is smooth, and is averaged.

    The average is exact where the field is harmonic in 3D. Anywhere else the ball shrinks with the cells.
    """
    shrink = np.sqrt(spacing)
    radii = [_to_bodies(case, points), np.linalg.norm(points - view.origin, axis=1) + view.size]
    for name, body in case.bodies.items():
        distance = body.solid().distance(points)
        inside = np.minimum(-distance, skin_depth(case, name) / case.metres)
        radii.append(np.where(distance < -ON_SURFACE * view.size, inside, np.inf))
        if any(output.is_flaw_signal for output in case.outputs.values()):
            radii.append(np.where(distance > ON_SURFACE * view.size, distance, np.inf))
        if not case.is_linear:
            radii.append(np.where(distance < -ON_SURFACE * view.size, shrink * radii[0], np.inf))
    # A winding only puts a kink in the field, so a point may lie in it, or on its face.
    radii += [np.maximum(coil.solid().distance(points), spacing * coil.build / 4) for coil in case.coils.values()]
    radii += [np.linalg.norm(np.cross(points - wire, [0, 1, 0]), axis=1) for wire in wire_points(case)[0]]
    return np.min(radii, axis=0) / view.size * (shrink / 2 if view.dimension == 2 else 1)


def _to_bodies(case: Case, points: Array) -> Array:
    if not (case.bodies and len(points)):
        return np.full(len(points), np.inf)
    return np.min([abs(case.distance(name, points)) for name in case.bodies], axis=0)
