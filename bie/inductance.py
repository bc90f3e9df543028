"""The mutual inductance of two coils in empty space: one's field, added over the prisms inside the other's turns."""

from functools import lru_cache

import numpy as np

from bie.coils import QUADRANTS, coil_field
from bie.quadrature import gauss
from bie.units import unit_volume
from meshes.scene import Scene, Winding
from problem.case import Case
from problem.outputs.probe import ProbeOutput
from problem.schema import MU0, Array
from problem.solids import COINCIDENT, Rod

TOLERANCE_SHARE = 0.01  # our choice
NODES = (4, 6, 9, 14, 21, 32, 48, 72)  # each way, in each piece of a rule
MOST_POINTS = 200_000


def henries_in_air(case: Case, scene: Scene, output: ProbeOutput) -> tuple[Array, Array]:
    """Between the driver and each coil that is read: the inductance, and a bound on its error."""
    driver, accuracy = winding_of(scene, output.coil), TOLERANCE_SHARE * case.tolerance
    found = [_converged(driver, winding_of(scene, name), accuracy) for name in output.readers]
    values, errors = np.transpose(found) * henries_per_linkage(case, scene, output)
    return values, errors


def henries_per_linkage(case: Case, scene: Scene, output: ProbeOutput) -> Array:
    """For each coil that is read, from an integral that has one scene unit of ampere-turns in it and in the driver."""
    turns = case.coils[output.coil].turns * np.array([case.coils[name].turns for name in output.readers])
    return MU0 * turns * unit_volume(scene) / scene.metres**2


def winding_of(scene: Scene, coil: str) -> Winding:
    return next(winding for winding in scene.windings if winding.name == coil)


@lru_cache(maxsize=64)
def _converged(one: Winding, other: Winding, accuracy: float) -> tuple[float, float]:
    """The larger coil's field is the smoother over the smaller coil."""
    small, large = sorted((one, other), key=lambda winding: np.nan_to_num(winding.outline.half, posinf=1).prod())
    values: list[float] = []
    for count in NODES:
        points, weights = _rule(small, large, count)
        if len(values) > 2 and len(points) > MOST_POINTS:
            break
        along = coil_field(large, points, 4 + count // 3)[1] @ small.axis
        values.append(float(weights @ along))
        error = abs(np.diff(values[-3:])) @ [0.25, 2] if len(values) > 2 else np.inf
        if error < accuracy * (weights @ abs(along)):
            break
    return values[-1], float(error)


def _rule(winding: Winding, source: Winding, count: int) -> tuple[Array, Array]:
    """Scene points, and their volumes times the magnetisation that stands for one ampere-turn."""
    nodes, weights = gauss(count)
    # Crowded at both ends, where the field has kinks.
    nodes, weights = (1 - np.cos(np.pi * nodes)) / 2, weights * np.sin(np.pi * nodes)
    weights = weights / weights.sum()
    ends = winding.window.local(source.window.origin + np.outer([-0.5, 0.5], source.length * source.axis))[:, 2]
    breaks = np.unique(np.round(np.clip([-0.5, 0.5, *ends / winding.length], -0.5, 0.5), 9))
    heights = winding.length * (breaks[:-1] + np.outer(nodes, np.diff(breaks))).ravel()
    shares = np.outer(weights, np.diff(breaks)).ravel()

    (place, outward), (step, spread) = _perimeter(winding, 1 if _is_coaxial(winding, source) else count)
    fan = np.outer(weights if np.isinf(winding.window.half).any() else weights * nodes, _cross(place, step))
    depths = winding.build * nodes[:, None, None]
    turns = (winding.build * weights * (1 - nodes))[:, None] * _cross(outward, step + depths * spread)
    section = np.concatenate([nodes[:, None, None] * place, place + depths * outward]).reshape(-1, 2)
    local = np.column_stack([np.tile(section, (len(heights), 1)), heights.repeat(len(section))])
    return local @ winding.window.rotation.T + winding.window.origin, np.outer(shares, [fan, turns]).ravel()


def _perimeter(winding: Winding, count: int) -> tuple[Array, Array]:
    """Nodes round the window, with where each goes per unit of depth; then the steps of both from node to node."""
    half, (nodes, weights) = winding.window.half[:2], gauss(count)
    if np.isinf(half).any():
        outward = np.outer([1, -1], np.isfinite(half))
        return np.array([half.min() * outward, outward]), np.array([outward @ [[0, 1], [-1, 0]], 0 * outward])
    rounding = winding.window.rounding if isinstance(winding.window, Rod) else 0.0
    centres, pieces = QUADRANTS * (half - rounding), []
    for index in range(4):
        normal = np.add(QUADRANTS[index - 1], QUADRANTS[index]) / 2
        first, last = (normal, normal) if isinstance(winding.window, Rod) else QUADRANTS[[index - 1, index]]
        start, stop = (
            np.array([centres[i] + rounding * normal, out]) for i, out in ((index - 1, first), (index, last))
        )
        if abs(stop - start).max() > COINCIDENT:
            pieces.append([start + np.multiply.outer(nodes, stop - start), np.multiply.outer(weights, stop - start)])
        if isinstance(winding.window, Rod):
            spokes = np.exp(0.5j * np.pi * (index + nodes))[:, None].view(float)
            arcs = np.pi / 2 * weights[:, None] * spokes @ [[0, 1], [-1, 0]]
            pieces.append(
                [np.stack([centres[index] + rounding * spokes, spokes], 1), np.stack([rounding * arcs, arcs], 1)]
            )
    places, steps = np.concatenate(pieces, axis=1).swapaxes(1, 2)
    return places, steps


def _is_coaxial(one: Winding, other: Winding) -> bool:
    apart = np.cross(np.subtract(one.window.origin, other.window.origin), one.axis)
    return all(each.window.is_round_about(one.axis) for each in (one, other)) and bool(abs(apart).max() < COINCIDENT)


def _cross(one: Array, other: Array) -> Array:
    return one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0]
