"""A case as a scene in a given frame: centred, of unit size, and cut into parts."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from meshes.scene import Kind, Part, Scene, Strip, Winding
from problem.case import Case
from problem.schema import Array
from problem.solids import COINCIDENT, Primitive, Solid, rows, triple

TRUNCATION_SHARE = 0.01  # of the tolerance; our choice
PLATE_LEAK = 0.25  # of the line's own length; a plate that a wide gap severs needs this much
FARTHEST, FARTHEST_SATURATING = 1e7, 2e3  # on cells more stretched, rounding stops a solve, or Newton's method
FIELD_STRENGTHS = np.geomspace(1e-2, 1e5, 30)  # in A/m; every material is steepest somewhere between


def placed_in(case: Case, frame: Array, kind: Kind) -> Scene:
    """The columns of `frame` are its axes. It has no mirrors yet."""
    wires = case.wires
    anchor = next(item.center for section in (case.bodies, case.coils, wires) for item in section.values())
    boxes = [o.moved(frame.T, -frame.T @ anchor).tidied().bounds() for o in case.outlines().values()]
    boxes += [np.subtract(w.center, anchor) @ frame + np.outer([-0.5, 0.5], [w.width, 0, 0]) for w in wires.values()]
    ends = np.ma.masked_invalid(boxes)
    # The mean of the centres lies on every mirror, however each shape's own axes are turned.
    centre = ends.mean(axis=1).mean(axis=0).filled(0.0)
    sides = abs(ends - centre).max(axis=1).filled(0.0) * [1, kind != "planar", 1]
    size = 2 * float(np.linalg.norm(sides, axis=1).max()) or 1.0
    origin = anchor + frame @ centre

    def place(primitive: Primitive) -> Primitive:
        return primitive.moved(np.eye(3), -origin).moved(frame.T, 0, 1 / size)

    def solid(whole: Solid) -> Solid:
        return Solid(place(whole.outer).tidied(), tuple(place(hole).tidied() for hole in whole.holes))

    scene = Scene(triple(origin), rows(frame), size, size * case.metres, kind, (), ())
    points = [point for output in case.outputs.values() for point in output.field_points]
    scene_points = scene.to_scene(np.reshape(points, (-1, 3)))
    windings = tuple(
        Winding(name, place(c.outline(0, c.length)), place(c.outline(c.build, c.length)), c.build / size)
        for name, c in case.coils.items()
    )
    parts = _parts(case, solid)
    sections = [
        (triple(scene.to_scene(point)), triple(scene.turned(normal)))
        for output in case.outputs.values()
        for point, normal in output.sections(case)
    ]
    return replace(
        scene,
        parts=(*parts, *_cavities(parts, windings, scene_points)),
        windings=windings,
        strips=tuple(Strip(name, triple(scene.to_scene(w.center)), w.width / size) for name, w in wires.items()),
        points=tuple(dict.fromkeys(rows(scene_points))),
        sections=tuple(dict.fromkeys(sections)),
        truncation=TRUNCATION_SHARE * min(case.tolerance, 0.01),
        leak_length=_leak_length(case, parts),
        farthest=FARTHEST_SATURATING if case.is_planar and not case.is_linear else FARTHEST,
    )


def _leak_length(case: Case, parts: list[Part]) -> float:
    """How far iron carries flux before the air has taken it, as for a leaky line whose leak has a permeance of one.

    It is rounded up, so that cases which differ a little in permeability can share their meshes.
    """

    def steepest(part: Part) -> float:
        return max(case.material_of(part.owner).curve(FIELD_STRENGTHS)[1].max(), 0)

    if case.is_planar and (case.frequency or case.wires):
        return 0.0  # the eddy-current solvers each find such a plate's length for themselves
    plates = [(chi, part.solid.outer.thinnest) for part in parts if part.is_plate and (chi := steepest(part))]
    if case.is_planar:  # flux cannot spread sideways, so a slot is felt far along the plate
        length = PLATE_LEAK * sum(chi * thickness for chi, thickness in plates if thickness < np.inf)
    else:
        radii = [
            (steepest(part), [each.curvature_radius for each in part.primitives]) for part in parts if part.is_pipe
        ]
        length = np.sqrt(sum(chi * np.pi * (outer**2 - np.sum(np.square(bore))) for chi, (outer, *bore) in radii))
    if len(plates) > 1 and not case.frequency:  # flux may go out along one plate and come back along another
        length = max(length, PLATE_LEAK * np.sqrt(sorted(chi * min(t, chi) for chi, t in plates)[-2]))
    return float(2 ** np.ceil(np.log2(length))) if length else 0.0


def _parts(case: Case, placed: Callable[[Solid], Solid]) -> list[Part]:
    parts = []
    for name, body in case.bodies.items():
        whole = placed(body.solid())
        flaws = {key: placed(flaw.solid()) for key, flaw in case.flaws_of(name).items()}
        cuts = tuple(flaws.values())
        parts.append(Part(name, "body", name, whole, cut=cuts))
        parts += [Part(key, "flaw", name, flaws[key], whole, cuts[:index]) for index, key in enumerate(flaws)]
    return parts


def _cavities(parts: list[Part], windings: Sequence[Winding], points: Array) -> Iterator[Part]:
    """Empty, closed holes that hold an output point. Their weak field is best read from cells of their own."""
    for part in parts:
        for hole in part.solid.holes if part.role == "body" else ():
            others = [other.solid.outer for other in parts if other.role == "body" and other is not part]
            others += [winding.outline for winding in windings]
            inside = [o for o in others if np.isfinite(o.half).all() and o.half.max() < hole.half.max() + COINCIDENT]
            empty = not any(hole.distance(other.bounds().mean(axis=0)) < 0 for other in inside)
            if part.solid.encloses(hole) and empty and (hole.distance(points) < 0).any():
                yield Part(part.name, "cavity", part.name, Solid(hole))
