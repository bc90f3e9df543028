"""The audit of a detected symmetry: whether the case itself, sampled, is unchanged by it."""

from collections.abc import Callable
from itertools import product

import numpy as np

from meshes.sampling import around, source_patterns, unit_points
from meshes.scene import Mirror, Scene, flips, imaged_parts
from problem.case import Case
from problem.schema import Array
from problem.solids import Solid

Motion = Callable[[Array], Array]
MATCH = 2e-7  # in scene sizes; a few times the distance at which two faces count as one
ABSENT = 1e-7  # a smaller share of a source is rounding
ANGLE = 1.0  # in radians; no shape repeats after it
ABOUT_Z = np.array([[np.cos(ANGLE), -np.sin(ANGLE), 0], [np.sin(ANGLE), np.cos(ANGLE), 0], [0, 0, 1]])


def has_mirror(case: Case, scene: Scene, mirror: Mirror) -> bool:
    """Whether the plane carries each part, winding and strip onto the one that `mirror` pairs it with."""
    removed = case.remanence.remove if case.remanence else ()
    motion = _turn(scene, np.diag([-1.0 if axis == mirror.axis else 1.0 for axis in range(3)]))
    pairs: list[tuple[Solid, Solid]] = []
    for part, twin in zip(scene.parts, (scene.parts[index] for index in mirror.parts), strict=True):
        traits = [(p.role, case.material_of(p.owner), p.owner in removed) for p in (part, twin)]
        host_twin = scene.parts[mirror.parts[scene.part_of(part.owner)]]
        if traits[0] != traits[1] or host_twin.owner != twin.owner:
            return False
        if part.role != "cavity":
            shapes = case.flaws if part.role == "flaw" else case.bodies
            pairs.append((shapes[part.name].solid(), shapes[twin.name].solid()))
    coils, wires = list(case.coils.values()), list(case.wires.values())
    for coil, index in zip(coils, mirror.windings, strict=True):
        pairs.append((coil.solid(), coils[index].solid()))
    for wire, index in zip(wires, mirror.strips, strict=True):
        apart = (motion(np.array(wire.center)) - wires[index].center)[[0, 2]]
        if max(*abs(apart), abs(wire.width - wires[index].width)) > MATCH * scene.size:
            return False
    return all(_is_carried(scene, motion, *pair) for pair in pairs)


def has_its_kind(case: Case, scene: Scene) -> bool:
    """Whether a planar scene's case is the same along y, and an axisymmetric one's all around z."""
    if scene.kind == "3d":
        return True
    turn = ABOUT_Z if scene.kind == "axisymmetric" else np.eye(3)
    motion = _turn(scene, turn, shift=float(scene.kind == "planar"))
    if not _keeps_solids(case, scene, motion):
        return False
    points, axes = _probes(scene), np.array(scene.axes)
    here, there = (source_patterns(case, places) @ axes for places in (points, motion(points)))
    expected = here @ turn.T
    if scene.kind == "axisymmetric":  # a field that circles the axis is left out of the model too
        swirl = np.cross(scene.to_scene(points), here)[..., 2:]
        there = there + swirl
    return bool((abs(there - expected).max(axis=(1, 2)) <= ABSENT * abs(here).max(axis=(1, 2))).all())


def has_round_parts(case: Case, scene: Scene) -> bool:
    """Whether the bodies, flaws and coils are the same all around z."""
    return _keeps_solids(case, scene, _turn(scene, ABOUT_Z))


def folds_rightly(scene: Scene) -> bool:
    """Whether the scene's images tile space once, and its parts and coordinates follow them."""
    axes, points = [mirror.axis for mirror in scene.mirrors], unit_points(8) / 2
    wanted = np.ones((2 ** len(axes), 3))
    wanted[:, axes] = np.reshape(list(product((1, -1), repeat=len(axes))), (len(wanted), -1))
    if not np.array_equal([flips(image) for image in scene.images], wanted):
        return False
    for image in scene.images:
        twins = list(range(len(scene.parts)))
        for mirror in image:
            twins = [mirror.parts[twin] for twin in twins]
        if imaged_parts(image, np.arange(len(twins))).tolist() != twins:
            return False
    x, y, z = points.T
    flat = np.column_stack(
        {"3d": (x, y, z), "planar": (x, 0 * y, z), "axisymmetric": (np.hypot(x, y), 0 * y, z)}[scene.kind]
    )
    folded = np.where(np.isin(range(3), axes), abs(flat), flat)
    return np.allclose(scene.from_mesh(scene.to_mesh(points)), flat) and np.allclose(scene.folded(points), folded)


def parities_driven(case: Case, scene: Scene, axes: list[int]) -> int:
    """How many ways of being even or odd in these mirrors the sources hold."""
    if not axes:
        return 1
    reflections = np.ones((2 ** len(axes), 1, 3))
    reflections[:, 0, axes] = parities = np.array(list(product((1, -1), repeat=len(axes))))
    places = scene.to_case((reflections * unit_points(8) / 2).reshape(-1, 3))
    seen = scene.turned(source_patterns(case, places)).reshape(-1, len(reflections), 8, 3) * reflections
    characters = np.where((parities[:, None] < 0) & (parities < 0), -1, 1).prod(axis=2)
    shares = abs(np.einsum("pg,kgnd->pknd", characters / len(parities), seen)).max(axis=(2, 3))
    return max(int((shares > ABSENT * abs(seen).max(axis=(1, 2, 3))).any(axis=1).sum()), 1)


def _probes(scene: Scene) -> Array:
    return scene.origin + scene.size / 2 * unit_points(8)


def _turn(scene: Scene, matrix: Array, shift: float = 0.0) -> Motion:
    """A motion of the case's points, given in the scene's axes: a linear map, then a shift along y."""
    axes = np.array(scene.axes)
    whole = axes @ matrix @ axes.T
    return lambda points: (points - scene.origin) @ whole.T + scene.origin + shift * scene.size * axes[:, 1]


def _keeps_solids(case: Case, scene: Scene, motion: Motion) -> bool:
    solids = [item.solid() for section in (case.bodies, case.flaws, case.coils) for item in section.values()]
    return all(_is_carried(scene, motion, solid, solid) for solid in solids)


def _is_carried(scene: Scene, motion: Motion, solid: Solid, twin: Solid) -> bool:
    points = around(solid.outer, (np.array(scene.origin), scene.size / 2))
    blur = 2 * max(primitive.uncertainty for primitive in solid.primitives)
    return bool(abs(solid.distance(points) - twin.distance(motion(points))).max() <= MATCH * scene.size + blur)
