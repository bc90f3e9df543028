"""Curved tetrahedra in and around one thin ellipsoid, on a grid in its own confocal coordinates.

Its rim's radius of curvature is its thickness squared over its width, so cells that are alike in all directions
would run to millions. These are long along the rim, and the field is smooth in their coordinates.
"""

from dataclasses import dataclass, replace

import numpy as np

from meshes.features import output_spots, surface_spots
from meshes.grading import Grading, Mark, graded_line
from meshes.layers import edges_of
from meshes.mesh import Mesh, require_cells, tensor_mesh
from meshes.revolved import kept_azimuths
from meshes.scene import AIR, Scene
from meshes.sizing import Sizing
from problem.schema import Array
from problem.solids import Ball

THIN = 8.0  # semi-axes in this ratio need some 20,000 of gmsh's cells around the rim on the coarsest level
BEYOND_FAR = 2.0  # the last shell's radius over `Scene.far`, so that it holds the far boundary's corners
WIDEST_ARC = 0.8  # radians, over the sizing's `curve`; our choice


def fits_confocal(scene: Scene) -> bool:
    """Whether the scene's only part is a thin ellipsoid. gmsh copes with a needle, and follows windings better."""
    if scene.kind != "3d" or len(scene.parts) != 1 or not isinstance(body := scene.parts[0].solid.outer, Ball):
        return False
    return bool((body.flattening if scene.windings else body.half.max() / body.half.min()) >= THIN)


def confocal_mesh(scene: Scene, sizing: Sizing) -> Mesh:
    """Of the ellipsoid and the air."""
    chart = _Chart.of(scene)
    lines = _lines(scene, chart, sizing)
    require_cells(6 * int(np.prod([len(line) - 1 for line in lines])))
    grid = tensor_mesh(lines).as_simplices()
    numbers = _merged_numbers(lines)
    cells = np.sort(numbers[grid.cells], axis=1)
    solid = np.diff(cells, axis=1).min(axis=1) > 0
    edges = np.unique(edges_of(grid.cells[solid]).reshape(-1, 2), axis=0)
    points = chart.places(grid.points)
    bends = chart.places(_halfway(grid.points[edges])) - points[edges].mean(axis=1)
    for values in (points, bends):
        values[abs(values) < 1e-14 * np.linalg.norm(values, axis=1, keepdims=True)] = 0.0
    region = np.where(grid.centres[:, 0] < chart.half[2], 0, AIR)
    mesh = Mesh(points, cells, region, bends=(numbers[edges], bends)).subset(solid)
    return replace(mesh, mesher="confocal grid")


@dataclass(frozen=True, eq=False)
class _Chart:
    """Coordinates (shell, latitude, azimuth), with the poles on the thinnest axis.

    A shell is named by its own thinnest semi-axis. Outside the body it is confocal; inside, a smaller copy.
    """

    origin: Array
    frame: Array
    half: Array

    @classmethod
    def of(cls, scene: Scene) -> "_Chart":
        """A mirror's normal is always one of the axes, though a round body has others too."""
        body, frame = scene.parts[0].solid.outer, np.eye(3)
        stretch = body.rotation * body.half @ body.rotation.T
        if free := [axis for axis in range(3) if axis not in scene.halved_axes]:
            frame[np.ix_(free, free)] = np.linalg.eigh(stretch[np.ix_(free, free)])[1]
        half = np.diag(frame.T @ stretch @ frame)
        order = np.argsort(-half, kind="stable")
        origin = np.where(np.isin(range(3), scene.halved_axes), 0.0, body.origin)
        return cls(origin, frame[:, order], half[order])

    def semi_axes(self, shells: Array) -> Array:
        shells, least = shells[..., None], self.half[2]
        return np.where(shells < least, self.half * shells / least, np.sqrt(self.half**2 - least**2 + shells**2))

    def places(self, coordinates: Array) -> Array:
        shell, latitude, azimuth = coordinates.T
        unit = np.column_stack(
            [np.cos(latitude) * np.cos(azimuth), np.cos(latitude) * np.sin(azimuth), np.sin(latitude)]
        )
        return self.origin + unit * self.semi_axes(shell) @ self.frame.T

    def coordinates(self, points: Array) -> Array:
        local = (points - self.origin) @ self.frame
        low, high = np.zeros(len(local)), np.linalg.norm(local, axis=1) + self.half[2]
        for _ in range(40):
            middle = (low + high) / 2
            within = np.linalg.norm(local / self.semi_axes(middle), axis=1) < 1
            low, high = np.where(within, low, middle), np.where(within, middle, high)
        x, y, z = (local / self.semi_axes(high)).T
        return np.column_stack([high, np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)])


def _lines(scene: Scene, chart: _Chart, sizing: Sizing) -> tuple[Array, Array, Array]:
    """Graded towards the surface, the rim, the ends of the longest axis, and whatever else must be resolved."""
    longest, middle, least = chart.half
    points, sizes = (np.concatenate(pair) for pair in zip(output_spots(scene), surface_spots(scene, [0]), strict=True))
    shells, latitudes, azimuths = chart.coordinates(points).T
    arcs = sizes / chart.semi_axes(np.maximum(shells, least))[:, 0]
    kept = chart.frame[scene.halved_axes].sum(axis=0)

    def line(low: float, high: float, marks: list[Mark], widest: float) -> Array:
        grading = Grading(
            lambda distance, size, _: np.minimum(sizing.growth * distance + sizing.spot * size, widest),
            lambda measure: int(np.ceil(measure)),
        )
        return graded_line(low, high, marks, grading)

    outwards = [Mark(least, least, fixed=True), *map(Mark, shells, sizes)]
    upwards = [Mark(0.0, least / longest, fixed=True), *map(Mark, latitudes, arcs)]
    around = [Mark(turn * np.pi, middle / longest, fixed=True) for turn in (-1, 0, 1)]
    around += [mark for turn in (-2, 0, 2) for mark in map(Mark, azimuths + turn * np.pi, arcs)]
    return (
        line(0.0, BEYOND_FAR * scene.far, outwards, np.inf),
        line(0.0 if kept[2] else -np.pi / 2, np.pi / 2, upwards, WIDEST_ARC * sizing.curve),
        line(*kept_azimuths(kept), around, WIDEST_ARC * sizing.curve),
    )


def _merged_numbers(lines: tuple[Array, Array, Array]) -> Array:
    """For each point of the grid, the first that lies at the same place: on the seam, at a pole or at the centre."""
    _, latitude, azimuth = lines
    numbers = np.arange(np.prod([len(line) for line in lines])).reshape([len(line) for line in lines])
    if np.isclose(np.ptp(azimuth), 2 * np.pi):
        numbers[:, :, -1] = numbers[:, :, 0]
    poles = abs(latitude) == np.pi / 2
    numbers[:, poles] = numbers[:, poles, :1]
    numbers[0] = 0
    return numbers.ravel()


def _halfway(ends: Array) -> Array:
    """Between two points' coordinates. An angle that means nothing at one end is taken from the other."""
    weights = np.ones_like(ends)
    weights[abs(ends[..., 1]) == np.pi / 2, 2] = 1e-30
    weights[ends[..., 0] == 0, 1:] = 1e-60
    return np.average(ends, axis=1, weights=weights)
