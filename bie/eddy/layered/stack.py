"""Parallel layers, and their answer to one wavenumber of a source."""

from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise

import numpy as np

from bie.eddy.medium import VACUUM, Medium
from meshes.scene import Scene
from problem.case import Case
from problem.errors import Unsupported
from problem.schema import Array
from problem.solids import COINCIDENT


@dataclass(frozen=True)
class Stack:
    """Layer i fills heights[i] < z < heights[i + 1]; the first and last heights are infinite."""

    heights: tuple[float, ...]
    media: tuple[Medium, ...]

    @classmethod
    def of(cls, case: Case, scene: Scene) -> "Stack":
        """The scene's plates, without their flaws."""
        plates = [part for part in scene.parts if part.role == "body" and part.is_plate]
        heights, media = [-np.inf], []
        for part in sorted(plates, key=lambda part: part.solid.outer.low[2]):
            low, high = part.solid.outer.low[2], part.solid.outer.high[2]
            if low > heights[-1] + 4 * COINCIDENT:
                heights.append(low)
                media.append(VACUUM)
            heights.append(high)
            media.append(Medium.of(case, scene, part.name))
        if heights[-1] < np.inf:
            heights.append(np.inf)
            media.append(VACUUM)
        return cls(tuple(heights), tuple(media))

    def layer_of(self, z: Array | float) -> Array:
        return np.searchsorted(self.heights[1:-1], z)

    @cached_property
    def conductors(self) -> list[list[int]]:
        """The conducting layers, in runs that touch."""
        runs = groupby(range(len(self.media)), key=lambda layer: bool(self.media[layer].s))
        return [list(run) for conducts, run in runs if conducts]

    def decay(self, k: Array, layer: int) -> Array:
        return np.sqrt(k**2 + self.media[layer].kappa ** 2)

    def waves(self, k: Array, layer: int, z: Array) -> tuple[Array, Array]:
        """The waves that are 1 on the layer's lower and upper face, and their slopes; shape (k, z, 2)."""
        decay = self.decay(k, layer)[:, None, None]
        depths = np.column_stack([z - self.heights[layer], self.heights[layer + 1] - z])
        values = np.exp(-decay * np.clip(depths, 0, 1e30)) * np.isfinite(depths)
        return values, values * decay * [-1, 1]

    def response(self, k: Array, source_layer: int) -> Array:
        """Each layer's two waves, for a unit wave from within `source_layer` onto its lower or upper face.

        The shape is (k, layers, 2, 2 faces). The potential, and its slope over mu, are continuous.
        """
        count = len(self.media)
        matrix = np.zeros((len(k), 2 * count, count, 2), dtype=complex)
        right = np.zeros((len(k), 2 * count, 2), dtype=complex)
        matrix[:, 0, 0, 0] = matrix[:, -1, -1, 1] = 1  # nothing comes from infinity
        for below, above in pairwise(range(count)):
            row, z = 2 * below + 1, np.array([self.heights[above]])
            for layer, sign in ((below, 1), (above, -1)):
                values, slopes = self.waves(k, layer, z)
                matrix[:, row, layer] = sign * values[:, 0]
                matrix[:, row + 1, layer] = sign * slopes[:, 0] / (self.media[layer].mu * k[:, None])
                if layer == source_layer:
                    right[:, row : row + 2, int(layer == below)] = -sign, 1
        return np.linalg.solve(matrix.reshape(len(k), 2 * count, -1), right).reshape(len(k), count, 2, 2)

    def _along_plates(self, applied: Array, z: Array) -> tuple[Array, Array]:
        """H and `a` at these heights for a field along the plates that is `applied` in all the air."""
        h, slope = np.zeros((2, len(z)), dtype=complex)
        for layer, (profile, rise) in enumerate(self._uniform_profiles(z)):
            inside = self.layer_of(z) == layer
            h[inside], slope[inside] = profile[inside], rise[inside]
        return np.outer(h, applied), np.outer(slope, np.cross(applied, [0, 0, 1]))

    def _uniform_profiles(self, z: Array) -> list[tuple[Array, Array]]:
        """For each layer H and the integral of mu H, at `z` followed by the layer's two faces, then cut to `z`."""
        at = [np.append(z, np.nan_to_num(ends, posinf=0, neginf=0)) for ends in pairwise(self.heights)]
        found: dict[int, tuple[Array, Array]] = {}
        for run in self.conductors:
            for layer, amplitudes in zip(run, self._uniform_amplitudes(run), strict=True):
                values, slopes = self.waves(np.zeros(1), layer, at[layer])
                found[layer] = values[0] @ amplitudes, slopes[0] @ amplitudes / self.media[layer].s
        # Insulators carry the potential on from the first conductor, upwards and then downwards.
        first = self.conductors[0][0] if self.conductors else 0
        for layer in [*range(first, len(self.media)), *reversed(range(first))]:
            if layer not in found:
                mine, theirs, neighbour = (-2, -1, layer - 1) if layer >= first else (-1, -2, layer + 1)
                start = found[neighbour][1][theirs] if neighbour in found else 0.0
                found[layer] = np.ones(len(at[layer])), start + self.media[layer].mu * (at[layer] - at[layer][mine])
        return [(found[layer][0][:-2], found[layer][1][:-2]) for layer in range(len(self.media))]

    def _uniform_amplitudes(self, run: list[int]) -> Array:
        """The waves of H in touching conductors, with H = 1 on their outer faces and E continuous between."""
        matrix, right = np.zeros((2 * len(run), len(run), 2), dtype=complex), np.zeros(2 * len(run))
        for place, layer in enumerate(run):
            for face, z in enumerate(self.heights[layer : layer + 2]):
                row = 2 * place + face
                if np.isinf(z):
                    matrix[row, place, face] = 1
                    continue
                values, slopes = (wave[0, 0] for wave in self.waves(np.zeros(1), layer, np.array([z])))
                if row in (0, len(right) - 1):
                    matrix[row, place], right[row] = values, 1
                else:
                    pair = slice(row - 1 + face, row + 1 + face)
                    matrix[pair, place] = (2 * face - 1) * np.array([values, slopes / self.media[layer].s])
        return np.linalg.solve(matrix.reshape(len(right), -1), right).reshape(-1, 2)

    def uniform_field(self, applied: Array, points: Array, planar: bool = False) -> tuple[Array, Array]:
        """H and `a` of a uniform source. Its part across the plates passes with B unchanged.

        `a` has every symmetry of the scene, and in a `planar` one lies along y.
        """
        h, a = self._along_plates(applied * [1, 1, 0], points[:, 2])
        if not self.conductors:
            a -= self._along_plates(applied * [1, 1, 0], np.zeros(1))[1]
        if abs(applied[2]) > COINCIDENT * np.linalg.norm(applied):
            if self.conductors:
                raise Unsupported("a uniform field across an unbounded conductor has no bounded solution", "sources")
            h[:, 2] = applied[2] / np.array([medium.mu for medium in self.media])[self.layer_of(points[:, 2])]
            a[:, :2] += applied[2] * points[:, 1::-1] * ([0, 1] if planar else [-0.5, 0.5])
        return h, a
