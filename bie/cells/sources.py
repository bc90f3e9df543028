"""The field of a case's sources alone, which drives its cells."""

import numpy as np

from bie.cells.state import Source
from bie.coils import coil_field
from meshes.symmetry import scene_of
from problem.case import Case
from problem.errors import Unsupported
from problem.schema import Array
from problem.sources import Wire


def source_field(case: Case) -> Source:
    for name, source in case.sources.items():
        if isinstance(source, Wire):
            raise Unsupported("the cell methods take uniform fields and coils, not wires", f"sources.{name}")
    if not case.coils:
        return lambda points: np.zeros_like(points) + case.applied_field
    scene = scene_of(case, axisymmetric=False, mirrors=False)

    def field(points: Array) -> Array:
        pairs = zip(case.coils.values(), scene.windings, strict=True)
        h = sum(coil.turns * coil.current * coil_field(winding, scene.to_scene(points))[1] for coil, winding in pairs)
        return case.applied_field + h @ np.array(scene.axes).T / scene.metres

    return field
