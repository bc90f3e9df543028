"""From a case to its scene: choose the frame, and detect planar, axial and mirror symmetry."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from functools import cache
from itertools import combinations, islice

import numpy as np

from fluxnumerics import reuse
from fluxnumerics.deadline import require_time
from fluxnumerics.errors import SolveError
from meshes.audit import audit_scene
from meshes.invariance import folds_rightly, has_its_kind, has_mirror, has_round_parts, parities_driven
from meshes.placing import placed_in
from meshes.scene import Mirror, Part, Scene, Strip, Winding
from problem.case import Case
from problem.schema import Array, frame_along
from problem.solids import COINCIDENT, Solid, triple

MAX_FRAMES = 8
_symmetry_allowed = ContextVar("symmetry allowed", default=True)


@contextmanager
def without_symmetry() -> Iterator[None]:
    """Within it no axis and no mirror is used, so that a result can be compared with the general route's."""
    token = _symmetry_allowed.set(False)
    try:
        yield
    finally:
        _symmetry_allowed.reset(token)


def scene_of(case: Case, *, axisymmetric: bool = True, mirrors: bool = True) -> Scene:
    """The cheapest description of the case that passes its audits. The flags can forbid a symmetry.

    A linear case keeps every mirror of its geometry, and the solvers split its sources by parity.
    A nonlinear one keeps only the mirrors under which its sources have one parity.
    """
    axisymmetric, mirrors = axisymmetric and _symmetry_allowed.get(), mirrors and _symmetry_allowed.get()
    key = scene_of, id(case), axisymmetric, mirrors  # the case is kept with its scene, so its id stays its own
    return reuse.reused(key, lambda: (case, _audited(case, axisymmetric, mirrors)), lambda _: 1_000_000)[1]


def turned_scene_of(case: Case) -> Scene | None:
    """A 3D scene whose parts and coils are round about its z axis, whichever way the sources point; or None."""

    def build() -> Scene | None:
        if (axis := _axis_of_revolution(case, [])) is None:
            return None
        scene = placed_in(case, _right_handed(frame_along(triple(axis))), "3d")
        audit_scene(case, scene)
        return scene if has_round_parts(case, scene) else None

    if case.is_planar or not _symmetry_allowed.get():
        return None
    return reuse.reused((turned_scene_of, id(case)), lambda: (case, build()), lambda _: 1_000_000)[1]


def _audited(case: Case, axisymmetric: bool, mirrors: bool) -> Scene:
    """A symmetry that fails its audit is dropped."""
    scene = _best_scene(case, axisymmetric, mirrors)
    audit_scene(case, scene)
    if not has_its_kind(case, scene):
        if scene.kind == "planar":
            raise SolveError("the model does not match the case: it is not the same along its endless direction")
        return _audited(case, False, mirrors)
    scene = replace(scene, mirrors=tuple(mirror for mirror in scene.mirrors if has_mirror(case, scene, mirror)))
    if not folds_rightly(scene):
        raise SolveError("the model does not match the case: its mirror images do not add up to the whole")
    return scene


def _best_scene(case: Case, axisymmetric: bool, mirrors: bool) -> Scene:
    axis = _axis_of_revolution(case, _vectors(case)) if axisymmetric and not case.is_planar else None
    if axis is None:
        scenes = [placed_in(case, frame, "planar" if case.is_planar else "3d") for frame in _frames(case)]
    else:
        scenes = [placed_in(case, _right_handed(frame_along(triple(axis))), "axisymmetric")]
    if mirrors:
        scenes = [replace(scene, mirrors=tuple(_mirrors(case, scene))) for scene in scenes]
    return scenes[0] if len(scenes) == 1 else max(scenes, key=lambda scene: _merit(case, scene))


def _merit(case: Case, scene: Scene) -> tuple[bool, int, int]:
    aligned = all(part.solid.outer.is_aligned() for part in scene.parts if part.solid.outer.is_flat)
    return aligned, len(scene.mirrors), -parities_driven(case, scene, [mirror.axis for mirror in scene.mirrors])


def _directions(case: Case) -> list[Array]:
    """Directions that mean something to the case, the most significant first."""
    outlines = list(case.outlines().values())
    found = [o.rotation[:, np.isfinite(o.high).argmax()] for o in outlines if o.is_plate]
    found += [o.own_axis for o in outlines if o.own_axis is not None]
    found += [np.subtract(o.origin, outlines[0].origin) / case.extent[1] for o in outlines[1:4]]
    found += [case.applied_field, *(body.uniform_magnetization for body in case.bodies.values())]
    return [vector / np.linalg.norm(vector) for vector in found if np.linalg.norm(vector) > COINCIDENT]


def _vectors(case: Case) -> list[Array]:
    """Those of the uniform sources, and the sections' normals."""
    vectors = [case.applied_field, *(body.uniform_magnetization for body in case.bodies.values())]
    return vectors + [normal for output in case.outputs.values() for _, normal in output.sections(case)]


def _axis_of_revolution(case: Case, vectors: Sequence[Array]) -> Array | None:
    """Of the parts and coils, along all of `vectors`."""
    solids = [shape.solid() for shape in (*case.bodies.values(), *case.flaws.values())]
    solids += [coil.solid() for coil in case.coils.values()]
    primitives = [primitive for solid in solids for primitive in solid.primitives]
    origins = np.array([p.origin for p in primitives if not p.is_plate]).reshape(-1, 3)
    for axis in (*_directions(case), *(primitives[0].rotation.T if primitives else ())):  # a spheroid names none
        if (
            all(primitive.is_round_about(axis) for primitive in primitives)
            and all(np.linalg.norm(np.cross(axis, v)) <= COINCIDENT * np.linalg.norm(v) for v in vectors)
            and (abs(np.cross(axis, origins - origins[:1])) < COINCIDENT * case.extent[1]).all()
        ):
            return axis
    return None


def _frames(case: Case) -> list[Array]:
    """Candidate axes: the shapes' own, then those spanned by two significant directions, then the case's."""
    outlines = list(case.outlines().values())
    own = [o for o in outlines if not o.is_plate and not o.is_round_about(o.rotation[:, 2])]
    candidates = [outline.rotation for outline in own[:4]]
    directions = _directions(case)
    for first, second in islice(combinations(directions, 2), 6):
        if (sine := np.linalg.norm(normal := np.cross(first, second))) > 1e-4:
            candidates.append(np.column_stack([np.cross(normal / sine, first), normal / sine, first]))
    candidates += [*(outline.rotation for outline in outlines[:2]), np.eye(3)]

    required = {}
    for outline in outlines:
        if (endless := np.isinf(outline.half).sum()) > 1:
            required[2] = outline.rotation[:, 2]
        elif endless:
            required[1] = outline.rotation[:, outline.half.argmax()]
    if case.wires:
        required |= {0: np.eye(3)[0], 1: np.eye(3)[1]}
    frames: list[Array] = []
    for candidate in candidates:
        frame = _relabelled(candidate, required)
        if frame is not None and not any((abs(frame.T @ other) > COINCIDENT).sum() == 3 for other in frames):
            frames.append(frame)
    if not frames:
        y, z = required[1], required[2]
        frames.append(np.column_stack([np.cross(y, z), y, z]))
    return frames[:MAX_FRAMES]


def _relabelled(frame: Array, required: dict[int, Array]) -> Array | None:
    """The same axes, reordered so that each required direction is the column asked for."""
    chosen = {column: int(abs(direction @ frame).argmax()) for column, direction in required.items()}
    if any(np.linalg.norm(np.cross(required[c], frame[:, source])) > COINCIDENT for c, source in chosen.items()):
        return None
    spare = iter(sorted({0, 1, 2} - set(chosen.values())))
    columns = [required[c] if c in required else frame[:, next(spare)] for c in range(3)]
    return _right_handed(np.column_stack(columns))


def _right_handed(frame: Array) -> Array:
    return frame * [np.sign(np.linalg.det(frame)), 1, 1]


def _mirrors(case: Case, scene: Scene) -> Iterator[Mirror]:
    require_time()
    for axis in {"3d": (0, 1, 2), "planar": (0, 2), "axisymmetric": (2,)}[scene.kind]:
        mirror = _mirror(case, scene, axis)
        if mirror and (case.is_linear or parities_driven(case, scene, [axis]) == 1):
            yield mirror


def _mirror(case: Case, scene: Scene, axis: int) -> Mirror | None:
    reflection = np.diag(np.where(np.arange(3) == axis, -1.0, 1.0))
    removed = case.remanence.remove if case.remanence else ()

    @cache
    def reflected(solid: Solid) -> Solid:
        return solid.moved(reflection, 0)

    def same_part(one: Part, other: Part) -> bool:
        traits = [(p.role, case.material_of(p.owner), p.owner in removed) for p in (one, other)]
        if traits[0] != traits[1] or not reflected(one.solid).same_as(other.solid):
            return False
        if one.host and other.host:  # a flaw ends where its body does
            return reflected(one.host).same_as(other.host)
        is_radial = any(case.bodies[p.owner].radial_magnetization for p in (one, other))
        return not is_radial or reflected(one.solid).outer.shares_axis_with(other.solid.outer)

    def same_winding(one: Winding, other: Winding) -> bool:
        parallel = np.linalg.norm(np.cross(reflection @ one.axis, other.axis)) < COINCIDENT
        return bool(parallel) and reflected(Solid(one.outline, (one.window,))).same_as(
            Solid(other.outline, (other.window,))
        )

    def same_strip(one: Strip, other: Strip) -> bool:
        apart = (reflection @ one.center - other.center)[[0, 2]]
        return bool(max(*abs(apart), abs(one.width - other.width)) < COINCIDENT)

    parts = _pairing(scene.parts, same_part)
    windings = _pairing(scene.windings, same_winding) if parts is not None else None
    strips = _pairing(scene.strips, same_strip)
    return None if parts is None or windings is None or strips is None else Mirror(axis, parts, windings, strips)


def _pairing(items: Sequence, same: Callable) -> tuple[int, ...] | None:
    """The index of each item's image, or None if one has no image."""
    partner: dict[int, int] = {}
    for index, item in enumerate(items):
        if index not in partner:
            free = (other for other in range(index, len(items)) if other not in partner)
            other = next((other for other in free if same(item, items[other])), None)
            if other is None:
                return None
            partner[index], partner[other] = other, index
    return tuple(partner[index] for index in range(len(items)))
