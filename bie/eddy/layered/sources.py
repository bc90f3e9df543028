"""Coils and wires as spectra of waves that decay away from them, and their own fields in air.

Only the part of a current that has a vertical magnetic field reaches into a plate. Each wavenumber's share
of it is a horizontal vector potential. Everything here is for one scene unit of current or ampere-turns.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import j0, j1, xlogy

from bie import panels
from bie.coils import QUADRANTS, coil_field
from bie.quadrature import gauss
from meshes.scene import Scene, Strip, Winding
from problem.schema import Array
from problem.solids import COINCIDENT, Rod

PAIRS_AT_ONCE = 500_000
UP = np.array([0.0, 0.0, 1.0])


def _mean_exponential(middle: Array, *halves: Array) -> Array:
    """The mean of exp(middle + u1 half1 + ...) over -1 < u < 1, without overflow."""
    factor: Array = np.ones(1)
    for half in halves:
        half = np.where(half.real < 0, -half, half) + 1e-150
        middle, factor = middle + half, factor * -np.expm1(-2 * half) / (2 * half)
    return factor * np.exp(middle)


class Source:
    """`bounds` is a box around it, and `grain` the length below which its field has no detail."""

    bounds: Array
    grain: float
    is_endless = False

    @property
    def centre(self) -> Array:
        return self.bounds.mean(axis=0)

    @property
    def radius(self) -> float:
        return float(np.linalg.norm(np.ptp(self.bounds, axis=0)[:2]) / 2)

    def azimuths(self, phase: float) -> Array:
        """Directions that integrate a wave of up to this many radians across the scene."""
        return np.zeros(1)

    def amplitudes(self, k: Array, azimuths: Array, z: float) -> Array:
        """The strength of each wave at a height below or above the source, shape (k, azimuths)."""
        raise NotImplementedError

    def spectrum(self, k: Array, azimuths: Array, z: float) -> Array:
        """The amplitudes as those of plane waves, in which two sources of unlike kinds can be paired."""
        return self.amplitudes(k, azimuths, z)

    def measure(self, k: Array, azimuths: Array) -> Array:
        """Turns sums over azimuths into the density of the vector potential in k."""
        return np.full(len(k), 1 / (4 * np.pi * len(azimuths)))

    def pattern(self, k: Array, azimuths: Array, amplitudes: Array, xy: Array) -> Array:
        """The horizontal vector potential and its curl at each place, per unit of k; shape (3, xy, k)."""
        cos, sin = np.cos(azimuths), np.sin(azimuths)
        along = (xy - self.centre[:2]) @ [cos, sin]
        out = np.empty((3, len(xy), len(k)))
        for index, (wavenumber, row) in enumerate(zip(k, amplitudes, strict=True)):
            waves = np.exp(1j * wavenumber * along) * row
            out[:, :, index] = waves.real @ -sin, waves.real @ cos, -wavenumber * waves.imag.sum(axis=1)
        return out * self.measure(k, azimuths)

    def h(self, points: Array) -> Array:
        raise NotImplementedError

    def a(self, points: Array) -> Array:
        raise NotImplementedError

    def _exponents(self, k: Array, azimuths: Array, z: float) -> Array:
        """The complex gradient of each wave's exponent with respect to a source point, shape (k, azimuths, 3)."""
        rising = np.full(len(azimuths), np.sign(z - self.centre[2]))
        return k[:, None, None] * np.column_stack([-1j * np.cos(azimuths), -1j * np.sin(azimuths), rising])


@dataclass(eq=False)
class Coil(Source):
    """A coil of any shape and tilt, as `layers` polygons of current sheets."""

    winding: Winding
    layers: int

    def __post_init__(self) -> None:
        self.bounds, self.grain = self.winding.outline.bounds(), min(self.winding.build, self.winding.length)

    @cached_property
    def sheets(self) -> tuple[Array, Array, Array]:
        """Each sheet's middle, half its side along the current, and its share of the ampere-turns."""
        window, (nodes, weights) = self.winding.window, gauss(self.layers)
        depths = self.winding.build * nodes[:, None, None]
        corners = QUADRANTS * (window.half[:2] + depths)
        if isinstance(window, Rod):
            # Each arc is a polygon of the same area, with its ends on the straight sides.
            count = 3 * self.layers
            step = np.pi / 2 / count
            angles = (np.arange(4 * count) + 0.5) * step
            spokes = np.column_stack([np.cos(angles), np.sin(angles)]) * np.sqrt(step / np.sin(step))
            straight = np.repeat(QUADRANTS, count, axis=0) * (window.half[:2] - window.rounding)
            corners = straight + (window.rounding + depths) * spokes
        corners = corners @ window.rotation[:, :2].T + window.origin
        halves = (np.roll(corners, -1, axis=1) - corners) / 2
        shares = np.repeat(weights, corners.shape[1]) * np.linalg.det(window.rotation)
        return (corners + halves).reshape(-1, 3), halves.reshape(-1, 3), shares

    def azimuths(self, phase: float) -> Array:
        count = int(phase / 2 + 2 * np.cbrt(phase)) + 6
        return np.arange(count) * np.pi / count

    def amplitudes(self, k: Array, azimuths: Array, z: float) -> Array:
        middles, halves, shares = self.sheets
        middles = middles - [*self.centre[:2], z]
        across = 2 * np.column_stack([-np.sin(azimuths), np.cos(azimuths)]) @ (halves[:, :2].T * shares)
        rise = self.winding.axis[:, None] * self.winding.length / 2
        rows = [
            (_mean_exponential(exponent @ middles.T, exponent @ halves.T, exponent @ rise) * across).sum(axis=1)
            for exponent in self._exponents(k, azimuths, z)
        ]
        return np.array(rows)

    def h(self, points: Array) -> Array:
        return coil_field(self.winding, points, 2 * self.layers)[1]

    def a(self, points: Array) -> Array:
        middles, halves, shares = self.sheets
        rise = self.winding.axis * self.winding.length / 2
        corners = [middles + u * halves + v * rise for u, v in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
        rows, currents = panels.panel_rows(np.stack(corners, axis=1)), 2 * halves * shares[:, None]
        pieces = np.array_split(points, 1 + len(points) * len(rows) // PAIRS_AT_ONCE)
        return np.concatenate([panels.influence(rows, piece)[..., 0] @ currents for piece in pieces])


class RoundCoil(Coil):
    """A round coil whose axis is normal to the plates: the sum over azimuths is a Bessel function."""

    @property
    def radius(self) -> float:
        return self.winding.outline.curvature_radius

    @property
    def centre(self) -> Array:
        return np.array(self.winding.window.origin)

    def azimuths(self, phase: float) -> Array:
        return np.zeros(1)

    def amplitudes(self, k: Array, azimuths: Array, z: float) -> Array:
        winding = self.winding
        nodes, weights = gauss(min(int(k.max() * winding.build / 2) + 8, 400))
        radii = winding.window.curvature_radius + winding.build * nodes
        rings = j1(np.outer(k, radii)) @ (2 * np.pi * radii * weights) * np.sign(winding.axis[2])
        return (rings * _mean_exponential(-k * abs(z - self.centre[2]), k * winding.length / 2))[:, None]

    def spectrum(self, k: Array, azimuths: Array, z: float) -> Array:
        return -1j * self.amplitudes(k, azimuths, z)

    def pattern(self, k: Array, azimuths: Array, amplitudes: Array, xy: Array) -> Array:
        x, y = (xy - self.centre[:2]).T[:, :, None]
        radius = np.hypot(x, y) + 1e-100
        around = j1(radius * k) / radius
        return np.array([-y * around, x * around, k * j0(radius * k)]) * amplitudes[:, 0] / (4 * np.pi)


@dataclass(eq=False)
class Bars(Source):
    """Endless conductors along y, of one rectangular section: a filament, a strip, or both sides of a coil.

    `frame` holds the section's two directions as rows, and `half` its half-sides, of which the last
    or both may be zero.
    """

    middles: Array
    currents: Array
    frame: Array
    half: Array
    is_endless = True

    def __post_init__(self) -> None:
        spread = self.half @ abs(self.frame)
        ends = np.array([self.middles.min(axis=0) - spread, self.middles.max(axis=0) + spread])
        self.bounds, self.grain = ends * [1, 0, 1], 2 * self.half.min()

    @classmethod
    def of_winding(cls, winding: Winding) -> "Bars":
        side = int(winding.window.half[:2].argmin())
        outward = winding.window.rotation[:, side]
        middles = winding.window.origin + np.outer([1, -1], outward) * (winding.window.half[side] + winding.build / 2)
        sense = np.sign(np.cross(winding.axis, outward)[1])
        half = np.array([winding.build, winding.length]) / 2
        return cls(middles, np.array([sense, -sense]), np.array([outward, winding.axis]), half)

    @classmethod
    def of_strip(cls, strip: Strip, across: Array) -> "Bars":
        frame = np.array([across, np.cross(across, [0, 1, 0])])
        return cls(np.array([strip.center]), np.ones(1), frame, np.array([strip.width / 2, 0]))

    def measure(self, k: Array, azimuths: Array) -> Array:
        return 1 / (2 * np.pi * k)

    def pattern(self, k: Array, azimuths: Array, amplitudes: Array, xy: Array) -> Array:
        waves = np.exp(1j * np.outer(xy[:, 0] - self.centre[0], k)) * amplitudes[:, 0] * self.measure(k, azimuths)
        return np.array([0 * waves.real, waves.real, -k * waves.imag])

    def amplitudes(self, k: Array, azimuths: Array, z: float) -> Array:
        exponents = self._exponents(k, azimuths, z)
        halves = (exponents @ side[:, None] for side in self.frame * self.half[:, None])
        return _mean_exponential(exponents @ (self.middles - [*self.centre[:2], z]).T, *halves) @ self.currents

    def h(self, points: Array) -> Array:
        return np.cross(self._potential(points)[1:].T @ self.frame, [0, 1, 0])

    def a(self, points: Array) -> Array:
        """Zero at one scene unit from a filament."""
        return np.outer(self._potential(points)[0], [0, 1, 0])

    def _potential(self, points: Array) -> Array:
        """The vector potential, and its slopes along the two sides."""
        u, v = np.moveaxis((points[:, None] - self.middles) @ self.frame.T, -1, 0)
        with np.errstate(divide="ignore", invalid="ignore"):  # on a filament the field is not finite
            total = np.array([np.log(u**2 + v**2), 2 * u / (u**2 + v**2), 2 * v / (u**2 + v**2)])
        near = np.hypot(u, v) < 3000 * self.half.max()
        if near.any():
            total[:, near] = _mean_logarithm(u[near], v[near], *self.half)
        return total @ self.currents / (-4 * np.pi)


def _mean_logarithm(u: Array, v: Array, half_u: float, half_v: float) -> Array:
    """The mean of ln(r^2) over a rectangle or a strip, and its gradient."""

    def line(x: Array, y: Array) -> Array:
        return xlogy(x, x**2 + y**2) - 2 * x + 2 * y * np.arctan(x / (y + 1e-100))

    def along_strip(x: Array, y: Array) -> Array:
        return np.array([line(x, y), np.log(x**2 + y**2 + 1e-100), 2 * np.arctan(x / (y + 1e-100))])

    def over_rectangle(x: Array, y: Array) -> Array:
        return np.array([(y * line(x, y) + x * line(y, x)) / 2 - x * y, line(y, x), line(x, y)])

    if not half_v:
        return (along_strip(u + half_u, v) - along_strip(u - half_u, v)) / (2 * half_u)
    corners = (i * j * over_rectangle(u + i * half_u, v + j * half_v) for i in (1, -1) for j in (1, -1))
    return sum(corners, np.zeros(1)) / (4 * half_u * half_v)


@dataclass(eq=False)
class Dipole(Source):
    """A unit magnetic dipole. By reciprocity its potential reads the field of a flaw's currents at its place."""

    place: Array
    moment: Array
    grain = 0.0

    def __post_init__(self) -> None:
        self.bounds = np.array([self.place, self.place])

    def amplitudes(self, k: Array, azimuths: Array, z: float) -> Array:
        """Those of its upright and of its lying part."""
        return np.outer(k * np.exp(-k * abs(z - self.place[2])), [1, np.sign(self.place[2] - z)])

    def pattern(self, k: Array, azimuths: Array, amplitudes: Array, xy: Array) -> Array:
        """The curl is left out: only the potential is ever needed."""
        spokes = xy - self.place[:2]
        radius = np.linalg.norm(spokes, axis=1, keepdims=True) + 1e-100
        outward, phase = (spokes / radius).T[:, :, None], radius * k
        first, lying = j1(phase), self.moment[:2, None, None]
        x, y = self.moment[2] * amplitudes[:, 0] * first * outward + amplitudes[:, 1] * (
            (j0(phase) - 2 * first / phase) * outward * (outward * lying).sum(axis=0) + first / phase * lying
        )
        return np.array([-y, x, 0 * x]) / (4 * np.pi)


def coil_source(winding: Winding, level: int, offset: Array | None = None) -> Source:
    if offset is not None:
        window, outline = (prism.moved(np.eye(3), offset) for prism in (winding.window, winding.outline))
        winding = replace(winding, window=window, outline=outline)
    if np.isinf(winding.window.half).any():
        return Bars.of_winding(winding)
    upright = winding.window.is_round_about(UP) and np.linalg.norm(winding.axis[:2]) < COINCIDENT
    return (RoundCoil if upright else Coil)(winding, 3 + level)


def scene_sources(scene: Scene, level: int) -> list[Source]:
    """The windings, then the strips."""
    strips = [Bars.of_strip(strip, scene.turned([1.0, 0.0, 0.0])) for strip in scene.strips]
    return [*(coil_source(winding, level) for winding in scene.windings), *strips]
