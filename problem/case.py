"""A whole case: its tables and the geometry they add up to."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    BeforeValidator,
    Field,
    SerializeAsAny,
    ValidationInfo,
    field_validator,
    model_validator,
)

from problem.clearance import Distance, common_box, overlap
from problem.consistency import check_case
from problem.errors import InputError
from problem.imported.body import MeshBody
from problem.materials import Linear, Material, material_class
from problem.outputs import OUTPUTS
from problem.outputs.base import Output
from problem.outputs.signal import CircuitOutput
from problem.schema import METRES, Array, Positive, Table, Vector, unit_vector
from problem.shapes import SHAPES, Shape
from problem.solids import COINCIDENT, Primitive
from problem.sources import SOURCES, Coil, Source, Uniform, Wire
from problem.tables import build, tagged, under

MAX_ENTRIES = 200  # in each of materials, bodies, flaws, sources and outputs
CHOOSERS: dict[str, Callable[[Mapping[str, Any]], type[Table]]] = {
    "materials": material_class,
    "bodies": tagged((*SHAPES, MeshBody), "shape"),
    "flaws": tagged((*SHAPES, MeshBody), "shape"),
    "sources": tagged(SOURCES, "kind"),
    "outputs": tagged(OUTPUTS, "quantity"),
}


def _unit_name(name: object) -> object:
    return name.strip().lower().replace("µ", "u").replace("μ", "u") if isinstance(name, str) else name


class Remanence(Table):
    """Read the outputs after the sources are switched off and the bodies in `remove` are taken away."""

    remove: tuple[str, ...] = ()


class Case(Table):
    """One problem. Lengths are in `length_unit`, everything else is SI."""

    title: str = ""
    length_unit: Annotated[Literal["m", "mm", "um", "in"], BeforeValidator(_unit_name)]
    frequency: Positive | None = None
    tolerance: Annotated[float, Field(strict=True, ge=1e-8, lt=1)] = 0.01
    remanence: Remanence | None = None
    materials: dict[str, SerializeAsAny[Material]] = {}
    bodies: dict[str, SerializeAsAny[Shape]] = {}
    flaws: dict[str, SerializeAsAny[Shape]] = {}
    sources: dict[str, Source] = {}
    outputs: dict[str, SerializeAsAny[Output]]

    @field_validator(*CHOOSERS, mode="before")
    @classmethod
    def _build_entries(cls, entries: object, info: ValidationInfo) -> object:
        section = str(info.field_name)
        if not isinstance(entries, Mapping):
            raise InputError(f"must be named tables, such as [{section}.NAME]")
        if len(entries) > MAX_ENTRIES:
            raise InputError(f"has {len(entries)} entries; the limit is {MAX_ENTRIES}")
        built = {}
        for name, entry in entries.items():
            with under(f"{section}.{name}"):
                if isinstance(entry, Mapping):
                    entry = build(CHOOSERS[section](entry), entry, info.context)
                elif not isinstance(entry, Table):
                    raise InputError(f"belongs in a named table, such as [{section}.NAME]")
            built[name] = entry.in_unit(info.data.get("length_unit", "m")) if isinstance(entry, Shape) else entry
        return built

    @property
    def metres(self) -> float:
        """Metres in one `length_unit`."""
        return METRES[self.length_unit]

    @property
    def coils(self) -> dict[str, Coil]:
        return {name: source for name, source in self.sources.items() if isinstance(source, Coil)}

    @property
    def applied_field(self) -> Array:
        """The sum of the uniform sources, in A/m."""
        return sum((np.array(s.h) for s in self.sources.values() if isinstance(s, Uniform)), np.zeros(3))

    @property
    def is_linear(self) -> bool:
        return all(isinstance(self.material_of(name), Linear) for name in self.bodies)

    @property
    def is_built_in(self) -> bool:
        """False if it holds an object of a user's own class, which its tables cannot describe."""
        sections = self.materials, self.bodies, self.flaws, self.sources, self.outputs
        return all(type(table).__module__.startswith("problem.") for each in sections for table in each.values())

    @property
    def is_planar(self) -> bool:
        """Whether something is endless in one direction only."""
        endless = any(np.isinf(outline.half).sum() == 1 for outline in self.outlines().values())
        return endless or any(isinstance(source, Wire) for source in self.sources.values())

    @property
    def extent(self) -> tuple[Array, float]:
        """The middle and the largest side of a box around everything that is bounded."""
        wires = [[wire.center] * 2 for wire in self.sources.values() if isinstance(wire, Wire)]
        outlines = self.outlines().values()
        ends = np.concatenate([np.zeros((0, 3)), *(outline.bounds() for outline in outlines), *wires])
        origins = [outline.origin for outline in outlines] or [(0.0, 0.0, 0.0)]
        spans = [
            (finite.min(), finite.max()) if len(finite := column[np.isfinite(column)]) else (origin, origin)
            for column, origin in zip(ends.T, origins[0], strict=True)
        ]
        sides = [2 * half for outline in outlines for half in outline.half if np.isfinite(half)]
        return np.mean(spans, axis=1), float(max([np.ptp(spans, axis=1).max(), *sides])) or 1.0

    def material_of(self, body: str) -> Material:
        return self.materials[str(self.bodies[body].material)]

    def flaws_of(self, body: str) -> dict[str, Shape]:
        return {name: flaw for name, flaw in self.flaws.items() if flaw.body == body}

    def distance(self, body: str, points: Array) -> Array:
        """Signed distance to a body with its flaws cut out."""
        cut = (-flaw.solid().distance(points) for flaw in self.flaws_of(body).values())
        return np.max([self.bodies[body].solid().distance(points), *cut], axis=0)

    def coils_around(self, body: str) -> list[str]:
        """The coils through whose window the body passes."""
        solid = self.bodies[body].solid()
        windows = {name: coil.outline(0, coil.length) for name, coil in self.coils.items()}
        return [n for n, w in windows.items() if self.overlaps(solid.distance, solid.outer, w.distance, w)]

    def replace(self, **changes: Any) -> "Case":
        """A validated copy with some top-level keys changed."""
        return build(Case, dict(self) | changes)

    def moved(self, bodies: Iterable[str], offset: Array | Vector, coils: Iterable[str] = ()) -> "Case":
        """An unchecked copy with these bodies, the coils around them, and `coils` shifted."""
        shifted = {name: self.bodies[name].shifted(offset) for name in bodies}
        carried = {name: self.coils[name].shifted(offset) for name in self._carried(shifted, coils)}
        return self.model_copy(update={"bodies": self.bodies | shifted, "sources": self.sources | carried})

    def require_clear_path(self, bodies: Iterable[str], offsets: Iterable[Vector], coils: Iterable[str] = ()) -> None:
        """Refuse an offset that would drive the moving bodies or coils into anything else."""
        moving = {f"bodies.{n}" for n in bodies} | {f"sources.{n}" for n in self._carried(bodies, coils)}
        regions, limit = self.regions(), self._search_box()
        limit = limit + np.array([[-1], [1]]) * abs(np.array(offsets)).max()
        precision = COINCIDENT * self.extent[1]
        for key in sorted(moving):
            distance, outline = regions[key]
            for other in sorted(regions.keys() - moving):
                if key.startswith("sources.") and other.startswith("sources."):
                    continue  # windings may share their space
                here, there = outline.bounds(), regions[other][1].bounds()
                for index, offset in enumerate(np.array(offsets)):
                    shifted = partial(lambda d, by, points: d(points - by), distance, offset)
                    if overlap(shifted, regions[other][0], common_box(here + offset, there, limit), precision):
                        raise InputError(f"moves {key} into {other}", f"offsets[{index}]")

    def notices(self) -> list[str]:
        """Harmless settings that change nothing."""
        used = {body.material for body in self.bodies.values()}
        notes = [f"materials.{name}: no body uses it" for name in self.materials if name not in used]
        for section, shapes in (("bodies", self.bodies), ("flaws", self.flaws)):
            notes += [f"{section}.{name}: {note}" for name, shape in shapes.items() for note in shape.notices()]
        for name, body in self.bodies.items():
            if body.rotate and not body.magnetization and body.unplaced().is_round_about(unit_vector(body.rotate.axis)):
                notes.append(f"bodies.{name}.rotate: has no effect, since the body is round about that axis")
        driven = any(np.any(s.h if isinstance(s, Uniform) else s.current) for s in self.sources.values())
        if not driven and not any(body.magnetization for body in self.bodies.values()) and not self._has_circuit:
            notes.append("sources: every field and current is zero")
        return notes

    @property
    def _has_circuit(self) -> bool:
        """A fluxgate's circuit drives its own coils."""
        return any(isinstance(output, CircuitOutput) for output in self.outputs.values())

    def _carried(self, bodies: Iterable[str], coils: Iterable[str]) -> set[str]:
        return {*coils, *(coil for body in bodies for coil in self.coils_around(body))}

    def outlines(self) -> dict[str, Primitive]:
        sections: dict[str, Mapping[str, Shape | Coil]]
        sections = {"bodies": self.bodies, "flaws": self.flaws, "sources": self.coils}
        return {f"{key}.{name}": item.solid().outer for key in sections for name, item in sections[key].items()}

    def regions(self) -> dict[str, tuple[Distance, Primitive]]:
        """What takes up space. Flaws count as filled, as they are in the flawless twin of the case."""
        solids = {f"bodies.{name}": body.solid() for name, body in self.bodies.items()}
        solids |= {f"sources.{name}": coil.solid() for name, coil in self.coils.items()}
        return {key: (solid.distance, solid.outer) for key, solid in solids.items()}

    def _search_box(self) -> Array:
        middle, size = self.extent
        return np.array([middle - size, middle + size])

    def overlaps(self, first: Distance, around: Primitive, second: Distance, around_second: Primitive) -> bool:
        box = common_box(around.bounds(), around_second.bounds(), self._search_box())
        return overlap(first, second, box, COINCIDENT * self.extent[1])

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        check_case(self)
        return self
